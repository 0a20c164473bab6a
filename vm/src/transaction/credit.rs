//! The credit phase: the inbound value joins the balance.

use super::{Currency, Error, Executor, Setback};

impl Executor<'_> {
    /// Gives what was credited.
    pub(super) fn credit_phase(&mut self) -> Result<Currency, Error> {
        let credit = self.value.clone().unwrap_or_default();
        self.next.balance = self.next.balance.checked_add(&credit).ok_or(Error::Impossible("the balance overflows"))?;
        Ok(credit)
    }

    /// Where storage is paid after the credit, it may have taken some of the inbound value.
    pub(super) fn limit_value_to_balance(&mut self) {
        let left = self.next.balance.coins;
        if let Some(value) = self.value.as_mut().filter(|value| value.coins > left) {
            self.setbacks.push(Setback::ValueSpentOnStorage { value: value.coins, left });
            value.coins = left;
        }
    }
}
