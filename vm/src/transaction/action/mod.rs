//! The action phase: carrying out what the contract asked for, all of it or none.

mod library;
mod list;
mod reserve;
mod send;

use list::Action;

use super::layout::{Size, store_nonzero_coins, store_nonzero_i32};
use super::storage::StatusChange;
use super::{Currency, Error, Executor, Status, since};
use crate::{Builder, Cell, CellError, Committed, Exception, Hash};

/// In the mode of any action: if it fails, the inbound message bounces.
const BOUNCE_ON_FAILURE: u8 = 16;

/// Why the action phase failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ResultCode {
    MalformedList = 32,
    TooManyActions = 33,
    InvalidAction = 34,
    InvalidSource = 35,
    InvalidDestination = 36,
    TooFewCoins = 37,
    TooFewExtraCurrencies = 38,
    MessageDoesNotFit = 39,
    MessageTooLarge = 40,
    UnknownLibrary = 41,
    MalformedLibraries = 42,
    LibraryTooLarge = 43,
    TooManyExtraCurrencies = 44,
    InvalidExtraFlags = 45,
    LibraryForbidden = 46,
    MessagesTooLarge = 47,
    StateTooLarge = 50,
}

/// Why one action was not carried out.
enum Refusal {
    /// It fails the phase, unless it is a send in the mode that ignores errors.
    Skippable(ResultCode),
    /// It fails the phase in any mode.
    Firm(ResultCode),
    /// There can be no transaction.
    Error(Error),
}

impl From<ResultCode> for Refusal {
    fn from(code: ResultCode) -> Self {
        Self::Firm(code)
    }
}

impl From<Exception> for Refusal {
    fn from(exception: Exception) -> Self {
        Self::Error(exception.into())
    }
}

/// What the transaction records of the phase. The counts stay as they stood when it failed.
#[derive(Default)]
pub(super) struct ActionPhase {
    pub failure: Option<ResultCode>,
    /// Whether the failure makes the inbound message bounce.
    pub bounce: bool,
    /// For the cells of messages that could not be sent.
    pub fine: u128,
    failed_at: usize,
    valid: bool,
    no_funds: bool,
    change: StatusChange,
    /// All that the messages' forwarding costs.
    forward_fees: u128,
    /// The part of that which is collected now, and the fine.
    collected: u128,
    actions: usize,
    /// The actions carried out that are not sends.
    others: usize,
    skipped: usize,
    sent: usize,
    sent_size: Size,
    list_hash: Hash,
}

impl ActionPhase {
    pub fn result_code(&self) -> i32 {
        self.failure.map_or(0, |code| code as i32)
    }

    pub fn to_cell(&self) -> Result<Cell, Error> {
        let builder = &mut Builder::new();
        builder.store_bit(self.failure.is_none())?.store_bit(self.valid)?.store_bit(self.no_funds)?;
        self.change.store(builder)?;
        store_nonzero_coins(builder, self.forward_fees)?;
        store_nonzero_coins(builder, self.collected)?;
        builder.store_uint(self.result_code() as u64, 32)?;
        store_nonzero_i32(builder, if self.failure.is_some() { self.failed_at as i32 } else { 0 })?;
        for count in [self.actions, self.others, self.skipped, self.sent] {
            builder.store_uint(count as u64, 16)?;
        }
        self.sent_size.store(builder.store_bytes(&self.list_hash)?)?;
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
        let mut phase = ActionPhase { list_hash: *committed.actions.hash(), ..ActionPhase::default() };
        let list = match phase.read_list(&committed.actions) {
            Ok(list) => list,
            Err(code) => return Ok(ActionPhase { failure: Some(code), ..phase }),
        };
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
    fn carry_out(mut self, list: Vec<(usize, Action)>, data: &Cell) -> Result<ActionPhase, Error> {
        let (old_state, old_value) = (self.executor.next.state.clone(), self.executor.value.clone());
        self.perform_all(list)?;
        let all_done = self.phase.failure.is_none();
        // Changes to libraries stay even when a later action fails.
        let mut state = self.executor.next.state.clone();
        if all_done {
            (state.code, state.data) = (self.new_code.take().or(state.code), Some(data.clone()));
        }
        let (version, limits) = (self.executor.config.version, &self.executor.config.limits);
        if self.executor.special || self.executor.is_within_limits(&state, limits.max_acc_public_libraries) {
            self.executor.next.state = state;
        } else {
            self.executor.next.state = old_state;
            (self.phase.failure, self.phase.bounce) = (Some(ResultCode::StateTooLarge), true);
        }

        self.phase.collected += self.phase.fine;
        if self.phase.failure.is_none() {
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
    fn perform_all(&mut self, list: Vec<(usize, Action)>) -> Result<(), Error> {
        // An oversized state is reported at the last action that was tried.
        for (place, action) in list {
            self.phase.failed_at = place;
            let bounce = action.bounces_on_failure();
            match self.perform(action) {
                Ok(()) => {}
                Err(Refusal::Error(error)) => return Err(error),
                Err(Refusal::Skippable(code) | Refusal::Firm(code)) => {
                    self.phase.no_funds = matches!(code, ResultCode::TooFewCoins | ResultCode::TooFewExtraCurrencies);
                    (self.phase.failure, self.phase.bounce) = (Some(code), bounce);
                    break;
                }
            }
        }
        Ok(())
    }

    fn perform(&mut self, action: Action) -> Result<(), Refusal> {
        match action {
            Action::Send { mode, message } => return self.send_or_skip(mode & !BOUNCE_ON_FAILURE, message),
            Action::SetCode(code) => self.new_code = Some(code),
            Action::Reserve { mode, amount } => self.reserve(mode & !BOUNCE_ON_FAILURE, amount)?,
            Action::ChangeLibrary { mode, library } => self.change_library(mode & !BOUNCE_ON_FAILURE, library)?,
        }
        self.phase.others += 1;
        Ok(())
    }

    fn collect_fines(&mut self) {
        let balance = &mut self.executor.next.balance.coins;
        let fine = (self.phase.fine + self.pending_fine).min(*balance);
        *balance -= fine;
        self.executor.total_fees += fine;
        (self.phase.fine, self.phase.collected) = (fine, fine);
    }

    fn apply(mut self) -> Result<ActionPhase, Error> {
        let executor = self.executor;
        executor.next.balance =
            self.remaining.checked_add(&self.reserved).ok_or(Error::Impossible("the balance overflows"))?;
        if self.delete_account {
            (executor.next.status, executor.destroyed) = (Status::Absent, true);
            self.phase.change = StatusChange::Deleted;
        }
        executor.total_fees += self.phase.collected;
        executor.lts_taken += self.messages.len() as u64;
        executor.messages = self.messages;
        Ok(self.phase)
    }
}
