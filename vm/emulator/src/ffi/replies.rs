//! Results as JSON.

use std::ffi::c_char;
use std::time::Instant;

use serde::Serialize;

use super::boundary::allocate;
use crate::error::{Error, Result};
use crate::machine::{MessageResult, MethodResult, RunSummary};
use crate::transactions::Emulated;

pub(super) const VERSION: &str = concat!(
    r#"{"emulatorLibCommitHash":"ca7d6e456745a64eac8204a7b0b64516b61cf2db","emulatorLibCommitDate":"2026-07-16 14:26:32 +0300","#,
    r#""implementation":"fift-test "#,
    env!("CARGO_PKG_VERSION"),
    r#""}"#
);

#[derive(Serialize)]
#[serde(untagged)]
enum Reply<'a> {
    Failure {
        error: &'a str,
        external_not_accepted: bool,
    },
    NotAccepted {
        error: &'a str,
        external_not_accepted: bool,
        vm_log: &'a str,
        vm_exit_code: i32,
        elapsed_time: f64,
    },
    Transaction {
        transaction: &'a str,
        shard_account: &'a str,
        vm_log: &'a str,
        actions: Option<&'a str>,
        elapsed_time: f64,
    },
    Method {
        stack: &'a str,
        #[serde(flatten)]
        run: RunFields<'a>,
    },
    Message {
        #[serde(flatten)]
        run: RunFields<'a>,
        accepted: bool,
        actions: Option<&'a str>,
        new_code: &'a str,
        new_data: &'a str,
    },
}

#[derive(Serialize)]
struct RunFields<'a> {
    /// Clients expect this number as a string.
    gas_used: String,
    vm_exit_code: i32,
    vm_log: &'a str,
    missing_library: Option<&'a str>,
}

impl<'a> From<&'a RunSummary> for RunFields<'a> {
    fn from(summary: &'a RunSummary) -> Self {
        Self {
            gas_used: summary.gas_used.to_string(),
            vm_exit_code: summary.exit_code,
            vm_log: &summary.log.text,
            missing_library: summary.missing_library.as_deref(),
        }
    }
}

impl Reply<'_> {
    fn send(self) -> *mut c_char {
        #[derive(Serialize)]
        struct Whole<'a> {
            success: bool,
            #[serde(flatten)]
            reply: Reply<'a>,
        }
        /// Room for the usual transaction and account.
        const CAPACITY: usize = 8 << 10;

        let success = !matches!(self, Self::Failure { .. } | Self::NotAccepted { .. });
        let mut json = Vec::with_capacity(CAPACITY);
        match serde_json::to_writer(&mut json, &Whole { success, reply: self }) {
            Ok(()) => allocate(&json),
            Err(_) => std::ptr::null_mut(),
        }
    }
}

fn failure(error: &Error) -> *mut c_char {
    Reply::Failure { error: &error.to_string(), external_not_accepted: false }.send()
}

/// Times `emulate`, and reports its result.
pub(super) fn transaction(emulate: impl FnOnce() -> Result<Emulated>) -> *mut c_char {
    let start = Instant::now();
    let result = emulate();
    let elapsed_time = start.elapsed().as_secs_f64();
    let reply = match &result {
        Ok(Emulated::Transaction { transaction, shard_account, actions, log }) => {
            let actions = actions.as_deref();
            Reply::Transaction { transaction, shard_account, vm_log: &log.text, actions, elapsed_time }
        }
        Ok(Emulated::NotAccepted { exit_code, log }) => Reply::NotAccepted {
            error: Emulated::NOT_ACCEPTED,
            external_not_accepted: true,
            vm_log: &log.text,
            vm_exit_code: *exit_code,
            elapsed_time,
        },
        Err(error) => return failure(error),
    };
    reply.send()
}

pub(super) fn method(result: Result<MethodResult>) -> *mut c_char {
    match &result {
        Ok(MethodResult { summary, stack }) => Reply::Method { stack, run: summary.into() }.send(),
        Err(error) => failure(error),
    }
}

pub(super) fn message(result: Result<MessageResult>) -> *mut c_char {
    let result = match &result {
        Ok(result) => result,
        Err(error) => return failure(error),
    };
    let reply = Reply::Message {
        run: (&result.summary).into(),
        accepted: result.accepted,
        actions: result.actions.as_deref(),
        new_code: &result.code,
        new_data: &result.data,
    };
    reply.send()
}
