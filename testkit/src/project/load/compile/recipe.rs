//! What to compile, and with which options.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::Value as Json;

use super::Language;

/// One build of one contract. All paths are absolute, without `.` and `..`.
#[derive(Clone)]
pub(in crate::project::load) struct Recipe {
    pub language: Language,
    /// The file that stands for the contract.
    pub main: PathBuf,
    /// The files that FunC reads before it.
    pub preceding: Vec<PathBuf>,
    /// Where the project's own tool starts the compiler. File names can end up in the code, so we start there too.
    pub project_folder: Option<PathBuf>,
    /// The installed package of the project's own tool. The compiler that it would load is the one to use.
    pub tool_package: Option<PathBuf>,
    pub goal: Goal,
    /// The level of optimization of FunC or Tolk, if not the default.
    pub optimization: Option<u64>,
    /// Tolk's experimental options, with commas between them.
    pub experimental: Option<String>,
    /// The folder that each `@name` in a Tolk import stands for.
    pub mappings: BTreeMap<String, PathBuf>,
    /// Tact's `options`. Without them, the nearest tact.config.json decides.
    pub tact_options: Option<Json>,
    /// Which of several Tact contracts to take.
    pub choice: Choice,
    /// Sources that the project gives as text, in place of any file at their path.
    pub texts: BTreeMap<PathBuf, String>,
    /// Files that were read earlier, and are not to be read again.
    pub already_read: BTreeMap<PathBuf, Vec<u8>>,
}

/// What a build is for.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::project::load) enum Goal {
    Code,
    /// The code of a build with debug marks, which may differ from the ordinary one.
    MarkedCode,
    /// Only the types of a Tolk source, which then needs no entry point.
    Types,
}

/// A wish for one of the contracts in a Tact source.
#[derive(Clone)]
pub(in crate::project::load) enum Choice {
    /// The only one, or the one named like the file.
    Obvious,
    /// This one if it exists, and else the obvious one.
    Preferably(String),
    Exactly(String),
}

impl Recipe {
    /// The file alone, with the compiler's defaults.
    pub fn new(language: Language, main: PathBuf) -> Self {
        Self {
            language,
            main,
            preceding: Vec::new(),
            project_folder: None,
            tool_package: None,
            goal: Goal::Code,
            optimization: None,
            experimental: None,
            mappings: BTreeMap::new(),
            tact_options: None,
            choice: Choice::Obvious,
            texts: BTreeMap::new(),
            already_read: BTreeMap::new(),
        }
    }

    /// Maps `prefix`, with or without its `@`, unless it is mapped already.
    pub fn add_mapping(&mut self, prefix: &str, folder: PathBuf) {
        self.mappings.entry(format!("@{}", prefix.trim_start_matches('@'))).or_insert(folder);
    }

    /// The files that the compiler is given, in order.
    pub fn targets(&self) -> impl Iterator<Item = &Path> {
        self.preceding.iter().chain([&self.main]).map(PathBuf::as_path)
    }
}
