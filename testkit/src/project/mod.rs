//! A user's project: its configuration, its compilers and their artifacts.

pub(crate) mod config;
pub(crate) mod load;
mod loader;
mod network_config;

pub(crate) use loader::{Loaded, Loader};
pub(crate) use network_config::{new_chain, read_config};

/// How the name of every test file ends.
pub(crate) const TEST_SUFFIX: &str = ".test.fif";
