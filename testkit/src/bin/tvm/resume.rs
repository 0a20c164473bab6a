//! `tvm resume`: goes on with a saved run.

use std::path::PathBuf;
use std::process::ExitCode;

use fift_vm::Paused;

use crate::{Error, progress};

#[derive(clap::Args)]
pub struct Args {
    /// A run that --save wrote
    file: PathBuf,
    #[command(flatten)]
    progress: progress::Options,
}

pub fn run(args: &Args) -> Result<ExitCode, Error> {
    let name = args.file.display();
    let bytes = std::fs::read(&args.file).map_err(|error| format!("cannot read {name}: {error}"))?;
    let paused = Paused::from_bytes(&bytes).map_err(|error| format!("{name}: {error}"))?;
    args.progress.advance(&paused, None)
}
