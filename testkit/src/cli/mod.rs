//! The command line of `cargo fift-test`. Every subcommand is listed here, and the flags of a test run in `args`.

mod args;
mod first_test;
mod fork;
mod gaps;
mod gas;
mod git;
mod hunt;
mod init;
mod keys;
mod measure;
mod replay;
mod review;
mod summary;
mod test;
mod tools;
mod watch;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use anstream::ColorChoice;
use clap::{Parser, Subcommand};
use libtest_mimic::ColorSetting;

pub use replay::ReplayArgs;

use crate::support::error::Result;
use crate::support::{self, style};

/// Tests TON contracts: runs every `*.test.fif` below the current folder, and holds each test against its snapshot.
#[derive(Parser)]
#[command(name = "cargo-fift-test", bin_name = "cargo fift-test", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "Exit status: 0 if all is well, 1 if a test failed, 2 for misuse.")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    test: args::TestArgs,
    /// When to use colour; `auto` honours NO_COLOR
    #[arg(
        long,
        global = true,
        value_name = "auto|always|never",
        default_value = "auto",
        hide_possible_values = true,
        help_heading = "Output"
    )]
    color: ColorSetting,
}

#[derive(Subcommand)]
enum Command {
    /// Write a first test for each contract of this project, or else make a small working project
    Init(init::InitArgs),
    /// Go through the changed snapshots, accepting or rejecting each
    Review(review::PendingArgs),
    /// Accept the changed snapshots
    Accept(review::PendingArgs),
    /// Discard the changed snapshots
    Reject(review::PendingArgs),
    /// Show the gas of each contract and method, or compare it with a git revision
    Gas(gas::GasArgs),
    /// Change one instruction at a time, and list the changes that no test notices
    Mutate(tools::MutateArgs),
    /// Play a stranger against the contracts, and write a failing test for each bug found
    Hunt(hunt::HuntArgs),
    /// Step through the runs of one test, forwards and backwards
    Debug(tools::DebugArgs),
}

/// How a command ended that was able to do its job.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Success,
    Failure,
}

impl Status {
    fn failure_if(failed: bool) -> Self {
        if failed { Self::Failure } else { Self::Success }
    }
}

const EXIT_MISUSE: u8 = 2;

/// The `cargo fift-test` program.
pub fn main() -> ExitCode {
    execute(Path::new("."), arguments())
}

/// Runs the tests below `root` for `cargo test`, whose filters must never be taken for subcommands.
pub(crate) fn harness(root: &Path) -> ExitCode {
    let mut arguments = arguments();
    // After a flag, every word is a path or a filter.
    arguments.insert(arguments.len().min(1), "--test".into());
    execute(root, arguments)
}

fn execute(root: &Path, arguments: Vec<OsString>) -> ExitCode {
    let cli = Cli::parse_from(arguments);
    match cli.color {
        ColorSetting::Auto => {}
        ColorSetting::Always => ColorChoice::Always.write_global(),
        ColorSetting::Never => ColorChoice::Never.write_global(),
    }
    match dispatch(root, cli) {
        Ok(Status::Success) => ExitCode::SUCCESS,
        Ok(Status::Failure) => ExitCode::FAILURE,
        Err(error) => {
            support::print_aside(&style::error(error));
            ExitCode::from(EXIT_MISUSE)
        }
    }
}

fn dispatch(root: &Path, cli: Cli) -> Result<Status> {
    match cli.command {
        None if cli.test.watch => watch::run(root, cli.test),
        None => test::run(root, &cli.test).map(|run| run.status),
        Some(Command::Init(args)) => init::run(&args),
        Some(Command::Review(args)) => review::review(root, &args, &mut keys::read),
        Some(Command::Accept(args)) => review::accept(root, &args),
        Some(Command::Reject(args)) => review::reject(root, &args),
        Some(Command::Gas(args)) => gas::run(root, &args),
        Some(Command::Mutate(args)) => tools::mutate(root, &args),
        Some(Command::Hunt(args)) => hunt::run(root, &args),
        Some(Command::Debug(args)) => tools::debug(root, &args),
    }
}

/// The arguments without the word that Cargo puts first, and without the `--` that `cargo test` has taught people.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    if arguments.get(1).is_some_and(|first| first == "fift-test") {
        arguments.remove(1);
    }
    arguments.retain(|argument| argument != "--");
    arguments
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_flags_are_consistent() {
        super::Cli::command().debug_assert();
    }
}
