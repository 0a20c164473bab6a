//! Asking a service politely: paced, bounded in time and size, and again after a passing failure.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use serde::Deserialize;
use serde_json::Value as Json;
use ureq::Agent;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::endpoint::{Endpoint, Network};
use super::say;
use crate::project::config::Seconds;

/// The largest account is about 8 MiB of cells, and a third more as base64.
const MAX_REPLY_BYTES: u64 = 32 << 20;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// As good as none, and far from the end of the clock.
const MAX_TIMEOUT: Duration = Duration::from_hours(24);
/// Attempts at a service that says it is busy or broken.
const ATTEMPTS: u32 = 6;
/// Attempts where another seldom helps: no connection, no answer in time, or no such block.
const FEW_ATTEMPTS: u32 = 3;
/// The wait after the first failure. It doubles after each.
const FIRST_WAIT: Duration = Duration::from_millis(500);
/// The longest wait, whatever a service or a rate asks for.
const MAX_WAIT: Duration = Duration::from_secs(60);
/// Requests that leave exactly at the limit can arrive closer together than it allows.
const SPACING_MARGIN: f64 = 1.1;
/// How much of a service's complaint is shown.
const MAX_COMPLAINT_CHARS: usize = 300;
/// What nodes say of a block or a state that they do not have.
const NO_HISTORY_SIGNS: [&str; 5] = ["not in db", "already gc'd", "cannot find block", "cannot locate", "archival"];

/// When the next request may leave. A service counts all threads of a process together.
static NEXT_REQUEST: Mutex<Option<Instant>> = Mutex::new(None);

/// How hard a service may be pressed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Patience {
    /// By default, what toncenter allows.
    pub rate: Option<Rate>,
    /// How long one request may take.
    pub timeout: Option<Seconds>,
}

/// Requests a second, above zero.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Rate(f64);

impl TryFrom<f64> for Rate {
    type Error = &'static str;

    fn try_from(rate: f64) -> Result<Self, Self::Error> {
        if rate > 0.0 { Ok(Self(rate)) } else { Err("expected a number of requests a second above 0") }
    }
}

/// A client that makes only GET requests, to one service.
pub(super) struct Client {
    endpoint: Endpoint,
    agent: Agent,
    spacing: Duration,
    timeout: Duration,
    /// Once the attempts at one request have run out, the others do not wait through theirs.
    given_up: OnceLock<String>,
}

/// Why one attempt failed.
struct Failure {
    cause: String,
    /// How many attempts are worth making in all.
    attempts: u32,
    /// The wait that the service asked for.
    retry_after: Option<Duration>,
}

impl Failure {
    fn new(cause: String, attempts: u32) -> Self {
        Self { cause, attempts, retry_after: None }
    }
}

impl Client {
    /// Reads the environment, and sends nothing yet.
    pub(super) fn new(network: &Network, patience: Patience) -> Result<Self, String> {
        let endpoint = network.endpoint(|name| env::var(name).ok())?;
        let rate = patience.rate.map_or_else(|| endpoint.default_rate(), |rate| rate.0);
        let spacing = Duration::try_from_secs_f64(SPACING_MARGIN / rate).map_or(MAX_WAIT, |time| time.min(MAX_WAIT));
        let timeout = patience.timeout.map_or(DEFAULT_TIMEOUT, |seconds| seconds.0.min(MAX_TIMEOUT));

        // A redirection could carry the key to another host.
        let mut config = Agent::config_builder()
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_global(Some(timeout))
            .user_agent(concat!("fift-test/", env!("CARGO_PKG_VERSION")));
        if endpoint.url.is_secure() {
            config = config.tls_config(tls_config()?);
        }
        if endpoint.url.is_loopback() {
            config = config.proxy(None);
        }
        Ok(Self { endpoint, agent: config.build().new_agent(), spacing, timeout, given_up: OnceLock::new() })
    }

    /// The reply to a method such as `v2/getConfigAll`.
    pub(super) fn get(&self, method: &str, query: &[(&str, String)]) -> Result<Json, String> {
        if let Some(cause) = self.given_up.get() {
            return Err(format!("an earlier request failed: {cause}"));
        }
        let mut attempt = 1;
        loop {
            self.wait_for_turn();
            let failure = match self.attempt(method, query) {
                Ok(reply) => return Ok(reply),
                Err(failure) => failure,
            };
            let cause = format!("{} {}", self.endpoint.url, failure.cause);
            if failure.attempts == 1 {
                return Err(cause);
            }
            if attempt >= failure.attempts {
                return Err(self.given_up.get_or_init(|| format!("after {attempt} attempts, {cause}")).clone());
            }
            let wait = failure.retry_after.unwrap_or(FIRST_WAIT * (1 << (attempt - 1))).min(MAX_WAIT);
            say(&format!("trying again in {} s: {cause}", wait.as_secs_f64()));
            thread::sleep(wait);
            attempt += 1;
        }
    }

