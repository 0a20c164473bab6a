//! Which service a network's name leads to, and with which key.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use sha2::{Digest, Sha256};
use ureq::http::Uri;

/// Replaces the address of whatever network is named.
const URL_VARIABLE: &str = "FIFT_TEST_API_URL";
/// The key for any address but toncenter's own.
const KEY_VARIABLE: &str = "FIFT_TEST_API_KEY";
/// The key for toncenter, where the network's own variable is not set.
const TONCENTER_KEY_VARIABLE: &str = "TONCENTER_API_KEY";
/// What people paste along with a service's address, in the order that it is taken off.
const PATH_ENDINGS: [&str; 4] = ["/jsonRPC", "/v2", "/v3", "/api"];
/// What toncenter allows, in requests a second.
const RATE_WITHOUT_KEY: f64 = 1.0;
const RATE_WITH_KEY: f64 = 10.0;

/// A network, as a user names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Network {
    /// TON itself, through toncenter.
    Mainnet,
    /// Its test network, through toncenter.
    Testnet,
    /// Whatever a service with toncenter's interface serves.
    Custom(Url),
}

/// The address of a service. Some have a key in the path, so only the host is ever shown.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Url {
    is_secure: bool,
    /// With the port, if one was given.
    host: String,
    path: String,
    is_loopback: bool,
}

/// Where requests go.
pub(super) struct Endpoint {
    pub url: Url,
    pub key: Option<String>,
    /// Where a key would be looked for.
    pub key_variable: &'static str,
}

impl Network {
    /// The name of its folder in a store.
    pub(super) fn folder_name(&self) -> String {
        let Self::Custom(url) = self else { return self.to_string() };
        let mut name = url.host.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-");
        if !url.path.is_empty() {
            name += &format!("-{}", hex::encode(&Sha256::digest(&url.path)[..4]));
        }
        name
    }

    /// `variable` reads the environment. A project's file can name any host, so toncenter's keys go to toncenter only.
    pub(super) fn endpoint(&self, variable: impl Fn(&str) -> Option<String>) -> Result<Endpoint, String> {
        let variable = |name: &str| variable(name).map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
        let toncenter = |address: &str, key_variable: &'static str| {
            let key = variable(key_variable).or_else(|| variable(TONCENTER_KEY_VARIABLE));
            Ok::<_, String>(Endpoint { url: address.parse()?, key, key_variable })
        };
        let other = |url| Endpoint { url, key: variable(KEY_VARIABLE), key_variable: KEY_VARIABLE };
        let endpoint = match (variable(URL_VARIABLE), self) {
            (Some(text), _) => other(text.parse().map_err(|cause| format!("{URL_VARIABLE}: {cause}"))?),
            (None, Self::Custom(url)) => other(url.clone()),
            (None, Self::Mainnet) => toncenter("https://toncenter.com", "TONCENTER_MAINNET_API_KEY")?,
            (None, Self::Testnet) => toncenter("https://testnet.toncenter.com", "TONCENTER_TESTNET_API_KEY")?,
        };
        if endpoint.key.as_ref().is_some_and(|key| !key.chars().all(|letter| letter.is_ascii_graphic())) {
            return Err(format!("the key for {} has a space or another character that no key has", endpoint.url));
        }
        Ok(endpoint)
    }
}

impl FromStr for Network {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim() {
            name if name.eq_ignore_ascii_case("mainnet") => Ok(Self::Mainnet),
            name if name.eq_ignore_ascii_case("testnet") => Ok(Self::Testnet),
            url if url.contains("://") => url.parse().map(Self::Custom),
            _ => Err("a network is mainnet, testnet, or a URL that starts with https:// or http://".to_owned()),
        }
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mainnet => f.write_str("mainnet"),
            Self::Testnet => f.write_str("testnet"),
            Self::Custom(url) => url.fmt(f),
        }
    }
}

impl Url {
    pub(super) fn is_secure(&self) -> bool {
        self.is_secure
    }

    pub(super) fn is_loopback(&self) -> bool {
        self.is_loopback
    }

    /// The whole address of a method, such as `v2/getConfigAll`.
    pub(super) fn of_method(&self, method: &str) -> String {
        let scheme = if self.is_secure { "https" } else { "http" };
        format!("{scheme}://{}{}/api/{method}", self.host, self.path)
    }
}

impl FromStr for Url {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const MALFORMED: &str = "expected a URL such as https://toncenter.com";

