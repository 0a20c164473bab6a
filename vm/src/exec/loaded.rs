//! The set of cells that a run has loaded, which decides the price of the next load.

use crate::Cell;

pub(super) const FIRST_LOAD_GAS: i64 = 100;
pub(super) const RELOAD_GAS: i64 = 25;
/// The table's length at the start of every run. It is kept at most half full.
const FIRST_SLOTS: usize = 64;
/// Room for more cells than this is not kept for the next run.
const MAX_KEPT_MEMBERS: usize = 1 << 15;

/// A set of cells by content, which seldom needs their hashes.
///
/// A member carries the set's number, so loading it again is one comparison. Any other cell is looked up by its
/// fingerprint, since an equal one may be a member.
pub(super) struct LoadedCells {
    /// No other set on this thread has had it. Cells never leave their thread.
    id: u64,
    /// Each with its fingerprint, so that probing and growing need not visit the cell.
    members: Vec<(u64, Cell)>,
    /// A power of two long. Each is a member's number from 1, or 0 if it is free.
    slots: Vec<u32>,
}

fn new_id() -> u64 {
    thread_local!(static LAST_ID: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });
    LAST_ID.set(LAST_ID.get() + 1);
    LAST_ID.get()
}

impl LoadedCells {
    pub(super) fn new() -> Self {
        Self { id: new_id(), members: Vec::new(), slots: Vec::new() }
    }

    /// A number that changes whenever cells leave the set.
    #[inline(always)]
    pub(super) fn id(&self) -> u64 {
        self.id
    }

    /// Records a load, and gives its price.
    #[inline(always)]
    pub(super) fn load(&mut self, cell: &Cell) -> i64 {
        if self.insert(cell) { FIRST_LOAD_GAS } else { RELOAD_GAS }
    }

    /// Records a load. True if it is the first.
    #[inline(always)]
    pub(super) fn insert(&mut self, cell: &Cell) -> bool {
        cell.loaded_in().get() != self.id && self.insert_unmarked(cell)
    }

    #[inline(never)]
    fn insert_unmarked(&mut self, cell: &Cell) -> bool {
        cell.loaded_in().set(self.id);
        if 2 * self.members.len() == self.slots.len() {
            self.grow();
        }
        let fingerprint = cell.fingerprint();
        let mut index = fingerprint as usize;
        loop {
            index &= self.slots.len() - 1;
            match self.members.get((self.slots[index] as usize).wrapping_sub(1)) {
                Some((same, member)) if *same == fingerprint && member == cell => return false,
                Some(_) => index += 1,
                None => break,
            }
        }
        self.members.push((fingerprint, cell.clone()));
        self.slots[index] = self.members.len() as u32;
        true
    }

    #[cold]
    fn grow(&mut self) {
        let len = FIRST_SLOTS.max(8 * self.slots.len());
        self.slots.clear();
        self.slots.resize(len, 0);
        for (number, &(fingerprint, _)) in (1..).zip(&self.members) {
            let mut index = fingerprint as usize & (len - 1);
            while self.slots[index] != 0 {
                index = (index + 1) & (len - 1);
            }
            self.slots[index] = number;
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        if self.members.len() > MAX_KEPT_MEMBERS {
            *self = Self::new();
        }
        self.id = new_id();
        self.members.clear();
        self.slots.truncate(FIRST_SLOTS);
        if let Some(slots) = self.slots.first_chunk_mut() {
            *slots = [0; FIRST_SLOTS];
        }
    }

    /// The cells, in the order of their first loads.
    pub(super) fn iter(&self) -> impl Iterator<Item = &Cell> {
        self.members.iter().map(|(_, cell)| cell)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;

    fn cell(number: u64) -> Cell {
        Builder::new().store_uint(number, 32).unwrap().build().unwrap()
    }

    #[test]
    #[cfg_attr(miri, ignore = "too slow")]
    fn an_equal_cell_is_a_member_however_the_table_has_grown() {
        let mut set = LoadedCells::new();
        assert!((0..5000).all(|number| set.insert(&cell(number))));
        assert!((0..5000).all(|number| !set.insert(&cell(number))));
    }

    #[test]
    fn sets_that_share_a_cell_stay_apart() {
        let (shared, mut outer, mut inner) = (cell(1), LoadedCells::new(), LoadedCells::new());
        assert_eq!([outer.insert(&shared), inner.insert(&shared), outer.insert(&shared)], [true, true, false]);
    }

    #[test]
    #[cfg_attr(miri, ignore = "too slow")]
    fn clearing_empties_a_set_of_any_size() {
        let (kept, mut set) = (cell(1), LoadedCells::new());
        for size in [0, 10, 1000, 40_000, 10] {
            assert!((2..size).all(|number| set.insert(&cell(number))));
            assert_eq!([set.insert(&kept), set.insert(&kept)], [true, false]);
            set.clear();
        }
    }
}
