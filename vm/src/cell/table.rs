//! A table keyed by the content of cells, which seldom needs their hashes.

use super::Cell;

/// Up to this many members, as most runs and accounts have, the table has no slots to fill or to clear.
const FEW: usize = 32;
/// The number of slots is a power of two, and at least twice the number of members.
const FIRST_SLOTS: usize = 8 * FEW;

struct Member<T> {
    /// Kept here, so that probing and growing need not visit the cell.
    fingerprint: u64,
    cell: Cell,
    value: T,
}

impl<T> Member<T> {
    #[inline(always)]
    fn is(&self, cell: &Cell) -> bool {
        self.fingerprint == cell.fingerprint() && self.cell == *cell
    }
}

/// Distinct cells in the order of their coming, each with a value.
pub(crate) struct CellTable<T> {
    members: Vec<Member<T>>,
    /// While the members are few, a bit for the top byte of each fingerprint. They are searched only if the bit is set.
    filter: [u64; 4],
    /// Once they are more, each is a member's place from 1, or 0 if it is free.
    slots: Vec<u32>,
}

impl<T> CellTable<T> {
    #[inline(always)]
    pub(crate) const fn new() -> Self {
        Self { members: Vec::new(), filter: [0; 4], slots: Vec::new() }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    /// The place of the member that equals `cell`. If there is none, `cell` comes last, with the value that `make` gives.
    #[inline(always)]
    pub(crate) fn place_of(&mut self, cell: &Cell, make: impl FnOnce() -> T) -> usize {
        let fingerprint = cell.fingerprint();
        let (word, bit) = ((fingerprint >> 62) as usize, 1 << ((fingerprint >> 56) % 64));
        let end = self.members.len();
        if (end >= FEW || self.filter[word] & bit != 0 || end == self.members.capacity())
            && let Some(place) = self.find_or_make_room(cell)
        {
            return place;
        }
        self.filter[word] |= bit;
        self.members.push(Member { fingerprint, cell: cell.clone(), value: make() });
        end
    }

    /// The value of the member that equals `cell`.
    pub(crate) fn get(&self, cell: &Cell) -> Option<&T> {
        let place = if self.slots.is_empty() { self.search(cell) } else { self.probe(cell).ok() };
        place.map(|place| &self.members[place].value)
    }

    #[inline(always)]
    fn search(&self, cell: &Cell) -> Option<usize> {
        self.members.iter().position(|member| member.is(cell))
    }

    /// The place of the member that equals `cell`, or else the free slot for it.
    #[inline(always)]
    fn probe(&self, cell: &Cell) -> Result<usize, usize> {
        let mut index = cell.fingerprint() as usize;
        loop {
            index &= self.slots.len() - 1;
            let place = (self.slots[index] as usize).checked_sub(1).ok_or(index)?;
            if self.members[place].is(cell) {
                return Ok(place);
            }
            index += 1;
        }
    }

    /// If no member equals `cell`, it must be the next to come.
    #[inline(never)]
    fn find_or_make_room(&mut self, cell: &Cell) -> Option<usize> {
        if self.members.len() < FEW {
            self.members.reserve_exact(FEW - self.members.len());
            return self.search(cell);
        }
        if 2 * self.members.len() >= self.slots.len() {
            self.grow();
        }
        match self.probe(cell) {
            Ok(place) => Some(place),
            Err(free) => {
                self.slots[free] = self.members.len() as u32 + 1;
                None
            }
        }
    }

    #[cold]
    fn grow(&mut self) {
        let len = FIRST_SLOTS.max(8 * self.slots.len());
        self.slots.clear();
        self.slots.resize(len, 0);
        self.members.reserve(self.members.len().max(FIRST_SLOTS / 2 - FEW));
        for (number, member) in (1..).zip(&self.members) {
            let mut index = member.fingerprint as usize & (len - 1);
            while self.slots[index] != 0 {
                index = (index + 1) & (len - 1);
            }
            self.slots[index] = number;
        }
    }

    #[inline(always)]
    pub(crate) fn value_mut(&mut self, place: usize) -> &mut T {
        &mut self.members[place].value
    }

    /// Empties the table, and keeps its room.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.members.clear();
        self.filter = [0; 4];
        self.slots.clear();
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Cell, &T)> {
        self.members.iter().map(|member| (&member.cell, &member.value))
    }
}
