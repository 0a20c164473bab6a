//! Finds test files, and the configuration of each.

use std::collections::{BTreeSet, HashMap};
use std::path::{MAIN_SEPARATOR, Path, PathBuf, is_separator};
use std::sync::Arc;

use ignore::{DirEntry, WalkBuilder};

use super::TestFile;
use super::select::{self, Selection};
use crate::project::TEST_SUFFIX;
use crate::project::config::Settings;
use crate::project::network::ForkFlags;
use crate::snapshot;
use crate::support::error::{Error, Result};
use crate::support::files;
use crate::support::{self, style};

/// The test files that a command line names, and its choice among their tests.
pub(crate) struct Suite {
    pub files: Vec<Arc<TestFile>>,
    pub selection: Selection,
    /// Every `snapshots` folder that was passed, even if its test files are gone.
    pub snapshot_folders: Vec<PathBuf>,
    /// The command line named no path, so all of the root was searched.
    searched_all: bool,
}

impl Suite {
    /// Sorts `targets` into paths and filters, and searches those paths, or else `root`.
    pub(crate) fn discover(
        root: &Path,
        targets: &[String],
        mut selection: Selection,
        fork: &ForkFlags,
    ) -> Result<Self> {
        let mut found = Found::default();
        let mut searched_all = true;
        for target in targets {
            let (path, title) = select::split_name(target).unwrap_or((target, ""));
            if found.add_target(Path::new(path))? {
                searched_all = false;
                if !title.is_empty() {
                    selection.names.push(files::display(Path::new(path)) + title);
                }
            } else {
                selection.filters.push(target.clone());
            }
        }
        if searched_all {
            std::fs::metadata(root).map_err(Error::file("search", root))?;
            found.search(root);
        }
        found.refuse_missing_paths(&selection.filters)?;

        let mut configurations = Configurations { root, fork, known: HashMap::new() };
        if found.tests.is_empty() {
            // A mistake in the configuration should not wait for the first test.
            configurations.of(root)?;
        }
        let file = |path: PathBuf| {
            let settings = configurations.of(files::folder_of(&path))?;
            Ok(Arc::new(TestFile { name: support::one_line(&files::display(&path)).into_owned(), path, settings }))
        };
        let files = found.tests.into_iter().map(file).collect::<Result<_>>()?;
        Ok(Self { files, selection, snapshot_folders: found.snapshot_folders.into_iter().collect(), searched_all })
    }

    /// Whether nothing narrows the run, so that a snapshot without a test is known to be obsolete.
    pub(crate) fn is_whole(&self) -> bool {
        self.searched_all && self.selection.takes_all()
    }
}

#[derive(Default)]
struct Found {
    tests: BTreeSet<PathBuf>,
    snapshot_folders: BTreeSet<PathBuf>,
}

impl Found {
    /// Takes `path` if it is a file of Fift or a folder with tests. Any other word is a filter.
    fn add_target(&mut self, path: &Path) -> Result<bool> {
        let looks_like_path =
            path.components().count() > 1 || path.to_string_lossy().ends_with(['/', MAIN_SEPARATOR, '.']);
        if path.is_dir() {
            return Ok(self.search(path) > 0 || looks_like_path);
        }
        if !path.is_file() {
            return Ok(false);
        }
        if is_test_file(path) {
            self.add_test(path);
            return Ok(true);
        }
        if looks_like_path || path.extension().is_some() {
            return Err(Error::Invalid(format!(
                "{} is not a test file: its name must end in {TEST_SUFFIX}",
                path.display()
            )));
        }
        Ok(false)
    }

    /// Returns how many test files lie below `folder`.
    fn search(&mut self, folder: &Path) -> usize {
        let mut count = 0;
        for entry in walk(folder) {
            match entry {
                Ok(entry) if is_test_file(entry.path()) && !entry.path().is_dir() => {
                    self.add_test(entry.path());
                    count += 1;
                }
                Ok(entry) if entry.file_name() == snapshot::FOLDER => {
                    self.snapshot_folders.insert(files::shorten(entry.path()));
                }
                Ok(_) => {}
                Err(error) => support::print_aside(&style::note(format!("not searched: {error}"))),
            }
        }
        count
    }

    fn add_test(&mut self, path: &Path) {
        let path = files::shorten(path);
        self.snapshot_folders.insert(path.with_file_name(snapshot::FOLDER));
        self.tests.insert(path);
    }

    /// A mistyped path must not pass as a filter that matches nothing.
    fn refuse_missing_paths(&self, filters: &[String]) -> Result<()> {
        for filter in filters {
            let path = select::split_name(filter).map_or(filter.as_str(), |(path, _)| path);
            let is_path = path.ends_with(TEST_SUFFIX)
                || path.split_once(is_separator).is_some_and(|(first, _)| matches!(first, "." | ".."))
                || path.ends_with(is_separator)
                || Path::new(path).is_absolute();
            if is_path && !self.tests.iter().any(|test| files::display(test).contains(path)) {
                return Err(Error::Invalid(format!("{path}: no such test file or folder")));
            }
        }
        Ok(())
    }
}

fn is_test_file(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(TEST_SUFFIX.as_bytes())
}

/// All below `folder` but what is hidden, ignored by git, installed by npm or built by Cargo.
pub(crate) fn walk(folder: &Path) -> ignore::Walk {
    let is_foreign = |entry: &DirEntry| match entry.file_name().to_str() {
        Some("node_modules") => true,
        Some("target") => entry.path().join("CACHEDIR.TAG").exists(),
        _ => false,
    };
    // Outside a repository, a `.gitignore` in a folder above belongs to something else.
    let in_repository = folder.canonicalize().is_ok_and(|folder| folder.ancestors().any(|up| up.join(".git").exists()));
    WalkBuilder::new(folder)
        .require_git(in_repository)
        .parents(in_repository)
        .git_global(false)
        .filter_entry(move |entry| !is_foreign(entry))
        .build()
}

/// Reads each configuration file once.
struct Configurations<'a> {
    /// The project of the files that have no configuration.
    root: &'a Path,
    fork: &'a ForkFlags,
    known: HashMap<Option<PathBuf>, Arc<Settings>>,
}

impl Configurations<'_> {
    fn of(&mut self, folder: &Path) -> Result<Arc<Settings>> {
        let path = Settings::locate(folder);
        if let Some(settings) = self.known.get(&path) {
            return Ok(Arc::clone(settings));
        }
        let mut settings = path.as_deref().map(Settings::read).transpose()?.unwrap_or_default();
        let project = path.as_deref().map_or(self.root, files::folder_of);
        settings.fork = self.fork.fork(settings.fork_table.as_ref(), project)?.map(Arc::new);

        let settings = Arc::new(settings);
        self.known.insert(path, Arc::clone(&settings));
        Ok(settings)
    }
}
