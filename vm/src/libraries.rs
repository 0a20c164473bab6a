//! The cells that library cells can resolve to.

use std::fmt;
use std::rc::Rc;

use crate::dict::{Dict, Free, Key, Meter, Mode};
use crate::{Cell, Hash};

const KEY_BITS: usize = 256;

/// Published libraries, by hash. A clone is cheap.
///
/// They are kept in dictionaries, as on the network, because versions before 4 charge for the look-up.
#[derive(Clone, Debug, Default)]
pub struct Libraries {
    /// `None` spares the usual run, which has no libraries, an allocation.
    sources: Option<Rc<Sources>>,
}

/// Gives a library that no dictionary has, and must give the same answer each time. It is asked only by a run that
/// loads that library, and a saved run does not keep it.
pub type LibraryFallback = Rc<dyn Fn(&Hash) -> Option<Cell>>;

#[derive(Clone, Default)]
struct Sources {
    dictionaries: Vec<Cell>,
    fallback: Option<LibraryFallback>,
}

impl fmt::Debug for Sources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.dictionaries).finish()
    }
}

impl Libraries {
    /// Publishes one library.
    pub fn insert(&mut self, library: &Cell) {
        let key = Key::from_bytes(library.hash());
        let with_library = |root| {
            let mut dictionary = Dict::new(root, KEY_BITS);
            dictionary.set(&key, library, Mode::Set, &mut Free).ok().and_then(|_| dictionary.into_root())
        };
        let roots = self.dictionaries_mut();
        match roots.last().cloned().and_then(|root| with_library(Some(root))) {
            Some(root) => *roots.last_mut().expect("it was just read") = root,
            None => roots.extend(with_library(None)),
        }
    }

    /// Adds a dictionary from hashes to values whose first reference is the library.
    pub fn add_dictionary(&mut self, root: Cell) {
        self.dictionaries_mut().push(root);
    }

    pub(crate) fn dictionaries(&self) -> &[Cell] {
        self.sources.as_ref().map_or(&[], |sources| &sources.dictionaries)
    }

    fn dictionaries_mut(&mut self) -> &mut Vec<Cell> {
        &mut Rc::make_mut(self.sources.get_or_insert_default()).dictionaries
    }

    pub(crate) fn set_fallback(&mut self, fallback: LibraryFallback) {
        Rc::make_mut(self.sources.get_or_insert_default()).fallback = Some(fallback);
    }

    /// The library with this hash.
    pub fn get(&self, hash: &Hash) -> Option<Cell> {
        self.find(hash, &mut Free)
    }

    pub(crate) fn find(&self, hash: &Hash, meter: &mut impl Meter) -> Option<Cell> {
        let sources = self.sources.as_ref()?;
        let listed = sources.dictionaries.iter().find_map(|root| {
            let entry = Dict::new(Some(root.clone()), KEY_BITS).get(&Key::from_bytes(hash), meter).ok()??;
            entry.refs().first().filter(|library| library.hash() == hash).cloned()
        });
        listed.or_else(|| sources.fallback.as_ref()?(hash).filter(|library| library.hash() == hash))
    }
}

impl<'a> FromIterator<&'a Cell> for Libraries {
    fn from_iter<I: IntoIterator<Item = &'a Cell>>(cells: I) -> Self {
        let mut libraries = Self::default();
        cells.into_iter().for_each(|cell| libraries.insert(cell));
        libraries
    }
}
