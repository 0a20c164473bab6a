//! Results as JSON.

use std::ffi::c_char;
use std::time::Instant;

use serde_json::Value as Json;

use super::boundary::allocate;
use crate::error::Result;
use crate::machine::{MessageResult, MethodResult, RunSummary};
use crate::transactions::Emulated;

/// An object that is being written.
struct Reply(String);

impl Reply {
    fn new(success: bool) -> Self {
        /// Room for the usual transaction and account.
        const CAPACITY: usize = 8 << 10;
        let mut json = String::with_capacity(CAPACITY);
        json.push_str(if success { r#"{"success":true"# } else { r#"{"success":false"# });
        Self(json)
    }

    fn failure(error: &str, external_not_accepted: bool) -> Self {
        Self::new(false).field("error", error).field("external_not_accepted", external_not_accepted)
    }

    fn field(mut self, name: &str, value: impl Into<Json>) -> Self {
        self.0.extend([",\"", name, "\":", &value.into().to_string()]);
        self
    }

    /// Base64 has nothing to escape, and looking for that was a twentieth of a call.
    fn bag(mut self, name: &str, bag: Option<&str>) -> Self {
        let Some(bag) = bag else { return self.field(name, Json::Null) };
        self.0.extend([",\"", name, "\":\"", bag, "\""]);
        self
    }

    fn summary(self, summary: RunSummary) -> Self {
        // Clients expect the gas as a string.
        self.field("gas_used", summary.gas_used.to_string())
            .field("vm_exit_code", summary.exit_code)
            .field("vm_log", summary.log.text)
            .field("missing_library", summary.missing_library)
    }
}

fn send(reply: Result<Reply>) -> *mut c_char {
    let Reply(mut json) = reply.unwrap_or_else(|error| Reply::failure(&error.to_string(), false));
    json.push('}');
    allocate(json.as_bytes())
}

/// Times `emulate`, and reports its result.
pub(super) fn transaction(emulate: impl FnOnce() -> Result<Emulated>) -> *mut c_char {
    let start = Instant::now();
    let reply = emulate().map(|emulated| match emulated {
        Emulated::Transaction { transaction, shard_account, actions, log } => Reply::new(true)
            .bag("transaction", Some(&transaction))
            .bag("shard_account", Some(&shard_account))
            .field("vm_log", log.text)
            .bag("actions", actions.as_deref()),
        Emulated::NotAccepted { exit_code, log } => {
            Reply::failure(Emulated::NOT_ACCEPTED, true).field("vm_log", log.text).field("vm_exit_code", exit_code)
        }
    });
    send(reply.map(|reply| reply.field("elapsed_time", start.elapsed().as_secs_f64())))
}

pub(super) fn method(result: Result<MethodResult>) -> *mut c_char {
    send(result.map(|result| Reply::new(true).bag("stack", Some(&result.stack)).summary(result.summary)))
}

pub(super) fn message(result: Result<MessageResult>) -> *mut c_char {
    send(result.map(|result| {
        Reply::new(true)
            .summary(result.summary)
            .field("accepted", result.accepted)
            .bag("actions", result.actions.as_deref())
            .bag("new_code", Some(&result.code))
            .bag("new_data", Some(&result.data))
    }))
}
