//! The blockchain inside a test.

use std::rc::Rc;

use fift_vm::transaction::{Account, Block, Config};
use fift_vm::{Address, Code, Run};

use crate::config::Settings;
use crate::load;

#[derive(Clone)]
pub(crate) struct Chain {
    config: Rc<Config>,
    version: u32,
}

impl Chain {
    pub(crate) fn new(settings: &Settings) -> Result<Self, String> {
        let config = match &settings.network_config {
            Some(path) => Config::parse(&load::cell(path).map_err(|e| e.to_string())?).map_err(|e| e.to_string())?,
            None => Config::mainnet(),
        };
        let version = settings.version.map_or(config.version(), |version| version.0);
        Ok(Self { config: Rc::new(config), version })
    }

    /// A run of code that belongs to no account, with a ready c7.
    pub(crate) fn bare_run(&self, code: Code) -> Run {
        let nobody = Account::absent(Address { workchain: 0, account: [0; 32] });
        let mut run = nobody.in_context(Run::new(code), &self.config, &Block::default());
        run.version = self.version;
        run
    }
}
