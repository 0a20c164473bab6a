//! The flags and the subcommands of the analysis tools.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::{panic, thread};

use clap::Args;

use super::args::SuiteArgs;
use super::{Status, git};
use crate::project::config::Percent;
use crate::report::Reports;
use crate::runner::{self, Job, OpenFile, TestCase};
use crate::support::error::{Error, Result};
use crate::support::{self, count};
use crate::tools::{debug, mutate};
use crate::words::session::{Search, Session};

/// How many of the tests that a filter matches are named when it should match one.
const MATCHES_SHOWN: usize = 20;

#[derive(Args, Clone)]
#[command(next_help_heading = "Properties and message orders")]
pub(super) struct SearchArgs {
    /// How many cases each property tries, and how many sequences each invariant [default: 256]
    #[arg(long, value_name = "N")]
    fuzz_runs: Option<NonZeroUsize>,
    /// What the cases are drawn from: a number, or `random` [default: 0]
    #[arg(long, value_name = "SEED", value_parser = parse_seed)]
    fuzz_seed: Option<u64>,
    /// The most orders that `all-orders` tries [default: 10000]
    #[arg(long, value_name = "N")]
    max_orders: Option<NonZeroUsize>,
}

pub(super) fn parse_seed(text: &str) -> Result<u64, &'static str> {
    match text {
        "random" => Ok(fastrand::u32(..).into()),
        number => number.parse().map_err(|_| "expected a whole number of 0 or more, or `random`"),
    }
}

impl SearchArgs {
    /// The flags that were given, with the number that a random seed turned out to be.
    pub(super) fn flags(&self) -> Vec<String> {
        let runs = self.fuzz_runs.map(|runs| format!("--fuzz-runs {runs}"));
        let seed = self.fuzz_seed.map(|seed| format!("--fuzz-seed {seed}"));
        let orders = self.max_orders.map(|orders| format!("--max-orders {orders}"));
        [runs, seed, orders].into_iter().flatten().collect()
    }

