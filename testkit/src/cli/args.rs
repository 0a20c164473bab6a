//! The flags of a test run.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{env, thread};

use clap::Args;
use libtest_mimic::FormatSetting;

use super::tools::{ReportArgs, SearchArgs};
use crate::project::config::Percent;
use crate::runner::{Selection, Shard, Skipped, Suite};
use crate::snapshot::Policy;
use crate::support::error::Result;

/// Which tests to run. Every command that runs tests takes these.
#[derive(Args, Clone)]
pub(super) struct SuiteArgs {
    /// Test files and folders to search, and parts of the names of the tests to run
    #[arg(value_name = "PATH or FILTER")]
    pub targets: Vec<String>,
    /// Match filters against a whole name or title
    #[arg(long)]
    pub exact: bool,
    /// Leave out the tests whose names contain FILTER
    #[arg(long, value_name = "FILTER")]
    skip: Vec<String>,
    /// Run only the tests declared with `skip-test`
    #[arg(long, conflicts_with = "include_ignored")]
    ignored: bool,
    /// Run the tests declared with `skip-test` too
    #[arg(long)]
    include_ignored: bool,
    /// Run part I of N equal parts, counting from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// How many tests run at once [default: RUST_TEST_THREADS, or one for each processor]
    #[arg(long, short = 'j', value_name = "N")]
    test_threads: Option<NonZeroUsize>,
}

impl SuiteArgs {
    pub(super) fn discover(&self, root: &Path) -> Result<Suite> {
        let skipped = match (self.ignored, self.include_ignored) {
            (true, _) => Skipped::RunOnly,
            (_, true) => Skipped::RunAlso,
            _ => Skipped::Report,
        };
        let selection = Selection {
            skips: self.skip.clone(),
            exact: self.exact,
            skipped,
            shard: self.shard,
            ..Selection::default()
        };
        Suite::discover(root, &self.targets, selection)
    }

    pub(super) fn threads(&self) -> usize {
        let from_environment = || env::var("RUST_TEST_THREADS").ok()?.parse().ok();
        self.test_threads
            .or_else(from_environment)
            .or_else(|| thread::available_parallelism().ok())
            .map_or(1, usize::from)
    }
}

#[derive(Args, Clone)]
pub(super) struct TestArgs {
    #[command(flatten)]
    pub suite: SuiteArgs,
    /// List the tests instead of running them
    #[arg(long)]
    pub list: bool,
    /// Start no more tests after one fails
    #[arg(long)]
    pub fail_fast: bool,
    /// Run again whenever a file changes
    #[arg(long, short, conflicts_with = "list")]
    pub watch: bool,

    /// Overwrite the snapshots that changed
    #[arg(long, short, help_heading = "Snapshots")]
    pub update: bool,
    /// Delete the snapshots that no test owns
    #[arg(long, conflicts_with = "list", help_heading = "Snapshots")]
    pub prune: bool,
    /// Let gas drift from the snapshots by this much, with the fees and balances that follow
    #[arg(long, value_name = "PERCENT", allow_negative_numbers = true, help_heading = "Snapshots")]
    pub gas_tolerance: Option<Percent>,

    /// Show what passing tests print, too
    #[arg(long, aliases = ["no-capture", "show-output"], help_heading = "Output")]
    pub nocapture: bool,
    /// Show every step of every run
    #[arg(long, help_heading = "Output")]
    pub trace: bool,
    /// A line for each test, a character for each, or libtest's JSON events
    #[arg(
        long,
        default_value = "pretty",
        hide_possible_values = true,
        value_name = "pretty|terse|json",
        help_heading = "Output"
    )]
    format: FormatSetting,
    /// The same as `--format terse`
    #[arg(long, short, help_heading = "Output")]
    quiet: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE", conflicts_with = "list", help_heading = "Output")]
    pub junit: Option<PathBuf>,
    /// Taken and ignored, since tools pass it to libtest along with `--format json`.
    #[arg(short = 'Z', hide = true)]
    _unstable: Option<String>,
    /// libtest's flag for running tests and not benchmarks, of which there are none.
    #[arg(long = "test", hide = true, overrides_with = "_test")]
    _test: bool,

    #[command(flatten)]
    pub reports: ReportArgs,
    #[command(flatten)]
    pub search: SearchArgs,
}

impl TestArgs {
    pub(super) fn format(&self) -> FormatSetting {
        if self.quiet && self.format == FormatSetting::Pretty { FormatSetting::Terse } else { self.format }
    }

    pub(super) fn policy(&self) -> Policy {
        let in_ci = env::var("CI").is_ok_and(|ci| !["", "0", "false"].contains(&ci.trim().to_lowercase().as_str()));
        match (self.update, in_ci) {
            (true, _) => Policy::Update,
            (false, true) => Policy::ReadOnly,
            (false, false) => Policy::Review,
        }
    }
}
