//! Amounts that other prices leave as they are. They do not follow from fees, so a change in fees cannot excuse theirs.

use std::collections::HashMap;

use super::change::Drift;
use super::lines::{self, CallLine};
use crate::transcript::IN_FLIGHT_LABEL;

/// Whether such an amount differs between `old` and `new`. `repriced` is the new record at other prices.
pub(super) fn has_moved(drift: &Drift, old: &str, new: &str, repriced: &str) -> bool {
    let alike = lines_alike(new, repriced);
    let [old, new, repriced] = [old, new, repriced].map(|text| text.lines().take(alike).collect::<Vec<_>>());

    let is_fixed = |&(line, token): &(usize, usize)| {
        line < alike && lines::tokens(new[line]).get(token) == lines::tokens(repriced[line]).get(token)
    };
    if drift.amounts.iter().any(is_fixed) {
        return true;
    }

    // All that an account passes on may follow from fees, while what it keeps does not.
    let [old, new, repriced] = [&old, &new, &repriced].map(|lines| kept_by_account(lines));
    new.iter().any(|(account, kept)| repriced.get(account) == Some(kept) && old.get(account) != Some(kept))
}

/// Under other costs a test may take another course, or fail. Its first so many lines still tell of the same things.
pub(super) fn lines_alike(first: &str, second: &str) -> usize {
    first.lines().zip(second.lines()).take_while(|(first, second)| are_alike(first, second)).count()
}

/// Whether two lines tell of the same thing, whatever their figures.
fn are_alike(first: &str, second: &str) -> bool {
    let label = |line| CallLine::parse(line).map(|call| call.label);
    let (first_tokens, second_tokens) = (lines::tokens(first), lines::tokens(second));
    label(first) == label(second)
        && first_tokens.len() == second_tokens.len()
        && first_tokens.first() == second_tokens.first()
}

/// The nanotons that each account receives, less those that it sends and burns.
fn kept_by_account<'a>(lines: &[&'a str]) -> HashMap<&'a str, i128> {
    let mut kept = HashMap::<_, i128>::new();
    let mut add = |account, coins: i128| {
        let total = kept.entry(account).or_default();
        *total = total.wrapping_add(coins);
    };
    for line in lines {
        let undelivered = line.strip_prefix(IN_FLIGHT_LABEL);
        let Some(call) = CallLine::parse(undelivered.unwrap_or(line)) else { continue };
        let value = call.value.unwrap_or(0).cast_signed();
        if let Some(sender) = call.sender {
            add(sender, value.wrapping_neg());
        }
        if undelivered.is_none() {
            add(call.contract, value.wrapping_sub(call.fees.unwrap_or(0).cast_signed()));
        }
    }
    kept
}
