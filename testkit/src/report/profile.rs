//! A gas profile as a table.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::support::count;
use crate::support::style::{self, paint};
use crate::support::table::Table;
use crate::tools::profile::{Cost, Profile};

const PROCEDURES_SHOWN: usize = 20;

/// The dearest procedures, then the rest in one row, then the total.
pub(super) fn table(profile: &Profile) -> Table {
    // What each spends itself, and that with all it calls.
    let mut procedures = BTreeMap::<(&str, &str), (Cost, u64)>::new();
    let mut total = Cost::default();
    for (stack, cost) in profile.stacks() {
        let [contract, frames @ ..] = stack else { continue };
        frames.iter().for_each(|frame| procedures.entry((contract, frame)).or_default().1 += cost.gas);
        procedures.entry((contract, frames.last().map_or("", |frame| frame))).or_default().0 += cost;
        total += cost;
    }
    let mut procedures: Vec<_> = procedures.into_iter().collect();
    procedures.sort_by_key(|(_, (own, _))| Reverse(own.gas));

    let numbers = ["own gas", "share", "instructions", "cell loads", "cell creation", "with calls"];
    let mut table = Table::new(&["contract", "procedure"], &numbers);
    let mut add = |contract: &str, procedure: &str, own: Cost, with_calls: Option<u64>| {
        let share = format!("{:.1}%", 100.0 * own.gas as f64 / total.gas.max(1) as f64);
        let [gas, instructions, loading, creation] =
            [own.gas, own.of_instructions(), own.loading, own.creation].map(|gas| gas.to_string());
        let with_calls = with_calls.map(|gas| gas.to_string()).unwrap_or_default();
        table.push([
            contract.to_owned(),
            procedure.to_owned(),
            gas,
            share,
            instructions,
            loading,
            creation,
            with_calls,
        ]);
    };
    let (shown, rest) = procedures.split_at(procedures.len().min(PROCEDURES_SHOWN));
    for &((contract, procedure), (own, with_calls)) in shown {
        add(contract, procedure, own, Some(with_calls));
    }
    if !rest.is_empty() {
        let mut sum = Cost::default();
        rest.iter().for_each(|&(_, (own, _))| sum += own);
        add("", &format!("({})", count(rest.len(), "other")), sum, None);
    }
    add(&paint(style::HEADING, "total"), "", total, None);
    table
}
