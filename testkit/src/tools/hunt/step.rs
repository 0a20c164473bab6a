//! One message of the stranger's, and what follows from it.

use std::rc::Rc;

use fift_chain::internal::{ChainInternals, Machine, is_treasury_code};
use fift_chain::{Cascade, Chain, Delivery, Message, Sender, TON};
use fift_vm::internal::CellInternals;
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell, Dialect, Engine, Outcome, Run, Slice};

use super::layout::cut;
use crate::guidance::{Shape, Trace, Tracer};

/// What a message carries unless there is a reason for another value.
pub(super) const USUAL_VALUE: u128 = TON / 10;
/// A longer cascade is given up.
const MAX_TRANSACTIONS: usize = 200;
/// A transaction counts once more against the budget for each so much gas, so that slow contracts take no longer.
const GAS_PER_TRANSACTION: u64 = 20_000;
/// A check of a signature takes about as long as so many transactions.
const SIGNATURE_COST: u64 = 4;
const SIGNATURE_BITS: usize = 512;
/// A contract whose balance falls by less has only paid fees.
pub(super) const LEAST_PAYOUT: u128 = TON / 20;

#[derive(Clone)]
pub(super) struct Step {
    /// The seconds that pass before it.
    pub wait: u32,
    pub to: Address,
    pub body: Cell,
    pub way: Way,
}

#[derive(Clone)]
pub(super) enum Way {
    Internal {
        from: Address,
        value: u128,
    },
    External,
    /// An external message of a test, just as it was.
    Resent(Rc<Overheard>),
}

pub(super) struct Overheard {
    /// The test's, or empty for the top level.
    pub title: String,
    /// Among the messages of that test, from 1.
    pub number: usize,
    pub message: Cell,
}

impl Step {
    pub fn internal(from: Address, to: Address, value: u128, body: Cell) -> Self {
        Self { wait: 0, to, body, way: Way::Internal { from, value } }
    }

    pub fn external(to: Address, body: Cell) -> Self {
        Self { wait: 0, to, body, way: Way::External }
    }

    /// The message of a delivery, without any state that it brought.
    pub fn of(delivery: &Delivery) -> Option<Self> {
        let message = delivery.message()?;
        let body = message.body.to_cell().ok().filter(|body| !body.is_exotic())?;
        Some(match message.header.sender() {
            Some(from) => Self::internal(from, delivery.receiver(), message.header.value.coins, body),
            None => Self::external(delivery.receiver(), body),
        })
    }

    pub fn sender(&self) -> Option<Address> {
        match self.way {
            Way::Internal { from, .. } => Some(from),
            _ => None,
        }
    }

    pub fn value(&self) -> Option<u128> {
        match self.way {
            Way::Internal { value, .. } => Some(value),
            _ => None,
        }
    }

    /// The first 32 bits of an internal message's body.
    pub fn op(&self) -> Option<u32> {
        self.sender()?;
        self.body.to_slice().peek_uint(32).ok().map(|op| op as u32)
    }

    pub fn with_body(&self, body: Cell) -> Self {
        let way = if let Way::Resent(_) = self.way { Way::External } else { self.way.clone() };
        Self { body, way, ..*self }
    }

    /// An external message stays as it is.
    pub fn with_sender(&self, sender: Address) -> Self {
        let mut step = self.clone();
        if let Way::Internal { from, .. } = &mut step.way {
            *from = sender;
        }
        step
    }

    /// An external message stays as it is.
    pub fn with_value(&self, coins: u128) -> Self {
        let mut step = self.clone();
        if let Way::Internal { value, .. } = &mut step.way {
            *value = coins;
        }
        step
    }

    /// Puts the message in flight on a copy of `chain`.
    pub fn post(&self, chain: &Chain) -> Option<Chain> {
        let mut chain = chain.clone();
        chain.advance(self.wait);
        let posted = match &self.way {
            &Way::Internal { from, value } => chain.post(Message::internal(from, self.to, value, self.body.clone())),
            Way::External => chain.post(Message::external(self.to, self.body.clone())),
            Way::Resent(overheard) => chain.post_raw(overheard.message.clone()),
        };
        posted.is_ok().then_some(chain)
    }
}

/// Delivers all that is in flight, and tells `machine` the number of each transaction first.
pub(super) fn settle<M: Machine>(chain: &mut Chain, machine: &mut M, announce: fn(&mut M, usize)) -> Option<()> {
    for number in 0..MAX_TRANSACTIONS {
        announce(machine, number);
        chain.deliver_on(machine, 0).ok()?;
        if chain.in_flight() == 0 {
            return Some(());
        }
    }
    None
}

/// A step that has been taken. The runs of its trace are numbered as the deliveries of its cascade.
pub(super) struct Played {
    pub chain: Chain,
    pub cascade: Cascade,
    pub trace: Trace,
}

