//! The action phase: carrying out what the contract asked for, all of it or none.

mod library;
mod list;
mod reserve;
mod send;

use list::{Action, Listed};

use super::layout::{Size, store_nonzero_coins, store_nonzero_i32};
use super::storage::StatusChange;
use super::{Currency, Error, Executor, Obstacle, Setback, Status, since};
use crate::{Builder, Cell, CellError, Committed, Exception};

/// In the mode of any action: if it fails, the inbound message bounces.
const BOUNCE_ON_FAILURE: u8 = 16;

/// Why one action was not carried out.
enum Refusal {
    /// It fails the phase, unless it is a send in the mode that ignores errors.
    Skippable(Obstacle),
    /// It fails the phase in any mode.
    Firm(Obstacle),
    /// There can be no transaction.
    Error(Error),
}

impl From<Obstacle> for Refusal {
    fn from(obstacle: Obstacle) -> Self {
        Self::Firm(obstacle)
    }
}

impl From<Exception> for Refusal {
    fn from(exception: Exception) -> Self {
        Self::Error(exception.into())
    }
}

/// What the action phase did. The counts stay as they stood when it failed, though nothing is sent then.
#[derive(Clone, Debug, Default)]
pub struct ActionPhase {
    /// 0 for success, or else the [code](Obstacle::code) of the failure.
    pub result_code: i32,
    /// How many actions the list has.
    pub actions: usize,
    /// How many sends were skipped under mode +2.
    pub skipped: usize,
    /// How many messages were made.
    pub sent: usize,
    /// All the nanotons that the messages' forwarding costs.
    pub forward_fees: u128,
    /// The part of that which is collected now, and the fine.
    pub collected: u128,
    /// The nanotons taken for the cells of messages that could not be sent.
    pub fine: u128,
    /// Whether the failure makes the inbound message bounce.
    pub(super) bounce: bool,
    /// The place in the list of the action that was tried last.
    last_tried: usize,
    valid: bool,
    no_funds: bool,
    change: StatusChange,
    /// The actions carried out that are not sends.
    others: usize,
    sent_size: Size,
}

impl ActionPhase {
    /// The place in the list, from 0, that the transaction records for a failure.
    pub fn failed_at(&self) -> Option<usize> {
        (self.result_code != 0).then_some(self.last_tried)
    }

    pub(super) fn to_cell(&self, list: &Cell) -> Result<Cell, Error> {
        let builder = &mut Builder::new();
        builder.store_bit(self.result_code == 0)?.store_bit(self.valid)?.store_bit(self.no_funds)?;
        self.change.store(builder)?;
        store_nonzero_coins(builder, self.forward_fees)?;
        store_nonzero_coins(builder, self.collected)?;
        builder.store_uint(self.result_code as u64, 32)?;
        store_nonzero_i32(builder, self.failed_at().unwrap_or(0) as i32)?;
        for count in [self.actions, self.others, self.skipped, self.sent] {
            builder.store_uint(count as u64, 16)?;
        }
        self.sent_size.store(builder.store_bytes(list.hash())?)?;
        builder.build().map_err(CellError::into)
    }
}

/// The phase in progress: what becomes of the account if every action succeeds.
struct Actions<'e, 'a> {
    executor: &'e mut Executor<'a>,
    phase: ActionPhase,
    /// The balance before the inbound value was credited.
    original_balance: &'e Currency,
    gas_fee: u128,
    remaining: Currency,
    reserved: Currency,
    new_code: Option<Cell>,
    messages: Vec<Cell>,
    /// What the messages sent so far are fined if the phase fails.
    pending_fine: u128,
    delete_account: bool,
}

impl Executor<'_> {
    pub(super) fn action_phase(
        &mut self,
        committed: &Committed,
        gas_fee: u128,
        original_balance: &Currency,
    ) -> Result<ActionPhase, Error> {
        let mut phase = ActionPhase::default();
        let Some(list) = phase.read_list(&committed.actions, &mut self.setbacks) else { return Ok(phase) };
        let actions = Actions {
            phase: ActionPhase { valid: true, ..phase },
            original_balance,
            gas_fee,
            remaining: self.next.balance.clone(),
            reserved: Currency::default(),
            new_code: None,
            messages: Vec::new(),
            pending_fine: 0,
            delete_account: false,
            executor: self,
        };
        actions.carry_out(list, &committed.data)
    }
}

