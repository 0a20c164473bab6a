//! `tvm replay`: a network's transaction, made again.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::project::config::Seconds;
use crate::project::network::{Network, Patience, Rate, TransactionName};
use crate::support::error::{Error, Result};
use crate::tools::replay::{self, Request, Verdict};
use crate::{report, support};

/// The arguments of `tvm replay`.
#[derive(clap::Args)]
pub struct ReplayArgs {
    /// The hash of the transaction or of its inbound message, or an explorer's link to it
    #[arg(value_name = "HASH or LINK", allow_hyphen_values = true)]
    transaction: TransactionName,
    /// mainnet, testnet, or the URL of a toncenter-compatible service [default: the link's, or mainnet]
    // It is parsed by us, since clap would repeat a wrong URL with any key in it.
    #[arg(long)]
    network: Option<String>,
    /// Run this build in place of the deployed code: anything that `load-code` takes
    #[arg(long, value_name = "FILE")]
    code: Option<PathBuf>,
    /// Show messages and storage by the types in this TL-B file, ABI or contract; may be repeated
    #[arg(long, value_name = "FILE")]
    types: Vec<PathBuf>,
    /// Show every step
    #[arg(long)]
    trace: bool,
    /// Write a test that repeats the transaction without a network
    #[arg(long, value_name = "FILE.test.fif")]
    test: Option<PathBuf>,
    /// Requests a second [default: 1, or 10 with a key]
    #[arg(long, value_name = "N", value_parser = number::<Rate>)]
    rate: Option<Rate>,
    /// How long one request may take [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = number::<Seconds>)]
    timeout: Option<Seconds>,
}

fn number<T: TryFrom<f64, Error = &'static str>>(text: &str) -> Result<T, &'static str> {
    text.parse::<f64>().map_err(|_| "expected a number")?.try_into()
}

impl ReplayArgs {
    /// Replays and reports. The status is 1 if the result is not the network's.
    pub fn run(self) -> Result<ExitCode, String> {
        self.replay().map_err(|error| error.to_string())
    }

    fn replay(self) -> Result<ExitCode> {
        let network = match &self.network {
            Some(name) => name.parse().map_err(|cause| Error::Invalid(format!("--network: {cause}")))?,
            None if self.transaction.is_testnet => Network::Testnet,
            None => Network::Mainnet,
        };
        let request = Request {
            network,
            patience: Patience { rate: self.rate, timeout: self.timeout },
            hash: self.transaction.hash,
            code: self.code,
            types: self.types,
            trace: self.trace,
            test: self.test,
        };
        let replayed = replay::replay(&request)?;
        support::print(&report::replay::render(&request, &replayed))?;
        Ok(if matches!(replayed.verdict, Verdict::Exact) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}
