//! `tvm`: runs and inspects bytecode without any Fift.

mod arguments;
mod batch;
mod boc;
mod disasm;
mod files;
mod json;
mod memory;
mod progress;
mod resume;
mod run;
mod transact;
mod typed;

use std::io::{self, Write};
use std::process::ExitCode;

use cargo_fift_test::internal::ReplayArgs;
use clap::Parser;

/// What stops a command. It is printed, and the exit status is 2.
type Error = Box<dyn std::error::Error>;

/// Runs and inspects TON bytecode.
#[derive(Parser)]
#[command(name = "tvm", version)]
enum Command {
    /// Run code, or one of its get-methods
    Run(Box<run::Args>),
    /// Go on with a run that was stopped and saved
    Resume(resume::Args),
    /// Fetch a transaction of a live network, and make it again
    Replay(ReplayArgs),
    /// Answer JSON requests on standard input, one a line
    Batch(batch::Args),
    /// Print code as Fift assembly that gives the same hash
    Disasm(disasm::Args),
    /// Show a bag of cells as a tree, or convert it between binary, hex and base64
    Boc(boc::Args),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Run(args) => run::run(&args),
        Command::Resume(args) => resume::run(&args),
        Command::Replay(args) => args.run().map_err(Error::from),
        Command::Batch(args) => batch::run(&args),
        Command::Disasm(args) => disasm::run(&args),
        Command::Boc(args) => boc::run(&args),
    };
    result.unwrap_or_else(|error| {
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        // If nobody is reading, the status stands all the same.
        _ = writeln!(io::stderr(), "error: {error}");
        ExitCode::from(2)
    })
}
