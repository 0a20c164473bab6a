//! The cache of decoded code, and pointers into it.
//!
//! Operations point at each other directly, so that a call or a branch needs no look-up and no reference count.
//! In return the cache frees nothing until it frees everything.

#![allow(unsafe_code)]

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::mem::MaybeUninit;
use std::ptr::NonNull;

use super::Op;
use super::translate::{max_ops, translate};
use crate::exec;
use crate::isa::Dialect;
use crate::memory::Prehashed;
use crate::{Builder, Slice};

/// The cache is emptied when it holds this many operations: 16 MiB of them.
const MAX_OPS: usize = 1 << 18;
/// Arrays are laid side by side in chunks of this many operations, which is more than any cell decodes to.
const CHUNK_OPS: usize = 256;

/// The arrays that a typical call decodes.
const FIRST_ENTRIES: usize = 14;
/// How many recent entries are kept beside the map. A power of two.
const RECENT: usize = 128;

/// A pointer to a cached operation. It is *live* until its cache is cleared or dropped, unless it lies past an array.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct OpRef(NonNull<Op>);

impl OpRef {
    /// The operation.
    ///
    /// # Safety
    ///
    /// The pointer is live for all of `'a`.
    #[inline(always)]
    pub(crate) unsafe fn get<'a>(self) -> &'a Op {
        // SAFETY: a cached operation never moves, and is never borrowed mutably again.
        unsafe { self.0.as_ref() }
    }

    /// The `count` operations from this one on, and the place after them, which is not live if the array ends there.
    ///
    /// # Safety
    ///
    /// The pointer is live for all of `'a`, and its array has as many operations from there on.
    #[inline(always)]
    pub(crate) unsafe fn take<'a>(self, count: usize) -> (&'a [Op], Self) {
        // SAFETY: as for `get`. The place after them is at most the end of the chunk.
        unsafe { (std::slice::from_raw_parts(self.0.as_ptr(), count), Self(self.0.add(count))) }
    }

    #[inline(always)]
    pub(crate) fn address(self) -> isize {
        self.0.addr().get() as isize
    }
}

/// An array that is being decoded into the unused end of a chunk.
///
/// It borrows only that end, because the operation that asked for the decoding may lie in the same chunk.
pub(super) struct NewArray<'a> {
    slots: &'a mut [MaybeUninit<Op>],
    /// How many slots at the start hold an operation.
    len: usize,
}

impl NewArray<'_> {
    #[inline(always)]
    pub(super) fn push(&mut self, op: Op) -> &mut Op {
        let op = self.slots[self.len].write(op);
        self.len += 1;
        op
    }

    #[inline(always)]
    pub(super) fn ops(&mut self) -> &mut [Op] {
        // SAFETY: `push` has written these slots.
        unsafe { self.slots[..self.len].assume_init_mut() }
    }
}

/// Code by content, so that a contract loaded twice is decoded once.
struct Key {
    code: Slice,
    version: u32,
    dialect: Dialect,
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (self.code.bounds(), self.version, self.dialect) == (other.code.bounds(), other.version, other.dialect)
            && self.code.cell() == other.code.cell()
    }
}

impl Eq for Key {}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let hash = place_hash(&self.code);
        state.write_u64(hash ^ hash >> 32 ^ u64::from(self.version));
    }
}

/// Its upper bits depend on the cell's content and on all four bounds.
#[inline(always)]
fn place_hash(code: &Slice) -> u64 {
    code.cell().fingerprint() ^ code.bounds().wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Decoded code, kept across runs.
pub(crate) struct CodeCache {
    entries: HashMap<Key, OpRef, Prehashed>,
    /// The latest entries, all for `recent_rules`. They are found by the cell's address, with no look at its content.
    recent: [Option<OpRef>; RECENT],
    recent_rules: (u32, Dialect),
    /// None grows past its capacity, so its operations never move.
    chunks: Vec<Vec<Op>>,
    halt: Vec<Op>,
}

impl CodeCache {
    pub(crate) fn new() -> Self {
        let halt = Op { run: exec::park, ..Op::bare(Builder::new().to_slice(), |_, _| Ok(()), 0) };
        Self {
            entries: HashMap::with_capacity_and_hasher(FIRST_ENTRIES, Prehashed::default()),
            recent: [None; RECENT],
            recent_rules: (0, Dialect::Ton),
            chunks: Vec::new(),
            halt: vec![halt],
        }
    }

    /// An operation that only hands control back to the driver. It outlives `clear`.
    #[inline(always)]
    pub(crate) fn halt(&self) -> OpRef {
        OpRef(NonNull::from(&self.halt[0]))
    }

    /// The first operation of `code`, which is decoded if it is new.
    #[inline(always)]
    pub(crate) fn entry(&mut self, code: Slice, version: u32, dialect: Dialect) -> OpRef {
        let slot = (place_hash(&code) >> (64 - RECENT.ilog2())) as usize;
        let is_same = |at: &Slice| at.cell().ptr_eq(code.cell()) && at.bounds() == code.bounds();
        if let Some(entry) = self.recent[slot]
            // SAFETY: `clear` empties `recent`, so its entries are live.
            && is_same(&unsafe { entry.get() }.at)
            && self.recent_rules == (version, dialect)
        {
            return entry;
        }
        self.look_up(Key { code, version, dialect }, slot)
    }

    #[inline(never)]
    fn look_up(&mut self, key: Key, slot: usize) -> OpRef {
        if self.recent_rules != (key.version, key.dialect) {
            self.recent = [None; RECENT];
            self.recent_rules = (key.version, key.dialect);
        }
        let entry = self.entries.get(&key).copied().unwrap_or_else(|| self.decode(key));
        self.recent[slot] = Some(entry);
        entry
    }

    #[inline(never)]
    fn decode(&mut self, key: Key) -> OpRef {
        let needed = max_ops(key.code.bit_len());
        if self.chunks.last().is_none_or(|chunk| chunk.capacity() - chunk.len() < needed) {
            self.chunks.push(Vec::with_capacity(CHUNK_OPS));
        }
        let chunk = self.chunks.last_mut().expect("there is a chunk with room");
        let start = chunk.len();
        let mut array = NewArray { slots: chunk.spare_capacity_mut(), len: 0 };
        translate(key.code.clone(), key.version, key.dialect, &mut array);
        let end = start + array.len;
        // SAFETY: the array has filled the chunk up to `end`. `start` is inside its buffer, which is not null.
        let entry = unsafe {
            chunk.set_len(end);
            OpRef(NonNull::new_unchecked(chunk.as_mut_ptr().add(start)))
        };
        self.entries.insert(key, entry);
        entry
    }

    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.chunks.len() >= MAX_OPS / CHUNK_OPS
    }

    /// Frees all decoded code.
    ///
    /// # Safety
    ///
    /// The machine replaces every [`OpRef`] that it holds, other than `halt`, before it goes on.
    pub(crate) unsafe fn clear(&mut self) {
        self.entries.clear();
        self.recent = [None; RECENT];
        self.chunks.clear();
    }
}
