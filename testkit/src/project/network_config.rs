//! The network that a project's tests run on.

use fift_chain::Chain;
use fift_chain::internal::ChainInternals;
use fift_vm::transaction::{self, Config};
use fift_vm::{Cell, Dialect};

use super::config::Settings;
use super::load;
use crate::support::files;

/// The empty chain that a test file starts with.
pub(crate) fn new_chain(settings: &Settings) -> Result<Chain, String> {
    let mut config = match &settings.network_config {
        None => Config::mainnet(),
        Some(path) => {
            let cell = load::cell(path).map_err(|error| error.to_string())?;
            read_config(&cell).map_err(|error| format!("{}: {error}", files::display(path)))?
        }
    };
    if let Some(version) = settings.version {
        config = config.with_version(version.0).map_err(|error| error.to_string())?;
    }
    let mut chain = Chain::with_config(config);
    chain.set_transaction_limit(settings.limits.transactions);
    if settings.dialect == Dialect::Everscale {
        chain.use_everscale_dialect();
    }
    Ok(chain)
}

/// Reads the dictionary of parameters, bare or after the address of the configuration's account as blocks have it.
pub(crate) fn read_config(cell: &Cell) -> Result<Config, transaction::Error> {
    match cell.refs() {
        [parameters] if cell.bit_len() == 256 => Config::parse(parameters),
        _ => Config::parse(cell),
    }
}
