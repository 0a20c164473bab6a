//! Packages installed by npm, yarn or pnpm.

use std::collections::BTreeSet;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value as Json;

use super::cache;

pub(in crate::project::load) const MODULES: &str = "node_modules";
const MANIFEST: &str = "package.json";
/// The lists in a manifest of what the package may load.
const DEPENDENCY_LISTS: [&str; 3] = ["dependencies", "optionalDependencies", "peerDependencies"];
/// A launcher that a package manager wrote is far shorter.
const MAX_LAUNCHER_BYTES: u64 = 1 << 16;

/// The real folder of the package that Node.js would load for `name` from `folder`.
pub(in crate::project::load) fn resolve(name: &str, folder: &Path) -> Option<PathBuf> {
    let mut candidates = folder.ancestors().map(|folder| folder.join(MODULES).join(name));
    dunce::canonicalize(candidates.find(|package| package.join(MANIFEST).is_file())?).ok()
}

/// The real folder of the package `name`, if all that `program` does is to start it.
pub(super) fn started_by(program: &Path, name: &str) -> Option<PathBuf> {
    let real = dunce::canonicalize(program).ok()?;
    if let Some(package) = real.ancestors().find(|folder| manifest(folder)["name"] == name) {
        return Some(package.to_owned());
    }
    // pnpm, and npm on Windows, write a script in place of a link.
    let folder = program.parent()?;
    let is_launcher = folder.ends_with(Path::new(MODULES).join(".bin"))
        && fs::metadata(program).ok()?.len() < MAX_LAUNCHER_BYTES
        && fs::read_to_string(program).ok()?.replace('\\', "/").contains(&format!("/{name}/"));
    if is_launcher { resolve(name, folder) } else { None }
}

/// The script that a package installs as the program `name`.
pub(super) fn script_of(package: &Path, name: &str) -> Option<PathBuf> {
    let programs = &manifest(package)["bin"];
    let script = programs.as_str().or(programs[name].as_str())?;
    Some(package.join(script))
}

/// Null if there is none.
fn manifest(package: &Path) -> Json {
    let bytes = fs::read(package.join(MANIFEST)).unwrap_or_default();
    serde_json::from_slice(&bytes).unwrap_or_default()
}

/// Changes with any file of the package, or of one that it depends on as those are installed now. Versions would not
/// do: `resolutions`, `overrides` and patches change what is installed and leave the package's own version alone.
pub(super) fn fingerprint(package: &Path) -> String {
    let mut stamps = BTreeSet::new();
    let mut seen = BTreeSet::from([package.to_owned()]);
    let mut pending = vec![package.to_owned()];
    while let Some(package) = pending.pop() {
        stamp_files(&package, &mut stamps);
        let manifest = manifest(&package);
        let names = DEPENDENCY_LISTS.iter().filter_map(|list| manifest[list].as_object()).flat_map(|list| list.keys());
        for dependency in names.filter_map(|name| resolve(name, &package)) {
            if seen.insert(dependency.clone()) {
                pending.push(dependency);
            }
        }
    }
    cache::key(stamps.into_iter().map(String::into_bytes))
}

fn stamp_files(folder: &Path, stamps: &mut BTreeSet<String>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            stamps.insert(format!("{path:?} {:?}", fs::metadata(&path).ok().map(|file| stamp(&file))));
        } else if entry.file_name() != MODULES {
            stamp_files(&path, stamps);
        }
    }
}

/// Package managers may give every file one fixed time of modification, but cannot set the time of change.
#[cfg(unix)]
fn stamp(file: &Metadata) -> String {
    use std::os::unix::fs::MetadataExt;

    format!("{} {}.{}", file.len(), file.ctime(), file.ctime_nsec())
}

#[cfg(not(unix))]
fn stamp(file: &Metadata) -> String {
    format!("{} {:?} {:?}", file.len(), file.modified().ok(), file.created().ok())
}

/// The command that runs a script with Node.js.
pub(in crate::project::load) fn node(script: &Path) -> Result<Command, String> {
    let node = which::which("node").map_err(|_| "needs Node.js, and there is no `node` on PATH")?;
    let mut command = Command::new(node);
    command.arg(script);
    Ok(command)
}
