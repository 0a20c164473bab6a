//! From arguments to results: finding test files, choosing among their tests, and running those in parallel.
//!
//! A tool is a [`Job`] given to [`Suite::run`]. One that needs no threads can use a [`Worker`] and its [`OpenFile`]s.

mod checked;
mod discover;
mod file;
mod listing;
mod pool;
mod select;
mod unfinished;
mod unwanted;
mod what_if;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use checked::{CheckSnapshots, Companion, TestResult};
pub(crate) use discover::{Suite, walk};
pub(crate) use file::{OpenFile, TestRun, Worker};
pub(crate) use pool::{Job, Results, spawn_worker};
pub(crate) use select::{Selection, Shard, Skipped};

use crate::project::config::Settings;
use crate::support;

/// Stands between the file and the title in a test's name.
const SEPARATOR: &str = "::";

#[derive(Debug)]
pub(crate) struct TestFile {
    pub path: PathBuf,
    /// The path as reports show it.
    pub name: String,
    pub settings: Arc<Settings>,
}

#[derive(Debug, Clone)]
pub(crate) struct TestCase {
    pub file: Arc<TestFile>,
    /// None for a file's top level, which is a test if it declares none or if it fails.
    pub title: Option<String>,
    /// `file::title`
    pub name: String,
    pub line: u32,
    /// Whether it was declared with `skip-test`, and whether this run leaves it out for that.
    pub declared_skipped: bool,
    pub skipped: bool,
}

impl TestCase {
    fn new(file: &Arc<TestFile>, title: Option<&str>, line: u32, skipped: bool) -> Self {
        let name = test_name(&file.name, title);
        Self { file: Arc::clone(file), title: title.map(str::to_owned), name, line, declared_skipped: skipped, skipped }
    }

    pub(crate) fn snapshot_path(&self) -> PathBuf {
        crate::snapshot::path_of(&self.file.path, self.title.as_deref())
    }

    /// The command that runs this test alone, with `flags` that bear on its result.
    pub(crate) fn rerun_command(&self, flags: &[String]) -> String {
        let folder = if self.name.starts_with('-') { "./" } else { "" };
        let name = support::shell_word(&format!("{folder}{}", self.name));
        let ignored = if self.declared_skipped { " --ignored" } else { "" };
        let flags: String = flags.iter().map(|flag| format!(" {flag}")).collect();
        format!("cargo fift-test --exact {name}{ignored}{flags}")
    }
}

pub(crate) fn test_name(file: &str, title: Option<&str>) -> String {
    match title {
        Some(title) => format!("{file}{SEPARATOR}{}", support::one_line(title)),
        None => file.to_owned(),
    }
}
