//! Coverage as a table for the terminal.

use crate::support::style::{self, paint};
use crate::support::table::Table;
use crate::tools::coverage::{Coverage, Ratio, rows};

pub(super) fn table(coverage: &Coverage) -> String {
    let mut table = Table::new(&["coverage"], &["instructions", "", "branches", ""]);
    for row in rows(coverage) {
        let name = if row.is_procedure { format!("  {}", row.name) } else { paint(style::HEADING, &row.name) };
        let share = |ratio: Ratio| paint(if ratio.is_full() { style::GOOD } else { style::BAD }, ratio.percent());
        let (instructions, branches) = (row.instructions, row.branches);
        table.push([name, instructions.to_string(), share(instructions), branches.to_string(), share(branches)]);
    }
    table.to_text()
}
