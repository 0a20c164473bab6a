//! Reading, finding and settling snapshot files.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::format::{MARK, Stored};
use crate::support::error::{Error, Result};
use crate::support::files;

pub(super) const SUFFIX: &str = ".snap";
pub(super) const PENDING_SUFFIX: &str = ".snap.new";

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

/// The header of a snapshot file of ours. Rust tests may keep theirs in the same folder; those are left alone, as is
/// all that cannot be read.
pub(super) fn open_ours(path: &Path) -> Option<(String, Option<String>)> {
    let text = read(path).ok()?.filter(|text| text.contains(MARK))?;
    // Damage below the header does not hide whose file it is.
    let header_end = text.find("\n---").map_or(text.len(), |end| end + "\n---".len());
    let stored = Stored::parse(&text, Some(path)).or_else(|_| Stored::parse(&text[..header_end], None)).ok()?;
    stored.format?;
    Some((stored.source?, stored.title))
}

/// The files in `folder` whose names end in one of `suffixes`, in order.
pub(super) fn list(folder: &Path, suffixes: &[&str]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    if !folder.is_dir() {
        return Ok(paths);
    }
    for entry in fs::read_dir(folder).map_err(Error::file("read", folder))? {
        let name = entry.map_err(Error::file("read", folder))?.file_name();
        if suffixes.iter().any(|suffix| name.as_encoded_bytes().ends_with(suffix.as_bytes())) {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    Ok(paths)
}

/// A changed snapshot that waits for review.
pub(crate) struct Pending {
    pub path: PathBuf,
    pub test_file: PathBuf,
    pub title: Option<String>,
}

impl Pending {
    pub(crate) fn find(folders: &[PathBuf]) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for folder in folders {
            for path in list(folder, &[PENDING_SUFFIX])? {
                if let Some((source, title)) = open_ours(&path) {
                    all.push(Self { path, test_file: folder.with_file_name(source), title });
                }
            }
        }
        // A folder that others link to is seen through each link, and only one leads to the test file.
        all.sort_by_cached_key(|pending| (dunce::canonicalize(&pending.path).ok(), !pending.test_file.exists()));
        all.dedup_by_key(|pending| dunce::canonicalize(&pending.path).ok());
        Ok(all)
    }

    /// The snapshot that this one would replace.
    pub(crate) fn target(&self) -> PathBuf {
        self.path.with_extension("")
    }

    /// The record that it holds.
    pub(crate) fn body(&self) -> Result<String> {
        match Stored::parse(&read(&self.path)?.unwrap_or_default(), Some(&self.path)) {
            Ok(stored) => Ok(stored.body),
            Err(cause) => Err(Error::Invalid(format!("{} {cause}", files::display(&self.path)))),
        }
    }

    pub(crate) fn accept(&self) -> Result<()> {
        fs::rename(&self.path, self.target()).map_err(Error::file("accept", &self.path))
    }

    pub(crate) fn reject(&self) -> Result<()> {
        fs::remove_file(&self.path).map_err(Error::file("remove", &self.path))
    }
}
