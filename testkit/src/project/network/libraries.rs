//! Libraries that are fetched in the middle of a run.

use std::cell::RefCell;
use std::collections::BTreeMap;

use fift_vm::{Cell, Hash};

/// The answers so far. A run can only be told that a library is missing, so a failure is kept for afterwards.
#[derive(Default)]
pub(super) struct FetchedLibraries {
    answers: RefCell<BTreeMap<Hash, Answer>>,
    unreported_failure: RefCell<Option<String>>,
}

/// A library, or that the network has none, or why that is not known.
type Answer = Result<Option<Cell>, String>;

impl FetchedLibraries {
    /// A failure is remembered too, so that a run which is made again for its last steps goes the same way.
    pub(super) fn get(&self, hash: &Hash, fetch: impl FnOnce() -> Answer) -> Option<Cell> {
        let answer = self.answers.borrow_mut().entry(*hash).or_insert_with(fetch).clone();
        answer.unwrap_or_else(|cause| {
            self.unreported_failure.borrow_mut().get_or_insert(cause);
            None
        })
    }

    pub(super) fn forget_failures(&self) {
        self.answers.borrow_mut().retain(|_, answer| answer.is_ok());
        self.unreported_failure.take();
    }

    /// Fails if a run has gone without a library since the last check, so that its result must not stand.
    pub(super) fn check(&self) -> Result<(), String> {
        self.unreported_failure.take().map_or(Ok(()), Err)
    }

    /// Each library that was asked for, with its cell if the network has one.
    pub(super) fn answers(&self) -> BTreeMap<Hash, Option<Cell>> {
        self.answers.borrow().iter().filter_map(|(hash, answer)| Some((*hash, answer.clone().ok()?))).collect()
    }
}
