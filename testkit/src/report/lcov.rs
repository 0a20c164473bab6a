//! The trace file that coverage services, editors and `genhtml` read.

use std::fmt::Write;
use std::path::Path;

use crate::snapshot;
use crate::support::error::Result;
use crate::support::files;
use crate::support::one_line;
use crate::tools::coverage::{Coverage, Document, documents};

/// Writes the trace. Its readers need every source as a file, so those that are none go in a folder beside it.
pub(crate) fn write_lcov(coverage: &Coverage, path: &Path) -> Result<()> {
    let mut trace = String::new();
    for (mut name, document) in documents(coverage) {
        if !document.source.is_file {
            let listing = path.with_added_extension("sources").join(snapshot::safe_name(&name) + ".txt");
            files::write_atomically(&listing, format!("{}\n", document.source.text))?;
            name = files::display(&listing);
        }
        write_record(&mut trace, &name, &document);
    }
    files::write_report(path, trace)
}

fn write_record(trace: &mut String, file: &str, document: &Document) {
    _ = writeln!(trace, "TN:\nSF:{}", one_line(file));
    // A comma would end the name.
    let procedures = || document.procedures.iter().map(|(name, &(line, runs))| (name.replace(',', ";"), line, runs));
    procedures().for_each(|(name, line, _)| _ = writeln!(trace, "FN:{line},{name}"));
    procedures().for_each(|(name, _, runs)| _ = writeln!(trace, "FNDA:{runs},{name}"));
    write_totals(trace, "FN", procedures().map(|(.., runs)| runs));

    for (number, line) in &document.lines {
        for (block, (_, ways)) in line.branches.iter().enumerate() {
            for (way, times) in ways.iter().enumerate() {
                let taken = if *ways == [0, 0] { "-".to_owned() } else { times.to_string() };
                _ = writeln!(trace, "BRDA:{number},{block},{way},{taken}");
            }
        }
    }
    write_totals(trace, "BR", document.lines.values().flat_map(|line| &line.branches).flat_map(|(_, ways)| *ways));

    document.lines.iter().for_each(|(number, line)| _ = writeln!(trace, "DA:{number},{}", line.runs));
    write_totals(trace, "L", document.lines.values().map(|line| line.runs));
    trace.push_str("end_of_record\n");
}

/// How many items were found, and how many of them hit.
fn write_totals(trace: &mut String, kind: &str, counts: impl Iterator<Item = u64>) {
    let (found, hit) = counts.fold((0, 0), |(found, hit), count| (found + 1, hit + usize::from(count > 0)));
    _ = writeln!(trace, "{kind}F:{found}\n{kind}H:{hit}");
}
