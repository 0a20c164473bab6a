//! Gas accounting.

use super::{Machine, Step};
use crate::Exception;
use crate::exception::ensure;

/// Moving a stack costs one unit for each value past this many.
const FREE_STACK_DEPTH: usize = 32;
/// From this version on, an instruction stops as soon as the gas runs out. Before it, the instruction finishes.
const EAGER_CHECK_VERSION: u32 = 4;

/// One machine's gas.
#[derive(Clone)]
pub(crate) struct Gas {
    /// Negative once the limit has been passed.
    pub remaining: i64,
    /// The limit and the credit together.
    pub(super) granted: i64,
    pub limit: i64,
    pub max: i64,
    pub credit: i64,
}

impl Gas {
    pub(super) fn new(limit: i64, max: i64, credit: i64) -> Self {
        let granted = limit.saturating_add(credit);
        Self { remaining: granted, granted, limit, max, credit }
    }

    #[inline]
    pub(crate) fn consumed(&self) -> i64 {
        self.granted - self.remaining
    }

    /// Sets the limit, at most to the maximum, and ends the credit.
    pub(crate) fn set_limit(&mut self, limit: i64) {
        let limit = limit.clamp(0, self.max);
        *self = Self { remaining: limit - self.consumed(), granted: limit, limit, max: self.max, credit: 0 };
    }

    #[inline(always)]
    pub(super) fn check(&self) -> Step {
        ensure(self.remaining >= 0, Exception::OutOfGas)
    }
}

/// The use so far of what is free or cheap only the first few times. A child machine shares it unless it is isolated.
#[derive(Clone, Default)]
pub(crate) struct Allowances {
    pub signature_checks: u32,
    pub extra_balance_reads: u32,
    /// The gas that was waived. It falls due if an isolated child machine starts.
    pub waived_gas: i64,
    /// Everscale allows one COPYLEFT in a run.
    pub copyleft_used: bool,
}

impl Machine {
    /// Charges gas.
    #[inline(always)]
    pub(crate) fn charge(&mut self, amount: i64) -> Step {
        self.gas.remaining -= amount;
        ensure(self.gas.remaining >= 0 || self.version < EAGER_CHECK_VERSION, Exception::OutOfGas)
    }

    /// Charges for making or changing a tuple of this length.
    #[inline(always)]
    pub(crate) fn charge_tuple(&mut self, len: usize) -> Step {
        self.charge(len as i64)
    }

    /// Charges for making a stack of this depth.
    #[inline(always)]
    pub(crate) fn charge_stack(&mut self, depth: usize) -> Step {
        self.charge(depth.saturating_sub(FREE_STACK_DEPTH) as i64)
    }
}
