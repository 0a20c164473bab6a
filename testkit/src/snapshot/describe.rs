//! Shows how a record changed, with behaviour before the costs and hashes that any edit of code moves.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp};

use super::change::{Drift, unlisted_change_note};
use super::lines;
use crate::support::diff;
use crate::support::style::{self, paint};
use crate::transcript::CHECKSUM_LABEL;

/// After this long fewer lines are paired, and so more count as behaviour.
const PAIRING_TIME: Duration = Duration::from_millis(500);

/// The difference between two records, in two parts if it has both kinds of change.
pub(crate) fn describe_change(old: &str, new: &str) -> String {
    let between = with_new_costs(old, new);
    let differences = if between == old || between == new {
        diff::render(old, new)
    } else {
        let heading = paint(style::FAINT, "and in gas, fees, amounts that follow from those, and hashes:");
        format!("{}\n{heading}\n{}", diff::render(&between, new), diff::render(old, &between))
    };
    differences + &unlisted_change_note(old, new)
}

/// The old record, in which each line that differs from the new one only in costs or hashes is the new one.
fn with_new_costs(old: &str, new: &str) -> String {
    let mut old: Vec<&str> = old.lines().collect();
    let new: Vec<&str> = new.lines().collect();
    let pairs = changed_pairs(&old, &new);
    let mut drift = Drift::of(pairs.iter().map(|&(before, after)| (old[before], new[after])));
    for (before, after) in pairs {
        if without_hashes(old[before]) == without_hashes(new[after]) || drift.explains(after, old[before], new[after]) {
            old[before] = new[after];
        }
    }
    old.join("\n")
}

/// The places of the lines that stand for the same thing in both records, and differ in some number.
fn changed_pairs(old: &[&str], new: &[&str]) -> Vec<(usize, usize)> {
    let [old_shapes, new_shapes] = [old, new].map(|text| text.iter().copied().map(shape).collect::<Vec<_>>());
    let deadline = Instant::now().checked_add(PAIRING_TIME);
    let mut pairs = Vec::new();
    for op in similar::capture_diff_slices_deadline(Algorithm::Myers, &old_shapes, &new_shapes, deadline) {
        if let DiffOp::Equal { old_index, new_index, len } = op {
            pairs.extend((old_index..).zip(new_index..).take(len));
        }
    }
    pairs.retain(|&(before, after)| old[before] != new[after]);
    pairs
}

/// A line's words, without its numbers and hashes.
fn shape(line: &str) -> Vec<&str> {
    let is_number = |token: &&str| token.chars().all(|c| c.is_ascii_hexdigit() || c == '.' || c == '-');
    lines::tokens(line).into_iter().filter(|token| !is_number(token)).collect()
}

/// A line without its checksum, and without the hashes of values that are shortened.
fn without_hashes(line: &str) -> (&str, Vec<&str>) {
    let mut tokens = lines::tokens(line);
    for place in 1..tokens.len() {
        if tokens[place - 1] == "hash" || tokens[place - 1] == CHECKSUM_LABEL.trim_end() {
            tokens[place] = "";
        }
    }
    (lines::indentation(line), tokens)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_costs_and_hashes_are_taken_over() {
        let old = "a -> b x: exit 0, gas 10, fees 0.1 TON\n  code: <code b 01ab>\nstack: 1\nchecksum: 00ff";
        let new = "a -> b x: exit 0, gas 12, fees 0.2 TON\n  code: <code b 02cd>\nnote: y\nstack: 5\nchecksum: 11ee";
        let expected = "a -> b x: exit 0, gas 12, fees 0.2 TON\n  code: <code b 02cd>\nstack: 1\nchecksum: 11ee";
        assert_eq!(with_new_costs(old, new), expected);
    }
}
