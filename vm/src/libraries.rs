//! The cells that library cells can resolve to.

use smallvec::SmallVec;

use crate::dict::{Dict, Free, Key, Meter, Mode};
use crate::{Cell, Hash};

const KEY_BITS: usize = 256;

/// Published libraries, by hash. A clone is cheap.
///
/// They are kept in dictionaries, as on the network, because versions before 4 charge for the look-up.
#[derive(Clone, Debug, Default)]
pub struct Libraries {
    dictionaries: SmallVec<[Cell; 2]>,
}

impl Libraries {
    /// Publishes one library.
    pub fn insert(&mut self, library: &Cell) {
        let key = Key::from_bytes(library.hash());
        let with_library = |root| {
            let mut dictionary = Dict::new(root, KEY_BITS);
            dictionary.set(&key, library, Mode::Set, &mut Free).ok().and_then(|_| dictionary.into_root())
        };
        match self.dictionaries.last().cloned().and_then(|root| with_library(Some(root))) {
            Some(root) => *self.dictionaries.last_mut().expect("it was just read") = root,
            None => self.dictionaries.extend(with_library(None)),
        }
    }

    /// Adds a dictionary from hashes to values whose first reference is the library.
    pub fn add_dictionary(&mut self, root: Cell) {
        self.dictionaries.push(root);
    }

    pub(crate) fn dictionaries(&self) -> &[Cell] {
        &self.dictionaries
    }

    /// The library with this hash.
    pub fn get(&self, hash: &Hash) -> Option<Cell> {
        self.find(hash, &mut Free)
    }

    pub(crate) fn find(&self, hash: &Hash, meter: &mut impl Meter) -> Option<Cell> {
        self.dictionaries.iter().find_map(|root| {
            let entry = Dict::new(Some(root.clone()), KEY_BITS).get(&Key::from_bytes(hash), meter).ok()??;
            entry.refs().first().filter(|library| library.hash() == hash).cloned()
        })
    }
}

impl<'a> FromIterator<&'a Cell> for Libraries {
    fn from_iter<I: IntoIterator<Item = &'a Cell>>(cells: I) -> Self {
        let mut libraries = Self::default();
        cells.into_iter().for_each(|cell| libraries.insert(cell));
        libraries
    }
}
