//! The action that sets part of the balance aside from later sends.

use super::{Actions, ResultCode};
use crate::transaction::{Currency, since};

/// Reserve everything but the amount.
const ALL_BUT: u8 = 1;
/// Reserve what there is, if that is less.
const AT_MOST: u8 = 2;
/// Add the balance that the account had before the inbound value.
const ADD_ORIGINAL_BALANCE: u8 = 4;
/// Negate the amount before that.
const NEGATE: u8 = 8;

impl Actions<'_, '_> {
    pub(super) fn reserve(&mut self, mode: u8, amount: Option<Currency>) -> Result<(), ResultCode> {
        let coins_only = self.executor.config.version >= since::SEPARATE_EXTRA_CURRENCIES;
        let amount = amount.filter(|amount| !coins_only || amount.extra.is_none());
        let mut amount =
            amount.and_then(|amount| self.resolve(mode, amount, coins_only)).ok_or(ResultCode::InvalidAction)?;
        if amount.coins > self.remaining.coins {
            return Err(ResultCode::TooFewCoins);
        }
        let mut rest = self.remaining.checked_sub(&amount).ok_or(ResultCode::TooFewExtraCurrencies)?;
        if mode & ALL_BUT != 0 && coins_only {
            std::mem::swap(&mut rest.coins, &mut amount.coins);
        } else if mode & ALL_BUT != 0 {
            std::mem::swap(&mut rest, &mut amount);
        }
        self.remaining = rest;
        self.reserved = self.reserved.checked_add(&amount).ok_or(ResultCode::InvalidAction)?;
        Ok(())
    }

    /// The amount that the mode makes of the written one, unless the mode is invalid or the result negative.
    fn resolve(&self, mode: u8, amount: Currency, coins_only: bool) -> Option<Currency> {
        let original = if coins_only { &self.original_balance.coins.into() } else { self.original_balance };
        let amount = match mode & !(ALL_BUT | AT_MOST) {
            0 => amount,
            ADD_ORIGINAL_BALANCE => amount.checked_add(original)?,
            both if both == ADD_ORIGINAL_BALANCE | NEGATE => original.checked_sub(&amount)?,
            _ => return None,
        };
        if mode & AT_MOST != 0 { amount.at_most(&self.remaining) } else { Some(amount) }
    }
}
