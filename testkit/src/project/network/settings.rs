//! What the user says of a fork, in `fift-test.toml` and on the command line.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Fork, Network, OnMiss, Patience, Rate};
use crate::project::config::{FILE_NAME, Seconds};
use crate::support::error::{Error, Result};
use crate::support::files;

const DEFAULT_FOLDER: &str = "forks";

/// The table `[fork]`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ForkTable {
    /// Parsed later, since an error of TOML would show the line, and a key in it.
    network: Option<String>,
    block: Option<NonZeroU32>,
    folder: Option<PathBuf>,
    rate: Option<Rate>,
    timeout: Option<Seconds>,
}

/// The flags of a run, which go before the table.
#[derive(Clone, Debug, Default)]
pub(crate) struct ForkFlags {
    pub network: Option<Network>,
    pub block: Option<NonZeroU32>,
    pub on_miss: OnMiss,
}

impl ForkFlags {
    /// The fork of the project in `project`, if either the flags or its table ask for one.
    pub(crate) fn fork(&self, table: Option<&ForkTable>, project: &Path) -> Result<Option<Fork>> {
        if table.is_none() && self.network.is_none() && self.block.is_none() {
            return Ok(None);
        }
        let table = table.cloned().unwrap_or_default();
        let configured = match &table.network {
            Some(name) => name.parse().map_err(|cause| {
                let file = files::display(&project.join(FILE_NAME));
                Error::Invalid(format!("{file}: `network` under [fork]: {cause}"))
            })?,
            None => Network::Mainnet,
        };
        let network = self.network.clone().unwrap_or_else(|| configured.clone());
        // A block's number means nothing on another network.
        let block = self.block.or(table.block.filter(|_| network == configured));
        let folder = files::shorten(&project.join(table.folder.unwrap_or_else(|| DEFAULT_FOLDER.into())));
        let patience = Patience { rate: table.rate, timeout: table.timeout };
        Ok(Some(Fork::new(network, block.map(u32::from), &folder, self.on_miss, patience)))
    }
}
