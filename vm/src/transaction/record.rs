//! The end of a transaction: the account's new state, and the cell that records it all.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::{fmt, iter, mem};

use super::account::LastHash;
use super::bounce::BouncePhase;
use super::compute::{ComputePhase, store_compute_phase};
use super::content::Content;
use super::import::Inbound;
use super::layout::{coins_bits, is_shallow};
use super::{Account, Currency, Error, Executor, Input, Phases, Setback, SkipReason, Status, since};
use crate::dict::{Dict, Key};
use crate::{Builder, Cell};

const TRANSACTION_TAG: u64 = 0b0111;
const HASH_UPDATE_TAG: u64 = 0x72;
const MESSAGE_INDEX_BITS: usize = 15;

/// A finished transaction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transaction {
    /// The `Transaction` cell, as a block would hold it.
    pub cell: Cell,
    /// The account afterwards.
    pub account: Account,
    /// The messages sent, in order. A bounce is one of them.
    pub messages: Vec<Cell>,
    /// The fees collected. The part of a forwarding fee that travels with its message is not among them.
    pub total_fees: u128,
    /// The contract's exit code, or why it did not run.
    pub exit_code: Result<i32, SkipReason>,
    /// The gas paid for.
    pub gas_used: u64,
    /// The result of the action phase, if there was one: 0 for success.
    pub action_code: Option<i32>,
    /// Whether the inbound value was sent back.
    pub bounced: bool,
    /// What each phase did.
    pub phases: Phases,
    /// Why it did less than was asked, in order. Empty if all went well.
    pub setbacks: Vec<Setback>,
}

impl Transaction {
    /// Whether the contract ran and all its actions were carried out.
    pub fn is_success(&self) -> bool {
        self.action_code == Some(0)
    }
}

/// All that a transaction did. Its cell, which only records that, can wait until someone reads it.
pub struct Effects {
    /// The messages sent, in order. A bounce is one of them.
    pub messages: Vec<Cell>,
    /// The fees collected.
    pub total_fees: u128,
    /// What each phase did.
    pub phases: Phases,
    /// Why it did less than was asked, in order.
    pub setbacks: Vec<Setback>,
    cause: Cause,
    now: u32,
    lt: u64,
    end_status: Status,
    destroyed: bool,
    /// It is let go once the cell is made, and all earlier transactions with it.
    before: RefCell<Option<Account>>,
    after: Rc<Content>,
    cell: OnceCell<Cell>,
}

enum Cause {
    Message(Cell),
    Tick,
    Tock,
}

impl Effects {
    /// The contract's exit code, or why it did not run.
    #[inline]
    pub fn exit_code(&self) -> Result<i32, SkipReason> {
        self.phases.compute.as_ref().map(|computed| computed.exit_code).map_err(|reason| *reason)
    }

    /// The gas paid for.
    #[inline]
    pub fn gas_used(&self) -> u64 {
        self.phases.compute.as_ref().map_or(0, |computed| computed.gas_used)
    }

    /// The result of the action phase, if there was one: 0 for success.
    #[inline]
    pub fn action_code(&self) -> Option<i32> {
        self.phases.action.as_ref().map(|action| action.result_code)
    }

    /// Whether the inbound value was sent back.
    #[inline]
    pub fn bounced(&self) -> bool {
        self.phases.bounce.as_ref().is_some_and(BouncePhase::is_sent)
    }

    /// The `Transaction` cell.
    pub fn cell(&self) -> &Cell {
        if let Some(cell) = self.cell.get() {
            return cell;
        }
        // Each cell holds the hash of the one before. Going from the oldest spares a deep recursion.
        let waiting: Vec<_> = iter::successors(self.waiting_predecessor(), |next| next.waiting_predecessor()).collect();
        for earlier in waiting.iter().rev() {
            earlier.cell();
        }
        self.make_cell().expect("only a transaction that fits its cells waits for them")
    }

    /// The whole transaction.
    pub fn to_transaction(&self) -> Transaction {
        self.transaction(self.cell().clone(), self.messages.clone(), self.phases.clone(), self.setbacks.clone())
    }

