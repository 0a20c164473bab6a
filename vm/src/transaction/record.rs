//! The end of a transaction: the account's new state, and the cell that records it all.

use super::bounce::BouncePhase;
use super::compute::store_compute_phase;
use super::import::Inbound;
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

impl Executor<'_> {
    pub(super) fn finish(mut self, inbound: Option<&Inbound>, phases: Phases) -> Result<Transaction, Error> {
        // The network checks the fee only as a part of the finished transaction, so a rejection comes first.
        if inbound.is_some_and(|inbound| !inbound.shortest_fee) {
            return Err(Error::Message("its fee has a leading zero byte"));
        }
        let old = self.account;
        if self.config.version < since::NO_ANYCAST {
            self.next.state.fixed_prefix = old.anycast.map_or(0, |anycast| anycast.depth);
        }
        let end_status = self.settle_status()?;
        let messages = self.messages_cell(inbound)?;
        self.next.next_lt = self.lt + self.lts_taken;
        let mut account = old.updated(self.next, self.config)?;
        // The cells below hold the hashes of these as data.
        Cell::hash_together([&old.cell, &account.cell, &messages].into_iter().chain(action_list(&phases)));
        let description = describe(self.input, &phases, self.destroyed)?;

        let mut update = Builder::new();
        update.store_uint(HASH_UPDATE_TAG, 8)?.store_bytes(old.cell.hash())?.store_bytes(account.cell.hash())?;
        let mut root = Builder::new();
        root.store_uint(TRANSACTION_TAG, 4)?.store_bytes(&old.address.account)?.store_uint(self.lt, 64)?;
        root.store_bytes(&old.last_hash)?.store_uint(old.last_lt, 64)?.store_uint(self.block.now.into(), 32)?;
        root.store_uint(self.messages.len() as u64, MESSAGE_INDEX_BITS)?;
        root.store_uint(old.status as u64, 2)?.store_uint(end_status as u64, 2)?.store_ref(messages)?;
        Currency::from(self.total_fees).store(&mut root)?;
        let cell = root.store_ref(update.build()?)?.store_ref(description)?.build()?;
        account.last_lt = self.lt;
        account.last_hash = *cell.hash();

        Ok(Transaction {
            cell,
            account,
            messages: self.messages,
            total_fees: self.total_fees,
            exit_code: phases.compute.as_ref().map(|computed| computed.exit_code).map_err(|reason| *reason),
            gas_used: phases.compute.as_ref().map_or(0, |computed| computed.gas_used),
            action_code: phases.action.as_ref().map(|action| action.result_code),
            bounced: phases.bounce.as_ref().is_some_and(BouncePhase::is_sent),
            phases,
            setbacks: std::mem::take(self.setbacks),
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

    fn messages_cell(&self, inbound: Option<&Inbound>) -> Result<Cell, Error> {
        let key = |index: usize| Key::from_u64(index as u64, MESSAGE_INDEX_BITS);
        let message = |index: usize, leaf: &mut Builder| leaf.store_ref(self.messages[index].clone()).map(drop);
        let outbound = Dict::from_sorted(MESSAGE_INDEX_BITS, self.messages.len(), key, message)?;
        let inbound = inbound.map(|inbound| inbound.cell.clone());
        Ok(Builder::new().store_maybe_ref(inbound)?.store_maybe_ref(outbound.into_root())?.build()?)
    }
}

/// The list that the action phase was given, if there was one.
fn action_list(phases: &Phases) -> Option<&Cell> {
    Some(&phases.compute.as_ref().ok()?.committed.as_ref()?.actions)
}

fn describe(input: Input<'_>, phases: &Phases, destroyed: bool) -> Result<Cell, Error> {
    let has_message = matches!(input, Input::Message(_));
    let builder = &mut Builder::new();
    if has_message {
        phases.storage.store(builder.store_uint(0b0000, 4)?.store_bit(phases.credit_first)?.store_bit(true)?)?;
        builder.store_bit(phases.credit.is_some())?;
        if let Some(credit) = &phases.credit {
            // The zero says that no debt was collected: the storage phase alone does that.
            credit.store(builder.store_bit(false)?)?;
        }
    } else {
        phases.storage.store(builder.store_uint(0b001, 3)?.store_bit(matches!(input, Input::Tock))?)?;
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
