//! Deciding which write-ups are news, and putting those into files.

use std::fs;
use std::path::PathBuf;

use super::FOLDER;
use super::judge::Kind;
use super::script::run_file;
use super::write_up::WriteUp;
use crate::project::TEST_SUFFIX;
use crate::runner::Worker;
use crate::support::error::Result;
use crate::support::files;

pub(crate) enum Fate {
    Written(PathBuf),
    /// A test for it is there, and still fails.
    Known(PathBuf),
    /// The configuration says that it is meant.
    Accepted,
    /// Its test does not fail as the search did.
    Unconfirmed,
}

pub(crate) struct Filed {
    pub write_up: WriteUp,
    pub fate: Fate,
}

impl Filed {
    /// Whether it fails the hunt.
    pub fn counts(&self) -> bool {
        matches!(self.fate, Fate::Written(_) | Fate::Known(_))
    }
}

pub(super) fn file(mut write_ups: Vec<WriteUp>) -> Result<Vec<Filed>> {
    // Those that explain others come first, and the shortest of several that are the same.
    write_ups.sort_by_key(|it| (it.story.is_none(), it.id.kind, it.id.ops.len(), it.text.lines().count()));
    let mut distinct: Vec<WriteUp> = Vec::new();
    for write_up in write_ups {
        if !distinct.iter().any(|known| explains(known, &write_up)) {
            distinct.push(write_up);
        }
    }
    distinct.sort_by(|a, b| (&a.source.path, &a.id).cmp(&(&b.source.path, &b.id)));
    let worker = Worker::default();
    distinct.into_iter().map(|write_up| Ok(Filed { fate: fate_of(&write_up, &worker)?, write_up })).collect()
}

fn explains(known: &WriteUp, other: &WriteUp) -> bool {
    let is_same_place = files::folder_of(&known.source.path) == files::folder_of(&other.source.path);
    // What accepts a message before it checks the signature also accepts that message again.
    let is_consequence = (known.id.kind, other.id.kind) == (Kind::Signature, Kind::Replay) && !other.is_signed;
    let is_same_kind = known.id.kind == other.id.kind || is_consequence;
    is_same_place && is_same_kind && known.id.subject == other.id.subject && known.id.ops.is_subset(&other.id.ops)
}

/// A file that is there may have been edited, so it is never overwritten.
fn fate_of(write_up: &WriteUp, worker: &Worker) -> Result<Fate> {
    let id = write_up.id.to_string();
    if write_up.source.settings.hunt.accepts(&id) {
        return Ok(Fate::Accepted);
    }
    if write_up.story.is_none() {
        return Ok(Fate::Unconfirmed);
    }
    let folder = write_up.source.path.with_file_name(FOLDER);
    let mut path = folder.join(format!("{id}{TEST_SUFFIX}"));
    let mut copies = 1;
    while fs::symlink_metadata(&path).is_ok() {
        if run_file(&path, &write_up.source, worker).iter().any(|run| run.failure.is_some()) {
            return Ok(Fate::Known(path));
        }
        copies += 1;
        path = folder.join(format!("{id}.{copies}{TEST_SUFFIX}"));
    }
    files::write_atomically(&path, &write_up.text)?;
    Ok(Fate::Written(path))
}
