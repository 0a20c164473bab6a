//! Reading cells and contracts from users' files, in every form that compilers and people save them.

mod abi;
mod artifact;
mod assembly;
mod bag;
mod compile;
mod error;
mod tolk_marks;

use std::path::{Path, PathBuf};

use fift_lang::internal::asm::SourceMap;
use fift_vm::{Cell, boc};

pub use abi::Names;
pub use bag::{cell, cell_from_text};
use compile::Language;
pub(crate) use compile::split_contract_name;
pub use error::Error;

const FIFT_EXTENSIONS: &[&str] = &["fif", "fift"];
/// Endings that tools add to a contract's name, which its other files do not share.
const CODE_SUFFIXES: &[&str] = &[".code", ".compiled"];

/// Settings for [`code`].
#[derive(Clone, Debug)]
pub struct Options {
    /// Folders where a Fift source's `include` looks.
    pub include_paths: Vec<PathBuf>,
    /// Where compilers' output is kept. The default is in the user's cache folder.
    pub cache_dir: Option<PathBuf>,
    /// The most cells that a bag may hold.
    pub max_cells: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { include_paths: Vec::new(), cache_dir: None, max_cells: boc::DEFAULT_MAX_CELLS }
    }
}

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
    /// The user's files that it was made from.
    pub inputs: Vec<PathBuf>,
}

impl Contract {
    fn new(code: Cell, path: &Path) -> Self {
        let name = base_name(path);
        let name = name.split('.').find(|part| !part.is_empty()).unwrap_or("contract").to_owned();
        Self { code, name, names: Names::default(), source_map: SourceMap::default(), inputs: vec![path.to_owned()] }
    }
}

/// Loads code from a bag of cells, a build artifact, Fift assembly, or a FunC, Tolk or Tact source.
///
/// One of several contracts in a Tact source is chosen as `file.tact:Name`.
pub fn code(path: &Path, options: &Options) -> Result<Contract, Error> {
    let (path, wanted) = split_contract_name(path);
    match Language::of(&path) {
        Some(language) => compile::load(&path, language, wanted.as_deref(), options),
        None => built(&path, &Origin::of_saved(&path), options),
    }
}

/// Reads all roots of a bag of cells, or else the code of anything that [`code`] loads.
pub fn roots_or_code(path: &Path, options: &Options) -> Result<Vec<Cell>, Error> {
    let is_source = Language::of(&split_contract_name(path).0).is_some() || has_extension(path, FIFT_EXTENSIONS);
    if !is_source {
        let bytes = bag::read(path)?;
        if artifact::json_text(path, &bytes).is_none() {
            return bag::decode(&bytes, options.max_cells).map_err(|cause| Error::new(path, cause));
        }
    }
    Ok(vec![code(path, options)?.code])
}

/// Where built code came from, for the places in its source map.
struct Origin {
    /// The file that the user named.
    path: PathBuf,
    /// The folder that the compiler's relative file names start from.
    root: PathBuf,
    /// Whether we ran the compiler, so that the built files are not the user's.
    compiled: bool,
}

impl Origin {
    fn of_saved(path: &Path) -> Self {
        Self { path: path.to_owned(), root: path.parent().unwrap_or(path).to_owned(), compiled: false }
    }
}

/// Loads anything that needs no compiler, with the files that tools save beside it.
fn built(path: &Path, origin: &Origin, options: &Options) -> Result<Contract, Error> {
    let mut contract = if has_extension(path, FIFT_EXTENSIONS) {
        assembly::load(path, origin, options)?
    } else {
        let bytes = bag::read(path)?;
        match artifact::json_text(path, &bytes) {
            Some(text) => artifact::load(path, &text, origin, options)?,
            None => {
                let code = bag::single_root(&bytes, options.max_cells).map_err(|cause| Error::new(path, cause))?;
                Contract::new(code, path)
            }
        }
    };
    if contract.source_map.is_empty() {
        assembly::add_listing_beside(path, origin, &mut contract);
    }
    abi::add_from_beside(path, &mut contract)?;
    for (id, name) in contract.source_map.methods(&contract.code) {
        contract.names.methods.entry(id).or_insert_with(|| name.to_owned());
    }
    Ok(contract)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

/// The part of a file's name that the other outputs of the same build share.
fn base_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    CODE_SUFFIXES.iter().find_map(|suffix| stem.strip_suffix(suffix)).unwrap_or(&stem).to_owned()
}

/// Another output of the same build, if it exists.
fn beside(path: &Path, suffix: &str) -> Option<PathBuf> {
    Some(path.with_file_name(base_name(path) + suffix)).filter(|other| other != path && other.is_file())
}

fn read_text(path: &Path) -> Result<String, Error> {
    Ok(fift_lang::internal::text::decode_lossy(&bag::read(path)?))
}
