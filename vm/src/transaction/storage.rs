//! The storage phase: rent for the time since the account last paid.

use std::ops::Range;

use ruint::aliases::U256;

use super::layout::{Size, store_nonzero_coins};
use super::{Error, Executor, Setback, Status, since};
use crate::fees::{PRICE_SHIFT, StoragePrices};
use crate::{Builder, Exception};

/// What a phase did to the account's status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum StatusChange {
    #[default]
    None,
    Frozen,
    Deleted,
}

impl StatusChange {
    pub fn store(self, builder: &mut Builder) -> Result<(), Exception> {
        match self {
            Self::None => builder.store_bit(false),
            Self::Frozen => builder.store_uint(0b10, 2),
            Self::Deleted => builder.store_uint(0b11, 2),
        }
        .map(drop)
    }
}

/// What the storage phase did.
#[derive(Clone, Debug)]
pub struct StoragePhase {
    /// The nanotons taken for rent and for earlier debts.
    pub collected: u128,
    /// The nanotons that are still owed.
    pub unpaid: u128,
    change: StatusChange,
}

impl StoragePhase {
    pub(super) fn store(&self, builder: &mut Builder) -> Result<(), Exception> {
        store_nonzero_coins(builder.store_coins(self.collected)?, self.unpaid)?;
        self.change.store(builder)
    }
}

impl Executor<'_> {
    pub(super) fn storage_phase(&mut self) -> Result<StoragePhase, Error> {
        if self.block.now < self.account.last_paid {
            return Err(Error::Account("its storage was last paid at a time later than now"));
        }
        let owed = self.rent().saturating_add(self.next.debt);
        let collected = owed.min(self.next.balance.coins);
        let unpaid = owed - collected;
        self.next.balance.coins -= collected;
        self.total_fees += collected;
        self.next.last_paid = if self.special { 0 } else { self.block.now };

        if unpaid > 0 {
            self.setbacks.push(Setback::StorageDebt { paid: collected, debt: unpaid });
        } else if self.next.debt > 0 {
            self.setbacks.push(Setback::DebtRepaid(self.next.debt));
        }
        let mut change = StatusChange::None;
        if unpaid == 0 || !self.special {
            self.next.debt = unpaid;
            change = self.enforce_debt_limits();
        }
        Ok(StoragePhase { collected, unpaid, change })
    }

    fn enforce_debt_limits(&mut self) -> StatusChange {
        let (prices, next) = (self.config.gas(self.masterchain), &mut self.next);
        match next.status {
            Status::Active if next.debt > prices.freeze_due_limit.into() => {
                next.status = Status::Frozen;
                self.setbacks.push(Setback::FrozenForDebt(prices.freeze_due_limit));
                StatusChange::Frozen
            }
            Status::Uninit | Status::Frozen
                if next.debt > prices.delete_due_limit.into() && next.balance.extra.is_none() =>
            {
                next.status = Status::Absent;
                self.setbacks.push(Setback::DeletedForDebt(prices.delete_due_limit));
                self.destroyed = self.config.version >= since::EXACT_END_STATUS;
                StatusChange::Deleted
            }
            _ => StatusChange::None,
        }
    }

    fn rent(&self) -> u128 {
        let (from, now) = (self.account.last_paid, self.block.now);
        if from == 0 || from == now || self.special {
            return 0;
        }
        rent(&self.config.storage, self.masterchain, self.account.used, from..now)
    }
}

/// What storing `used` costs over a time, each part of which has its own period's prices.
pub(super) fn rent(periods: &[StoragePrices], masterchain: bool, used: Size, time: Range<u32>) -> u128 {
    let ends = periods.iter().skip(1).map(|next| next.since).chain([u32::MAX]);
    let mut fixed_point = U256::ZERO;
    for (prices, end) in periods.iter().zip(ends) {
        let seconds = end.min(time.end).saturating_sub(prices.since.max(time.start));
        let (cell, bit) = prices.of_cell_and_bit(masterchain);
        let each_second = u128::from(cell) * u128::from(used.cells) + u128::from(bit) * u128::from(used.bits);
        fixed_point += U256::from(each_second) * U256::from(seconds);
    }
    ((fixed_point + U256::from((1 << PRICE_SHIFT) - 1)) >> PRICE_SHIFT).saturating_to()
}
