//! `cargo fift-test hunt`.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::Path;
use std::time::Duration;

use clap::Args;

use super::Status;
use super::args::SuiteArgs;
use super::tools::{Listing, parse_seed};
use crate::project::config::Seconds;
use crate::report;
use crate::support::error::{Error, Result};
use crate::support::{self, files};
use crate::tools::hunt::{self, Filed};
use crate::words::session::Search;

#[derive(Args)]
#[command(after_help = "Exit status: 0 if nothing is found, 1 if anything is, 2 for misuse.")]
pub(super) struct HuntArgs {
    #[command(flatten)]
    suite: SuiteArgs,
    /// How many transactions the stranger may cause, in all shards together [default: 600000]
    #[arg(long, value_name = "N")]
    transactions: Option<NonZeroU64>,
    /// Search for so many seconds instead; such a run cannot be repeated exactly
    #[arg(long, value_name = "SECONDS", value_parser = parse_time, conflicts_with = "transactions")]
    time: Option<Duration>,
    /// What the search is drawn from: a number, or `random` [default: 0]
    #[arg(long, alias = "fuzz-seed", value_name = "SEED", value_parser = parse_seed)]
    seed: Option<u64>,
    /// How many cases each property tries, and how many sequences each invariant [default: 256]
    #[arg(long, value_name = "N")]
    fuzz_runs: Option<NonZeroUsize>,
}

fn parse_time(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().unwrap_or(f64::NAN);
    Seconds::try_from(seconds).map(|seconds| seconds.0)
}

pub(super) fn run(root: &Path, args: &HuntArgs) -> Result<Status> {
    let mut suite = args.suite.discover(root)?;
    // A shard takes a part of the search, and needs all the tests for it.
    let shard = suite.selection.shard.take();
    suite.files.retain(|file| !files::folder_of(&file.path).ends_with(hunt::FOLDER));
    let threads = args.suite.threads();
    let mut tests = suite.list(threads, &Listing(Search::default()), |results| Ok(results.tests().to_vec()))?;
    tests.retain(|test| !test.skipped);
    if tests.is_empty() {
        return Err(Error::Invalid("no tests match, and a hunt starts from the states that tests reach".into()));
    }
    let options = hunt::Options {
        transactions: args.transactions.map(u64::from),
        seed: args.seed,
        runs: args.fuzz_runs.map(usize::from),
        time: args.time,
        threads,
        shard,
    };
    let hunted = hunt::run(&tests, &options)?;
    support::print(&report::hunt::render(&hunted))?;
    Ok(Status::failure_if(hunted.findings.iter().any(Filed::counts)))
}
