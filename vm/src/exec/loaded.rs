//! The set of cells that a run has loaded, which decides the price of the next load.

use crate::Cell;
use crate::cell::CellTable;

pub(super) const FIRST_LOAD_GAS: i64 = 100;
pub(super) const RELOAD_GAS: i64 = 25;
/// Room for more cells than this is not kept for the next run.
const MAX_KEPT_MEMBERS: usize = 1 << 15;

/// A set of cells by content.
///
/// A member carries the set's number, so loading it again is one comparison. Any other cell is looked up,
/// since an equal one may be a member.
pub(super) struct LoadedCells {
    /// No other set on this thread has had it. Cells never leave their thread.
    id: u64,
    members: CellTable<()>,
}

fn new_id() -> u64 {
    thread_local!(static LAST_ID: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });
    LAST_ID.set(LAST_ID.get() + 1);
    LAST_ID.get()
}

impl LoadedCells {
    pub(super) fn new() -> Self {
        Self { id: new_id(), members: CellTable::new() }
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
        let end = self.members.len();
        self.members.place_of(cell, || ()) == end
    }

    /// Records the loads of several cells, and gives their price.
    #[inline(always)]
    pub(super) fn load_all(&mut self, cells: &[Cell]) -> i64 {
        let before = self.members.len();
        for cell in cells {
            if cell.loaded_in().replace(self.id) != self.id {
                self.members.place_of(cell, || ());
            }
        }
        let first_loads = (self.members.len() - before) as i64;
        RELOAD_GAS * cells.len() as i64 + (FIRST_LOAD_GAS - RELOAD_GAS) * first_loads
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        if self.members.len() > MAX_KEPT_MEMBERS {
            *self = Self::new();
        }
        self.id = new_id();
        self.members.clear();
    }

    /// The cells, in the order of their first loads.
    pub(super) fn iter(&self) -> impl Iterator<Item = &Cell> {
        self.members.iter().map(|(cell, ())| cell)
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
