//! Where the gas goes, by call stack.

mod profiler;

use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::sync::Arc;

pub(super) use profiler::Profiler;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cost {
    /// All of it, with the two parts below.
    pub gas: u64,
    pub loading: u64,
    pub creation: u64,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.gas += other.gas;
        self.loading += other.loading;
        self.creation += other.creation;
    }
}

impl Cost {
    pub fn of_instructions(self) -> u64 {
        self.gas.saturating_sub(self.loading + self.creation)
    }
}

/// What was spent in the innermost procedure of each call stack. A stack starts with its contract.
#[derive(Clone, Default)]
pub(crate) struct Profile(BTreeMap<Vec<Arc<str>>, Cost>);

impl Profile {
    /// Each call stack with its cost, in order of their names.
    pub fn stacks(&self) -> impl Iterator<Item = (&[Arc<str>], Cost)> {
        self.0.iter().map(|(stack, &cost)| (stack.as_slice(), cost))
    }

    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(stack, &cost)| *self.0.entry(stack.clone()).or_default() += cost);
    }
}
