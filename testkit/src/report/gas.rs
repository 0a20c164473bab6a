//! The table of calls whose gas changed.

use crate::snapshot::GasChange;
use crate::snapshot::gas::percent_text;
use crate::support::style::{self, paint};
use crate::support::table::Table;

/// A row for each change, given with the name of its test.
pub(crate) fn changes<'a>(changes: impl IntoIterator<Item = (&'a str, &'a GasChange)>) -> Table {
    let mut table = Table::new(&["test", "call"], &["before", "after", "change"]);
    for (test, GasChange { call, before, after }) in changes {
        let change = paint(if after > before { style::BAD } else { style::GOOD }, percent_text(*before, *after));
        table.push([test.to_owned(), call.clone(), before.to_string(), after.to_string(), change]);
    }
    table
}
