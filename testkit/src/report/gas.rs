//! The table of calls whose gas changed.

use super::style::{self, paint};
use super::table::Table;
use crate::snapshot::GasChange;

/// A row for each change, given with the name of its test.
pub(crate) fn changes<'a>(changes: impl IntoIterator<Item = (&'a str, &'a GasChange)>) -> Table {
    let mut table = Table::new(&["test", "call"], &["before", "after", "change"]);
    for (test, GasChange { call, before, after }) in changes {
        let change = paint(if after > before { style::BAD } else { style::GOOD }, percent_text(*before, *after));
        table.push([test.to_owned(), call.clone(), before.to_string(), after.to_string(), change]);
    }
    table
}

/// By how many percent `after` is above `before`; nothing if that was zero.
pub(crate) fn percent(before: u64, after: u64) -> Option<f64> {
    (before != 0).then(|| (after as f64 - before as f64) * 100.0 / before as f64)
}

pub(crate) fn percent_text(before: u64, after: u64) -> String {
    percent(before, after).map_or_else(|| "from 0".to_owned(), |percent| format!("{percent:+.2}%"))
}

/// The changes of one test, a line each.
pub(crate) fn lines(changes: &[GasChange]) -> String {
    let line = |GasChange { call, before, after }: &GasChange| {
        format!("{call}: gas {before} -> {after} ({})\n", percent_text(*before, *after))
    };
    changes.iter().map(line).collect()
}
