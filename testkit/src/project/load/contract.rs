//! Loaded code, with all that its files say about it.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use fift_lang::internal::asm::SourceMap;
use fift_schema::Schema;
use fift_vm::{Cell, Code, Run};
use serde_json::Value as Json;

use super::functions::AbsentFunction;
use super::tvc::Wrapper;
use super::{Error, Names, SavedAccount, TolkMarks, base_name};
use crate::support::files;

/// A contract's code, with all that its files say about it.
#[derive(Clone)]
pub struct Contract {
    /// The root of the code.
    pub code: Cell,
    /// What to call the contract in reports.
    pub name: String,
    /// Names of its ops, exit codes and methods.
    pub names: Names,
    /// The source line and procedure of each instruction, where known.
    pub source_map: SourceMap,
    /// The user's files that it was made from, the main one first.
    pub inputs: Vec<PathBuf>,
    /// The ABI as Tolk or Tact wrote it, or null.
    pub abi: Json,
    /// Tolk's symbol types, or null.
    pub symbol_types: Json,
    /// The `init` of a Tact package, which says how the first data is laid out, or null.
    pub tact_init: Json,
    /// The release of Tact that made the package.
    pub tact_version: Option<String>,
    /// The account, if the file held one and not only code.
    pub account: Option<SavedAccount>,
    /// The StateInit or the `.tvc` that the code came in.
    pub(super) wrapper: Option<Wrapper>,
    /// Its messages, storage and get-methods, from its ABI or the TL-B file beside it.
    pub types: Option<Schema>,
    /// Why it has no types, if they could not be read.
    pub(crate) types_error: Option<Error>,
    pub(crate) tolk_marks: Option<Rc<TolkMarks>>,
    pub(super) absent_functions: Vec<AbsentFunction>,
    /// Whether the source map has the lines that the user wrote, and not those of a compiler's assembly.
    pub(super) has_source_lines: bool,
    pub(super) why_no_lines: Option<String>,
    /// What the source map calls the compiler's assembly.
    pub(super) listing_name: Option<String>,
    /// The file that an artifact was compiled from.
    pub(super) source: Option<PathBuf>,
}

/// The root of the code that `run` executes. A library cell stands for its library.
pub(crate) fn running_code(run: &Run) -> Cell {
    let library = |cell: &Cell| run.libraries.get(&cell.library_hash()?);
    match &run.code {
        Code::Cell(cell) => library(cell).unwrap_or_else(|| cell.clone()),
        Code::Slice(slice) => slice.cell().clone(),
    }
}

impl Contract {
    pub(super) fn new(code: Cell, path: &Path) -> Self {
        let name = base_name(path);
        Self {
            code,
            name: name.split('.').find(|part| !part.is_empty()).unwrap_or("contract").to_owned(),
            names: Names::default(),
            source_map: SourceMap::default(),
            inputs: vec![path.to_owned()],
            abi: Json::Null,
            symbol_types: Json::Null,
            tact_init: Json::Null,
            tact_version: None,
            account: None,
            wrapper: None,
            types: None,
            types_error: None,
            tolk_marks: None,
            absent_functions: Vec::new(),
            has_source_lines: false,
            why_no_lines: None,
            listing_name: None,
            source: None,
        }
    }

    /// The data that its file held beside the code, if it held any.
    pub fn data(&self) -> Option<Cell> {
        match &self.wrapper {
            Some(wrapper) => Some(wrapper.data.clone()),
            None => self.account.as_ref()?.data(),
        }
    }

    /// Takes the places of another build of the same code. Names stay, so that no snapshot depends on that build.
    pub(super) fn with_lines_of(mut self, other: Self) -> Self {
        self.source_map = other.source_map;
        self.tolk_marks = other.tolk_marks;
        self.has_source_lines = other.has_source_lines;
        self.why_no_lines = other.why_no_lines;
        self.listing_name = other.listing_name;
        self.inputs.extend(other.inputs);
        self
    }

    /// Why reports show a compiler's assembly in place of the source, if they do.
    pub(crate) fn assembly_note(&self) -> Option<String> {
        let why = self.why_no_lines.as_ref().filter(|_| !self.has_source_lines)?;
        Some(format!("{} is shown as assembly: {why}", self.name))
    }

    /// Whether a report names a line of that assembly.
    pub(crate) fn is_assembly_shown_in(&self, report: &str) -> bool {
        self.listing_name.as_ref().is_some_and(|name| report.contains(&files::display(Path::new(name))))
    }
}
