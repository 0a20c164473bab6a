//! Which mutants stand on lines that have changed since an earlier state of the files.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use fift_lang::internal::text;
use similar::{ChangeTag, TextDiff};

use super::baseline::Mutant;
use crate::support::error::{Error, Result};

/// Gives the earlier content of a file, or nothing for one that did not exist.
pub(crate) type Earlier = dyn Fn(&Path) -> Option<Vec<u8>> + Send + Sync;

/// Keeps the mutants on new or changed lines. One whose line is in no file is kept if any source of its contract has
/// changed.
pub(super) fn retain_changed(mutants: &mut Vec<Mutant>, earlier: &Earlier) -> Result<()> {
    let files: BTreeSet<&Path> = mutants.iter().flat_map(sources_of).collect();
    let mut changed: HashMap<PathBuf, HashSet<u32>> = HashMap::new();
    for file in files {
        let now = fs::read(file).map_err(Error::file("read", file))?;
        let before = text::decode_lossy(&earlier(file).unwrap_or_default());
        let now = text::decode_lossy(&now);
        if before.lines().ne(now.lines()) {
            changed.insert(file.to_owned(), new_lines(&before, &now));
        }
    }
    mutants.retain(|mutant| match line_of(mutant) {
        Some((file, number)) => changed.get(file).is_some_and(|lines| lines.contains(&number)),
        None => sources_of(mutant).iter().any(|&file| changed.contains_key(file)),
    });
    Ok(())
}

fn line_of(Mutant { contract, edit }: &Mutant) -> Option<(&Path, u32)> {
    let line = contract.instructions[edit.index].line.as_ref()?;
    Some((Path::new(&*line.file), line.number)).filter(|(file, _)| file.is_file())
}

fn sources_of(mutant: &Mutant) -> Vec<&Path> {
    match line_of(mutant) {
        Some((file, _)) => vec![file],
        None => mutant.contract.inputs.iter().map(PathBuf::as_path).collect(),
    }
}

/// The numbers of the lines of `now` that `before` lacks. Line ends do not count, since git may convert them.
fn new_lines(before: &str, now: &str) -> HashSet<u32> {
    let before: Vec<&str> = before.lines().collect();
    let now: Vec<&str> = now.lines().collect();
    let diff = TextDiff::from_slices(&before, &now);
    let inserted = diff.iter_all_changes().filter(|change| change.tag() == ChangeTag::Insert);
    inserted.filter_map(|change| u32::try_from(change.new_index()? + 1).ok()).collect()
}
