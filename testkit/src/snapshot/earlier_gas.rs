//! Takes a change in gas back. An amount that only followed from it then returns to what the snapshot says.

use std::collections::HashMap;

use super::change::Drift;
use super::check::Subject;
use super::fixed::lines_alike;
use super::lines::metered_calls;

/// For each amount of gas that a call uses now, what it used in the snapshot.
///
/// Of calls that now use the same and did not before, the first decides. The others' fees then still differ, and
/// excuse as much as they would have anyway.
#[derive(Clone)]
pub(crate) struct EarlierGas(HashMap<u64, u64>);

impl EarlierGas {
    fn between(old: &str, new: &str) -> Self {
        let mut earlier = HashMap::new();
        for ((_, before), (_, after)) in metered_calls(old).zip(metered_calls(new)) {
            earlier.entry(after).or_insert(before);
        }
        Self(earlier)
    }

    pub(crate) fn of(&self, gas: u64) -> u64 {
        self.0.get(&gas).copied().unwrap_or(gas)
    }
}

/// Whether one of the amounts that `drift` has moved is still not back at the earlier gas, by more than the fees for
/// forwarding and storage explain.
pub(super) fn leaves_an_amount_moved(drift: &Drift, old: &str, new: &str, subject: &mut dyn Subject) -> bool {
    let earlier = EarlierGas::between(old, new);
    let Some(undone) = subject.text_at_earlier_gas(&earlier) else { return false };
    let pairs: Vec<_> = old.lines().map(str::trim_end).zip(undone.lines()).take(lines_alike(new, &undone)).collect();
    let mut other_fees = Drift::of(pairs.iter().copied());
    let is_unexplained = |&line: &usize| pairs.get(line).is_some_and(|(old, new)| !other_fees.explains(line, old, new));
    let unexplained: Vec<usize> = drift.amounts.iter().map(|&(line, _)| line).filter(is_unexplained).collect();
    if unexplained.is_empty() {
        return false;
    }

    // No snapshot has the gas of the top level, so what depends on that cannot be taken back.
    let Some(dearer) = subject.text_after_dearer_top_level(&earlier) else { return false };
    let dearer: Vec<&str> = dearer.lines().take(lines_alike(&undone, &dearer)).collect();
    unexplained.into_iter().any(|line| dearer.get(line).is_none_or(|dearer| *dearer == pairs[line].1))
}
