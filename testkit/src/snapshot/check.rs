//! Holds a test's record against its stored snapshot.

use std::fs;
use std::path::Path;

use super::change::{Change, Drift};
use super::format::{self, Unreadable};
use super::{naming, store};
use crate::project::config::Percent;
use crate::support::error::{Error, Result};
use crate::support::files;

/// What a run may write.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Policy {
    /// A new snapshot is written, and a changed one is left for review.
    Review,
    /// Whatever differs is overwritten.
    Update,
    ReadOnly,
}

#[derive(Debug)]
pub(crate) enum Verdict {
    Matches,
    Written,
    Updated,
    /// Costs moved, within the tolerance. The stored snapshot stays, so that small drifts cannot add up unseen.
    Tolerated(Drift),
    /// There is no snapshot, and none may be written.
    Missing,
    /// The record differs from `old`, in cost alone if there is a `drift`.
    Changed {
        old: String,
        drift: Option<Drift>,
    },
}

/// Compares `body`, the record of the test `title` of `test_file`, with its snapshot, and writes what `policy` allows.
pub(crate) fn check(
    test_file: &Path,
    title: Option<&str>,
    body: &str,
    policy: Policy,
    tolerance: Percent,
) -> Result<Verdict> {
    let path = naming::path_of(test_file, title);
    let stored = store::read(&path)?;
    let verdict = match (stored.as_deref().map(format::body), policy) {
        (None, Policy::ReadOnly) => Verdict::Missing,
        (None, _) => Verdict::Written,
        (Some(Ok(old)), _) if old == body => Verdict::Matches,
        (Some(Ok(old)), _) => match Change::between(old, body) {
            Change::None => Verdict::Matches,
            _ if policy == Policy::Update => Verdict::Updated,
            Change::Cost(drift) if drift.is_within(tolerance) => Verdict::Tolerated(drift),
            Change::Cost(drift) => Verdict::Changed { old: old.to_owned(), drift: Some(drift) },
            Change::Behaviour => Verdict::Changed { old: old.to_owned(), drift: None },
        },
        (Some(Err(Unreadable::Conflict(_) | Unreadable::NoHeader)), Policy::Update) => Verdict::Updated,
        (Some(Err(cause)), _) => return Err(Error::Invalid(format!("{} {cause}", files::display(&path)))),
    };
    if policy == Policy::ReadOnly {
        return Ok(verdict);
    }

    let file = || format::compose(&test_file.file_name().unwrap_or_default().to_string_lossy(), title, body);
    let pending = store::pending_path(&path);
    if matches!(verdict, Verdict::Changed { .. }) {
        files::write_atomically(&pending, file())?;
        return Ok(verdict);
    }
    if matches!(verdict, Verdict::Written | Verdict::Updated) {
        files::write_atomically(&path, file())?;
    }
    // A pending snapshot from an earlier run is out of date; usually there is none.
    _ = fs::remove_file(pending);
    Ok(verdict)
}