        let uri: Uri = text.parse().map_err(|_| MALFORMED)?;
        let is_secure = match uri.scheme_str() {
            Some("https") => true,
            Some("http") => false,
            _ => return Err(MALFORMED.to_owned()),
        };
        let authority = uri.authority().filter(|authority| !authority.host().is_empty()).ok_or(MALFORMED)?;
        if uri.query().is_some() || authority.as_str().contains('@') {
            return Err(format!("the URL may have no password and no query; a key goes in {KEY_VARIABLE}"));
        }
        let mut path = uri.path().trim_end_matches('/');
        for ending in PATH_ENDINGS {
            path = path.strip_suffix(ending).unwrap_or(path);
        }
        let number = authority.host().trim_matches(['[', ']']).parse::<IpAddr>();
        let is_loopback = authority.host() == "localhost" || number.is_ok_and(|number| number.is_loopback());
        Ok(Self { is_secure, host: authority.as_str().to_lowercase(), path: path.to_owned(), is_loopback })
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.host)
    }
}

impl fmt::Debug for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Endpoint {
    /// Requests a second, where the user names no rate. A service on this machine has no limit.
    pub(super) fn default_rate(&self) -> f64 {
        match &self.key {
            _ if self.url.is_loopback => f64::INFINITY,
            Some(_) => RATE_WITH_KEY,
            None => RATE_WITHOUT_KEY,
        }
    }

    /// A service's words without the key or the path, which it may repeat.
    pub(super) fn redact(&self, text: &str) -> String {
        let secrets = [self.key.as_deref().unwrap_or_default(), self.url.path.trim_start_matches('/')];
        let mut text = text.to_owned();
        for secret in secrets.into_iter().filter(|secret| !secret.is_empty()) {
            text = text.replace(secret, "…");
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn endpoint(network: &str, variables: &[(&str, &str)]) -> Endpoint {
        let variable = |name: &str| variables.iter().find(|(set, _)| *set == name).map(|(_, text)| text.to_string());
        network.parse::<Network>().unwrap().endpoint(variable).unwrap()
    }

    #[test]
    fn each_name_has_its_own_service_and_key() {
        let keys = [("TONCENTER_TESTNET_API_KEY", " test\n"), ("TONCENTER_API_KEY", "any")];
        let mainnet = endpoint("mainnet", &keys);
        assert_eq!(mainnet.url.of_method("v2/x"), "https://toncenter.com/api/v2/x");
        assert_eq!(mainnet.key.as_deref(), Some("any"));
        let testnet = endpoint("Testnet", &keys);
        assert_eq!(testnet.url.of_method("v3/y"), "https://testnet.toncenter.com/api/v3/y");
        assert_eq!(testnet.key.as_deref(), Some("test"));
        assert_eq!(endpoint("https://example.test", &keys).key, None);
    }

    #[test]
    fn the_rate_is_what_toncenter_allows() {
        assert_eq!(endpoint("mainnet", &[]).default_rate(), 1.0);
        assert_eq!(endpoint("mainnet", &[("TONCENTER_API_KEY", "")]).default_rate(), 1.0);
        assert_eq!(endpoint("mainnet", &[("TONCENTER_API_KEY", "k")]).default_rate(), 10.0);
        assert!(endpoint("http://[::1]:81", &[]).default_rate().is_infinite());
    }

    #[test]
    fn a_url_is_taken_as_people_paste_it_and_its_path_is_never_shown() {
        for ending in ["", "/", "/api", "/api/v2/", "/api/v3", "/api/v2/jsonRPC"] {
            let network: Network = format!("https://Example.test:8443/secret{ending}").parse().unwrap();
            let endpoint = network.endpoint(|_| None).unwrap();
            assert_eq!(endpoint.url.of_method("v2/x"), "https://example.test:8443/secret/api/v2/x");
            assert_eq!(
                network.folder_name(),
                "example-test-8443-".to_owned() + &hex::encode(&Sha256::digest("/secret")[..4])
            );
            assert!(!format!("{network} {network:?} {}", endpoint.redact("no /secret/api")).contains("secret"));
        }
    }

    #[test]
    fn a_wrong_name_is_refused_without_repeating_it() {
        for text in ["secret", "ftp://secret", "https://a.test/?api_key=secret", "https://me:secret@a.test", "http://"]
        {
            assert!(!text.parse::<Network>().unwrap_err().contains("secret"), "{text}");
        }
    }
}
