//! Reading cells and contracts from users' files, in every form that compilers and people save them.

mod abi;
mod artifact;
mod assembly;
mod bag;
mod compile;
mod contract;
mod declared;
mod error;
mod functions;
mod marks;
mod saved_state;
mod tvc;
mod types;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use fift_lang::Limits;
use fift_vm::Cell;
use fift_vm::internal::CountingAllocator;

pub use abi::Names;
pub use bag::cell_from_text;
use compile::Language;
pub(crate) use compile::split_contract_name;
pub use contract::Contract;
pub(crate) use contract::running_code;
pub(crate) use declared::names_around;
pub use error::Error;
pub(crate) use marks::{TolkMarks, marks_just_before, states_by_line};
pub use saved_state::{Circumstances, Saved, SavedAccount};
pub(crate) use saved_state::{Difference, Recorded, hash_from_text};
pub use types::types;

use super::Builds;
use super::config::Settings;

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
    /// Those of a Fift source. `cells` and `memory` hold for every kind of file.
    pub limits: Limits,
    /// How long a compiler may run.
    pub compile_time: Duration,
    /// Whether a compiler may run for what the cache lacks.
    pub may_compile: bool,
    /// Whether the source of an artifact is compiled again for its lines.
    pub seeks_lines: bool,
    /// What this run has learnt of compilers.
    pub builds: Arc<Builds>,
}

impl Default for Options {
    fn default() -> Self {
        let of_tests = Self::of(&Settings::default());
        Self { seeks_lines: false, ..of_tests }
    }
}

impl Options {
    /// For the tests that `settings` govern.
    pub(crate) fn of(settings: &Settings) -> Self {
        Self {
            include_paths: settings.include.clone(),
            cache_dir: None,
            limits: settings.limits.of_interpreter(),
            compile_time: settings.limits.compile_time(),
            may_compile: true,
            seeks_lines: true,
            builds: Arc::clone(&settings.builds),
        }
    }
}

/// Loads code from a bag of cells, a build artifact, Fift assembly, or a FunC, Tolk or Tact source. Where there is no
/// such file, `path` is the name of a contract in the project around the current folder.
///
/// One of several contracts in a Tact source is chosen as `file.tact:Name`.
pub fn code(path: &Path, options: &Options) -> Result<Contract, Error> {
    if !is_loadable(path) && path.is_relative() && !path.is_dir() {
        return named(&path.to_string_lossy(), Path::new("."), options);
    }
    let (file, wanted) = split_contract_name(path);
    let contract = match Language::of(&file) {
        Some(language) => declared::load_source(&file, language, wanted, options)?,
        None => saved(&file, options)?,
    };
    within_memory(types::added_to(contract), path, options)
}

/// Builds the contract that the project around `folder` declares as `name`.
pub(crate) fn named(name: &str, folder: &Path, options: &Options) -> Result<Contract, Error> {
    within_memory(types::added_to(declared::load_named(name, folder, options)?), Path::new(name), options)
}

/// Whether `path` names a file, a pipe or a device for [`code`].
pub(crate) fn is_loadable(path: &Path) -> bool {
    let (file, _) = split_contract_name(path);
    file.exists() && !file.is_dir()
}

/// Reads all roots of a bag of cells, or the one cell of a service's reply, or else the code of anything that
/// [`code`] loads.
pub fn roots_or_code(path: &Path, options: &Options) -> Result<Vec<Cell>, Error> {
    let is_source = Language::of(&split_contract_name(path).0).is_some() || is_fift(path);
    if is_loadable(path)
        && !is_source
        && let Ok(roots) = Saved::open(path, options.limits.cells)?.roots()
    {
        return Ok(roots);
    }
    let contract = code(path, options)?;
    Ok(vec![contract.wrapper.map_or(contract.code, |wrapper| wrapper.root)])
}

fn within_memory<T>(loaded: T, path: &Path, options: &Options) -> Result<T, Error> {
    let limit = options.limits.memory;
    if CountingAllocator::held() > limit {
        return Err(Error::out_of_memory(path, limit));
    }
    Ok(loaded)
}

/// Loads a file that needs no compiler.
fn saved(path: &Path, options: &Options) -> Result<Contract, Error> {
    let mut contract = built(path, &Origin::of_saved(path), options)?;
    if contract.has_source_lines || contract.source_map.is_empty() {
        return Ok(contract);
    }
    let why = match compiled_again(&contract, options) {
        None => "the artifact has no debug marks; load its source in its place".to_owned(),
        Some(Err(error)) if error.is_uncompiled() || error.is_out_of_memory() => return Err(error),
        Some(Err(_)) => "the artifact has no debug marks, and its source does not compile".to_owned(),
        Some(Ok(compiled)) if compiled.code != contract.code => {
            "the artifact has no debug marks, and its source now compiles to other code".to_owned()
        }
        Some(Ok(compiled)) => return Ok(contract.with_lines_of(compiled)),
    };
    contract.why_no_lines.get_or_insert(why);
    Ok(contract)
}

/// What an artifact's source gives now, if that is at hand with a compiler that has source lines.
fn compiled_again(artifact: &Contract, options: &Options) -> Option<Result<Contract, Error>> {
    let source = artifact.source.as_deref().filter(|_| options.seeks_lines)?;
    let language = Language::of(source).filter(|language| language.has_npm_compiler(source))?;
    Some(declared::load_source(source, language, None, options))
}

/// Where built code came from, for the places in its source map.
struct Origin {
    /// The file that the user named.
    path: PathBuf,
    /// The folder that the compiler's relative file names start from.
    root: PathBuf,
    /// Whether we ran the compiler, so that the built files are not the user's.
    compiled: bool,
    /// The contract, if the file is not named after it. Several may be built from one file, each with its own assembly.
    contract: Option<String>,
}

impl Origin {
    fn of_saved(path: &Path) -> Self {
        let root = path.parent().unwrap_or(path).to_owned();
        Self { path: path.to_owned(), root, compiled: false, contract: None }
    }
}

/// Loads anything that needs no compiler, with the files that tools save beside it.
fn built(path: &Path, origin: &Origin, options: &Options) -> Result<Contract, Error> {
    let mut contract = if is_fift(path) {
        assembly::load(path, origin, options)?
    } else {
        let bytes = bag::read(path)?;
        match artifact::json_text(path, &bytes) {
            Some(text) => artifact::load(path, &text, origin, options)?,
            None => {
                let root = bag::single_root(&bytes, options.limits.cells).map_err(|cause| Error::new(path, cause))?;
                saved_state::contract_in_cell(root, path).map_err(|cause| Error::new(path, cause))?
            }
        }
    };
    tvc::unwrap(&mut contract).map_err(|cause| Error::new(path, cause))?;
    if contract.source_map.is_empty() {
        assembly::add_listing_beside(path, origin, options, &mut contract)?;
    }
    abi::add_from_beside(path, &mut contract)?;
    for (id, name) in contract.source_map.methods(&contract.code) {
        contract.names.methods.entry(id).or_insert_with(|| name.to_owned());
    }
    Ok(contract)
}

/// Whether `path` is named as a source in Fift.
pub(crate) fn is_fift(path: &Path) -> bool {
    has_extension(path, FIFT_EXTENSIONS)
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
