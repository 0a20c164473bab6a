//! Counting distinct cells, for the fees and limits of messages and accounts.

use std::collections::hash_map;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::Excess;
use super::layout::Size;
use crate::dict::{Dict, Free, Key, Mode};
use crate::{Builder, Cell, CellKind, Exception};

/// The deepest nesting of Merkle cells that a message, a library or an account may hold.
const MAX_MERKLE_DEPTH: u8 = 2;

const INDEX_KEY_BITS: usize = 256;
const MERKLE_DEPTH_BITS: usize = 2;
const REFERENCES_BITS: usize = 32;
/// Room for the code of a usual contract, so that the table seldom grows.
const USUAL_CELLS: usize = 56;

/// Checks a depth that a census gave.
#[inline]
pub(super) fn check_merkle_depth(depth: u8) -> Result<(), Excess> {
    Excess::check(depth.into(), "Merkle cells within one another", MAX_MERKLE_DEPTH).map_err(Excess::uncounted)
}

/// The cells that an account refers to directly.
pub(super) type Roots = SmallVec<[Cell; Cell::MAX_REFS]>;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// From distinct parents, and as a root.
    references: u32,
    /// What the index says of the references.
    indexed: u32,
    merkle_depth: u8,
}

impl Entry {
    fn to_builder(self) -> Result<Builder, Exception> {
        let mut value = Builder::new();
        value.store_uint(self.references.into(), REFERENCES_BITS)?;
        value.store_uint(self.merkle_depth.into(), MERKLE_DEPTH_BITS)?;
        Ok(value)
    }
}

/// The distinct cells under some roots.
///
/// An account's census can go on from its *index*, the storage dictionary that the previous one ended with. A
/// transaction then costs in proportion to what it changed, however large the account is.
pub(super) struct Census {
    pub size: Size,
    max_cells: u64,
    roots: Roots,
    entries: HashMap<Cell, Entry>,
    index: Dict,
}

impl Census {
    pub fn new() -> Self {
        Self::up_to(u64::MAX)
    }

    /// A census that stops going deeper once it has more than `max_cells`.
    pub fn up_to(max_cells: u64) -> Self {
        let index = Dict::new(None, INDEX_KEY_BITS);
        Self { size: Size::default(), max_cells, roots: Roots::new(), entries: HashMap::default(), index }
    }

    /// Goes on from a census of `roots` that came to `size` and `index`.
    pub fn resume(roots: Roots, size: Size, index: Cell) -> Self {
        Self { size, roots, index: Dict::new(Some(index), INDEX_KEY_BITS), ..Self::new() }
    }

    /// Counts trees, and gives the deepest nesting of Merkle cells in them.
    pub fn add_all<'a>(&mut self, roots: impl IntoIterator<Item = &'a Cell>) -> u8 {
        roots.into_iter().fold(0, |deepest, root| deepest.max(self.add(root)))
    }

    /// Counts `roots` instead of the previous ones, and gives the deepest nesting of Merkle cells in them.
    pub fn replace_roots(&mut self, roots: Roots) -> u8 {
        let merkle_depth = self.add_all(&roots);
        for old in std::mem::replace(&mut self.roots, roots) {
            self.remove(&old);
        }
        merkle_depth
    }

    /// Recurses no deeper than [`Cell::MAX_DEPTH`], as `remove` does.
    fn add(&mut self, cell: &Cell) -> u8 {
        let entry = self.entry(cell);
        entry.references += 1;
        if entry.references > 1 {
            return entry.merkle_depth;
        }
        self.size.cells += 1;
        self.size.bits += cell.bit_len() as u64;
        if self.size.cells > self.max_cells {
            return 0;
        }
        let mut depth = 0;
        for child in cell.refs() {
            depth = depth.max(self.add(child));
        }
        depth += u8::from(matches!(cell.kind(), CellKind::MerkleProof | CellKind::MerkleUpdate));
        if depth > 0 {
            depth = depth.min(MAX_MERKLE_DEPTH + 1);
            self.entry(cell).merkle_depth = depth;
        }
        depth
    }

    fn remove(&mut self, cell: &Cell) {
        let entry = self.entry(cell);
        entry.references -= 1;
        if entry.references == 0 {
            self.size.cells -= 1;
            self.size.bits -= cell.bit_len() as u64;
            for child in cell.refs() {
                self.remove(child);
            }
        }
    }

    fn entry(&mut self, cell: &Cell) -> &mut Entry {
        if self.entries.is_empty() {
            self.entries.reserve(USUAL_CELLS);
        }
        match self.entries.entry(cell.clone()) {
            hash_map::Entry::Occupied(known) => known.into_mut(),
            hash_map::Entry::Vacant(slot) if self.index.root().is_none() => slot.insert(Entry::default()),
            hash_map::Entry::Vacant(slot) => slot.insert(indexed_entry(&self.index, cell).unwrap_or_default()),
        }
    }

    /// The storage dictionary: from the hash of each cell to its references and Merkle depth.
    pub fn into_index(mut self) -> Result<Option<Cell>, Exception> {
        let changed = self.entries.iter().filter(|(_, entry)| entry.references != entry.indexed);
        if self.index.root().is_none() {
            let mut sorted: Vec<_> = changed.map(|(cell, &entry)| (cell.hash(), entry)).collect();
            sorted.sort_unstable_by_key(|&(hash, _)| hash);
            let key = |at: usize| Key::from_bytes(sorted[at].0);
            let value = |at: usize, leaf: &mut Builder| leaf.store_builder(&sorted[at].1.to_builder()?).map(drop);
            return Dict::from_sorted(INDEX_KEY_BITS, sorted.len(), key, value).map(Dict::into_root);
        }
        for (cell, entry) in changed {
            let key = Key::from_bytes(cell.hash());
            match entry.references {
                0 => self.index.remove(&key, &mut Free)?,
                _ => self.index.set(&key, &entry.to_builder()?, Mode::Set, &mut Free)?,
            };
        }
        Ok(self.index.into_root())
    }
}

#[inline(never)]
fn indexed_entry(index: &Dict, cell: &Cell) -> Option<Entry> {
    let mut value = index.get(&Key::from_bytes(cell.hash()), &mut Free).ok()??;
    let references = value.load_uint(REFERENCES_BITS).ok()? as u32;
    Some(Entry { references, indexed: references, merkle_depth: value.load_uint(MERKLE_DEPTH_BITS).ok()? as u8 })
}
