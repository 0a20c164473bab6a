//! Finding a transaction's hash in what a user pastes. A link is only read, never opened.

use std::str::FromStr;

use fift_vm::Hash;

use crate::project::load::hash_from_text;

/// What comes before the hash in explorers' paths and queries.
const PATH_MARKS: [&str; 3] = ["/tx/", "/transaction/", "/transactions/"];
const QUERY_NAMES: [&str; 3] = ["hash", "tx", "transaction"];

/// A transaction, as a hash or an explorer's link names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TransactionName {
    /// Its hash, or that of the message that it received.
    pub hash: Hash,
    /// Whether the link is to an explorer of the test network.
    pub is_testnet: bool,
}

impl FromStr for TransactionName {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        if let Some(hash) = hash_among_parts(&unescape(text)) {
            return Ok(Self { hash, is_testnet: false });
        }
        let link = text.split_once("://").map_or(text, |(_, rest)| rest);
        let link = link.split_once('#').map_or(link, |(before, _)| before);
        let (place, query) = link.split_once('?').unwrap_or((link, ""));
        let pairs: Vec<(&str, &str)> = query.split('&').filter_map(|pair| pair.split_once('=')).collect();

        let in_query = pairs.iter().filter(|(name, _)| QUERY_NAMES.contains(name)).map(|(_, value)| *value);
        let in_path = PATH_MARKS.iter().filter_map(|mark| Some(place.split_once(mark)?.1));
        let mut candidates = in_query.chain(in_path).flat_map(|found| [found, found.trim_end_matches('/')]);
        let hash = candidates.find_map(|found| hash_among_parts(&unescape(found)));
        let hash =
            hash.ok_or("expected a hash of 64 hex digits or 44 of base64, or an explorer's link to a transaction")?;

        let is_testnet = ["testnet.", "test-"].iter().any(|start| place.starts_with(start))
            || pairs.iter().any(|pair| matches!(pair, ("testnet", "true" | "1") | ("network", "testnet")));
        Ok(Self { hash, is_testnet })
    }
}

/// A hash alone, or in `LT:HASH` or `LT:HASH:ADDRESS`. A raw address is not mistaken for the second.
fn hash_among_parts(text: &str) -> Option<Hash> {
    let Some((lt, rest)) = text.split_once(':') else { return hash_from_text(text) };
    lt.parse::<u64>().ok().filter(|&lt| lt > 0)?;
    hash_from_text(rest.split(':').next()?)
}

/// Undoes the escapes that a hash can need in a URL.
fn unescape(text: &str) -> String {
    let mut text = text.to_owned();
    for (escape, character) in [("%2B", "+"), ("%2F", "/"), ("%3D", "="), ("%3A", ":")] {
        text = text.replace(escape, character).replace(&escape.to_lowercase(), character);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEX: &str = "fbfffefbfffefbfffefbfffefbfffefbfffefbfffefbfffefbfffefbfffefbff";
    const BASE64: &str = "+//++//++//++//++//++//++//++//++//++//++/8=";

    #[test]
    fn every_spelling_gives_the_hash_and_the_network() {
        let url_safe = BASE64.replace('+', "-").replace('/', "_");
        let escaped = BASE64.replace('+', "%2B").replace('/', "%2f").replace('=', "%3D");
        for (text, is_testnet) in [
            (format!(" 0x{}\n", HEX.to_uppercase()), false),
            (BASE64.to_owned(), false),
            (format!("47000001:{url_safe}"), false),
            (format!("https://tonviewer.com/transaction/{HEX}?section=trace"), false),
            (format!("testnet.tonviewer.com/transaction/{HEX}/"), true),
            (format!("https://tonscan.org/tx/{BASE64}#events"), false),
            (format!("https://testnet.tonscan.org/tx/{escaped}"), true),
            (format!("https://ton.cx/tx/47000001:{BASE64}:EQAA"), false),
            (format!("https://tonscan.com/transactions/{HEX}?network=testnet"), true),
            (format!("https://test-explorer.toncoin.org/transaction?account=EQAA&lt=1&hash={HEX}"), true),
        ] {
            let expected = TransactionName { hash: hash_from_text(HEX).unwrap(), is_testnet };
            assert_eq!(text.parse(), Ok(expected), "{text}");
        }
    }

    #[test]
    fn an_address_is_no_transaction() {
        for text in [format!("0:{HEX}"), format!("https://tonviewer.com/0:{HEX}"), HEX[2..].to_owned(), String::new()] {
            assert!(text.parse::<TransactionName>().is_err(), "{text}");
        }
    }
}
