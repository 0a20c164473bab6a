//! Keeping the source places of instructions while they are assembled.

use std::cell::RefCell;
use std::rc::Rc;

use fift_vm::internal::dict::Dict;
use fift_vm::{Cell, Slice};

use super::source_map::{Place, SourceMap, Spot};
use super::writer::to_builder;

/// How many values of a hand-made dictionary are searched for code that has places.
const MAX_ENTRIES: usize = 1024;

/// The places in the builder that is being written. It does nothing until it is given a map.
#[derive(Clone, Default)]
pub(super) struct Record {
    pub map: Option<Rc<RefCell<SourceMap>>>,
    pub spots: Vec<Spot>,
    /// Where the running word stands.
    pub place: Option<Place>,
    pub procedure: Option<Rc<str>>,
    /// The file of the last place, by the interpreter's number for it.
    pub file: Option<(u32, Rc<str>)>,
}

impl Record {
    /// Notes that the running word writes at `offset`.
    #[inline]
    pub fn note(&mut self, offset: usize) {
        if self.place.is_some() {
            self.add(Spot { offset, place: self.place.clone() });
        }
    }

    /// Notes that code with these places was copied to `offset`.
    pub fn copy(&mut self, spots: &[Spot], offset: usize) {
        for spot in spots {
            self.add(Spot { offset: offset + spot.offset, place: spot.place.clone() });
        }
    }

    fn add(&mut self, spot: Spot) {
        match self.spots.last_mut() {
            Some(last) if last.offset == spot.offset => *last = spot,
            // An earlier offset is in a scratch builder that a macro is filling.
            Some(last) if last.offset > spot.offset => {}
            _ => self.spots.push(spot),
        }
    }

    /// Files the places of a finished piece of code under its cell.
    pub fn file_under(&self, cell: impl FnOnce() -> Option<Cell>, spots: &[Spot]) {
        if let Some(map) = &self.map
            && let Some(cell) = cell()
        {
            map.borrow_mut().insert(cell, spots.into());
        }
    }

    /// Files the places of a dictionary's value under the leaf that holds it after a label.
    pub fn file_leaf(&self, value: &Slice, spots: &[Spot]) {
        let moved = |spot: &Spot| Spot { offset: value.bit_offset() + spot.offset, place: spot.place.clone() };
        self.file_under(|| Some(value.cell().clone()), &spots.iter().map(moved).collect::<Vec<_>>());
    }

    /// Does so for the code in a dictionary that a script has put together.
    pub fn file_leaves(&self, dictionary: &Dict) {
        for (_, value) in self.map.iter().flat_map(|_| dictionary.iter().take(MAX_ENTRIES).map_while(Result::ok)) {
            let spots = self.recall(|| to_builder(&value).build().ok());
            if !spots.is_empty() {
                self.file_leaf(&value, &spots);
            }
        }
    }

    /// The places of a piece of code that comes back from the Fift stack.
    pub fn recall(&self, cell: impl FnOnce() -> Option<Cell>) -> Vec<Spot> {
        self.map.as_ref().and_then(|map| Some(map.borrow().spots(&cell()?).to_vec())).unwrap_or_default()
    }
}