impl Actions<'_, '_> {
    fn carry_out(mut self, list: Vec<Listed<'_>>, data: &Cell) -> Result<ActionPhase, Error> {
        let (old_state, old_value) = (self.executor.next.state.clone(), self.executor.value.clone());
        self.perform_all(list)?;
        let all_done = self.phase.result_code == 0;
        // Changes to libraries stay even when a later action fails.
        let mut state = self.executor.next.state.clone();
        if all_done {
            state.code = self.new_code.take().or(state.code);
            state.data = Some(data.clone());
        }
        let (version, limits) = (self.executor.config.version, &self.executor.config.limits);
        let checked = if self.executor.special {
            Ok(())
        } else {
            self.executor.check_state(&state, limits.max_acc_public_libraries)
        };
        self.executor.next.state = if checked.is_ok() { state } else { old_state };
        if let Err(excess) = checked {
            let obstacle = Obstacle::StateTooLarge(excess);
            self.phase.result_code = obstacle.code();
            self.phase.bounce = true;
            self.executor.setbacks.push(Setback::ActionsFailed(obstacle));
        }

        self.phase.collected += self.phase.fine;
        if self.phase.result_code == 0 {
            return self.apply();
        }
        if version >= since::FAILED_ACTIONS_RESTORE_VALUE {
            self.executor.value = old_value;
        }
        if all_done && version < since::OVERSIZED_STATE_IS_FINED {
            self.executor.lts_taken += self.messages.len() as u64;
        } else {
            self.collect_fines();
        }
        Ok(self.phase)
    }

    /// Stops at the first failure, which it leaves in the phase.
    fn perform_all(&mut self, list: Vec<Listed<'_>>) -> Result<(), Error> {
        // An oversized state is reported at the last action that was tried.
        for Listed { index, node, action } in list {
            self.phase.last_tried = index;
            let (may_skip, bounce) = (action.ignores_errors(), action.bounces_on_failure());
            let earlier_fines = self.phase.fine;
            let (obstacle, skipped) = match self.perform(action) {
                Ok(()) => continue,
                Err(Refusal::Error(error)) => return Err(error),
                Err(Refusal::Skippable(obstacle)) => (obstacle, may_skip),
                Err(Refusal::Firm(obstacle)) => (obstacle, false),
            };
            let stopped = self.phase.stopped(node, obstacle, self.phase.fine - earlier_fines);
            if skipped {
                self.phase.skipped += 1;
                self.executor.setbacks.push(Setback::ActionSkipped(stopped));
                continue;
            }
            self.phase.result_code = stopped.obstacle.code();
            self.phase.no_funds = stopped.obstacle.is_lack_of_funds();
            self.phase.bounce = bounce;
            self.executor.setbacks.push(Setback::ActionFailed(stopped));
            break;
        }
        Ok(())
    }

    fn perform(&mut self, action: Action) -> Result<(), Refusal> {
        match action {
            Action::Send { mode, message } => return self.send(mode & !BOUNCE_ON_FAILURE, message),
            Action::SetCode(code) => self.new_code = Some(code),
            Action::Reserve { mode, amount } => self.reserve(mode & !BOUNCE_ON_FAILURE, amount)?,
            Action::ChangeLibrary { mode, library } => self.change_library(mode & !BOUNCE_ON_FAILURE, library)?,
        }
        self.phase.others += 1;
        Ok(())
    }

    /// What remains for later actions once `amount` is taken.
    fn remaining_after(&self, amount: &Currency) -> Result<Currency, Obstacle> {
        let (left, reserved) = (self.remaining.coins, self.reserved.coins);
        if amount.coins > left {
            let spent = self.executor.next.balance.coins.saturating_sub(left + reserved);
            return Err(Obstacle::BalanceTooLow { needed: amount.coins, left, spent, reserved });
        }
        self.remaining.checked_sub(amount).ok_or_else(|| self.remaining.extra_shortfall(amount))
    }

    fn collect_fines(&mut self) {
        let balance = &mut self.executor.next.balance.coins;
        let fine = (self.phase.fine + self.pending_fine).min(*balance);
        *balance -= fine;
        self.executor.total_fees += fine;
        self.phase.fine = fine;
        self.phase.collected = fine;
    }

    fn apply(mut self) -> Result<ActionPhase, Error> {
        let executor = self.executor;
        executor.next.balance =
            self.remaining.checked_add(&self.reserved).ok_or(Error::Impossible("the balance overflows"))?;
        if self.delete_account {
            executor.next.status = Status::Absent;
            executor.destroyed = true;
            self.phase.change = StatusChange::Deleted;
        }
        executor.total_fees += self.phase.collected;
        executor.lts_taken += self.messages.len() as u64;
        executor.messages = self.messages;
        Ok(self.phase)
    }
}
