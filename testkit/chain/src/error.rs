//! Why the chain could not do what was asked.

use fift_vm::transaction::{self, Rejection, Setback, Status};
use fift_vm::{Address, CellError, Exception};

/// The result of an operation on a chain.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why the chain could not do what was asked. A transaction that fails is no error: its cascade shows the failure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A message, an account or a configuration cannot be used.
    #[error(transparent)]
    Invalid(#[from] transaction::Error),
    /// The network's own executor would give up on a transaction.
    #[error("{cause}, in a transaction of {account}")]
    #[non_exhaustive]
    NoTransaction {
        /// The receiver.
        account: Address,
        /// What stands in the way.
        cause: transaction::Error,
    },
    /// An external message was not accepted. [`Chain::cascade`](crate::Chain::cascade) has the details.
    #[error("{account} rejected the external message: {rejection}{}", appended(setbacks))]
    #[non_exhaustive]
    Rejected {
        /// The receiver.
        account: Address,
        /// Why.
        rejection: Rejection,
        /// What led to it, with the amounts.
        setbacks: Vec<Setback>,
    },
    /// A treasury has less than its message costs.
    #[error("the treasury {treasury} has {balance} nanotons, and the message costs {cost} with its fee")]
    #[non_exhaustive]
    CannotPay {
        /// The sender.
        treasury: Address,
        /// What it has.
        balance: u128,
        /// The message's value and forwarding fee.
        cost: u128,
    },
    /// There is no such message to deliver.
    #[error("there is no message number {choice} among the {deliverable} that can arrive next")]
    #[non_exhaustive]
    NotInFlight {
        /// The one that was asked for.
        choice: usize,
        /// How many can arrive next.
        deliverable: usize,
    },
    /// A cascade has reached [`Chain::set_transaction_limit`](crate::Chain::set_transaction_limit).
    #[error("the cascade has not ended after {limit} transactions")]
    #[non_exhaustive]
    Endless {
        /// The limit.
        limit: usize,
        /// Whom the next message is for.
        next: Address,
    },
    /// The state that the chain lies over cannot be read.
    #[error("{0}")]
    Source(String),
    /// The account is not active, or has no code.
    #[error("{account} has no code: its status is {status:?}")]
    #[non_exhaustive]
    NoCode {
        /// The account.
        account: Address,
        /// The stage of its life.
        status: Status,
    },
    /// A get-method ended with an exit code other than 0 and 1.
    #[error("the get-method {method} failed with exit code {exit_code}{}", appended(setbacks))]
    #[non_exhaustive]
    GetMethod {
        /// Its name or number.
        method: String,
        /// How it ended.
        exit_code: i32,
        /// The causes that lie outside the code.
        setbacks: Vec<Setback>,
    },
    /// A get-method's result is missing, or of another type.
    #[error("result {index} of the get-method is not {expected}: found {found}")]
    #[non_exhaustive]
    Reply {
        /// Its place, from 0.
        index: usize,
        /// What was asked for.
        expected: &'static str,
        /// What is there.
        found: String,
    },
}

fn appended(setbacks: &[Setback]) -> String {
    setbacks.iter().map(|setback| format!("; {setback}")).collect()
}

impl From<Exception> for Error {
    fn from(exception: Exception) -> Self {
        Self::Invalid(exception.into())
    }
}

impl From<CellError> for Error {
    fn from(error: CellError) -> Self {
        Self::Invalid(error.into())
    }
}
