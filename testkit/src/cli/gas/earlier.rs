//! Finds the snapshot that each test had at a git revision, even if its file has been moved or renamed since.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use fift_lang::internal::text;

use crate::cli::git;
use crate::runner::TestCase;
use crate::snapshot::{self, Stored};
use crate::support::error::{Error, Result};
use crate::support::files;

/// The snapshot of each test at `revision`. The tests of one file lie together.
pub(super) fn snapshots(tests: &[&TestCase], revision: &str) -> Result<Vec<Option<Stored>>> {
    let mut all = Vec::new();
    for tests in tests.chunk_by(|a, b| folder_of(a) == folder_of(b)) {
        all.extend(in_same_place(tests, revision)?);
    }

    let mut departed = BTreeMap::new();
    let mut first = 0;
    for tests in tests.chunk_by(|a, b| a.file.path == b.file.path) {
        let found = &mut all[first..first + tests.len()];
        first += tests.len();
        if found.iter().any(Option::is_some) {
            continue;
        }
        let root = git::root(folder_of(tests[0]))?;
        if !departed.contains_key(&root) {
            departed.insert(root.clone(), departed_files(&root, revision)?);
        }
        let mut former = departed.get_mut(&root).map(|files| take_likeliest(files, tests)).unwrap_or_default();
        for (test, found) in tests.iter().zip(found) {
            *found = former.iter().position(|stored| stored.title == test.title).map(|place| former.swap_remove(place));
        }
    }
    Ok(all)
}

fn folder_of(test: &TestCase) -> &Path {
    files::folder_of(&test.file.path)
}

/// For tests of one folder.
fn in_same_place(tests: &[&TestCase], revision: &str) -> Result<Vec<Option<Stored>>> {
    let folder = folder_of(tests[0]);
    let from_folder = |test: &&TestCase| {
        format!("{}/{}", snapshot::FOLDER, test.snapshot_path().file_name().unwrap_or_default().display())
    };
    let paths: Vec<String> = tests.iter().map(from_folder).collect();
    let contents = git::read(folder, &git::resolve(folder, revision)?, &paths)?;
    let parse = |(test, bytes): (&&TestCase, Option<Vec<u8>>)| {
        let stored = bytes.map(|bytes| Stored::parse(&text::decode_lossy(&bytes), None)).transpose();
        stored.map_err(|cause| {
            Error::Invalid(format!("at {revision}, {} {cause}", files::display(&test.snapshot_path())))
        })
    };
    tests.iter().zip(contents).map(parse).collect()
}

/// The test files that had snapshots at `revision` and are no longer where they were, each with those snapshots.
fn departed_files(root: &Path, revision: &str) -> Result<BTreeMap<PathBuf, Vec<Stored>>> {
    let commit = git::resolve(root, revision)?;
    let mut paths = git::list(root, &commit)?;
    paths.retain(|path| path.ends_with(".snap") && files::folder_of(Path::new(path)).ends_with(snapshot::FOLDER));
    let mut departed = BTreeMap::<PathBuf, Vec<Stored>>::new();
    for (path, bytes) in paths.iter().zip(git::read(root, &commit, &paths)?) {
        let Ok(stored) = Stored::parse(&text::decode_lossy(&bytes.unwrap_or_default()), None) else { continue };
        let Some(source) = stored.source.as_ref().filter(|_| stored.format.is_some()) else { continue };
        let test_file = root.join(files::folder_of(Path::new(path)).with_file_name(source));
        if !test_file.exists() {
            departed.entry(test_file).or_default().push(stored);
        }
    }
    Ok(departed)
}

/// Takes the snapshots of the file that shares most titles with `tests`, and among equals has their file's name.
fn take_likeliest(departed: &mut BTreeMap<PathBuf, Vec<Stored>>, tests: &[&TestCase]) -> Vec<Stored> {
    let titles: HashSet<_> = tests.iter().map(|test| &test.title).collect();
    let likeness = |(path, snapshots): (&PathBuf, &Vec<Stored>)| {
        let shared = snapshots.iter().filter(|stored| titles.contains(&stored.title)).count();
        (shared, path.file_name() == tests[0].file.path.file_name(), path.clone())
    };
    match departed.iter().map(likeness).max() {
        Some((1.., _, path)) => departed.remove(&path).unwrap_or_default(),
        _ => Vec::new(),
    }
}
