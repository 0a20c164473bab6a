//! A chain that starts from a state kept elsewhere.

use std::rc::Rc;

use fift_vm::internal::LibrariesInternals;
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell, Hash};

use crate::{Chain, Error, Result};

/// The state that a chain starts from. Its answers never change, so asking changes nothing.
pub trait Source {
    /// An account that the chain has not written. It may be absent.
    fn account(&self, address: Address) -> Result<Account, String>;

    /// A library that the chain has not published. A run cannot stop for an error, so a source that cannot tell must
    /// see to it that the run's result is not used.
    fn library(&self, hash: &Hash) -> Option<Cell>;
}

impl Chain {
    /// Lays the chain over `source`, in which no transaction has a logical time after `latest_lt`.
    pub(crate) fn set_source(&mut self, source: Rc<dyn Source>, latest_lt: u64) {
        self.source = Some(Rc::clone(&source));
        self.block.libraries.set_fallback(Rc::new(move |hash| source.library(hash)));
        self.latest_lt = latest_lt;
        self.begin();
    }

    /// The account at `address`: the chain's own, or else its source's, or else an absent one.
    pub(crate) fn look_up(&self, address: Address) -> Result<Account> {
        match (self.account(address), &self.source) {
            (Some(account), _) => Ok(account.clone()),
            (None, Some(source)) if !self.deleted.contains(&address) => source.account(address).map_err(Error::Source),
            (None, _) => Ok(Account::absent(address)),
        }
    }
}