    #[inline]
    pub(super) fn into_transaction(mut self) -> Result<Transaction, Error> {
        let cell = self.make_cell()?.clone();
        let (messages, setbacks) = (mem::take(&mut self.messages), mem::take(&mut self.setbacks));
        Ok(self.transaction(cell, messages, self.phases.clone(), setbacks))
    }

    #[inline]
    fn transaction(&self, cell: Cell, messages: Vec<Cell>, phases: Phases, setbacks: Vec<Setback>) -> Transaction {
        Transaction {
            account: self.account(LastHash::Known(*cell.hash())),
            cell,
            messages,
            total_fees: self.total_fees,
            exit_code: self.exit_code(),
            gas_used: self.gas_used(),
            action_code: self.action_code(),
            bounced: self.bounced(),
            phases,
            setbacks,
        }
    }

    /// The account afterwards. The transaction's cell is made now, unless it `may_wait` and cannot fail later.
    pub(super) fn conclude(self: &Rc<Self>, may_wait: bool) -> Result<Account, Error> {
        if may_wait && self.can_wait() {
            return Ok(self.account(LastHash::Of(Rc::clone(self))));
        }
        Ok(self.account(LastHash::Known(*self.make_cell()?.hash())))
    }

    #[inline]
    fn account(&self, last_hash: LastHash) -> Account {
        Account { content: Rc::clone(&self.after), last_lt: self.lt, last_hash }
    }

    fn can_wait(&self) -> bool {
        let Phases { storage, credit, compute, action, bounce, .. } = &self.phases;
        let amounts = self.total_fees
            | storage.collected
            | storage.unpaid
            | credit.as_ref().map_or(0, |credit| credit.coins)
            | action.as_ref().map_or(0, |action| action.forward_fees | action.collected)
            | bounce.as_ref().map_or(0, |bounce| bounce.fee);
        coins_bits(amounts).is_some()
            && compute.iter().all(ComputePhase::can_be_written)
            && self.inbound().into_iter().chain(&self.messages).all(is_shallow)
    }

    fn waiting_predecessor(&self) -> Option<Rc<Self>> {
        match &self.before.borrow().as_ref()?.last_hash {
            LastHash::Of(earlier) if earlier.cell.get().is_none() => Some(Rc::clone(earlier)),
            _ => None,
        }
    }

    fn inbound(&self) -> Option<&Cell> {
        if let Cause::Message(cell) = &self.cause { Some(cell) } else { None }
    }

    fn make_cell(&self) -> Result<&Cell, Error> {
        let before = self.before.take().expect("a transaction's cell is made once");
        let (old, new) = (before.content.cell(), self.after.cell());
        let messages = self.messages_cell()?;
        // The cells below hold the hashes of these as data.
        Cell::hash_together([old, new, &messages].into_iter().chain(action_list(&self.phases)));
        let description = describe(&self.cause, &self.phases, self.destroyed)?;

        let mut update = Builder::new();
        update.store_uint(HASH_UPDATE_TAG, 8)?.store_bytes(old.hash())?.store_bytes(new.hash())?;
        let mut root = Builder::new();
        root.store_uint(TRANSACTION_TAG, 4)?.store_bytes(&before.address().account)?.store_uint(self.lt, 64)?;
        root.store_bytes(before.last_hash.get())?.store_uint(before.last_lt, 64)?.store_uint(self.now.into(), 32)?;
        root.store_uint(self.messages.len() as u64, MESSAGE_INDEX_BITS)?;
        root.store_uint(before.status() as u64, 2)?.store_uint(self.end_status as u64, 2)?.store_ref(messages)?;
        Currency::from(self.total_fees).store(&mut root)?;
        let cell = root.store_ref(update.build()?)?.store_ref(description)?.build()?;
        Ok(self.cell.get_or_init(|| cell))
    }

    fn messages_cell(&self) -> Result<Cell, Error> {
        let key = |index: usize| Key::from_u64(index as u64, MESSAGE_INDEX_BITS);
        let message = |index: usize, leaf: &mut Builder| leaf.store_ref(self.messages[index].clone()).map(drop);
        let outbound = Dict::from_sorted(MESSAGE_INDEX_BITS, self.messages.len(), key, message)?;
        Ok(Builder::new().store_maybe_ref(self.inbound().cloned())?.store_maybe_ref(outbound.into_root())?.build()?)
    }
}

