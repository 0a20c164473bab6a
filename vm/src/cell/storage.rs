//! A cell in memory: one pooled block with a header, the references and the data.
//!
//! Safe Rust would need three allocations for this, or 200 bytes for the smallest cell.

#![allow(unsafe_code)]

use std::cell::OnceCell;
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use super::exotic::{CellKind, Levels};
use super::{Hash, bits};
use crate::memory::{Count, pool};

/// What a cell's content implies about it.
pub(super) struct Shape {
    pub kind: CellKind,
    pub depth: u16,
    /// Present when the level is above 0.
    pub levels: Option<Box<Levels>>,
}

/// Followed by `ref_count` cells, then by `words_for(bit_len)` words.
#[repr(C)]
struct Header {
    count: Count,
    fingerprint: u64,
    /// The last set of loaded cells that is known to hold this one.
    loaded_in: std::cell::Cell<u64>,
    levels: Option<Box<Levels>>,
    bit_len: u16,
    depth: u16,
    ref_count: u8,
    kind: CellKind,
    /// While the cell waits to be hashed with others, its wave. Otherwise 0.
    wave: std::cell::Cell<u8>,
    /// Set from the start if there are `levels`.
    hash: OnceCell<Hash>,
}

const _: () = assert!(size_of::<Header>() == 72 && block_size(Cell::MAX_REFS, Cell::MAX_BITS) <= pool::MAX_SIZE);

const fn block_size(refs: usize, bit_len: usize) -> usize {
    size_of::<Header>() + (refs + bits::words_for(bit_len)) * size_of::<u64>()
}

/// An immutable node of up to 1023 bits and four references. A clone shares it.
#[repr(transparent)]
pub struct Cell(NonNull<Header>);

/// Folds one word into a fingerprint.
#[inline(always)]
fn mix(state: u64, word: u64) -> u64 {
    let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

impl Cell {
    /// Copies `bit_len` bits from `words`, which must be padded with zeros, and shares `refs`.
    #[inline(always)]
    pub(super) fn allocate(words: &[u64], bit_len: usize, refs: &[Cell], shape: Shape) -> Self {
        assert!(bit_len <= Self::MAX_BITS && refs.len() <= Self::MAX_REFS);
        let words = &words[..=bit_len / 64];
        let header = pool::allocate(block_size(refs.len(), bit_len)).cast::<Header>();
        let mut fingerprint =
            mix(0x243f_6a88_85a3_08d3, (bit_len << 16 | refs.len() << 8 | shape.kind as usize) as u64);
        // SAFETY: the new block has room for the header, the references, these words and one more. Each is written.
        unsafe {
            let children = header.add(1).cast::<Cell>();
            for (index, child) in refs.iter().enumerate() {
                fingerprint = mix(fingerprint, child.fingerprint());
                children.add(index).write(child.clone());
            }
            let data = children.add(refs.len()).cast::<u64>();
            for (index, &word) in words.iter().enumerate() {
                fingerprint = mix(fingerprint, word);
                data.add(index).write(word);
            }
            data.add(words.len()).write(0);
            header.write(Header {
                count: Count::one(),
                fingerprint,
                loaded_in: 0.into(),
                levels: shape.levels,
                bit_len: bit_len as u16,
                depth: shape.depth,
                ref_count: refs.len() as u8,
                kind: shape.kind,
                wave: 0.into(),
                hash: OnceCell::new(),
            });
        }
        Self(header)
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: this handle keeps the block alive.
        unsafe { self.0.as_ref() }
    }

    /// The number of data bits.
    #[inline(always)]
    pub fn bit_len(&self) -> usize {
        self.header().bit_len.into()
    }

    /// The cells that this one refers to.
    #[inline(always)]
    pub fn refs(&self) -> &[Cell] {
        // SAFETY: `allocate` wrote this many cells after the header, and they never change.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), self.header().ref_count.into()) }
    }

    /// The data, first bit topmost, padded with zeros through one more word.
    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64] {
        // SAFETY: `allocate` wrote this many words after the references, and they never change.
        unsafe {
            let data = self.0.add(1).cast::<u64>().add(self.header().ref_count.into());
            std::slice::from_raw_parts(data.as_ptr(), bits::words_for(self.bit_len()))
        }
    }

    /// The 64 bits from `offset` on, which is at most the length. Past the end they are zeros.
    #[inline(always)]
    pub(super) fn window(&self, offset: usize) -> u64 {
        assert!(offset <= self.bit_len());
        // SAFETY: one more word follows the one that holds the end of the data.
        let pair = unsafe { self.words().get_unchecked(offset / 64..offset / 64 + 2) };
        bits::window(pair, offset % 64)
    }

    /// Ordinary, or which exotic kind.
    #[inline(always)]
    pub fn kind(&self) -> CellKind {
        self.header().kind
    }

    /// The length of the longest chain of references below this cell.
    #[inline(always)]
    pub fn depth(&self) -> u16 {
        self.header().depth
    }

    /// One bit for each level from 1 to 3 at which the cell has another hash.
    #[inline(always)]
    pub(crate) fn level_mask(&self) -> u8 {
        self.levels().map_or(0, |levels| levels.mask)
    }

    /// A cheap digest of the whole tree: equal cells have equal fingerprints. It stands in for SHA-256 in tables.
    #[inline(always)]
    pub(crate) fn fingerprint(&self) -> u64 {
        self.header().fingerprint
    }

    /// Whether both handles lead to the same cell in memory.
    #[inline(always)]
    pub(crate) fn ptr_eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    /// The number of the last set of loaded cells that this one joined, or 0.
    #[inline(always)]
    pub(crate) fn loaded_in(&self) -> &std::cell::Cell<u64> {
        &self.header().loaded_in
    }

    #[inline(always)]
    pub(super) fn levels(&self) -> Option<&Levels> {
        self.header().levels.as_deref()
    }

    #[inline(always)]
    pub(super) fn wave(&self) -> &std::cell::Cell<u8> {
        &self.header().wave
    }

    #[inline(always)]
    pub(super) fn hash_slot(&self) -> &OnceCell<Hash> {
        &self.header().hash
    }

    /// Recurses no deeper than [`Cell::MAX_DEPTH`].
    ///
    /// # Safety
    ///
    /// `block` is a cell's, whose last handle is not used again.
    #[inline(never)]
    unsafe fn free(block: NonNull<Header>) {
        // SAFETY: nothing else sees the block. The size is the one that `allocate` asked for.
        unsafe {
            let Header { ref_count, bit_len, .. } = block.read();
            for index in 0..ref_count.into() {
                block.add(1).cast::<Cell>().add(index).drop_in_place();
            }
            pool::release(block.cast(), block_size(ref_count.into(), bit_len.into()));
        }
    }
}