    /// Text that came from the service, made fit to show.
    pub(super) fn quote(&self, text: &str) -> String {
        // The key goes first, since a cut could leave a part of it.
        self.endpoint.redact(text).chars().take(MAX_COMPLAINT_CHARS).collect()
    }

    fn wait_for_turn(&self) {
        let mut next = NEXT_REQUEST.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(next) = *next {
            thread::sleep(next.saturating_duration_since(Instant::now()));
        }
        *next = Some(Instant::now() + self.spacing);
    }

    fn attempt(&self, method: &str, query: &[(&str, String)]) -> Result<Json, Failure> {
        let mut request = self.agent.get(self.endpoint.url.of_method(method));
        for (name, value) in query {
            request = request.query(name, value);
        }
        if let Some(key) = &self.endpoint.key {
            request = request.header("X-API-Key", key);
        }
        let mut response = request.call().map_err(|error| self.unanswered(error))?;
        let body = response.body_mut().with_config().limit(MAX_REPLY_BYTES).read_to_vec();
        let body = body.map_err(|error| self.unanswered(error))?;
        let json: Option<Json> = serde_json::from_slice(&body).ok();

        let status = response.status().as_u16();
        let (code, complaint) = match json {
            Some(json) if status == 200 && json["ok"] != false && json["error"].is_null() => return Ok(json),
            // An error can come with the status 200, and its own in the body.
            Some(json) => {
                let own_code = json["code"].as_u64().filter(|_| status == 200);
                let text = json["error"].as_str().or(json["result"].as_str()).unwrap_or_default();
                (own_code.unwrap_or(status.into()), text.to_owned())
            }
            None if status == 200 => {
                return Err(Failure::new(format!("answered {method} with something other than JSON"), FEW_ATTEMPTS));
            }
            None => (status.into(), String::new()),
        };
        let mut failure = self.refused(method, code, &complaint);
        let seconds = response.headers().get("Retry-After").and_then(|value| value.to_str().ok()?.trim().parse().ok());
        failure.retry_after = seconds.map(Duration::from_secs);
        Err(failure)
    }

    fn refused(&self, method: &str, code: u64, complaint: &str) -> Failure {
        let shown = self.quote(complaint);
        let answer = if shown.is_empty() { format!("status {code}") } else { format!("status {code}, {shown:?}") };
        if NO_HISTORY_SIGNS.iter().any(|sign| complaint.contains(sign)) {
            let advice = "a node without archive history keeps only recent blocks, so use an archive node or a recent \
                          block, and check that the block exists on this network";
            return Failure::new(format!("does not have that block's history ({answer}): {advice}"), FEW_ATTEMPTS);
        }
        let key_variable = self.endpoint.key_variable;
        let (advice, attempts) = match code {
            429 if self.endpoint.key.is_none() => (format!("; a key in {key_variable} raises the limit"), ATTEMPTS),
            429 => ("; lower the `rate` to what the key allows".to_owned(), ATTEMPTS),
            500.. => (String::new(), ATTEMPTS),
            401 | 403 => (format!("; check the key in {key_variable}"), 1),
            404 | 405 => ("; it may be an older release, or not a toncenter service".to_owned(), 1),
            300..=399 => ("; redirections are not followed, so name the final URL".to_owned(), 1),
            _ => (String::new(), 1),
        };
        Failure::new(format!("answered {method} with {answer}{advice}"), attempts)
    }

    fn unanswered(&self, error: ureq::Error) -> Failure {
        let (cause, attempts) = match error {
            ureq::Error::BodyExceedsLimit(_) => (format!("sent more than {} MiB", MAX_REPLY_BYTES >> 20), 1),
            ureq::Error::Timeout(_) => (format!("did not answer in {} s", self.timeout.as_secs_f64()), FEW_ATTEMPTS),
            ureq::Error::Io(error) if is_tls_failure(&error) => (format!("has no trusted connection: {error}"), 1),
            ureq::Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => {
                ("broke off its answer".to_owned(), FEW_ATTEMPTS)
            }
            ureq::Error::Io(error) => (format!("cannot be reached: {error}"), FEW_ATTEMPTS),
            other => (format!("cannot be reached: {}", self.quote(&other.to_string())), FEW_ATTEMPTS),
        };
        Failure::new(cause, attempts)
    }
}

fn is_tls_failure(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|cause| cause.is::<rustls::Error>())
}

/// Trusts the system's root certificates, so that none are built in to grow old.
fn tls_config() -> Result<TlsConfig, String> {
    let found = rustls_native_certs::load_native_certs().certs;
    if found.is_empty() {
        return Err("this system has no root certificates; install them, or name a file in SSL_CERT_FILE".to_owned());
    }
    let roots: Vec<_> = found.iter().map(|root| Certificate::from_der(root).to_owned()).collect();
    #[expect(deprecated, reason = "the provider with post-quantum key exchange takes far longer to build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder = TlsConfig::builder().root_certs(RootCerts::new_with_certs(&roots));
    Ok(builder.unversioned_rustls_crypto_provider(provider).build())
}
