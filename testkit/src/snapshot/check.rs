//! Holds a test's record against its stored snapshot.

use std::fs;
use std::path::Path;

use super::change::{Change, Drift};
use super::earlier_gas::{self, EarlierGas};
use super::format::{self, Stored, Unreadable};
use super::{fixed, naming, store};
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
    /// The record differs, in cost alone if there is a `drift`. Both texts are in the stored snapshot's format.
    Changed {
        old: String,
        new: String,
        drift: Option<Drift>,
    },
}

#[derive(Debug)]
pub(crate) struct Checked {
    pub verdict: Verdict,
    /// The stored snapshot has format 1, and keeps it.
    pub is_outdated: bool,
}

/// A test that has passed, as far as its snapshot needs it.
pub(crate) trait Subject {
    /// Its record.
    fn text(&mut self) -> Result<String>;

    /// Its record in format 1, to hold against `stored`.
    fn text_of_format_1(&mut self, stored: &str) -> Result<String>;

    /// Its record on a network whose prices differ a little, as far as it gets there.
    fn text_at_other_prices(&mut self) -> Option<String>;

    /// Its record if each run were charged the gas that it used before.
    fn text_at_earlier_gas(&mut self, earlier: &EarlierGas) -> Option<String>;

    /// The same after a top level that paid more for its gas. Nothing if a contract reads how much it has used.
    fn text_after_dearer_top_level(&mut self, earlier: &EarlierGas) -> Option<String>;
}

/// Compares the record of the test `title` of `test_file` with its snapshot, and writes what `policy` allows.
pub(crate) fn check(
    test_file: &Path,
    title: Option<&str>,
    subject: &mut dyn Subject,
    policy: Policy,
    tolerance: Percent,
) -> Result<Checked> {
    let path = naming::path_of(test_file, title);
    let stored = store::read(&path)?.map(|text| Stored::parse(&text, Some(&path)));
    let is_outdated = policy != Policy::Update && matches!(&stored, Some(Ok(stored)) if !stored.is_current());
    let verdict = match (stored, policy) {
        (None, Policy::ReadOnly) => Verdict::Missing,
        (None, _) => Verdict::Written,
        (Some(Ok(stored)), Policy::Update) => {
            let is_same = stored.is_current() && Change::between(&stored.body, &subject.text()?) == Change::None;
            if is_same { Verdict::Matches } else { Verdict::Updated }
        }
        (Some(Ok(stored)), _) => compare(stored, subject, tolerance)?,
        (Some(Err(cause)), Policy::Update) if !matches!(cause, Unreadable::Newer(_)) => Verdict::Updated,
        (Some(Err(cause)), _) => return Err(Error::Invalid(format!("{} {cause}", files::display(&path)))),
    };
    if policy == Policy::ReadOnly {
        return Ok(Checked { verdict, is_outdated });
    }

    let source = test_file.file_name().unwrap_or_default().to_string_lossy();
    let mut write = |path: &Path| files::write_atomically(path, format::compose(&source, title, &subject.text()?));
    if matches!(verdict, Verdict::Written | Verdict::Updated) {
        write(&path)?;
    }
    if matches!(verdict, Verdict::Changed { .. }) {
        write(&store::pending_path(&path))?;
    } else {
        discard_pending(&path);
    }
    Ok(Checked { verdict, is_outdated })
}

/// Deletes what an earlier run left for review in the place of `snapshot`. Usually there is nothing.
pub(crate) fn discard_pending(snapshot: &Path) {
    _ = fs::remove_file(store::pending_path(snapshot));
}

fn compare(stored: Stored, subject: &mut dyn Subject, tolerance: Percent) -> Result<Verdict> {
    let is_current = stored.is_current();
    let old = stored.body;
    let new = if is_current { subject.text()? } else { subject.text_of_format_1(&old)? };
    let drift = match Change::between(&old, &new) {
        Change::None => return Ok(Verdict::Matches),
        Change::Cost(drift) if is_current && moves_an_amount(&drift, &old, &new, subject) => None,
        Change::Cost(drift) if drift.is_within(tolerance) => return Ok(Verdict::Tolerated(drift)),
        Change::Cost(drift) => Some(drift),
        Change::Behaviour => None,
    };
    Ok(Verdict::Changed { old, new, drift })
}

/// Whether an amount has moved by no more than the fees did, and yet not because of them.
fn moves_an_amount(drift: &Drift, old: &str, new: &str, subject: &mut dyn Subject) -> bool {
    if drift.amounts.is_empty() {
        return false;
    }
    subject.text_at_other_prices().is_some_and(|other| fixed::has_moved(drift, old, new, &other))
        || earlier_gas::leaves_an_amount_moved(drift, old, new, subject)
}