impl Clone for Cell {
    #[inline(always)]
    fn clone(&self) -> Self {
        self.header().count.increment();
        Self(self.0)
    }
}

impl Drop for Cell {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.header().count.decrement_unless_last() {
            // SAFETY: the count was one, and this handle ends here.
            unsafe { Self::free(self.0) }
        }
    }
}

/// Up to four references, inline, that read as a plain slice.
pub(super) struct Refs {
    /// The first `len` are written.
    cells: [MaybeUninit<Cell>; Cell::MAX_REFS],
    len: u8,
}

impl Refs {
    /// Adds a reference; false if there is no room.
    #[inline(always)]
    pub(super) fn push(&mut self, cell: Cell) -> bool {
        let Some(slot) = self.cells.get_mut(usize::from(self.len)) else { return false };
        slot.write(cell);
        self.len += 1;
        true
    }

    #[inline(always)]
    pub(super) fn as_slice(&self) -> &[Cell] {
        // SAFETY: `push` has written the first `len`.
        unsafe { std::slice::from_raw_parts(self.cells.as_ptr().cast(), self.len.into()) }
    }
}

impl Default for Refs {
    #[inline(always)]
    fn default() -> Self {
        Self { cells: [const { MaybeUninit::uninit() }; _], len: 0 }
    }
}

impl Clone for Refs {
    #[inline]
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        for cell in self.as_slice() {
            copy.push(cell.clone());
        }
        copy
    }
}

impl Drop for Refs {
    #[inline(always)]
    fn drop(&mut self) {
        for slot in self.cells.iter_mut().take(self.len.into()) {
            // SAFETY: `push` has written the first `len`, and they end here.
            unsafe { slot.assume_init_drop() }
        }
    }
}
