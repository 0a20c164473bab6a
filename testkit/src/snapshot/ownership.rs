//! Which snapshots no test owns, and telling `cargo insta` about all the others.

use std::collections::{BTreeMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::store::{self, PENDING_SUFFIX, SUFFIX};
use crate::support::error::{Error, Result};

/// The snapshots in `folders` that no test owns.
///
/// `owned` has the snapshot of every test that was declared, and `complete` the test files whose declarations are all
/// known. A file that failed to load, or that exists but was not searched, keeps all its snapshots. Links may give a
/// folder or a file several names, so each counts by its real one.
pub(crate) fn find_obsolete(
    folders: &[PathBuf],
    owned: &HashSet<PathBuf>,
    complete: &HashSet<&Path>,
) -> Result<Vec<PathBuf>> {
    let mut names_of_folders = BTreeMap::<PathBuf, Vec<&Path>>::new();
    for folder in folders {
        if let Ok(real) = dunce::canonicalize(folder) {
            names_of_folders.entry(real).or_default().push(folder);
        }
    }
    let mut unowned = Vec::new();
    for names in names_of_folders.values() {
        let is_owned = |path: &PathBuf| owned.contains(path) || owned.contains(&path.with_extension(""));
        let paths = store::list(names[0], &[SUFFIX, PENDING_SUFFIX])?;
        unowned.extend(paths.into_iter().filter(|path| !is_owned(path)).map(|path| (path, names)));
    }
    if unowned.is_empty() {
        return Ok(Vec::new());
    }

    let really_owned: HashSet<PathBuf> = owned.iter().filter_map(|path| dunce::canonicalize(path).ok()).collect();
    let is_obsolete = |(path, names): &(PathBuf, &Vec<&Path>)| {
        let accepted =
            if path.extension().is_some_and(|last| last == "new") { path.with_extension("") } else { path.clone() };
        !dunce::canonicalize(accepted).is_ok_and(|real| really_owned.contains(&real))
            && store::open_ours(path).is_some_and(|(source, _)| has_no_unseen_owner(&source, names, complete))
    };
    let mut obsolete: Vec<PathBuf> = unowned.into_iter().filter(is_obsolete).map(|(path, _)| path).collect();
    obsolete.sort();
    Ok(obsolete)
}

/// Whether all is known of the test files called `source` that lie beside a folder with these `names`.
fn has_no_unseen_owner(source: &str, names: &[&Path], complete: &HashSet<&Path>) -> bool {
    let test_files = || names.iter().map(|folder| folder.with_file_name(source));
    // A link that leads nowhere now may lead to tests again.
    if test_files().any(|file| !complete.contains(file.as_path()) && fs::symlink_metadata(&file).is_ok()) {
        return false;
    }
    // Where only links to the folder were seen, its own neighbours were not.
    test_files().any(|file| complete.contains(file.as_path())) || names.iter().any(|folder| !folder.is_symlink())
}

/// Under `cargo insta test`, lists our snapshots in `folders` as in use, so that `--unreferenced` takes only those
/// that are `obsolete`.
pub(crate) fn report_references(folders: &[PathBuf], obsolete: &[PathBuf]) -> Result<()> {
    let Some(list) = env::var_os("INSTA_SNAPSHOT_REFERENCES_FILE").map(PathBuf::from) else { return Ok(()) };
    let obsolete: HashSet<PathBuf> = obsolete.iter().filter_map(|path| dunce::canonicalize(path).ok()).collect();
    let mut references = String::new();
    for folder in folders {
        for path in store::list(folder, &[SUFFIX, PENDING_SUFFIX])? {
            let is_ours = store::read(&path).ok().flatten().is_none_or(|text| text.contains(super::format::MARK));
            if is_ours && !dunce::canonicalize(&path).is_ok_and(|real| obsolete.contains(&real)) {
                let path = std::path::absolute(&path).map_err(Error::file("find", &path))?;
                references += &format!("{}\n", path.display());
            }
        }
    }
    let file = fs::OpenOptions::new().append(true).create(true).open(&list);
    file.and_then(|mut file| file.write_all(references.as_bytes())).map_err(Error::file("write", &list))
}
