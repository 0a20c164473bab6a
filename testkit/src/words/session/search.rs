//! What the searches of properties and message orders keep in a test file's session.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Included, Journal};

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
pub(crate) struct Searches {
    pub options: Search,
    pub test_file: PathBuf,
    /// The running test's, or none at the top level.
    pub title: Option<String>,
    /// How many properties the test has begun, not counting those inside a search.
    pub properties: usize,
    /// How many searches enclose the running word.
    pub nesting: usize,
    /// The error on its way out comes from `assume`.
    pub discarding: bool,
    /// What the user should know even if the test passes.
    pub notes: BTreeSet<String>,
    /// With one, every transaction is noted.
    pub journal: Option<Journal>,
    /// Whether the file has begun to include the tests of another, and those once it has.
    pub includes: bool,
    pub included: Option<Included>,
}

impl Searches {
    pub(crate) fn new(test_file: &Path) -> Self {
        Self { test_file: test_file.to_owned(), ..Self::default() }
    }

    pub(crate) fn start_test(&mut self, title: &str) {
        self.title = Some(title.to_owned());
        self.properties = 0;
    }
}
