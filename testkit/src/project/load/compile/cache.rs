//! Compilers' output, kept under the hash of all that went into it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};
use sha2::{Digest, Sha256};

/// The folder, within the one where a compiler runs, that becomes the cache's entry.
pub(super) const OUTPUT: &str = "fift-test-build";
/// Changes with the layout of entries, so that releases never misread each other's.
const FORMAT: &str = "compiled-v2";
/// How many versions of one source are kept, for switching between branches.
const ENTRIES_PER_SOURCE: usize = 8;
const KEY_BYTES: usize = 16;

/// A compiler's output. No other thread or process changes it while this exists.
pub(super) struct Entry {
    pub(super) folder: PathBuf,
    _lock: File,
}

pub(super) fn key(parts: impl Iterator<Item = Vec<u8>>) -> String {
    let hash = parts.fold(Sha256::new(), |hash, part| hash.chain_update(part.len().to_le_bytes()).chain_update(part));
    hex::encode(&hash.finalize()[..KEY_BYTES])
}

/// The folder with the entries of one source.
pub(super) struct Shelf(PathBuf);

impl Shelf {
    pub(super) fn of(source: &Path, cache: Option<&Path>) -> Result<Self, String> {
        let root = cache.map_or_else(default_folder, Path::to_owned);
        let source_key = key([source.as_os_str().as_encoded_bytes().to_vec()].into_iter());
        let folder = std::path::absolute(root.join(FORMAT).join(source_key));
        folder.map(Self).map_err(|error| unusable(&root, &error))
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.0.join(key).is_dir()
    }

    /// The entry for `key`, made by `build` in an empty folder if there is none. Others who want it meanwhile wait.
    pub(super) fn get_or_build(
        &self,
        key: &str,
        build: impl FnOnce(&Path) -> Result<(), String>,
    ) -> Result<Entry, String> {
        let shelf = &self.0;
        let unusable = |error: io::Error| unusable(shelf, &error);
        fs::create_dir_all(shelf).map_err(unusable)?;
        let lock = File::create(shelf.join("lock")).map_err(unusable)?;
        lock.lock().map_err(unusable)?;

        let folder = shelf.join(key);
        if !self.has(key) {
            let work = tempfile::tempdir_in(shelf).map_err(unusable)?;
            build(work.path())?;
            fs::rename(work.path().join(OUTPUT), &folder).map_err(unusable)?;
            drop(work);
            remove_oldest(shelf, &folder);
        }
        Ok(Entry { folder, _lock: lock })
    }
}

fn unusable(folder: &Path, error: &io::Error) -> String {
    format!("cannot use the cache in {}: {error}", folder.display())
}

fn default_folder() -> PathBuf {
    let usable = |folder: &PathBuf| fs::create_dir_all(folder).is_ok();
    let own = choose_native_strategy().ok().map(|folders| folders.cache_dir().join("fift-test")).filter(usable);
    own.unwrap_or_else(|| Path::new("target").join("fift-test"))
}

/// Failures are ignored: what stays behind only takes space.
fn remove_oldest(shelf: &Path, newest: &Path) {
    let folders = fs::read_dir(shelf).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut older: Vec<_> = folders.filter(|folder| folder.is_dir() && folder != newest).collect();
    older.sort_by_cached_key(|folder| fs::metadata(folder).and_then(|folder| folder.modified()).ok());
    for folder in older.iter().rev().skip(ENTRIES_PER_SOURCE - 1) {
        _ = fs::remove_dir_all(folder);
    }
}
