//! The flags of a test run.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{env, thread};

use clap::Args;
use libtest_mimic::FormatSetting;

use super::fork::ForkArgs;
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
    /// Run the tests in a random order
    #[arg(long)]
    shuffle: bool,
    /// Run them in the random order that this number gives
    #[arg(long, value_name = "SEED")]
    shuffle_seed: Option<u64>,
    /// How many tests run at once [default: RUST_TEST_THREADS, or one for each processor]
    #[arg(long, short = 'j', value_name = "N")]
    test_threads: Option<NonZeroUsize>,
    #[command(flatten)]
    pub fork: ForkArgs,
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
            shuffle: self.shuffle_seed.or_else(|| self.shuffle.then(|| fastrand::u32(..).into())),
            spares_compiling: !in_ci(),
            ..Selection::default()
        };
        Suite::discover(root, &self.targets, selection, &self.fork.flags()?)
    }

    pub(super) fn threads(&self) -> usize {
        self.test_threads.map_or_else(default_threads, usize::from)
    }
}

pub(super) fn default_threads() -> usize {
    let from_environment = env::var("RUST_TEST_THREADS").ok().and_then(|threads| threads.parse().ok());
    from_environment.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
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
    /// As --trace, with the whole stack and values as a snapshot shows them
    #[arg(long, help_heading = "Output")]
    pub trace_full: bool,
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
    /// Show how long each test took
    #[arg(long, help_heading = "Output")]
    pub report_time: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE", conflicts_with = "list", help_heading = "Output")]
    pub junit: Option<PathBuf>,
    /// Taken and ignored, since tools pass it to libtest along with `--format json`.
    #[arg(short = 'Z', hide = true)]
    _unstable: Option<String>,
    /// libtest's flag for running tests and not benchmarks, of which there are none.
    /// The Rust harness always passes it.
    #[arg(long = "test", hide = true, overrides_with = "under_cargo_test")]
    pub under_cargo_test: bool,

    #[command(flatten)]
    pub reports: ReportArgs,
    #[command(flatten)]
    pub search: SearchArgs,
}

impl TestArgs {
    pub(super) fn format(&self) -> FormatSetting {
        if self.quiet && self.format == FormatSetting::Pretty { FormatSetting::Terse } else { self.format }
    }

    /// The flags come first, then insta's own setting, which `cargo insta test` passes on.
    pub(super) fn policy(&self) -> Policy {
        match env::var("INSTA_UPDATE").as_deref() {
            _ if self.update => Policy::Update,
            Ok("always" | "1" | "force") => Policy::Update,
            Ok("no") => Policy::ReadOnly,
            _ if in_ci() => Policy::ReadOnly,
            _ => Policy::Review,
        }
    }

    /// The flags that a test needs to end as it does in this run.
    pub(super) fn rerun_flags(&self) -> Vec<String> {
        let mut flags = self.search.flags();
        flags.extend(self.suite.fork.rerun_flags());
        flags.extend(
            self.gas_tolerance
                .map(|tolerance| format!("--gas-tolerance {}", tolerance.to_string().trim_end_matches('%'))),
        );
        flags
    }
}

pub(super) fn in_ci() -> bool {
    env::var("CI").is_ok_and(|ci| !["", "0", "false"].contains(&ci.trim().to_lowercase().as_str()))
}

/// Whether `cargo insta test` runs us, and will itself fail or ask about the snapshots that are left for review.
pub(super) fn under_cargo_insta() -> bool {
    ["INSTA_CARGO_INSTA", "INSTA_FORCE_PASS"].iter().all(|name| env::var(name).as_deref() == Ok("1"))
}
