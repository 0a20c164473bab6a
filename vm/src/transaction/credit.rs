//! The credit phase: the inbound value joins the balance.

use super::{Currency, Error, Executor};
use crate::{Builder, Exception};

pub(super) struct CreditPhase {
    credit: Currency,
}

impl CreditPhase {
    pub fn store(&self, builder: &mut Builder) -> Result<(), Exception> {
        // Debts are collected by the storage phase alone.
        self.credit.store(builder.store_bit(false)?)
    }
}

impl Executor<'_> {
    pub(super) fn credit_phase(&mut self) -> Result<CreditPhase, Error> {
        let credit = self.value.clone().unwrap_or_default();
        self.next.balance = self.next.balance.checked_add(&credit).ok_or(Error::Impossible("the balance overflows"))?;
        Ok(CreditPhase { credit })
    }
}
