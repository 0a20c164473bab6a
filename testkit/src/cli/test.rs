//! The main job: run the tests, and report.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use libtest_mimic::FormatSetting;

use super::args::{TestArgs, under_cargo_insta};
use super::{Status, gaps, summary};
use crate::report::{Analysis, junit, libtest};
use crate::runner::CheckSnapshots;
use crate::snapshot::Policy;
use crate::support;
use crate::support::error::{Error, Result};
use crate::support::files;
use crate::words::session::Search;

/// What `--watch` needs to know of a run.
pub(super) struct Finished {
    pub status: Status,
    /// The names of the tests that failed.
    pub failed: Vec<String>,
    /// The files that the tests read, or looked for.
    pub inputs: BTreeSet<PathBuf>,
}

pub(super) fn run(root: &Path, args: &TestArgs) -> Result<Finished> {
    let suite = args.suite.discover(root)?;
    if args.prune && !suite.is_whole() {
        return Err(Error::Invalid("--prune needs a whole run: leave out paths, filters and --shard".into()));
    }
    let trace = args.trace || args.trace_full;
    let show_output = args.nocapture || trace;
    let search = Search { saves: !args.list && args.policy() != Policy::ReadOnly, ..args.search.search() };
    let analysis = Analysis::new(search, args.reports.reports());
    let job = CheckSnapshots {
        policy: args.policy(),
        tolerance: args.gas_tolerance,
        trace,
        traces_whole_values: args.trace_full,
        keep_output: show_output,
        keep_inputs: args.watch,
        fail_fast: args.fail_fast,
        leaves_changes_to_insta: under_cargo_insta() && args.policy() == Policy::Review,
        rerun_flags: args.rerun_flags(),
        companion: &analysis,
    };
    let options = libtest::Options {
        format: args.format(),
        list: args.list,
        show_output,
        report_time: args.report_time,
        shuffle_seed: suite.selection.shuffle,
    };

    if args.list {
        return suite.list(args.suite.threads(), &job, |results| {
            _ = libtest::report(results, options)?;
            support::print_aside(&gaps::as_notes(&suite, results));
            Ok(Finished { status: Status::Success, failed: Vec::new(), inputs: BTreeSet::new() })
        });
    }
    suite.run(args.suite.threads(), &job, |results| {
        let conclusion = libtest::report(results, options)?;
        let mut outcomes: Vec<_> = results.iter().collect();
        outcomes.sort_by(|(a, _), (b, _)| a.file.path.cmp(&b.file.path));
        let (findings, falls_short) = analysis.finish(&outcomes)?;
        let (gaps, checked_too_little) = gaps::judge(&suite, results, args.under_cargo_test);
        let notes = findings + &summary::of_run(&suite, results, args)? + &gaps;
        if options.format == FormatSetting::Json {
            support::print_aside(&notes)
        } else {
            support::print(&notes)?
        }
        if let Some(path) = &args.junit {
            files::write_report(path, junit::render(&outcomes))?;
        }

        let failures = outcomes.iter().filter(|(_, result)| result.is_some_and(|result| result.failure.is_some()));
        let failed: Vec<String> = failures.map(|(test, _)| test.name.clone()).collect();
        let inputs = outcomes.iter().filter_map(|(_, result)| *result).flat_map(|result| &result.inputs);
        Ok(Finished {
            status: Status::failure_if(falls_short || checked_too_little || conclusion.has_failed()),
            failed,
            inputs: inputs.cloned().collect(),
        })
    })
}
