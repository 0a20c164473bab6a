//! The action that sets part of the balance aside from later sends.

use super::Actions;
use crate::transaction::{Currency, Obstacle, Setback, since};

/// Reserve everything but the amount.
const ALL_BUT: u8 = 1;
/// Reserve what there is, if that is less.
const AT_MOST: u8 = 2;
/// Add the balance that the account had before the inbound value.
const ADD_ORIGINAL_BALANCE: u8 = 4;
/// Negate the amount before that.
const NEGATE: u8 = 8;

const OVERFLOW: Obstacle = Obstacle::Malformed("its amount is out of range");

impl Actions<'_, '_> {
    pub(super) fn reserve(&mut self, mode: u8, amount: Option<Currency>) -> Result<(), Obstacle> {
        let coins_only = self.executor.config.version >= since::SEPARATE_EXTRA_CURRENCIES;
        let written = amount.ok_or(Obstacle::Malformed("its amount is not in the shortest form"))?;
        if coins_only && written.extra.is_some() {
            return Err(Obstacle::Malformed("extra currencies cannot be reserved from version 10"));
        }
        let mut amount = self.resolve(mode, written, coins_only)?;
        if mode & AT_MOST != 0 {
            let (wanted, left) = (amount.coins, self.remaining.coins);
            amount = amount.at_most(&self.remaining).ok_or(OVERFLOW)?;
            if wanted > left {
                self.executor.setbacks.push(Setback::ReserveCutShort { index: self.phase.last_tried, wanted, left });
            }
        }
        let mut rest = self.remaining_after(&amount)?;
        if mode & ALL_BUT != 0 && coins_only {
            std::mem::swap(&mut rest.coins, &mut amount.coins);
        } else if mode & ALL_BUT != 0 {
            std::mem::swap(&mut rest, &mut amount);
        }
        self.remaining = rest;
        self.reserved = self.reserved.checked_add(&amount).ok_or(OVERFLOW)?;
        Ok(())
    }

    /// The amount that the mode makes of the written one and the original balance.
    fn resolve(&self, mode: u8, amount: Currency, coins_only: bool) -> Result<Currency, Obstacle> {
        let original = if coins_only { &self.original_balance.coins.into() } else { self.original_balance };
        match mode & !(ALL_BUT | AT_MOST) {
            0 => Ok(amount),
            ADD_ORIGINAL_BALANCE => amount.checked_add(original).ok_or(OVERFLOW),
            both if both == ADD_ORIGINAL_BALANCE | NEGATE => original
                .checked_sub(&amount)
                .ok_or(Obstacle::NegativeReserve { amount: amount.coins, original: original.coins }),
            NEGATE => Err(Obstacle::InvalidMode("+8 needs +4")),
            _ => Err(Obstacle::InvalidMode("a reserve takes only +1, +2, +4, +8 and +16")),
        }
    }
}
