//! Finds the files that `load-code` names, and loads each once.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use fift_vm::Cell;

use crate::project::config::Settings;
use crate::project::load;
use crate::support::files;

/// How much of a file is compared to see whether a test has rewritten it.
const COMPARED_BYTES: u64 = 1 << 20;

/// What a worker has loaded, by the file's path and first bytes and by the include paths.
#[derive(Clone, Default)]
pub(crate) struct Loaded(Rc<RefCell<HashMap<Key, Rc<load::Contract>>>>);

type Key = (PathBuf, Vec<u8>, Vec<PathBuf>);

pub(crate) struct Loader {
    folder: PathBuf,
    options: load::Options,
    loaded: Loaded,
    /// Every file that was read or looked for.
    pub inputs: BTreeSet<PathBuf>,
}

impl Loader {
    pub(crate) fn new(test_file: &Path, settings: &Settings, loaded: Loaded) -> Self {
        let options = load::Options {
            include_paths: settings.include.clone(),
            max_cells: settings.limits.of_interpreter().cells,
            ..load::Options::default()
        };
        let inputs = settings.network_config.iter().cloned().collect();
        Self { folder: files::folder_of(test_file).to_owned(), options, loaded, inputs }
    }

    /// Finds `name` in the test file's folder, or else in the first include path that has it.
    fn find(&mut self, name: &str) -> PathBuf {
        let beside = self.folder.join(name);
        let mut candidates =
            [beside.clone()].into_iter().chain(self.options.include_paths.iter().map(|path| path.join(name)));
        let path =
            files::shorten(&candidates.find(|path| load::split_contract_name(path).0.exists()).unwrap_or(beside));
        self.inputs.insert(load::split_contract_name(&path).0);
        path
    }

    /// Loads a bag of cells that need not be code.
    pub(crate) fn load_cell(&mut self, name: &str) -> Result<Cell, String> {
        load::cell(&self.find(name)).map_err(|error| error.to_string())
    }

    pub(crate) fn load(&mut self, name: &str) -> Result<Rc<load::Contract>, String> {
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
                let contract = Rc::new(load::code(&key.0, &self.options).map_err(|error| error.to_string())?);
                self.loaded.0.borrow_mut().insert(key, Rc::clone(&contract));
                contract
            }
        };
        self.inputs.extend(contract.inputs.iter().cloned());
        Ok(contract)
    }
}
