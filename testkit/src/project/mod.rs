//! A user's project: its configuration, its compilers and their artifacts, and the network that it runs on.

mod builds;
pub(crate) mod config;
pub(crate) mod load;
mod loader;
pub(crate) mod network;
mod network_config;
mod preview;

use builds::Builds;
pub(crate) use loader::{Compiling, Loaded, Loader};
pub(crate) use network_config::new_chain;
pub(crate) use preview::Preview;

/// How the name of every test file ends.
pub(crate) const TEST_SUFFIX: &str = ".test.fif";
