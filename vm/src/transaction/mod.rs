//! Transactions, bit for bit as the network makes them, for global versions 9 to 15.
//!
//! ```
//! use fift_vm::transaction::{Account, Block, Config, Input, Message, SkipReason, execute};
//! use fift_vm::{Address, Cell, Engine};
//!
//! // One TON for an account that does not exist yet, in a message that does not bounce.
//! let (sender, receiver) = (Address::default(), Address { workchain: 0, account: [7; 32] });
//! let message = Message::internal(sender, receiver, 1_000_000_000, Cell::default()).no_bounce();
//!
//! let (config, block, mut engine) = (Config::mainnet(), Block::default(), Engine::new());
//! let input = Input::Message(&message.pack()?);
//! let transaction = execute(&config, &block, &Account::absent(receiver), input, &mut |run| engine.run(run))?;
//! assert_eq!(transaction.exit_code, Err(SkipReason::NoState));
//! assert_eq!(transaction.account.balance().coins, 1_000_000_000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Transaction::phases`] has what each phase did, and [`Transaction::setbacks`] why any did less than was asked.

pub(crate) mod account;
mod action;
mod bounce;
pub(crate) mod census;
mod compute;
pub(crate) mod config;
mod content;
pub(crate) mod context;
mod credit;
mod currency;
mod deploy;
mod error;
mod gas;
mod history;
mod import;
mod layout;
mod limits;
mod message;
mod node;
mod phases;
pub(crate) mod record;
mod routing;
pub(crate) mod setback;
mod since;
mod state_init;
mod storage;
pub(crate) mod submission;
pub(crate) mod update;

pub use account::{Account, Status};
pub use action::ActionPhase;
pub use bounce::BouncePhase;
use census::CountedCodes;
pub use compute::{ComputePhase, SkipReason};
pub use config::Config;
use content::Content;
pub use context::Block;
pub use currency::Currency;
pub use error::{Error, NoTransaction, Rejection};
use import::Inbound;
pub use message::{Header, Message, MessageKind, Part};
pub use phases::Phases;
use record::Effects;
pub use record::Transaction;
pub use setback::{ActionKind, Excess, Obstacle, Setback, StoppedAction};
pub use state_init::StateInit;
pub use storage::StoragePhase;
pub use submission::submit;
use update::Update;

use crate::{Cell, Outcome, Run, Slice};

/// What a transaction is about.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Input<'a> {
    /// An internal or an external message.
    Message(&'a Cell),
    /// The start of a masterchain block.
    Tick,
    /// The end of a masterchain block.
    Tock,
}

/// Makes the transaction that `input` causes on `account`.
///
/// `machine` runs the contract, at most once: `|run| engine.run(run)`, or the same with an observer or debug output.
pub fn execute(
    config: &Config,
    block: &Block,
    account: &Account,
    input: Input<'_>,
    machine: &mut dyn FnMut(Run) -> Outcome,
) -> Result<Transaction, Error> {
    Executor::new(config, block, account, input, None).execute(machine, Effects::into_transaction)?
}

/// Leaves a logical time for every message that a transaction can send.
const MAX_LT: u64 = u64::MAX - 257;

/// A transaction in progress. Each phase is a method, in a file of its own.
struct Executor<'a> {
    config: &'a Config,
    block: &'a Block,
    input: Input<'a>,
    /// The account as it was.
    before: &'a Account,
    /// The content of that.
    account: &'a Content,
    /// The account as it will be.
    next: Update,
    masterchain: bool,
    /// Whether the account is one of the network's own, which pay no fees once they exist.
    special: bool,
    /// The address that the contract sees, and sends from.
    own_address: Slice,
    lt: u64,
    /// One logical time for the transaction, and one for each message.
    lts_taken: u64,
    /// What is left of the inbound value. A tick or a tock has none.
    value: Option<Currency>,
    total_fees: u128,
    messages: Vec<Cell>,
    destroyed: bool,
    setbacks: Vec<Setback>,
    codes: Option<&'a CountedCodes>,
}

