//! The flags that make tests run on a live network's state.

use std::num::NonZeroU32;

use super::args::in_ci;
use crate::project::network::{ForkFlags, Network, OnMiss};
use crate::support::error::{Error, Result};

#[derive(clap::Args, Clone, Default)]
pub(super) struct ForkArgs {
    /// Run on the state of mainnet, testnet, or the toncenter-compatible service at a URL
    // It is parsed by us, since clap would repeat a wrong URL with any key in it.
    #[arg(long, value_name = "NETWORK", help_heading = "Fork")]
    fork: Option<String>,
    /// Run on the state after this masterchain block [default: the pinned one]
    #[arg(long, value_name = "N", help_heading = "Fork")]
    fork_block: Option<NonZeroU32>,
    /// Fetch the state that is not stored, even in CI
    #[arg(long, help_heading = "Fork")]
    fetch: bool,
    /// Fetch no state, and fail the tests that need some
    #[arg(long, conflicts_with = "fetch", help_heading = "Fork")]
    offline: bool,
}

impl ForkArgs {
    pub(super) fn flags(&self) -> Result<ForkFlags> {
        let network = self.fork.as_deref().map(str::parse).transpose();
        let network = network.map_err(|cause| Error::Invalid(format!("--fork: {cause}")))?;
        let on_miss = if self.offline {
            OnMiss::FailOffline
        } else if in_ci() && !self.fetch {
            OnMiss::FailInCi
        } else {
            OnMiss::Fetch
        };
        Ok(ForkFlags { network, block: self.fork_block, on_miss })
    }

    /// The flags that choose the same state again. A URL is not repeated, since its path may be a key.
    pub(super) fn rerun_flags(&self) -> Vec<String> {
        let mut flags = Vec::new();
        match self.fork.as_deref().map(str::parse) {
            Some(Ok(Network::Custom(_))) => flags.push("--fork URL".to_owned()),
            Some(Ok(named)) => flags.push(format!("--fork {named}")),
            _ => {}
        }
        flags.extend(self.fork_block.map(|block| format!("--fork-block {block}")));
        flags
    }
}
