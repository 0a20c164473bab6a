//! Tells a change of behaviour from a change in cost alone.

use std::collections::{HashMap, HashSet};

use super::lines::{self, CallLine};
use crate::project::config::Percent;
use crate::support::style;
use crate::transcript::CHECKSUM_LABEL;

/// How one record differs from another.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Change {
    None,
    /// Only gas, fees, the amounts that follow from those, or the hashes of loaded code differ.
    Cost(Drift),
    Behaviour,
}

/// The costs that differ between two records of the same behaviour.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Drift {
    pub gas: Vec<GasChange>,
    fees: Vec<FeeChange>,
    /// The sum of all changes in fees, up or down.
    fees_moved: u128,
    /// The line and the token of each other amount that moved, and that the fees would explain.
    pub(super) amounts: Vec<(usize, usize)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct GasChange {
    pub call: String,
    pub before: u64,
    pub after: u64,
}

#[derive(Debug, PartialEq, Eq)]
struct FeeChange {
    payer: String,
    before: u128,
    after: u128,
}

impl Change {
    /// Compares the text of two records.
    pub(crate) fn between(old: &str, new: &str) -> Self {
        if old.lines().count() != new.lines().count() {
            return Self::Behaviour;
        }
        // Editors and hooks add and strip white space at the ends of lines.
        let pairs = old.lines().map(str::trim_end).zip(new.lines().map(str::trim_end));
        let differing: Vec<_> = pairs.enumerate().filter(|(_, (old, new))| old != new).collect();
        if differing.is_empty() {
            return Self::None;
        }
        let mut drift = Drift::of(differing.iter().map(|&(_, pair)| pair));
        let is_explained = differing.iter().all(|&(number, (old, new))| drift.explains(number, old, new));
        if is_explained { Self::Cost(drift) } else { Self::Behaviour }
    }
}

/// Says what may have changed, if the lines above the checksum show no change of behaviour.
pub(crate) fn unlisted_change_note(old: &str, new: &str) -> String {
    let [old_parts, new_parts] = [old, new].map(|text| text.rsplit_once(CHECKSUM_LABEL));
    match old_parts.zip(new_parts) {
        Some(((old, old_sum), (new, new_sum)))
            if old_sum != new_sum && Change::between(old, new) != Change::Behaviour =>
        {
            style::note(
                "only the checksum shows this change. It also covers a message's state, layout and logical time, an \
             account's libraries and shard, the kinds and modes of actions, and what a continuation holds.",
            )
        }
        _ => String::new(),
    }
}

impl Drift {
    /// Whether no call's gas or fees moved by more than `tolerance`. A tolerance of zero lets nothing pass.
    pub(crate) fn is_within(&self, tolerance: Percent) -> bool {
        !tolerance.is_zero()
            && self.gas.iter().all(|gas| tolerance.covers(gas.before.into(), gas.after.into()))
            && self.fees.iter().all(|fees| tolerance.covers(fees.before, fees.after))
    }