impl<'a> Executor<'a> {
    #[inline(always)]
    fn new(
        config: &'a Config,
        block: &'a Block,
        before: &'a Account,
        input: Input<'a>,
        codes: Option<&'a CountedCodes>,
    ) -> Self {
        let account = &*before.content;
        let mut next = account.update();
        if next.status == Status::Absent {
            next.status = Status::Uninit;
        }
        Self {
            config,
            block,
            input,
            before,
            account,
            next,
            masterchain: account.address.is_masterchain(),
            special: account.status != Status::Absent && config.is_special(&account.address),
            own_address: account.written_address.clone(),
            lt: block.lt.max(account.next_lt),
            lts_taken: 1,
            value: None,
            total_fees: 0,
            messages: Vec::new(),
            destroyed: false,
            setbacks: Vec::new(),
            codes,
        }
    }

    /// Gives the effects to `keep`, which spares copying them from one result to the next.
    fn execute<T>(
        &mut self,
        machine: &mut dyn FnMut(Run) -> Outcome,
        keep: impl FnOnce(Effects) -> T,
    ) -> Result<T, Error> {
        if !Config::VERSIONS.contains(&self.config.version) {
            return Err(Error::Version(self.config.version));
        }
        let inbound = match self.input {
            Input::Message(cell) => Some(self.import(cell)?),
            Input::Tick | Input::Tock => None,
        };
        if self.lt > MAX_LT {
            return Err(Error::Impossible("logical time has run out"));
        }
        let phases = self.run_phases(inbound.as_ref(), machine)?;
        self.finish(inbound.as_ref(), phases).map(keep)
    }

    fn run_phases(
        &mut self,
        inbound: Option<&Inbound>,
        machine: &mut dyn FnMut(Run) -> Outcome,
    ) -> Result<Phases, Error> {
        let import_fee = self.total_fees;
        let internal = inbound.filter(|inbound| !inbound.is_external());
        // Value that may have to go back is kept from paying old debts.
        let (storage, credit) = match internal {
            Some(internal) if internal.header.bounce => (self.storage_phase()?, Some(self.credit_phase()?)),
            Some(_) => {
                let credit = self.credit_phase()?;
                let storage = self.storage_phase()?;
                self.limit_value_to_balance();
                (storage, Some(credit))
            }
            None => (self.storage_phase()?, None),
        };
        let original_balance = match &self.value {
            Some(value) => self.next.balance.checked_sub(value).unwrap_or_default(),
            None => self.next.balance.clone(),
        };

        let compute = self.compute_phase(inbound, storage.collected, machine)?;
        let action = match &compute {
            Err(reason) if inbound.is_some_and(Inbound::is_external) => {
                return Err(Error::Rejected(Rejection::Skipped(*reason)));
            }
            Err(_) => None,
            Ok(computed) if !computed.accepted => {
                let (exit_code, gas_used) = (computed.exit_code, computed.gas_used);
                return Err(Error::Rejected(Rejection::NotAccepted { exit_code, gas_used }));
            }
            Ok(computed) => match &computed.committed {
                Some(committed) => Some(self.action_phase(committed, computed.gas_fee, &original_balance)?),
                None => None,
            },
        };
        let bounce = match internal.filter(|internal| internal.header.bounce) {
            Some(internal) if action.as_ref().is_none_or(|action| action.bounce) => {
                Some(self.bounce_phase(internal, &compute, action.as_ref())?)
            }
            Some(internal) if action.as_ref().is_some_and(|action| action.result_code != 0) => {
                self.setbacks.push(Setback::BounceNotAsked(internal.header.value.coins));
                None
            }
            _ => None,
        };
        let credit_first = internal.is_none_or(|internal| !internal.header.bounce);
        Ok(Phases { import_fee, credit_first, storage, credit, compute, action, bounce })
    }
}

#[cfg(test)]
mod tests;
