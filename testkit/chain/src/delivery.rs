//! What one message did to its receiver.

use std::cell::OnceCell;
use std::rc::Rc;

use fift_vm::internal::Effects;
use fift_vm::transaction::{Account, Header, Message, Rejection, Setback, SkipReason, Status, Transaction};
use fift_vm::{Address, Cell, Slice};

use crate::OP_BITS;
use crate::flight::Envelope;
use crate::machine::PastRun;

/// What caused a transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sender {
    /// An internal message from this account.
    Account(Address),
    /// An external message.
    External,
    /// The start of a block.
    Tick,
    /// The end of a block.
    Tock,
}

/// A transaction with its cause, or an external message that was rejected.
#[derive(Debug)]
pub struct Delivery {
    pub(crate) sender: Sender,
    pub(crate) receiver: Address,
    /// Nothing for a tick or a tock.
    pub(crate) envelope: Option<Rc<Envelope>>,
    pub(crate) before: Account,
    pub(crate) after: Account,
    pub(crate) result: Result<Rc<Effects>, Rejection>,
    /// Made from the result when it is first asked for.
    pub(crate) transaction: OnceCell<Box<Transaction>>,
    /// What led to a rejection. A transaction keeps its own.
    pub(crate) rejection_setbacks: Vec<Setback>,
    pub(crate) debug_output: String,
    /// The list of actions that the code committed.
    pub(crate) actions: Option<Cell>,
    /// The part of the forwarding fees that travels with the messages sent.
    pub(crate) forward_fees: u128,
    pub(crate) emitted: Vec<Slice>,
    pub(crate) past_run: Option<Rc<PastRun>>,
}

impl Delivery {
    /// What caused it.
    pub fn sender(&self) -> Sender {
        self.sender
    }

    /// The account that it belongs to.
    pub fn receiver(&self) -> Address {
        self.receiver
    }

    /// The place in its cascade of the transaction that sent its message, unless the test did.
    pub fn parent(&self) -> Option<usize> {
        self.envelope.as_ref()?.parent
    }

    /// The inbound message. A tick or a tock has none.
    pub fn message(&self) -> Option<&Message> {
        self.envelope.as_ref().map(|envelope| &envelope.message)
    }

    /// The inbound message's body.
    pub fn body(&self) -> Option<Slice> {
        self.message()?.body.open().ok()
    }

    /// The first 32 bits of the body.
    pub fn op(&self) -> Option<u32> {
        self.body()?.peek_uint(OP_BITS).ok().map(|op| op as u32)
    }

    /// The nanotons that the inbound message carries.
    pub fn value(&self) -> u128 {
        self.header().map_or(0, |header| header.value.coins)
    }

    /// Why it did less than was asked, or was rejected. Empty if all went well, or the code alone is the cause.
    pub fn setbacks(&self) -> &[Setback] {
        self.result.as_ref().map_or(&self.rejection_setbacks, |transaction| &transaction.setbacks)
    }

    /// How many sends were skipped under mode +2.
    pub fn skipped_actions(&self) -> usize {
        let action = self.result.as_ref().ok().and_then(|transaction| transaction.phases.action.as_ref());
        action.map_or(0, |action| action.skipped)
    }

    /// What the code's debug instructions wrote.
    pub fn debug_output(&self) -> &str {
        &self.debug_output
    }

    /// The transaction, or why an external message left none.
    pub fn transaction(&self) -> Result<&Transaction, Rejection> {
        let effects = self.effects()?;
        Ok(self.transaction.get_or_init(|| Box::new(effects.to_transaction())))
    }

    /// What the transaction did, without the cost of its cell.
    #[inline]
    pub(crate) fn effects(&self) -> Result<&Effects, Rejection> {
        self.result.as_deref().map_err(|rejection| *rejection)
    }

    /// The account as the message found it.
    pub fn account_before(&self) -> &Account {
        &self.before
    }

    /// The account as the message left it.
    pub fn account_after(&self) -> &Account {
        &self.after
    }

    /// How the code ended, if any ran.
    pub fn exit_code(&self) -> Option<i32> {
        match &self.result {
            Ok(transaction) => transaction.exit_code().ok(),
            Err(rejection) => rejection.exit_code(),
        }
    }

    /// How the action phase ended, if there was one: 0 for success.
    pub fn action_code(&self) -> Option<i32> {
        self.result.as_ref().ok()?.action_code()
    }

    /// The gas that the code used.
    pub fn gas_used(&self) -> u64 {
        match &self.result {
            Ok(transaction) => transaction.gas_used(),
            Err(Rejection::NotAccepted { gas_used, .. }) => *gas_used,
            Err(_) => 0,
        }
    }

    /// All the nanotons that it burns, with the forwarding of the messages that it sends.
    pub fn fees(&self) -> u128 {
        self.result.as_ref().map_or(0, |transaction| transaction.total_fees) + self.forward_fees
    }

    /// The bodies of the external messages that it sends.
    pub fn emitted(&self) -> &[Slice] {
        &self.emitted
    }

    /// Whether all went as the sender meant. Coins that simply arrive, with no code to run or too few to buy gas, did.
    pub fn is_success(&self) -> bool {
        match self.result.as_ref().map(|transaction| transaction.exit_code()) {
            Ok(Err(SkipReason::NoState | SkipReason::NoGas)) => self.header().is_some_and(|header| !header.bounce),
            _ => self.action_code() == Some(0),
        }
    }

    /// The code that it deployed or unfroze. The account may be gone again by the end of the transaction.
    pub fn deployed_code(&self) -> Option<Cell> {
        let code_ran = self.result.as_ref().is_ok_and(|transaction| transaction.exit_code().is_ok());
        if !code_ran || self.before.status() == Status::Active {
            return None;
        }
        Some(self.message()?.state().ok()??.code.unwrap_or_default())
    }

    pub(crate) fn header(&self) -> Option<&Header> {
        self.message().map(|message| &message.header)
    }

    /// Whether its message is the return of one that failed.
    pub(crate) fn is_bounced(&self) -> bool {
        self.header().is_some_and(|header| header.bounced)
    }

    /// Whether it sent its message's value back.
    pub(crate) fn bounces(&self) -> bool {
        self.result.as_ref().is_ok_and(|transaction| transaction.bounced())
    }

    /// Short facts about how it went, such as `deploy`.
    pub(crate) fn marks(&self) -> Vec<&'static str> {
        let skipped = match &self.result {
            Ok(transaction) => transaction.exit_code().err(),
            Err(Rejection::Skipped(reason)) => Some(*reason),
            Err(_) => None,
        };
        let (before, after) = (self.before.status(), self.account_after().status());
        let deploys = self.deployed_code().is_some();
        let is_deleted = if before == after { deploys } else { after == Status::Absent };
        let marks = [
            (self.is_bounced(), "bounced"),
            (deploys, "deploy"),
            (self.result.is_err(), "rejected"),
            (skipped == Some(SkipReason::NoState), "no code"),
            (skipped == Some(SkipReason::BadState), "bad state"),
            (skipped == Some(SkipReason::NoGas), "no gas"),
            (skipped == Some(SkipReason::Suspended), "suspended"),
            (self.bounces(), "bounces"),
            (before != after && after == Status::Frozen, "frozen"),
            (is_deleted, "deleted"),
        ];
        marks.into_iter().filter_map(|(holds, mark)| holds.then_some(mark)).collect()
    }
}
