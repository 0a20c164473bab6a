//! Where the gas goes, by call stack.

mod profiler;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::sync::Arc;

use inferno::flamegraph::color::{BasicPalette, Palette};
use inferno::flamegraph::{self, Options};

pub(super) use profiler::Profiler;

use crate::error::{Error, Result};
use crate::report::count;
use crate::report::style::{self, paint};
use crate::report::table::Table;

const PROCEDURES_SHOWN: usize = 20;
const EMPTY_GRAPH: &str =
    "<svg xmlns=\"http://www.w3.org/2000/svg\"><text x=\"10\" y=\"30\">No gas was used.</text></svg>\n";

#[derive(Debug, Clone, Copy, Default)]
struct Cost {
    /// All of it, with the two parts below.
    gas: u64,
    loading: u64,
    creation: u64,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.gas += other.gas;
        self.loading += other.loading;
        self.creation += other.creation;
    }
}

impl Cost {
    fn of_instructions(self) -> u64 {
        self.gas.saturating_sub(self.loading + self.creation)
    }
}

/// What was spent in the innermost procedure of each call stack. A stack starts with its contract.
#[derive(Clone, Default)]
pub(super) struct Profile(BTreeMap<Vec<Arc<str>>, Cost>);

impl Profile {
    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(stack, &cost)| *self.0.entry(stack.clone()).or_default() += cost);
    }
}

/// The dearest procedures, then the rest in one row, then the total.
pub(super) fn table(profile: &Profile) -> Table {
    // What each spends itself, and that with all it calls.
    let mut procedures = BTreeMap::<(&str, &str), (Cost, u64)>::new();
    let mut total = Cost::default();
    for (stack, &cost) in &profile.0 {
        let [contract, frames @ ..] = &stack[..] else { continue };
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

/// The profile as SVG. What a procedure spends on cells stands on it as frames of their own.
pub(super) fn flamegraph(profile: &Profile) -> Result<Vec<u8>> {
    let mut lines = Vec::new();
    for (stack, cost) in &profile.0 {
        let stack = stack.iter().map(|name| frame_name(name)).collect::<Vec<_>>().join(";");
        let parts =
            [("", cost.of_instructions()), (";(cell loads)", cost.loading), (";(cell creation)", cost.creation)];
        lines.extend(parts.iter().filter(|(_, gas)| *gas > 0).map(|(part, gas)| format!("{stack}{part} {gas}")));
    }
    if lines.is_empty() {
        return Ok(EMPTY_GRAPH.into());
    }
    let mut options = Options::default();
    (options.title, options.count_name) = ("Gas by call stack".to_owned(), "gas".to_owned());
    (options.name_type, options.deterministic) = ("Procedure:".to_owned(), true);
    options.colors = Palette::Basic(BasicPalette::Aqua);
    options.text_truncate_direction = flamegraph::TextTruncateDirection::Right;
    let mut svg = Vec::new();
    flamegraph::from_lines(&mut options, lines.iter().map(String::as_str), &mut svg)
        .map_err(|error| Error::Output(error.to_string()))?;
    Ok(svg)
}

/// In a folded stack a semicolon ends a frame, and a space comes before a count or makes a comment.
fn frame_name(name: &str) -> String {
    name.replace(';', "\u{37e}").replace(' ', "\u{a0}").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
