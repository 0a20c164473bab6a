//! What the threads of one run remember about compiling, so that no slow step is taken twice.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash, RandomState};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde_json::Value as Json;

/// The memory of one run. A new one starts from what is on disk.
#[derive(Debug)]
pub struct Builds {
    /// Tells this run from every other.
    pub(super) id: u64,
    /// Why a build failed, by its key in the cache. A compiler that hangs is thus waited for once.
    pub(super) failures: Memo<String, String>,
    /// The state of an npm package's files, by its folder.
    pub(super) fingerprints: Memo<PathBuf, String>,
    /// What came of running a `.compile.ts`.
    pub(super) evaluated: Memo<PathBuf, Result<Arc<Evaluated>, String>>,
}

/// The outcome of a `.compile.ts` that Blueprint has run.
#[derive(Debug)]
pub(super) struct Evaluated {
    pub(super) settings: Json,
    /// Its sources as its hook left them. Another contract's hook may since have put something else in the same files.
    pub(super) files: BTreeMap<PathBuf, Vec<u8>>,
}

impl Default for Builds {
    fn default() -> Self {
        Self {
            id: RandomState::new().hash_one(std::process::id()),
            failures: Memo::default(),
            fingerprints: Memo::default(),
            evaluated: Memo::default(),
        }
    }
}

/// Values that are each worked out once. Others who want one meanwhile wait.
#[derive(Debug)]
pub(super) struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub(super) fn get(&self, key: K) -> Option<V> {
        self.slot(key).get().cloned()
    }

    pub(super) fn get_or_insert_with(&self, key: K, make: impl FnOnce() -> V) -> V {
        self.slot(key).get_or_init(make).clone()
    }

    fn slot(&self, key: K) -> Arc<OnceLock<V>> {
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(slots.entry(key).or_default())
    }
}
