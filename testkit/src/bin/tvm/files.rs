//! Writing the files that the user asks for.

use std::io::{self, Write};
use std::path::Path;

/// Replaces a file all at once, since it may be the only copy of the input.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), String> {
    let saved = if path.is_file() { replace(path, bytes) } else { std::fs::write(path, bytes) };
    saved.map_err(|error| format!("cannot write {}: {error}", path.display()))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize()?;
    let mut copy = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    copy.write_all(bytes)?;
    copy.as_file().set_permissions(path.metadata()?.permissions())?;
    copy.persist(&path).map(drop).map_err(|failure| failure.error)
}