    /// A search that shrinks what fails, and saves nothing.
    pub(super) fn search(&self) -> Search {
        let (runs, orders) = (self.fuzz_runs.map(usize::from), self.max_orders.map(usize::from));
        Search { runs, seed: self.fuzz_seed, orders, ..Search::default() }
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Analysis")]
pub(super) struct ReportArgs {
    /// Show which instructions and branches ran, by contract and procedure
    #[arg(long, conflicts_with = "list")]
    coverage: bool,
    /// Also write the coverage as an HTML page, line by line
    #[arg(long, value_name = "FILE", conflicts_with = "list")]
    coverage_html: Option<PathBuf>,
    /// Also write the coverage as an LCOV trace
    #[arg(long, value_name = "FILE", conflicts_with = "list")]
    lcov: Option<PathBuf>,
    /// Fail if a smaller share of the instructions ran
    #[arg(long, value_name = "PERCENT", value_parser = parse_share, allow_negative_numbers = true, conflicts_with = "list")]
    min_coverage: Option<Percent>,
    /// Show the procedures that use the most gas
    #[arg(long, conflicts_with = "list")]
    gas_profile: bool,
    /// Also write the gas by call stack as SVG
    #[arg(long, value_name = "FILE", conflicts_with = "list")]
    flamegraph: Option<PathBuf>,
    /// Write the run as one HTML page: cascades as diagrams, gas and changed snapshots
    #[arg(long, value_name = "FILE", conflicts_with = "list")]
    report: Option<PathBuf>,
}

fn parse_share(text: &str) -> Result<Percent, &'static str> {
    text.parse::<Percent>().ok().filter(|share| share.is_reached_by(1, 1)).ok_or("expected a percentage from 0 to 100")
}

impl ReportArgs {
    pub(super) fn reports(&self) -> Reports {
        let Self { coverage, coverage_html, lcov, min_coverage, gas_profile, flamegraph, report } = self.clone();
        Reports { coverage, coverage_html, lcov, min_coverage, profile: gas_profile, flamegraph, page: report }
    }
}

#[derive(Args)]
pub(super) struct MutateArgs {
    #[command(flatten)]
    suite: SuiteArgs,
    /// Change only the contract of this name; may be repeated
    #[arg(long, value_name = "NAME")]
    contract: Vec<String>,
    /// Let only expectations kill mutants, and not changes in what snapshots record
    #[arg(long)]
    no_snapshots: bool,
    /// Change only the lines that differ from this git revision
    #[arg(long, value_name = "REVISION")]
    since: Option<String>,
    /// Pass if at least this share of the mutants is killed, and not only if all are
    #[arg(long, value_name = "PERCENT", value_parser = parse_share, allow_negative_numbers = true)]
    min_score: Option<Percent>,
    #[command(flatten)]
    search: SearchArgs,
}

pub(super) fn mutate(root: &Path, args: &MutateArgs) -> Result<Status> {
    let options = mutate::Options {
        search: Search { hasty: true, ..args.search.search() },
        contracts: args.contract.clone(),
        snapshots: !args.no_snapshots,
        since: args.since.as_deref().map(|revision| files_at(root, revision)).transpose()?,
        min_score: args.min_score,
        threads: args.suite.threads(),
    };
    let (text, is_enough) = mutate::run(&args.suite.discover(root)?, &options)?;
    support::print(&text)?;
    Ok(Status::failure_if(!is_enough))
}

/// Reads files as they are at `revision`. One outside the repository counts as new.
fn files_at(root: &Path, revision: &str) -> Result<Box<mutate::Earlier>> {
    let commit = git::resolve(root, revision)?;
    Ok(Box::new(move |file| {
        // Git holds a symbolic link as the name of its target.
        let file = dunce::canonicalize(file).ok()?;
        let name = file.file_name()?.to_str().filter(|name| !name.contains('\n'))?;
        git::read(file.parent()?, &commit, &[name.to_owned()]).ok()?.pop()?
    }))
}

#[derive(Args)]
pub(super) struct DebugArgs {
    #[command(flatten)]
    suite: SuiteArgs,
    #[command(flatten)]
    search: SearchArgs,
}

pub(super) fn debug(root: &Path, args: &DebugArgs) -> Result<Status> {
    let search = args.search.search();
    let mut suite = args.suite.discover(root)?;
    suite.selection.spares_compiling = true;
    let test =
        suite.list(args.suite.threads(), &Listing(search), |results| the_one(results.tests(), &args.suite.targets))?;
    let ended =
        thread::scope(|scope| runner::spawn_worker(scope, || debug::run(&test, search)).map(|thread| thread.join()));
    ended?.unwrap_or_else(|panic| panic::resume_unwind(panic)).map(|()| Status::Success)
}

/// The only test, or else the only one whose whole name or title was given.
fn the_one(tests: &[TestCase], targets: &[String]) -> Result<TestCase> {
    let is_named = |test: &&TestCase| targets.iter().any(|it| *it == test.name || Some(it) == test.title.as_ref());
    match (tests, tests.iter().filter(is_named).collect::<Vec<_>>().as_slice()) {
        ([test], _) | (_, &[test]) => Ok(test.clone()),
        ([], _) => Err(Error::Invalid("no tests match; `cargo fift-test --list` shows their names".into())),
        _ => {
            let names: String = tests.iter().take(MATCHES_SHOWN).map(|test| format!("\n  {}", test.name)).collect();
            let more = if tests.len() > MATCHES_SHOWN { "\n  ..." } else { "" };
            Err(Error::Invalid(format!("{} match; name one of them:{names}{more}", count(tests.len(), "test"))))
        }
    }
}

/// Only loads the files.
pub(super) struct Listing(pub Search);

impl Job for Listing {
    type Output = ();

    fn prepare(&self, session: &mut Session) {
        session.searches.options = self.0;
    }

    fn run(&self, _: &mut OpenFile, _: &TestCase) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn crashed(&self, _: &TestCase, _: &str) {}
}
