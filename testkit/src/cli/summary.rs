//! What follows the totals of a run: changes in gas, and what became of the snapshots.

use std::fs;
use std::path::PathBuf;

use super::args::TestArgs;
use crate::report::gas;
use crate::runner::{Results, Suite, TestCase, TestResult};
use crate::snapshot::{self, Drift, Policy, Verdict};
use crate::support::error::{Error, Result};
use crate::support::files;
use crate::support::style::{self, note, paint};
use crate::support::{count, indent, one_line};

/// The notes after a run. Deletes obsolete snapshots, if `args` asks for that.
pub(super) fn of_run(suite: &Suite, results: &Results<TestResult>, args: &TestArgs) -> Result<String> {
    let verdicts: Vec<(&TestCase, &Verdict)> =
        results.iter().filter_map(|(test, result)| Some((test, result?.verdict.as_ref()?))).collect();
    let mut notes = changes_of_behaviour(&verdicts);
    notes += &gas_table("Only gas changed:", &verdicts, |verdict| match verdict {
        Verdict::Changed { drift, .. } => drift.as_ref(),
        _ => None,
    });
    notes += &gas_table("Gas drifted within the tolerance:", &verdicts, |verdict| match verdict {
        Verdict::Tolerated(drift) => Some(drift),
        _ => None,
    });

    let mut tally = |is_counted: fn(&Verdict) -> bool, fate: &str| {
        let number = verdicts.iter().filter(|(_, verdict)| is_counted(verdict)).count();
        if number > 0 {
            notes += &note(format!("{} {fate}", count(number, "snapshot")));
        }
    };
    tally(|verdict| matches!(verdict, Verdict::Written), "written");
    tally(|verdict| matches!(verdict, Verdict::Updated), "updated");
    let next_step = match args.policy() {
        Policy::ReadOnly => "changed; with CI set, nothing is written",
        _ => "changed: run `cargo fift-test review`, or `accept` or `reject` for all",
    };
    tally(|verdict| matches!(verdict, Verdict::Changed { .. }), next_step);

    let outdated = results.iter().filter(|(_, result)| result.is_some_and(|result| result.is_outdated)).count();
    if outdated > 0 {
        let snapshots = count(outdated, "snapshot");
        notes +=
            &note(format!("{snapshots} in format 1, which notices fewer changes; `cargo fift-test --update` upgrades"));
    }

    let obsolete = if suite.is_whole() { find_obsolete(suite, results)? } else { Vec::new() };
    snapshot::report_references(&suite.snapshot_folders, &obsolete)?;
    Ok(notes + &settle_obsolete(&obsolete, args.prune)?)
}

/// Names the tests whose behaviour changed, where they could be lost among those that an edit only made dearer.
fn changes_of_behaviour(verdicts: &[(&TestCase, &Verdict)]) -> String {
    let changed = verdicts.iter().filter(|(_, verdict)| matches!(verdict, Verdict::Changed { drift: None, .. }));
    let names: String = changed.map(|(test, _)| format!("{}\n", one_line(&test.name))).collect();
    if names.is_empty()
        || !verdicts.iter().any(|(_, verdict)| matches!(verdict, Verdict::Changed { drift: Some(_), .. }))
    {
        return String::new();
    }
    format!("{}\n{}\n", paint(style::BAD, "Behaviour changed:"), indent(&names))
}

fn gas_table(heading: &str, verdicts: &[(&TestCase, &Verdict)], drift_of: fn(&Verdict) -> Option<&Drift>) -> String {
    let drifts = verdicts.iter().filter_map(|(test, verdict)| Some((test.name.as_str(), drift_of(verdict)?)));
    let table = gas::changes(drifts.flat_map(|(test, drift)| drift.gas.iter().map(move |change| (test, change))));
    if table.is_empty() {
        String::new()
    } else {
        format!("{}\n{}\n", paint(style::NOTICE, heading), indent(&table.to_text()))
    }
}

fn find_obsolete(suite: &Suite, results: &Results<TestResult>) -> Result<Vec<PathBuf>> {
    let listings = results.listings();
    let owned = listings.iter().flat_map(|listing| &listing.tests).map(TestCase::snapshot_path).collect();
    let complete =
        listings.iter().filter(|listing| !listing.broken).map(|listing| listing.file.path.as_path()).collect();
    snapshot::find_obsolete(&suite.snapshot_folders, &owned, &complete)
}

fn settle_obsolete(obsolete: &[PathBuf], prune: bool) -> Result<String> {
    if obsolete.is_empty() {
        return Ok(String::new());
    }
    if prune {
        obsolete.iter().try_for_each(|path| fs::remove_file(path).map_err(Error::file("remove", path)))?;
    }
    let fate = if prune { "that no test owns deleted" } else { "that no test owns; `cargo fift-test --prune` deletes" };
    let paths: String = obsolete.iter().map(|path| format!("  {}\n", files::display(path))).collect();
    Ok(note(format!("{} {fate}:", count(obsolete.len(), "obsolete snapshot"))) + &paths)
}
