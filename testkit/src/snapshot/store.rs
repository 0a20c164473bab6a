//! Reading, finding and settling snapshot files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::format::MARK;
use crate::support::error::{Error, Result};
use crate::support::files;

const PENDING_SUFFIX: &str = ".snap.new";

/// The text of a snapshot file, if there is one.
pub(crate) fn read(path: &Path) -> Result<Option<String>> {
    match fift_lang::internal::text::read(path) {
        Ok(text) => Ok(Some(text)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::file("read", path)(error)),
    }
}

/// Where a changed snapshot waits for review.
pub(super) fn pending_path(snapshot: &Path) -> PathBuf {
    snapshot.with_extension("snap.new")
}

/// A snapshot file of ours, accepted or pending.
struct Stored {
    path: PathBuf,
    test_file: PathBuf,
    title: Option<String>,
}

impl Stored {
    /// Rust tests may keep their snapshots in the same folder; those are left alone, as is all that cannot be read.
    fn open(path: PathBuf) -> Option<Self> {
        // Looking first spares the user insta's warnings about files that are not ours.
        if !read(&path).ok()??.contains(MARK) {
            return None;
        }
        let snapshot = insta::Snapshot::from_file(&path).ok()?;
        let header = snapshot.metadata();
        header.description().filter(|description| description.starts_with(MARK))?;
        let test_file = path.parent()?.with_file_name(header.source()?);
        Some(Self { test_file, title: header.expression().map(str::to_owned), path })
    }
}

/// The files in `folders` whose names end in one of `suffixes`, in order.
fn list(folders: &[PathBuf], suffixes: &[&str]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for folder in folders.iter().filter(|folder| folder.is_dir()) {
        for entry in fs::read_dir(folder).map_err(Error::file("read", folder))? {
            let name = entry.map_err(Error::file("read", folder))?.file_name();
            if suffixes.iter().any(|suffix| name.as_encoded_bytes().ends_with(suffix.as_bytes())) {
                paths.push(folder.join(name));
            }
        }
    }
    paths.sort();
    Ok(paths)
}

/// The snapshots in `folders` that no test owns.
///
/// `owned` has the snapshot of every test that was declared, and `complete` the test files whose declarations are all
/// known. A file that failed to load, or that exists but was not searched, keeps all its snapshots.
pub(crate) fn find_obsolete(
    folders: &[PathBuf],
    owned: &HashSet<PathBuf>,
    complete: &HashSet<&Path>,
) -> Result<Vec<PathBuf>> {
    let is_owned = |path: &PathBuf| owned.contains(path) || owned.contains(&path.with_extension(""));
    let unowned = list(folders, &[".snap", PENDING_SUFFIX])?.into_iter().filter(|path| !is_owned(path));
    let obsolete = unowned
        .filter_map(Stored::open)
        .filter(|stored| complete.contains(stored.test_file.as_path()) || !stored.test_file.exists());
    Ok(obsolete.map(|stored| stored.path).collect())
}

/// A changed snapshot that waits for review.
pub(crate) struct Pending(Stored);

impl Pending {
    pub(crate) fn find(folders: &[PathBuf]) -> Result<Vec<Self>> {
        Ok(list(folders, &[PENDING_SUFFIX])?.into_iter().filter_map(Stored::open).map(Self).collect())
    }

    pub(crate) fn test_file(&self) -> &Path {
        &self.0.test_file
    }

    pub(crate) fn title(&self) -> Option<&str> {
        self.0.title.as_deref()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    /// The snapshot that this one would replace.
    pub(crate) fn target(&self) -> PathBuf {
        self.0.path.with_extension("")
    }

    pub(crate) fn accept(&self) -> Result<()> {
        let text = read(self.path())?.unwrap_or_default();
        if let Err(cause) = super::body(&text) {
            return Err(Error::Invalid(format!("{} {cause}", files::display(self.path()))));
        }
        fs::rename(self.path(), self.target()).map_err(Error::file("accept", self.path()))
    }

    pub(crate) fn reject(&self) -> Result<()> {
        fs::remove_file(self.path()).map_err(Error::file("remove", self.path()))
    }
}