impl fmt::Debug for Effects {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_transaction().fmt(f)
    }
}

impl Executor<'_> {
    #[inline(always)]
    pub(super) fn finish(&mut self, inbound: Option<&Inbound>, phases: Phases) -> Result<Effects, Error> {
        // The network checks the fee only as a part of the finished transaction, so a rejection comes first.
        if inbound.is_some_and(|inbound| !inbound.shortest_fee) {
            return Err(Error::Message("its fee has a leading zero byte"));
        }
        if self.config.version < since::NO_ANYCAST {
            self.next.state.fixed_prefix = self.account.anycast.map_or(0, |anycast| anycast.depth);
        }
        let end_status = self.settle_status()?;
        self.next.next_lt = self.lt + self.lts_taken;
        let after = self.account.updated(&mut self.next, self.config, self.codes)?;
        Ok(Effects {
            messages: mem::take(&mut self.messages),
            total_fees: self.total_fees,
            phases,
            setbacks: mem::take(&mut self.setbacks),
            cause: match self.input {
                Input::Message(cell) => Cause::Message(cell.clone()),
                Input::Tick => Cause::Tick,
                Input::Tock => Cause::Tock,
            },
            now: self.block.now,
            lt: self.lt,
            end_status,
            destroyed: self.destroyed,
            before: Some(self.before.clone()).into(),
            after,
            cell: OnceCell::new(),
        })
    }

    /// Decides how the account is stored, and gives the status that the transaction reports.
    fn settle_status(&mut self) -> Result<Status, Error> {
        match self.next.status {
            Status::Uninit | Status::Absent => {
                self.next.status = if self.next.balance.is_zero() { Status::Absent } else { Status::Uninit };
            }
            Status::Frozen => {
                let hash = match self.next.frozen_hash {
                    Some(hash) => hash,
                    None => *self.next.state.to_cell()?.hash(),
                };
                self.next.frozen_hash = Some(hash);
                // An account frozen in its first state needs no hash: its address is one.
                if hash == self.account.anycast.map_or(self.account.address.account, |anycast| anycast.original) {
                    self.next.status = Status::Uninit;
                    return Ok(if self.config.version >= since::EXACT_END_STATUS {
                        Status::Uninit
                    } else {
                        Status::Frozen
                    });
                }
            }
            Status::Active => {}
        }
        Ok(self.next.status)
    }
}

/// The list that the action phase was given, if there was one.
fn action_list(phases: &Phases) -> Option<&Cell> {
    Some(&phases.compute.as_ref().ok()?.committed.as_ref()?.actions)
}

fn describe(cause: &Cause, phases: &Phases, destroyed: bool) -> Result<Cell, Error> {
    let has_message = matches!(cause, Cause::Message(_));
    let builder = &mut Builder::new();
    if has_message {
        phases.storage.store(builder.store_uint(0b0000, 4)?.store_bit(phases.credit_first)?.store_bit(true)?)?;
        builder.store_bit(phases.credit.is_some())?;
        if let Some(credit) = &phases.credit {
            // The zero says that no debt was collected: the storage phase alone does that.
            credit.store(builder.store_bit(false)?)?;
        }
    } else {
        phases.storage.store(builder.store_uint(0b001, 3)?.store_bit(matches!(cause, Cause::Tock))?)?;
    }
    store_compute_phase(&phases.compute, builder)?;
    let aborted = phases.action.as_ref().is_none_or(|action| action.result_code != 0);
    let action = phases.action.as_ref().zip(action_list(phases)).map(|(action, list)| action.to_cell(list));
    builder.store_maybe_ref(action.transpose()?)?.store_bit(aborted)?;
    if has_message {
        builder.store_bit(phases.bounce.is_some())?;
        phases.bounce.iter().try_for_each(|bounce| bounce.store(builder))?;
    }
    Ok(builder.store_bit(destroyed)?.build()?)
}
