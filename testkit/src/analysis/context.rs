//! What the tools keep in a test file's session.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::coverage::Coverage;
use super::profile::Profile;
use super::watcher::{Wanted, Watcher};
use crate::session::Session;

/// How properties and message orders are searched. Where a field is `None`, the configuration decides.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Search {
    pub runs: Option<usize>,
    pub seed: Option<u64>,
    pub orders: Option<usize>,
    /// Write the cases that fail to files.
    pub saves: bool,
    /// Only whether a test fails is of interest, so nothing is shrunk.
    pub hasty: bool,
}

#[derive(Default)]
pub(crate) struct Context {
    pub search: Search,
    pub(super) test_file: PathBuf,
    /// The running test's, or none at the top level.
    pub(super) title: Option<String>,
    /// How many properties the test has begun, not counting those inside a search.
    pub(super) properties: usize,
    /// How many searches enclose the running word.
    pub(super) nesting: usize,
    /// The error on its way out comes from `assume`.
    pub(super) discarding: bool,
    pub(super) notes: BTreeSet<String>,
    pub(super) watcher: Option<Rc<RefCell<Watcher>>>,
}

/// What the tools saw of one test, or of a top level.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub(super) coverage: Coverage,
    pub(super) profile: Profile,
    /// What the user should know even if the test passed.
    pub(super) notes: BTreeSet<String>,
}

impl Context {
    pub(crate) fn new(test_file: &Path) -> Self {
        Self { test_file: test_file.to_owned(), ..Self::default() }
    }

    pub(crate) fn start_test(&mut self, title: &str) {
        (self.title, self.properties) = (Some(title.to_owned()), 0);
    }

    /// All that was seen since the last call.
    pub(crate) fn take_findings(&mut self) -> Findings {
        let (coverage, profile) = self.watcher.as_ref().map(|watcher| watcher.borrow_mut().take()).unwrap_or_default();
        Findings { coverage, profile, notes: std::mem::take(&mut self.notes) }
    }
}

impl Session {
    /// From now on, every run is watched step by step.
    pub(super) fn watch(&mut self, wanted: Wanted) {
        let watcher = Rc::new(RefCell::new(Watcher::new(self, wanted)));
        self.machine.probe = Some(watcher.clone());
        self.analysis.watcher = Some(watcher);
    }
}
