//! Files that a filtered run takes no test from, and so need not compile anything for.

use std::sync::Arc;

use super::listing::Listing;
use super::{OpenFile, Selection, TestCase, TestFile};
use crate::project::{Compiling, Preview};

/// The file's tests, if its text alone shows that the filters take none of them.
pub(super) fn listing_from_text(file: &Arc<TestFile>, selection: &Selection) -> Option<Listing> {
    if !selection.spares_compiling || selection.takes_all() || selection.matches(&file.name, None) {
        return None;
    }
    let titles = Preview::of(&file.path, &file.settings.include).titles?;
    let tests: Vec<TestCase> = titles.iter().map(|title| TestCase::new(file, Some(title), 1, false)).collect();
    if tests.iter().any(|test| selection.matches(&test.name, test.title.as_deref())) {
        return None;
    }
    Some(Listing { file: Arc::clone(file), tests, broken: false, is_large: false })
}

/// Whether the top level stopped only because it was not allowed to compile.
pub(super) fn stopped_at_compiler(file: &OpenFile) -> bool {
    file.session().is_some_and(|session| session.borrow().loader.compiling == Compiling::Refused)
}
