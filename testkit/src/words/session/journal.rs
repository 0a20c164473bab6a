//! The states that a test passes through, kept for `hunt` to start from and for its findings to return to.

use std::collections::HashMap;
use std::rc::Rc;

use fift_chain::internal::{ChainInternals, code_override};
use fift_chain::{Chain, Delivery};
use fift_lang::Block;

use super::{Declared, State};
use crate::transcript::Names;

/// The most transactions that are kept of one test, and of the cases of its properties.
const MAX_MOMENTS: usize = 1000;
const MAX_SAMPLES: usize = 200;

/// A chain, and what its accounts are called.
#[derive(Clone)]
pub(crate) struct Scene {
    pub chain: Chain,
    names: Names,
}

impl Scene {
    pub fn of(state: &State) -> Self {
        Self { chain: state.chain.clone(), names: state.names.clone() }
    }

    /// The chain as a stranger finds it. Signatures count, and its message overtakes those in flight.
    pub fn for_strangers(&self) -> Chain {
        let mut chain = self.chain.clone();
        chain.drop_flight();
        chain.check_signatures(true);
        chain.expect_readers(false);
        chain
    }

    /// With those of the contracts that an unfinished cascade has deployed.
    pub fn names(&self) -> Names {
        let mut names = self.names.clone();
        name_deployed(&mut names, &self.chain, 0);
        names
    }
}

/// Calls each contract after its code that the last cascade deployed from transaction `first` on, unless it has a name.
pub(crate) fn name_deployed(names: &mut Names, chain: &Chain, first: usize) {
    for delivery in &chain.cascade().deliveries()[first..] {
        if let Some(code) = delivery.deployed_code() {
            let account = delivery.receiver();
            names.name_account_after(account, code_override(chain, account).unwrap_or(&code));
        }
    }
}

/// A transaction of a test, with the scene just before it.
pub(crate) struct Moment {
    pub scene: Scene,
    pub delivery: Rc<Delivery>,
    /// How many of the test's own messages have arrived, this one included.
    pub message: usize,
    /// How many transactions came before it, from that of the last such message on.
    pub transactions: usize,
}

/// What becomes of a test's properties and invariants.
#[derive(Clone, Copy, Default)]
pub(crate) enum Searching {
    #[default]
    Run,
    /// They leave no trace, so the test reaches the same states without them.
    Skip,
    /// The test ends just before this one, counted from 1. Earlier ones are skipped.
    StopAt(usize),
}

/// The property or invariant that a test was stopped at.
pub(crate) struct Stopped {
    pub block: Block,
    /// Whether the block judges the chain alone, and not by variables that its actions keep.
    pub judges_any_chain: bool,
}

/// A case that broke a property or an invariant.
pub(crate) struct Breach {
    /// The number of the search in its test.
    pub search: usize,
    pub is_sequence: bool,
    /// Fift for each action, or for the arguments.
    pub lines: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Journal {
    pub moments: Vec<Moment>,
    /// Some of the transactions that properties made.
    pub samples: Vec<Rc<Delivery>>,
    pub searching: Searching,
    /// For each search that the test has come to, whether it is an invariant.
    pub searches: Vec<bool>,
    pub stopped: Option<Stopped>,
    pub breach: Option<Breach>,
}

impl Journal {
    pub fn new(searching: Searching) -> Self {
        Self { searching, ..Self::default() }
    }

    /// Notes a transaction. One in the case of a search has no scene, since no test can return to that.
    pub fn add(&mut self, scene: Option<Scene>, delivery: Rc<Delivery>) {
        match scene {
            Some(scene) if self.moments.len() < MAX_MOMENTS => {
                let (message, transactions) = match (self.moments.last(), delivery.parent()) {
                    (last, None) => (last.map_or(0, |last| last.message) + 1, 0),
                    (Some(last), Some(_)) => (last.message, last.transactions + 1),
                    (None, Some(_)) => (0, 1),
                };
                self.moments.push(Moment { scene, delivery, message, transactions });
            }
            None if self.samples.len() < MAX_SAMPLES => self.samples.push(delivery),
            _ => {}
        }
    }
}

/// A test file that another has taken in with `include-tests`.
pub(crate) struct Included {
    pub tests: HashMap<String, Declared>,
    /// Of its top level.
    pub journal: Rc<Journal>,
    /// What that left.
    pub state: State,
}
