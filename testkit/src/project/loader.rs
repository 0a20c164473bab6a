//! Finds the files and contracts that `load-code` names, and loads each once.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::thread;

use fift_schema::Schema;

use crate::project::config::Settings;
use crate::project::{Preview, load};
use crate::support::files;

/// How much of a file is compared to see whether a test has rewritten it.
const COMPARED_BYTES: u64 = 1 << 20;
/// Room for the assembler, in a build without optimisation.
const COMPILING_STACK_BYTES: usize = 16 << 20;

/// What a worker has loaded, by the file's path and first bytes and by the include paths.
#[derive(Clone, Default)]
pub(crate) struct Loaded(Rc<RefCell<HashMap<Key, Rc<load::Contract>>>>);

type Key = (PathBuf, Vec<u8>, Vec<PathBuf>);

pub(crate) struct Loader {
    test_file: PathBuf,
    options: load::Options,
    loaded: Loaded,
    /// Every file that was read or looked for.
    pub inputs: BTreeSet<PathBuf>,
    pub compiling: Compiling,
}

/// What becomes of code that has yet to be compiled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Compiling {
    Allowed,
    /// It is not worth compiling, since none of the file's tests will run.
    Forbidden,
    /// It was forbidden, and a load has failed for that.
    Refused,
}

impl Loader {
    pub(crate) fn new(test_file: &Path, settings: &Settings, loaded: Loaded) -> Self {
        Self {
            test_file: test_file.to_owned(),
            options: load::Options::of(settings),
            loaded,
            inputs: settings.network_config.iter().cloned().collect(),
            compiling: Compiling::Allowed,
        }
    }

    /// From now on, finds files as `test_file` would.
    pub(crate) fn move_to(&mut self, test_file: &Path) {
        test_file.clone_into(&mut self.test_file);
    }

    fn find(&mut self, name: &str) -> PathBuf {
        let path = locate(name, files::folder_of(&self.test_file), &self.options);
        self.inputs.insert(load::split_contract_name(&path).0);
        path
    }

    /// Reads a bag of cells or a service's reply, which need not be code.
    pub(crate) fn load_saved(&mut self, name: &str) -> Result<load::Saved, String> {
        load::Saved::read(&self.find(name), &self.options).map_err(|error| error.to_string())
    }

    /// Reads a TL-B file or an ABI. A TL-B file may use the types of an `earlier` one.
    pub(crate) fn load_types(&mut self, name: &str, earlier: Option<&Schema>) -> Result<Schema, String> {
        let path = self.find(name);
        if load::is_loadable(&path) {
            return load::types(&path, earlier, &self.options).map_err(|error| error.to_string());
        }
        let contract = self.load(name)?;
        contract.types.clone().ok_or_else(|| format!("{name} has no types"))
    }

    pub(crate) fn load(&mut self, name: &str) -> Result<Rc<load::Contract>, String> {
        self.load_within(name, self.options.limits.memory).map_err(|error| error.to_string())
    }

    /// Loads code while the thread holds at most `memory` bytes, which may be a share of the limit.
    pub(crate) fn load_within(&mut self, name: &str, memory: usize) -> Result<Rc<load::Contract>, load::Error> {
        let path = self.find(name);
        let mut head = Vec::new();
        if path.is_file() {
            // If it cannot be read, the loader says why.
            _ = File::open(&path).and_then(|file| file.take(COMPARED_BYTES).read_to_end(&mut head));
        }
        let key = (path, head, self.options.include_paths.clone());
        let known = self.loaded.0.borrow().get(&key).cloned();
        let contract = match known {
            Some(contract) => contract,
            None => {
                let contract = Rc::new(self.load_anew(name, memory)?);
                self.loaded.0.borrow_mut().insert(key, Rc::clone(&contract));
                contract
            }
        };
        self.inputs.extend(contract.inputs.iter().cloned());
        Ok(contract)
    }

    fn load_anew(&mut self, name: &str, memory: usize) -> Result<load::Contract, load::Error> {
        let folder = files::folder_of(&self.test_file);
        let mut options = self.options.clone();
        options.limits.memory = memory;
        let from_cache = load::Options { may_compile: false, ..options.clone() };
        let uncompiled = match file_or_contract(name, folder, &from_cache) {
            Err(error) if error.is_uncompiled() => error,
            other => return other,
        };
        if self.compiling != Compiling::Allowed {
            self.compiling = Compiling::Refused;
            return Err(uncompiled);
        }
        // What the top level loads next is likely to need a compiler too.
        let loads = Preview::of(&self.test_file, &options.include_paths).loads;
        if loads.len() > 1 && loads.iter().any(|load| load == name) {
            compile_side_by_side(&loads, folder, &options);
        }
        file_or_contract(name, folder, &options)
    }
}

/// Finds `name` in `folder`, or else in the first include path that has it.
fn locate(name: &str, folder: &Path, options: &load::Options) -> PathBuf {
    let folders = [folder].into_iter().chain(options.include_paths.iter().map(PathBuf::as_path));
    let found = folders.map(|folder| folder.join(name)).find(|path| load::is_loadable(path));
    files::shorten(&found.unwrap_or_else(|| folder.join(name)))
}

fn file_or_contract(name: &str, folder: &Path, options: &load::Options) -> Result<load::Contract, load::Error> {
    let path = locate(name, folder, options);
    if load::is_loadable(&path) { load::code(&path, options) } else { load::named(name, folder, options) }
}

/// Fills the cache for those of `names` that a compiler may be needed for. Failures come again when they are loaded.
fn compile_side_by_side(names: &[String], folder: &Path, options: &load::Options) {
    // A Fift source is a program, and must run only when the test says.
    let is_program = |name: &&String| load::is_fift(Path::new(name));
    thread::scope(|scope| {
        for name in names.iter().filter(|name| !is_program(name)) {
            let compile = || _ = file_or_contract(name, folder, options);
            // Without a thread it is compiled in its turn.
            _ = thread::Builder::new().stack_size(COMPILING_STACK_BYTES).spawn_scoped(scope, compile);
        }
    });
}
