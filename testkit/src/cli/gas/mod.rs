//! `gas`: what each contract and method costs, now or against a git revision. No snapshot is touched.

mod against;
mod usage;

use std::ops::ControlFlow;
use std::path::Path;

use clap::{Args, ValueEnum};

use super::args::SuiteArgs;
use super::{Status, summary};
use crate::project::config::Percent;
use crate::runner::{Job, OpenFile, Suite, TestCase, TestRun};
use crate::support::error::Result;
use crate::support::{self, style};
use crate::words::session::Session;

#[derive(Args)]
pub(super) struct GasArgs {
    #[command(flatten)]
    suite: SuiteArgs,
    /// Compare each call with the snapshots at this revision
    #[arg(long, value_name = "GIT-REV")]
    against: Option<String>,
    /// Exit with status 1 if the gas of any call rose by more than this
    #[arg(long, value_name = "PERCENT", requires = "against", allow_negative_numbers = true)]
    fail_above: Option<Percent>,
    /// How to print the report
    #[arg(long, default_value = "table")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Table,
    #[value(alias = "md")]
    Markdown,
    Json,
}

/// The version of the JSON reports.
const JSON_FORMAT: u32 = 1;

pub(super) fn run(root: &Path, args: &GasArgs) -> Result<Status> {
    let suite = args.suite.discover(root)?;
    match &args.against {
        Some(revision) => against::run(&suite, args, revision),
        None => usage::run(&suite, args),
    }
}

/// Runs tests for what `take` makes of each.
struct Measure<T> {
    take: fn(&TestRun) -> T,
    /// Keep the calls that a snapshot would fold into one line.
    every_call: bool,
}

impl<T: Clone + Send + Sync> Measure<T> {
    /// The tests that passed with their measures, and whether any failed.
    fn run(&self, suite: &Suite, threads: usize) -> Result<(Vec<(TestCase, T)>, bool)> {
        suite.run(threads, self, |results| {
            let (mut passed, mut any_failed) = (Vec::new(), false);
            for (test, result) in results.iter() {
                match result {
                    Some(Some(measure)) => passed.push((test.clone(), measure.clone())),
                    Some(None) => {
                        any_failed = true;
                        let message = format!("{} fails, and is left out; see {}", test.name, test.rerun_command());
                        support::print_aside(&style::error(message));
                    }
                    None => {}
                }
            }
            support::print_aside(&summary::of_listing(suite, results));
            Ok((passed, any_failed))
        })
    }
}

impl<T: Send + Sync> Job for Measure<T> {
    type Output = Option<T>;

    fn prepare(&self, session: &mut Session) {
        session.state.record.unbounded = self.every_call;
    }

    fn run(&self, file: &mut OpenFile, test: &TestCase) -> ControlFlow<Option<T>, Option<T>> {
        let run = file.run(test);
        ControlFlow::Continue(run.failure.is_none().then(|| (self.take)(&run)))
    }

    fn crashed(&self, _: &TestCase, _: &str) -> Option<T> {
        None
    }
}
