//! What the top levels declared, and which of those tests a run takes.

use std::sync::Arc;

use super::select::Selection;
use super::{TestCase, TestFile};

/// What a file's top level declared.
pub(crate) struct Listing {
    pub file: Arc<TestFile>,
    pub tests: Vec<TestCase>,
    /// The top level failed, so it may hold more tests than these.
    pub broken: bool,
    /// The top level needs more than a worker's share of memory.
    pub(super) is_large: bool,
}

impl Listing {
    /// A file of which only its failure is known, which is reported when the top level runs as a test of its own.
    pub(super) fn of_failure(file: &Arc<TestFile>) -> Self {
        Self { file: Arc::clone(file), tests: vec![TestCase::new(file, None, 1, false)], broken: true, is_large: false }
    }
}

/// The tests that match a run's filters, in all shards.
pub(super) fn matching<'a>(selection: &Selection, listings: &'a [Listing]) -> Vec<&'a TestCase> {
    let declared = listings.iter().flat_map(|listing| &listing.tests);
    let mut matching: Vec<&TestCase> =
        declared.filter(|test| selection.matches(&test.name, test.title.as_deref())).collect();
    // A filter may be meant for a test that a failed top level never got to declare.
    if matching.is_empty() {
        let broken = listings.iter().filter(|listing| listing.broken).filter_map(|listing| listing.tests.last());
        matching.extend(broken.filter(|test| !selection.skips(&test.name, None)));
    }
    matching.retain(|test| selection.admits(test));
    matching
}
