//! A fork as one thread's chains see it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fift_chain::Chain;
use fift_chain::internal::{ChainInternals, Source};
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell, Hash};

use super::libraries::FetchedLibraries;
use super::{Fork, OnMiss};

/// Cells stay on their thread, so each test file opens what it uses, once for all its tests.
pub(crate) struct ForkSource {
    fork: Arc<Fork>,
    on_miss: RefCell<OnMiss>,
    accounts: RefCell<HashMap<Address, Account>>,
    libraries: FetchedLibraries,
    waited: RefCell<Duration>,
}

impl ForkSource {
    pub(crate) fn new(fork: Arc<Fork>) -> Self {
        Self {
            on_miss: fork.on_miss.into(),
            fork,
            accounts: RefCell::default(),
            libraries: FetchedLibraries::default(),
            waited: RefCell::default(),
        }
    }

    /// A chain with the time, configuration and past of the fork's block, which lies over its accounts.
    pub(crate) fn chain(self: &Rc<Self>) -> Result<Chain, String> {
        let point = self.fork.point()?;
        let mut chain = Chain::with_config(point.config);
        chain.set_now(point.time);
        chain.set_previous_blocks(Some(point.previous_blocks));
        chain.set_source(Rc::clone(self) as Rc<dyn Source>, point.end_lt);
        Ok(chain)
    }

    /// With `false`, only what is stored is served until this is called again.
    pub(crate) fn allow_fetching(&self, is_allowed: bool) {
        self.on_miss.replace(if is_allowed { self.fork.on_miss } else { OnMiss::FailInSearch });
    }

    /// Forgets the waits and failures of the test before.
    pub(crate) fn start_test(&self) {
        self.take_waited();
        self.libraries.forget_failures();
    }

    /// The time spent on the store and the network since this was last asked.
    pub(crate) fn take_waited(&self) -> Duration {
        self.waited.take()
    }

    /// Fails if a run has gone without a library that could not be had.
    pub(crate) fn check_libraries(&self) -> Result<(), String> {
        self.libraries.check()
    }

    fn timed<T>(&self, ask: impl FnOnce(&Fork, OnMiss) -> T) -> T {
        let started = Instant::now();
        let answer = ask(&self.fork, *self.on_miss.borrow());
        *self.waited.borrow_mut() += started.elapsed();
        answer
    }
}

impl Source for ForkSource {
    fn account(&self, address: Address) -> Result<Account, String> {
        if let Some(known) = self.accounts.borrow().get(&address) {
            return Ok(known.clone());
        }
        let account = self.timed(|fork, on_miss| fork.account(address, on_miss))?;
        self.accounts.borrow_mut().insert(address, account.clone());
        Ok(account)
    }

    fn library(&self, hash: &Hash) -> Option<Cell> {
        self.libraries.get(hash, || self.timed(|fork, on_miss| fork.library(hash, on_miss)))
    }
}
