//! The gas of each call now, beside what the snapshots at a git revision hold.

use serde_json::json;

use super::{Format, GasArgs, JSON_FORMAT, Measure, earlier, pairing};
use crate::cli::Status;
use crate::cli::args::in_ci;
use crate::runner::{Suite, TestCase, TestRun};
use crate::snapshot::{GasChange, gas, lines};
use crate::support::error::Result;
use crate::support::table::{Table, markdown_text};
use crate::support::{self, count, style};

#[derive(Default)]
struct Comparison {
    /// Each with the name of its test.
    changes: Vec<(String, GasChange)>,
    unchanged: usize,
    /// Calls that have no counterpart on the other side.
    added: usize,
    removed: usize,
    /// Totals of the calls on both sides.
    before: u64,
    after: u64,
}

pub(super) fn run(suite: &Suite, args: &GasArgs, revision: &str) -> Result<Status> {
    let take = |run: &TestRun| (run.snapshot(), run.snapshot_of_format_1());
    let (measured, any_failed) = Measure { take, every_call: false }.run(suite, args.suite.threads())?;
    let tests: Vec<&TestCase> = measured.iter().map(|(test, _)| test).collect();
    let mut comparison = Comparison::default();
    for ((test, (new, format_1)), old) in measured.iter().zip(earlier::snapshots(&tests, revision)?) {
        match (old, format_1) {
            (Some(old), Some(format_1)) if !old.is_current() => {
                comparison.add(&test.name, &old.body, &format_1.beside(&old.body))
            }
            (old, _) => comparison.add(&test.name, &old.map(|old| old.body).unwrap_or_default(), new),
        }
    }

    support::print(&match args.format {
        Format::Table => comparison.render(revision, Table::to_text, str::to_owned),
        Format::Markdown => comparison.render(revision, Table::to_markdown, markdown_text),
        Format::Json => comparison.to_json(revision),
    })?;
    let Some(limit) = args.fail_above else { return Ok(Status::failure_if(any_failed)) };
    let is_dear = |gas: &GasChange| gas.after > gas.before && !limit.covers(gas.before.into(), gas.after.into());
    let dear = comparison.changes.iter().filter(|(_, change)| is_dear(change)).count();
    if dear > 0 {
        support::print_aside(&style::error(format!("the gas of {} rose by more than {limit}", count(dear, "call"))));
    }
    let is_empty_shard = tests.is_empty() && suite.selection.shard.is_some();
    let compared_nothing = comparison.unchanged + comparison.changes.len() == 0 && !is_empty_shard;
    if compared_nothing {
        let message = format!("no call has a counterpart in the snapshots at {revision}, so no gas was compared");
        support::print_aside(&if in_ci() { style::error(message) } else { style::note(message) });
    }
    Ok(Status::failure_if(any_failed || dear > 0 || (compared_nothing && in_ci())))
}

impl Comparison {
    fn add(&mut self, test: &str, old: &str, new: &str) {
        let [old, new] = [old, new].map(|text| lines::metered_calls(text).collect::<Vec<_>>());
        let counterparts = pairing::counterparts(&old, &new);
        self.removed += old.len() - counterparts.iter().flatten().count();
        for ((call, after), counterpart) in new.into_iter().zip(counterparts) {
            let Some((_, before)) = counterpart.map(|place| &old[place]).cloned() else {
                self.added += 1;
                continue;
            };
            (self.before, self.after) = (self.before.saturating_add(before), self.after.saturating_add(after));
            if before == after {
                self.unchanged += 1;
            } else {
                self.changes.push((test.to_owned(), GasChange { call: call.label.to_owned(), before, after }));
            }
        }
    }

    fn render(&self, revision: &str, draw: fn(&Table) -> String, escape: fn(&str) -> String) -> String {
        let Self { unchanged, added, removed, before, after, .. } = *self;
        let table = crate::report::gas::changes(self.changes.iter().map(|(test, change)| (test.as_str(), change)));
        let changed = count(self.changes.len(), "call");
        let counts = format!("{changed} changed, {unchanged} unchanged, {added} new, {removed} gone");
        let summary = format!("Gas against {}: {counts}.", escape(revision));
        if table.is_empty() {
            return summary + "\n";
        }
        format!("{}\n{summary} In all {before} -> {after} ({}).\n", draw(&table), gas::percent_text(before, after))
    }

    fn to_json(&self, revision: &str) -> String {
        let row = |(test, GasChange { call, before, after }): &(String, GasChange)| json!({ "test": test, "call": call, "before": before, "after": after, "percent": gas::percent(*before, *after) });
        let report = json!({
            "format": JSON_FORMAT, "against": revision, "changes": self.changes.iter().map(row).collect::<Vec<_>>(),
            "unchanged": self.unchanged, "new": self.added, "gone": self.removed, "before": self.before, "after": self.after,
        });
        format!("{report:#}\n")
    }
}
