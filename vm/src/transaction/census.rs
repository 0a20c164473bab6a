//! Counting distinct cells, for the fees and limits of messages and accounts.

use std::cell::RefCell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Excess;
use super::layout::Size;
use crate::cell::CellTable;
use crate::dict::{Dict, Free, Key, Mode, digest};
use crate::{Builder, Cell, CellKind, Exception, Hash};

/// The deepest nesting of Merkle cells that a message, a library or an account may hold.
const MAX_MERKLE_DEPTH: u8 = 2;

const INDEX_KEY_BITS: usize = 256;
const MERKLE_DEPTH_BITS: usize = 2;
const REFERENCES_BITS: usize = 32;
const VALUE_BITS: usize = REFERENCES_BITS + MERKLE_DEPTH_BITS;
/// Above this many cells, changing an index costs less than hashing a new one.
pub(super) const KEEP_INDEX_ABOVE_CELLS: u64 = 64;
/// How many counted codes are kept.
const MAX_CODES: usize = 16;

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
    /// Its value in the index.
    fn value(self) -> u64 {
        u64::from(self.references) << MERKLE_DEPTH_BITS | u64::from(self.merkle_depth)
    }
}

/// What is at hand of an account's *index*, the storage dictionary: from the hash of each cell to its references and
/// Merkle depth. The account itself records only the index's hash.
#[derive(Clone, Debug, Default)]
pub(super) enum Index {
    #[default]
    Unknown,
    /// Its hash has been computed once, without its cells. An account that comes back is likely to come again.
    Hashed,
    /// Its root.
    Kept(Cell),
}

/// The censuses of the codes that were used last, so that a change of data does not count the code again.
#[derive(Default)]
pub struct CountedCodes(RefCell<Vec<Rc<Census>>>);

impl CountedCodes {
    pub(super) fn get(&self, code: &Cell) -> Rc<Census> {
        let mut latest = self.0.borrow_mut();
        if let Some(place) = latest.iter().position(|census| census.roots[0] == *code) {
            latest[..=place].rotate_right(1);
        } else {
            let mut census = Census::new();
            census.replace_roots(Roots::from_iter([code.clone()]));
            latest.truncate(MAX_CODES - 1);
            latest.insert(0, Rc::new(census));
        }
        Rc::clone(&latest[0])
    }
}

/// The distinct cells under some roots.
///
/// An account's census can go on from the index that the previous one ended with. A transaction
/// then costs in proportion to what it changed, however large the account is.
pub(super) struct Census {
    pub size: Size,
    max_cells: u64,
    roots: Roots,
    entries: CellTable<Entry>,
    index: Dict,
    /// The census of one of the roots, whose cells are in `size` and are not visited.
    code: Option<Rc<Census>>,
}

impl Census {
    pub fn new() -> Self {
        Self::up_to(u64::MAX)
    }

    /// A census that stops going deeper once it has more than `max_cells`.
    #[inline]
    pub fn up_to(max_cells: u64) -> Self {
        let index = Dict::new(None, INDEX_KEY_BITS);
        Self { size: Size::default(), max_cells, roots: Roots::new(), entries: CellTable::new(), index, code: None }
    }

    /// Goes on from a census of `roots` that came to `size` and `index`.
    pub fn resume(roots: Roots, size: Size, index: Cell) -> Self {
        Self { size, roots, index: Dict::new(Some(index), INDEX_KEY_BITS), ..Self::new() }
    }

    /// Gives a new census the cells of a code that it would come to anyway. It then finds the size, but not the index.
    #[inline]
    pub fn beside(mut self, code: Rc<Census>) -> Self {
        self.size = code.size;
        self.code = Some(code);
        self
    }

    /// Whether it has enough for [`Self::finish_index`].
    pub fn knows_references(&self) -> bool {
        self.code.is_none()
    }

    /// The hash of the index of an account with these roots.
    pub fn index_hash_of(roots: Roots) -> Hash {
        let mut census = Self::new();
        census.replace_roots(roots);
        census.finish_index(&Index::Unknown).expect("the hash alone needs no cells").0
    }

