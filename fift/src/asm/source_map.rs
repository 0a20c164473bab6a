//! Where each instruction was written.

use std::rc::Rc;

use fift_vm::Cell;
use rustc_hash::{FxHashMap, FxHashSet};

/// Far more than any contracts have. It bounds the map of a test that assembles new code in a loop.
const MAX_CELLS: usize = 1 << 18;

/// A line of source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The file as it was named.
    pub file: Rc<str>,
    /// Counted from 1.
    pub line: u32,
    /// The procedure that holds the line, which inlining does not change.
    pub procedure: Option<Rc<str>>,
}

impl Place {
    /// A line, in a procedure or outside any.
    pub fn new(file: Rc<str>, line: u32, procedure: Option<Rc<str>>) -> Self {
        Self { file, line, procedure }
    }
}

/// The place of the code from one bit offset up to the next spot's.
#[derive(Clone)]
pub(super) struct Spot {
    pub offset: usize,
    pub place: Option<Place>,
}

/// The id and name of each procedure in a dictionary.
type MethodNames = Rc<[(i32, Rc<str>)]>;

/// The source places of instructions, by cell and bit offset.
///
/// Equal cells are one cell, so code that was written twice and fills whole cells has only its latest places.
#[derive(Clone, Default)]
pub struct SourceMap {
    /// Each list is in order of offset.
    cells: FxHashMap<Cell, Rc<[Spot]>>,
    /// The names in each method dictionary, by its root.
    methods: FxHashMap<Cell, MethodNames>,
    texts: FxHashMap<Rc<str>, Rc<str>>,
}

impl SourceMap {
    /// The place of the instruction that starts `offset` bits into `cell`.
    pub fn place(&self, cell: &Cell, offset: usize) -> Option<&Place> {
        let spots = self.spots(cell);
        spots[..spots.partition_point(|spot| spot.offset <= offset)].last()?.place.as_ref()
    }

    /// Whether the assembler made this cell.
    pub fn has_cell(&self, cell: &Cell) -> bool {
        self.cells.contains_key(cell)
    }

    /// Whether no instruction has a place.
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The ids and names of the procedures of a `PROGRAM{`.
    pub fn methods(&self, code: &Cell) -> impl Iterator<Item = (i32, &str)> {
        let names = code.refs().first().and_then(|dictionary| self.methods.get(dictionary));
        names.into_iter().flat_map(|names| names.iter()).map(|(id, name)| (*id, &**name))
    }

    /// The text of a source that came inside an artifact. Other sources are files.
    pub fn text_of(&self, file: &str) -> Option<&str> {
        self.texts.get(file).map(|text| &**text)
    }

    /// Keeps the text of a source that is not a file.
    pub fn embed(&mut self, file: &str, text: &str) {
        self.texts.insert(file.into(), text.into());
    }

    /// Adds all that `other` knows, in place of what was known of the same cells.
    pub fn merge(&mut self, other: &Self) {
        self.cells.extend(other.cells.clone());
        self.methods.extend(other.methods.clone());
        self.texts.extend(other.texts.clone());
    }

    /// The part of the map that is about the cells of `code`.
    #[must_use]
    pub fn of_code(&self, code: &Cell) -> Self {
        let mut part = Self { texts: self.texts.clone(), ..Self::default() };
        let mut seen = FxHashSet::default();
        let mut pending = vec![code];
        while let Some(cell) = pending.pop() {
            part.cells.extend(self.cells.get(cell).map(|spots| (cell.clone(), spots.clone())));
            part.methods.extend(self.methods.get(cell).map(|names| (cell.clone(), names.clone())));
            pending.extend(cell.refs().iter().filter(|&child| seen.insert(child)));
        }
        part
    }

    /// Replaces each place, as when the assembly was itself compiled from another source.
    pub fn relocate(&mut self, original: impl Fn(&Place) -> Option<Place>) {
        let moved = |spot: &Spot| Spot { offset: spot.offset, place: spot.place.as_ref().and_then(&original) };
        for spots in self.cells.values_mut() {
            *spots = spots.iter().map(moved).collect();
        }
    }

    pub(super) fn spots(&self, cell: &Cell) -> &[Spot] {
        self.cells.get(cell).map_or(&[], |spots| spots)
    }

    pub(super) fn insert(&mut self, cell: Cell, spots: Rc<[Spot]>) {
        if self.cells.len() < MAX_CELLS {
            self.cells.insert(cell, spots);
        }
    }

    pub(super) fn name_methods(&mut self, dictionary: Cell, names: MethodNames) {
        self.methods.insert(dictionary, names);
    }
}
