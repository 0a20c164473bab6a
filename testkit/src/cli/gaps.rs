//! Why a run may have checked less than the user thinks. In CI, where nobody reads a note, that fails it.

use std::env;

use super::args::in_ci;
use crate::project::TEST_SUFFIX;
use crate::runner::{Results, Suite};
use crate::support::style;

enum Gap {
    NoFiles,
    NoMatch,
    AllSkipped,
    /// A file whose top level fails, and whose failure this run does not report.
    Broken(String),
}

impl Gap {
    fn describe(&self) -> String {
        match self {
            Self::NoFiles => {
                format!("no tests found: no *{TEST_SUFFIX} file is here or below; `cargo fift-test init` makes one")
            }
            Self::NoMatch => "no tests match; `cargo fift-test --list` shows their names".to_owned(),
            Self::AllSkipped => "no test ran: all that match are declared with `skip-test`".to_owned(),
            Self::Broken(file) => format!("{file} fails at its top level, so it may hold more tests"),
        }
    }

    /// `cargo test` gives its filters to every target, and nextest starts a process for each test that it has listed.
    fn is_usual_under_cargo_test(&self) -> bool {
        match self {
            Self::NoFiles => false,
            Self::NoMatch | Self::AllSkipped => true,
            Self::Broken(_) => env::var_os("NEXTEST").is_some(),
        }
    }
}

fn find<T>(suite: &Suite, results: &Results<T>) -> Vec<Gap> {
    if suite.files.is_empty() {
        return vec![Gap::NoFiles];
    }
    let mut gaps = Vec::new();
    if !results.has_runnable() {
        gaps.push(if results.tests().is_empty() { Gap::NoMatch } else { Gap::AllSkipped });
    }
    for file in results.listings().iter().filter(|listing| listing.broken).map(|listing| &listing.file.name) {
        let is_reported = results.iter().any(|(test, result)| test.name == *file && result.is_some());
        if !is_reported && !suite.selection.skips(file, None) {
            gaps.push(Gap::Broken(file.clone()));
        }
    }
    gaps
}

/// For a command that runs no test.
pub(super) fn as_notes<T>(suite: &Suite, results: &Results<T>) -> String {
    find(suite, results).iter().map(|gap| style::note(gap.describe())).collect()
}

/// The lines to print, and whether they fail the run.
pub(super) fn judge<T>(suite: &Suite, results: &Results<T>, under_cargo_test: bool) -> (String, bool) {
    let (mut text, mut fails) = (String::new(), false);
    for gap in find(suite, results) {
        // With nothing else to narrow a run, another shard reports the file.
        let is_for_another_shard = matches!(gap, Gap::Broken(_)) && suite.selection.is_narrowed_by_shard_alone();
        if in_ci() && !is_for_another_shard && !(under_cargo_test && gap.is_usual_under_cargo_test()) {
            text += &style::error(gap.describe());
            fails = true;
        } else {
            text += &style::note(gap.describe());
        }
    }
    (text, fails)
}