/// Something that a step did to a contract which was there before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Storage(Address),
    Payout(Address),
}

impl Played {
    /// The transaction of the step's own message.
    pub fn first(&self) -> &Delivery {
        &self.cascade.deliveries()[0]
    }

    /// The contracts whose storage changed, each with a digest of the new one.
    pub fn new_storages(&self) -> Vec<(Address, Option<u64>)> {
        let changes = self.cascade.deliveries().iter().filter(|delivery| changes(delivery, Account::data));
        changes.map(|delivery| (delivery.receiver(), storage_digest(&self.chain, delivery.receiver()))).collect()
    }

    /// The plainest sign that the step did something on `before`, the chain that it started from.
    pub fn effect(&self, before: &Chain) -> Option<Effect> {
        let is_changed = |&(contract, storage): &(Address, Option<u64>)| {
            storage_digest(before, contract).is_some_and(|old| Some(old) != storage)
        };
        if let Some((contract, _)) = self.new_storages().into_iter().find(is_changed) {
            return Some(Effect::Storage(contract));
        }
        let mut receivers = self.cascade.deliveries().iter().map(|delivery| delivery.receiver());
        let has_paid = |&contract: &Address| {
            self.chain.balance(contract) + LEAST_PAYOUT < before.balance(contract) && !before.is_treasury(contract)
        };
        receivers.find(has_paid).map(Effect::Payout)
    }

    /// Whether a contract sent coins of its own to the sender of the step.
    pub fn pays_sender(&self) -> bool {
        let Sender::Account(sender) = self.first().sender() else { return false };
        self.cascade.balance_change(sender) > LEAST_PAYOUT as i128
    }

    /// The signature that was checked, or else the bits that the contract took for one: a compiler drops a check whose
    /// result is not used.
    pub fn signature(&self) -> Option<Slice> {
        if let Some(signature) = self.trace.signatures.first() {
            return Some(signature.bits.clone());
        }
        self.trace.reads.iter().find_map(|read| match read.shape {
            Shape::Bits(SIGNATURE_BITS) => cut(&read.from, 0, SIGNATURE_BITS),
            Shape::LastBits(SIGNATURE_BITS) => {
                cut(&read.from, read.from.bit_len().checked_sub(SIGNATURE_BITS)?, read.from.bit_len())
            }
            _ => None,
        })
    }

    /// Whether the chain is now worth exploring apart from the one that it started from.
    pub fn changes_state(&self) -> bool {
        self.cascade.deliveries().iter().any(|delivery| {
            let before = delivery.account_before().balance().coins;
            let after = delivery.account_after().balance().coins;
            let is_contract = || delivery.account_after().code().is_some_and(|code| !is_treasury_code(code));
            let moves_coins = before.abs_diff(after) > TON / 2 && delivery.is_success() && is_contract();
            moves_coins || changes(delivery, Account::data) || changes(delivery, Account::code)
        })
    }
}

/// Whether a transaction changed the account's code or data.
pub(super) fn changes(delivery: &Delivery, part: fn(&Account) -> Option<&Cell>) -> bool {
    let digest = |account| part(account).map(CellInternals::fingerprint);
    digest(delivery.account_before()) != digest(delivery.account_after())
}

pub(super) fn storage_digest(chain: &Chain, contract: Address) -> Option<u64> {
    chain.account(contract)?.data().map(CellInternals::fingerprint)
}

/// Plays steps under a tracer, and counts what they cost.
pub(super) struct Player {
    engine: Engine,
    pub tracer: Tracer,
    pub transactions: u64,
    /// The transactions, with more for those that are slow.
    pub cost: u64,
}

impl Player {
    pub fn new(dialect: Dialect) -> Self {
        Self { engine: Engine::new(), tracer: Tracer::new(dialect), transactions: 0, cost: 0 }
    }

    /// Gives nothing if the message cannot be sent, or its cascade does not end.
    pub fn play(&mut self, chain: &Chain, step: &Step) -> Option<Played> {
        let Some(mut chain) = step.post(chain) else {
            self.tracer.take();
            self.cost += 1;
            return None;
        };
        let settled = settle(&mut chain, self, |player, number| {
            player.tracer.run = number;
            player.transactions += 1;
            player.cost += 1;
        });
        let trace = self.tracer.take();
        self.cost += SIGNATURE_COST * trace.signatures.len() as u64;
        settled?;
        Some(Played { cascade: chain.cascade(), chain, trace })
    }
}

impl Machine for Player {
    fn run(&mut self, run: Run) -> Outcome {
        if is_treasury_code(run.code.cell()) {
            return self.engine.run(run);
        }
        if self.tracer.run == 0 {
            self.tracer.follow_body(&run);
        }
        let outcome = self.tracer.run(&mut self.engine, run);
        self.cost += outcome.gas_used / GAS_PER_TRANSACTION;
        outcome
    }
}
