//! The set of cells that a run has loaded, which decides the price of the next load.

use crate::Cell;

const FIRST_SLOTS: usize = 256;
/// The table is kept this many times longer than its content, so that a probe seldom meets another cell.
const SPARSENESS: usize = 4;
/// A table that has grown past this is not kept for the next run.
const MAX_KEPT_SLOTS: usize = 1 << 16;

/// A set of cells by content, which seldom needs their hashes.
///
/// A member carries the set's number, so loading it again is one comparison. Any other cell is looked up by its
/// fingerprint, since an equal one may be a member.
pub(super) struct LoadedCells {
    /// No other set on this thread has had it. Cells never leave their thread.
    id: u64,
    members: Vec<Cell>,
    /// A power of two long.
    slots: Vec<Slot>,
    /// Slots of any other generation are free, so clearing does not touch them.
    generation: u16,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    generation: u16,
    /// The top of the fingerprint. It rules out most other cells without a visit to them.
    check: u16,
    member: u32,
}

fn new_id() -> u64 {
    thread_local!(static LAST_ID: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });
    LAST_ID.set(LAST_ID.get() + 1);
    LAST_ID.get()
}

impl LoadedCells {
    pub(super) fn new() -> Self {
        Self { id: new_id(), members: Vec::new(), slots: Vec::new(), generation: 1 }
    }

    /// A number that changes whenever cells leave the set.
    #[inline(always)]
    pub(super) fn id(&self) -> u64 {
        self.id
    }

    /// Records a load. True if it is the first.
    #[inline(always)]
    pub(super) fn insert(&mut self, cell: &Cell) -> bool {
        cell.loaded_in().get() != self.id && self.insert_unmarked(cell)
    }

    #[inline(never)]
    fn insert_unmarked(&mut self, cell: &Cell) -> bool {
        cell.loaded_in().set(self.id);
        if self.members.len() == self.slots.len() / SPARSENESS {
            self.grow();
        }
        let check = (cell.fingerprint() >> 48) as u16;
        let mut index = cell.fingerprint() as usize;
        loop {
            index &= self.slots.len() - 1;
            let slot = &mut self.slots[index];
            if slot.generation != self.generation {
                *slot = Slot { generation: self.generation, check, member: self.members.len() as u32 };
                self.members.push(cell.clone());
                return true;
            }
            if slot.check == check && self.members[slot.member as usize] == *cell {
                return false;
            }
            index += 1;
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![Slot::default(); FIRST_SLOTS.max(4 * self.slots.len())];
        for cell in std::mem::take(&mut self.members) {
            self.insert_unmarked(&cell);
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        if self.generation == u16::MAX || self.slots.len() > MAX_KEPT_SLOTS {
            *self = Self::new();
        } else if !self.members.is_empty() {
            self.members.clear();
            (self.id, self.generation) = (new_id(), self.generation + 1);
        }
    }

    /// The cells, in the order of their first loads.
    pub(super) fn iter(&self) -> impl Iterator<Item = &Cell> {
        self.members.iter()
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
    fn clearing_empties_the_set_in_every_generation() {
        let (kept, mut set) = (cell(1), LoadedCells::new());
        for _ in 0..70_000 {
            assert_eq!([set.insert(&kept), set.insert(&kept)], [true, false]);
            set.clear();
        }
    }
}
