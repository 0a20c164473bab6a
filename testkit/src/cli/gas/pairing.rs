//! Finds the call of an earlier snapshot that each call of a test stands for.

use std::collections::{HashMap, HashSet, VecDeque};

use crate::snapshot::lines::CallLine;

type Metered<'a> = (CallLine<'a>, u64);

/// For each new call, the place of its counterpart among the old. Calls with the same label are paired in order, so
/// that an added call shifts no other. Of the rest, those are paired in which only names have changed.
pub(super) fn counterparts(old: &[Metered<'_>], new: &[Metered<'_>]) -> Vec<Option<usize>> {
    let mut by_label: HashMap<&str, VecDeque<usize>> = HashMap::new();
    for (place, (call, _)) in old.iter().enumerate() {
        by_label.entry(call.label).or_default().push_back(place);
    }
    let mut found: Vec<_> = new.iter().map(|(call, _)| by_label.get_mut(call.label)?.pop_front()).collect();

    let mut left_over: Vec<usize> = by_label.into_values().flatten().collect();
    left_over.sort_unstable();
    let (old_accounts, new_accounts) = (accounts(old), accounts(new));
    let is_same_account =
        |old: &str, new: &str| old == new || !(new_accounts.contains(old) || old_accounts.contains(new));
    for ((call, _), found) in new.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
        let is_renamed = |&place: &usize| {
            let earlier = &old[place].0;
            let is_same_sender = match (earlier.sender, call.sender) {
                (Some(old), Some(new)) => is_same_account(old, new),
                // The total of more or fewer calls beyond those listed is another thing.
                _ => first_word(earlier) == first_word(call) && first_word(call) != Some("..."),
            };
            is_same_sender && is_same_account(earlier.contract, call.contract) && is_same_method(earlier, call)
        };
        *found = left_over.iter().position(is_renamed).map(|index| left_over.remove(index));
    }
    found
}

fn accounts<'a>(calls: &[Metered<'a>]) -> HashSet<&'a str> {
    calls.iter().flat_map(|(call, _)| call.sender.into_iter().chain([call.contract])).collect()
}

/// `get`, `run`, `tick` or `tock`, in a call without a sender.
fn first_word<'a>(call: &CallLine<'a>) -> Option<&'a str> {
    call.label.split(' ').next()
}

/// An op that was a number may have been given a name, or have lost it.
fn is_same_method(old: &CallLine<'_>, new: &CallLine<'_>) -> bool {
    let is_number = |call: &CallLine<'_>| call.method.is_some_and(|method| method.starts_with("0x"));
    old.method == new.method || is_number(old) != is_number(new)
}
