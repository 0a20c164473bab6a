//! `gas`: what each contract and method costs, now or against a git revision. No snapshot is touched.

mod against;
mod earlier;
mod pairing;
mod usage;

use std::path::Path;

use clap::{Args, ValueEnum};

use super::Status;
use super::args::SuiteArgs;
use super::measure::Measure;
use crate::project::config::Percent;
use crate::support::error::Result;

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
