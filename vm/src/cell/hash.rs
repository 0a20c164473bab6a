//! Cell hashes, computed when first asked for.
//!
//! Cells that do not depend on each other are hashed together. Those that lack a hash are sorted into *waves*: the
//! first needs no other hash, and each later one only those of earlier waves.

use super::{Cell, Hash};
use crate::crypto::sha256::{self, Message};
use crate::memory::Scalar;

/// The two bytes that open a serialized cell.
#[inline(always)]
pub(super) fn descriptors(refs: usize, exotic: bool, level_mask: u8, bit_len: usize) -> [u8; 2] {
    [refs as u8 | u8::from(exotic) << 3 | level_mask << 5, (bit_len / 8 + bit_len.div_ceil(8)) as u8]
}

/// Writes whole words of data into `out`, closing a partial byte with a 1 bit, and returns the bytes that count.
#[inline(always)]
pub(super) fn write_data(words: &[u64], bit_len: usize, out: &mut [u8]) -> usize {
    let (whole, last) = (&words[..bit_len / 64], words[bit_len / 64]);
    let chunks = &mut out.as_chunks_mut().0[..=whole.len()];
    for (chunk, word) in chunks.iter_mut().zip(whole) {
        *chunk = word.in_register().to_be_bytes();
    }
    // After whole bytes, the closing bit falls into a byte that does not count.
    chunks[whole.len()] = (last | 1 << (63 - bit_len % 64)).to_be_bytes();
    bit_len.div_ceil(8)
}

impl Cell {
    /// The representation hash, which identifies the cell.
    #[inline]
    pub fn hash(&self) -> &Hash {
        self.hash_slot().get().unwrap_or_else(|| self.hash_tree())
    }

    /// The hash at `level`. From the cell's own level up, it is the representation hash.
    pub fn hash_at(&self, level: u8) -> &Hash {
        match self.levels() {
            Some(levels) => &levels.hashes[usize::from(level.min(Self::MAX_LEVEL))],
            None => self.hash(),
        }
    }

    /// The depth at `level`, where a pruned branch counts as the tree that it replaced.
    pub fn depth_at(&self, level: u8) -> u16 {
        self.levels().map_or(self.depth(), |levels| levels.depths[usize::from(level.min(Self::MAX_LEVEL))])
    }

    /// The two bytes that open this cell in a bag of cells.
    #[inline]
    pub(crate) fn descriptors(&self) -> [u8; 2] {
        descriptors(self.refs().len(), self.is_exotic(), self.level_mask(), self.bit_len())
    }

    /// The data as a bag of cells holds it, written into `buffer`: a partial last byte is closed by a 1 bit.
    #[inline]
    pub(crate) fn padded_data<'a>(&self, buffer: &'a mut [u8; 128]) -> &'a [u8] {
        let len = write_data(self.words(), self.bit_len(), buffer);
        &buffer[..len]
    }

    /// Computes the hashes of several trees, which is faster than asking each in turn.
    #[inline(never)]
    pub(crate) fn hash_together<'a>(roots: impl IntoIterator<Item = &'a Cell>) {
        let mut waves = Waves::new();
        for root in roots {
            waves.add(root);
        }
        waves.hash();
    }

    #[inline(always)]
    fn has_hash(&self) -> bool {
        self.hash_slot().get().is_some()
    }

    /// A chain of cells has nothing to hash together. Recurses no deeper than [`Cell::MAX_DEPTH`].
    #[inline(never)]
    fn hash_tree(&self) -> &Hash {
        let mut lacking = self.refs().iter().filter(|child| !child.has_hash());
        match (lacking.next(), lacking.next()) {
            (None, _) => {}
            (Some(only), None) => _ = only.hash_tree(),
            (Some(_), Some(_)) => Self::hash_together(self.refs()),
        }
        self.hash_alone();
        self.hash_slot().get().expect("the cell has just been hashed")
    }

    /// Its references have their hashes.
    #[inline(never)]
    fn hash_alone(&self) {
        let mut message = Message::new();
        self.write_representation(&mut message);
        self.set_hash(&message.digest());
    }

    /// Writes what the hash is taken over. Its references have their hashes.
    #[inline(always)]
    fn write_representation(&self, message: &mut Message) {
        message.push(&self.descriptors());
        message.push_with(|room| write_data(self.words(), self.bit_len(), room));
        for child in self.refs() {
            message.push(&child.depth().to_be_bytes());
        }
        for child in self.refs() {
            message.push(child.hash());
        }
    }

    #[inline(always)]
    pub(super) fn set_hash(&self, hash: &Hash) {
        self.hash_slot().get_or_init(|| *hash);
    }
}

/// How many cells are gathered before they are hashed. A larger tree is taken piece by piece, while it is in the cache.
const MAX_WAITING: usize = 64;

/// Cells that wait for their hashes. Each wave is a list, linked through `earlier`.
struct Waves<'a> {
    /// Numbered from 1, so that 0 ends a list.
    cells: [Option<&'a Cell>; MAX_WAITING + 1],
    earlier: [u8; MAX_WAITING + 1],
    /// For each wave from 1 on, the cell that joined it last.
    latest: [u8; MAX_WAITING + 2],
    count: u8,
}

impl<'a> Waves<'a> {
    #[inline(always)]
    fn new() -> Self {
        Self { cells: [None; _], earlier: [0; _], latest: [0; _], count: 0 }
    }

    #[inline(always)]
    fn add(&mut self, cell: &'a Cell) {
        if !cell.has_hash() && cell.wave().get() == 0 {
            self.add_tree(cell);
        }
    }

    /// Recurses no deeper than [`Cell::MAX_DEPTH`].
    fn add_tree(&mut self, cell: &'a Cell) {
        for child in cell.refs() {
            self.add(child);
        }
        if usize::from(self.count) == MAX_WAITING {
            self.hash();
        }
        let mut wave = 1;
        for child in cell.refs() {
            wave = wave.max(child.wave().get() + 1);
        }
        cell.wave().set(wave);
        self.count += 1;
        let number = usize::from(self.count);
        self.cells[number] = Some(cell);
        self.earlier[number] = std::mem::replace(&mut self.latest[usize::from(wave)], self.count);
    }

    /// Hashes all that wait.
    #[inline(never)]
    fn hash(&mut self) {
        let Self { cells, earlier, .. } = &*self;
        for &latest in self.latest[1..].iter().take_while(|&&latest| latest != 0) {
            let mut number = usize::from(latest);
            let wave = std::iter::from_fn(move || {
                let cell = cells[number];
                number = earlier[number].into();
                cell
            });
            sha256::digest_each(wave, Cell::write_representation, |cell, hash| {
                cell.set_hash(hash);
                cell.wave().set(0);
            });
        }
        self.latest = [0; _];
        self.count = 0;
    }
}