    pub(super) fn of<'a>(differing: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        let mut drift = Self::default();
        for (old, new) in differing.filter_map(|(old, new)| CallLine::parse(old).zip(CallLine::parse(new))) {
            if let Some((before, after)) = old.gas.zip(new.gas).filter(|(before, after)| before != after) {
                drift.gas.push(GasChange { call: new.label.to_owned(), before, after });
            }
            if let Some((before, after)) = old.fees.zip(new.fees).filter(|(before, after)| before != after) {
                drift.fees_moved = drift.fees_moved.saturating_add(before.abs_diff(after));
                drift.fees.push(FeeChange { payer: new.contract.to_owned(), before, after });
            }
        }
        drift
    }

    /// Whether every difference between two lines is a cost, or follows from one.
    pub(super) fn explains(&mut self, number: usize, old_line: &str, new_line: &str) -> bool {
        let (old, new) = (lines::tokens(old_line), lines::tokens(new_line));
        if lines::indentation(old_line) != lines::indentation(new_line) || old.len() != new.len() {
            return false;
        }
        let is_call = CallLine::parse(new_line).is_some();
        (0..new.len()).filter(|&index| old[index] != new[index]).all(|index| match (&new[..index], &new[index + 1..]) {
            ([.., ",", "gas" | "fees" | "costs"], _) if is_call => true,
            ([.., label, "gas"], _) if is_call && label.ends_with(':') => true,
            ([.., "<", "code" | "library", _], [">", ..]) => true,
            (_, ["TON" | "TON:" | "TON;", ..]) => {
                self.amounts.push((number, index));
                self.explains_amount(old[index], new[index])
            }
            ([label], []) if CHECKSUM_LABEL.trim_end() == *label => false,
            _ if is_call => false,
            _ => self.explains_integer((number, index), old[index], new[index]),
        })
    }

    /// Coins are conserved, so fees can move an amount by no more than they moved themselves.
    fn explains_amount(&self, old: &str, new: &str) -> bool {
        lines::nanotons(old).zip(lines::nanotons(new)).is_some_and(|(old, new)| old.abs_diff(new) <= self.fees_moved)
    }

    /// A bare integer could be anything, so it counts as a cost only on an exact match: it is a call's gas, or it moved
    /// by just what the fees of consecutive transactions did, of all accounts or of one.
    fn explains_integer(&mut self, place: (usize, usize), old: &str, new: &str) -> bool {
        let (Ok(old), Ok(new)) = (old.parse::<i128>(), new.parse::<i128>()) else { return false };
        if self.gas.iter().any(|gas| (gas.before.into(), gas.after.into()) == (old, new)) {
            return true;
        }
        self.amounts.push(place);
        let step = new.wrapping_sub(old);
        let mut running_totals: HashMap<Option<&str>, (i128, HashSet<i128>)> = HashMap::new();
        self.fees.iter().any(|fees| {
            [None, Some(fees.payer.as_str())].into_iter().any(|payer| {
                let (total, earlier) = running_totals.entry(payer).or_default();
                earlier.insert(*total);
                *total = total.wrapping_add(fees.after.wrapping_sub(fees.before).cast_signed());
                earlier.contains(&total.wrapping_sub(step)) || earlier.contains(&total.wrapping_add(step))
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLD: &str = "alice -> vault deposit: value 1 TON, exit 0, gas 1000, fees 0.0004 TON\n\
                       │ storage: C{07}\n\
                       │   <code vault 0123456789abcdef>\n\
                       └─ vault -> alice empty: value 0.9996 TON, exit 0, gas 500, fees 0.0002 TON\n\
                       snapshot \"gas 1\": 999400000\n\
                       final stack: 7";

    fn after_a_nop() -> String {
        let edits = [
            ("gas 1000", "gas 1018"),
            ("0.0004 TON", "0.0004072 TON"),
            ("0.9996 TON", "0.9995928 TON"),
            ("999400000", "999392800"),
            ("0123456789abcdef", "fedcba9876543210"),
        ];
        edits.iter().fold(OLD.to_owned(), |text, (old, new)| text.replace(old, new))
    }

    #[test]
    fn gas_and_what_follows_from_it_is_a_cost() {
        let Change::Cost(drift) = Change::between(OLD, &after_a_nop()) else { panic!("not a cost") };
        assert_eq!(drift.gas, [GasChange { call: "alice -> vault deposit".into(), before: 1000, after: 1018 }]);
        assert!(drift.is_within("1.8".parse().unwrap()));
        assert!(!drift.is_within("1.7".parse().unwrap()));
    }

    #[test]
    fn a_change_in_gas_hides_no_change_of_behaviour() {
        for (old, new) in [
            ("stack: 7", "stack: 8"),
            ("exit 0, gas 500", "exit 1, gas 500"),
            ("value 1 TON", "value 1.00001 TON"),
            ("999392800", "999392801"),
            ("C{07}", "C{08}"),
            ("\"gas 1\"", "\"gas 2\""),
            ("<code vault", "<code other"),
            ("└─ ", ""),
        ] {
            assert_eq!(Change::between(OLD, &after_a_nop().replace(old, new)), Change::Behaviour, "{new}");
        }
    }

    #[test]
    fn white_space_at_line_ends_is_no_change() {
        assert_eq!(Change::between(&OLD.replace('\n', " \n"), OLD), Change::None);
    }
}
