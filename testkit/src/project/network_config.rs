//! The network that a project's tests run on.

use std::rc::Rc;

use fift_chain::Chain;
use fift_chain::internal::ChainInternals;
use fift_vm::Dialect;

use super::config::Settings;
use super::load::{Options, Saved};
use super::network::ForkSource;
use crate::support::files;

/// The chain that a test file starts with: an empty one, or one that lies over `fork`.
pub(crate) fn new_chain(settings: &Settings, fork: Option<&Rc<ForkSource>>) -> Result<Chain, String> {
    let mut chain = match fork {
        Some(fork) => fork.chain()?,
        None => Chain::new(),
    };
    if let Some(path) = &settings.network_config {
        let saved = Saved::read(path, &Options::of(settings)).map_err(|error| error.to_string())?;
        let config = saved.config(chain.config()).map_err(|cause| format!("{}: {cause}", files::display(path)))?;
        chain.set_config(config);
    }
    if let Some(version) = settings.version {
        chain.set_config(chain.config().with_version(version.0).map_err(|error| error.to_string())?);
    }
    chain.set_transaction_limit(settings.limits.transactions);
    if settings.dialect == Dialect::Everscale {
        chain.use_everscale_dialect();
    }
    Ok(chain)
}
