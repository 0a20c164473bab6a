//! Why there is no transaction.

use super::{Config, Setback, SkipReason};
use crate::{CellError, Exception};

/// Why no transaction was made. A contract that fails is not an error: its transaction records the failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An external message was not accepted, so it leaves no trace on the chain.
    #[error("the external message was rejected: {0}")]
    Rejected(Rejection),
    /// A parameter that transactions need is not in the configuration.
    #[error("the configuration has no parameter {0}")]
    MissingParameter(i32),
    /// A parameter of the configuration cannot be read.
    #[error("parameter {0} of the configuration is malformed")]
    MalformedParameter(i32),
    /// A price or limit of the configuration cannot be changed.
    #[error("{0}")]
    Value(&'static str),
    /// The global version is one whose transactions are not covered.
    #[error("transactions need a global version from {first} to {last}, not {0}", first = Config::VERSIONS.start(), last = Config::VERSIONS.end())]
    Version(u32),
    /// The account cannot be used.
    #[error("invalid account: {0}")]
    Account(&'static str),
    /// The inbound message cannot be used.
    #[error("invalid message: {0}")]
    Message(&'static str),
    /// The network's own executor gives up on this input.
    #[error("the network cannot make this transaction: {0}")]
    Impossible(&'static str),
}

/// An [`Error`], with the setbacks that led to it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct NoTransaction {
    /// Why no transaction was made.
    pub error: Error,
    /// What went wrong on the way, in order.
    pub setbacks: Vec<Setback>,
}

/// Why an external message was not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The message is malformed or too large, or the account cannot pay for its import.
    #[error("{0}")]
    NotImported(&'static str),
    /// No code ran.
    #[error("{0}")]
    Skipped(SkipReason),
    /// The code ended before `ACCEPT`.
    #[error("the contract ended with exit code {exit_code} before accepting it")]
    #[non_exhaustive]
    NotAccepted {
        /// How the code ended.
        exit_code: i32,
        /// The gas that it used on credit.
        gas_used: u64,
    },
}

impl Rejection {
    /// The exit code, if code ran.
    pub fn exit_code(&self) -> Option<i32> {
        match *self {
            Self::NotAccepted { exit_code, .. } => Some(exit_code),
            _ => None,
        }
    }
}

const DOES_NOT_FIT: Error = Error::Impossible("a result does not fit its field or its cell");

/// Reading errors are given their cause where they arise, so what is left comes from writing.
impl From<Exception> for Error {
    fn from(_: Exception) -> Self {
        DOES_NOT_FIT
    }
}

impl From<CellError> for Error {
    fn from(_: CellError) -> Self {
        DOES_NOT_FIT
    }
}
