//! What the hashes of both snapshot formats are built from.

use std::collections::HashMap;
use std::time::Instant;

use fift_vm::internal::ValueInternals;
use fift_vm::{Hash, Value};
use sha2::{Digest, Sha256};

/// Adds content with its kind and length, so that no two sequences of parts give the same bytes.
pub(super) fn add_part(hasher: &mut Sha256, kind: &str, content: impl AsRef<[u8]>) {
    hasher.update(kind);
    hasher.update((content.as_ref().len() as u64).to_be_bytes());
    hasher.update(content);
}

/// Goes through values. A tuple is visited once however many paths lead to it, and never by recursion.
#[derive(Default)]
pub(super) struct Walk {
    /// The hashes of tuples by their identity, so a walk must not outlive them.
    tuples: HashMap<usize, Hash>,
    deadline: Option<Instant>,
}

impl Walk {
    pub fn until(deadline: Option<Instant>) -> Self {
        Self { tuples: HashMap::new(), deadline }
    }

    /// From then on, its hashes are worthless.
    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Hashes a sequence of values, with `add_leaf` for all but tuples.
    pub fn hash(&mut self, values: &[Value], add_leaf: &mut dyn FnMut(&mut Sha256, &Value)) -> Hash {
        let mut parents = Vec::new();
        let mut items = values.iter();
        let mut hasher = Sha256::new();
        while !self.is_late() {
            let Some(value) = items.next() else {
                let hash: Hash = hasher.finalize().into();
                let Some((identity, outer_items, outer_hasher)) = parents.pop() else { return hash };
                self.tuples.insert(identity, hash);
                items = outer_items;
                hasher = outer_hasher;
                add_part(&mut hasher, "tuple", hash);
                continue;
            };
            let Some(tuple) = value.as_tuple() else {
                add_leaf(&mut hasher, value);
                continue;
            };
            if let Some(hash) = self.tuples.get(&value.identity()) {
                add_part(&mut hasher, "tuple", hash);
                continue;
            }
            parents.push((value.identity(), items, hasher));
            items = tuple.iter();
            hasher = Sha256::new();
        }
        Hash::default()
    }
}
