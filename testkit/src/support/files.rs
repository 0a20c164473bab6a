//! Writing files safely, and naming them in reports.

use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, fs, process};

use crate::support::error::{Error, Result};

/// Replaces `path` in one step, so that a kill or a full disk leaves the old content or the new, never a part.
pub(crate) fn write_atomically(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    static WRITES: AtomicU64 = AtomicU64::new(0);

    let folder = folder_of(path);
    fs::create_dir_all(folder).map_err(Error::file("create", folder))?;
    let draft = folder.join(format!(".fift-test-{}-{}.tmp", process::id(), WRITES.fetch_add(1, Ordering::Relaxed)));
    let written = fs::write(&draft, content).and_then(|()| fs::rename(&draft, path));
    if written.is_err() {
        // The first error is the one to report.
        _ = fs::remove_file(&draft);
    }
    written.map_err(Error::file("write", path))
}

/// Writes a report where the user asked, which may be a device or a link that a rename would destroy.
pub(crate) fn write_report(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    match fs::symlink_metadata(path) {
        Ok(existing) if !existing.is_file() => fs::write(path, content).map_err(Error::file("write", path)),
        _ => write_atomically(path, content),
    }
}

/// The folder that holds `path`: `.` for a bare file name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The shortest spelling of `path` that needs no look at the disk: relative, if it lies below the current folder.
pub(crate) fn shorten(path: &Path) -> PathBuf {
    let current = if path.is_absolute() { env::current_dir().ok() } else { None };
    let relative = current.and_then(|current| path.strip_prefix(current).ok()).unwrap_or(path);
    relative.components().filter(|part| *part != Component::CurDir).collect()
}

/// `path` as reports show it: short, and with forward slashes on every system.
pub(crate) fn display(path: &Path) -> String {
    shorten(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