    /// Counts trees, and gives the deepest nesting of Merkle cells in them.
    pub fn add_all<'a>(&mut self, roots: impl IntoIterator<Item = &'a Cell>) -> u8 {
        roots.into_iter().fold(0, |deepest, root| deepest.max(self.add(root)))
    }

    /// Counts `roots` instead of the previous ones, and gives the deepest nesting of Merkle cells in them.
    pub fn replace_roots(&mut self, roots: Roots) -> u8 {
        if self.code.as_ref().is_some_and(|code| !roots.contains(&code.roots[0])) {
            *self = Self::new();
        }
        let merkle_depth = self.add_all(&roots);
        for old in std::mem::replace(&mut self.roots, roots) {
            self.remove(&old);
        }
        merkle_depth
    }

    /// Recurses no deeper than [`Cell::MAX_DEPTH`], as `remove` does.
    fn add(&mut self, cell: &Cell) -> u8 {
        let place = self.place_of(cell);
        let entry = self.entries.value_mut(place);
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
            self.entries.value_mut(place).merkle_depth = depth;
        }
        depth
    }

    fn remove(&mut self, cell: &Cell) {
        let place = self.place_of(cell);
        let entry = self.entries.value_mut(place);
        entry.references -= 1;
        if entry.references == 0 {
            self.size.cells -= 1;
            self.size.bits -= cell.bit_len() as u64;
            for child in cell.refs() {
                self.remove(child);
            }
        }
    }

    #[inline(always)]
    fn place_of(&mut self, cell: &Cell) -> usize {
        let earlier = || match (&self.code, self.index.root()) {
            (Some(code), _) => code.entries.get(cell).copied(),
            (None, Some(_)) => indexed_entry(&self.index, cell),
            (None, None) => None,
        };
        self.entries.place_of(cell, || earlier().unwrap_or_default())
    }

    /// The hash of the index, and what to keep of it, given what was at hand `before`. The census ends here.
    pub fn finish_index(&mut self, before: &Index) -> Result<(Hash, Index), Exception> {
        Cell::hash_together(&self.roots);
        let changed = self.entries.iter().filter(|(_, entry)| entry.references != entry.indexed);
        if self.index.root().is_some() {
            for (cell, entry) in changed {
                let key = Key::from_bytes(cell.hash());
                if entry.references == 0 {
                    self.index.remove(&key, &mut Free)?;
                } else {
                    let mut value = Builder::new();
                    value.store_uint(entry.value(), VALUE_BITS)?;
                    self.index.set(&key, &value, Mode::Set, &mut Free)?;
                }
            }
        } else if matches!(before, Index::Hashed) && self.size.cells > KEEP_INDEX_ABOVE_CELLS {
            let mut sorted: Vec<_> = changed.map(|(cell, entry)| (cell.hash(), entry.value())).collect();
            sorted.sort_unstable();
            let key = |at: usize| Key::from_bytes(sorted[at].0);
            let value = |at: usize, leaf: &mut Builder| leaf.store_uint(sorted[at].1, VALUE_BITS).map(drop);
            self.index = Dict::from_sorted(INDEX_KEY_BITS, sorted.len(), key, value)?;
        } else {
            let mut entries = Vec::with_capacity(self.entries.len());
            entries.extend(changed.map(|(cell, entry)| digest::Entry::new(cell.hash(), entry.value())));
            return Ok((digest::root_hash(&entries, VALUE_BITS).unwrap_or_default(), Index::Hashed));
        }
        Ok(match self.index.root() {
            Some(root) => (*root.hash(), Index::Kept(root.clone())),
            None => (Hash::default(), Index::Unknown),
        })
    }
}

#[inline(never)]
fn indexed_entry(index: &Dict, cell: &Cell) -> Option<Entry> {
    let mut value = index.get(&Key::from_bytes(cell.hash()), &mut Free).ok()??;
    let references = value.load_uint(REFERENCES_BITS).ok()? as u32;
    Some(Entry { references, indexed: references, merkle_depth: value.load_uint(MERKLE_DEPTH_BITS).ok()? as u8 })
}
