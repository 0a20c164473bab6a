//! The cache of decoded code, and pointers into it.
//!
//! Operations point at each other directly, so that a call or a branch needs no look-up and no reference count.
//! In return the cache frees nothing until it frees everything.

#![allow(unsafe_code)]

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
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

/// A pointer to a cached operation. It is valid until [`CodeCache::clear`], and never leaves its machine.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct OpRef(NonNull<Op>);

impl OpRef {
    /// The operation. The reference must not be kept past the current step.
    #[inline(always)]
    pub(crate) fn get<'a>(self) -> &'a Op {
        // SAFETY: the cache neither moves nor frees an operation while a pointer to it is in use (see `clear`).
        // A pointer just past an array is never read: see `next`.
        unsafe { self.0.as_ref() }
    }

    /// The operation after this one. After an array's last there is none, but that one never falls through, so its
    /// successor is replaced before it is read.
    #[inline(always)]
    pub(crate) fn next(self) -> Self {
        // SAFETY: at most one past the end of the chunk.
        Self(unsafe { self.0.add(1) })
    }

    /// Undoes `next`.
    #[inline(always)]
    pub(crate) fn previous(self) -> Self {
        // SAFETY: this pointer came from `next`.
        Self(unsafe { self.0.sub(1) })
    }

    #[inline(always)]
    pub(crate) fn address(self) -> isize {
        self.0.addr().get() as isize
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
        match self.recent[slot] {
            Some(entry) if is_same(&entry.get().at) && self.recent_rules == (version, dialect) => entry,
            _ => self.look_up(Key { code, version, dialect }, slot),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, key: Key, slot: usize) -> OpRef {
        if self.recent_rules != (key.version, key.dialect) {
            (self.recent, self.recent_rules) = ([None; RECENT], (key.version, key.dialect));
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
        // This pushes at most `needed` operations, so the chunk does not move.
        translate(key.code.clone(), key.version, key.dialect, chunk);
        // SAFETY: `start` is inside the chunk, whose buffer is not null.
        let entry = OpRef(unsafe { NonNull::new_unchecked(chunk.as_mut_ptr().add(start)) });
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
    /// No [`OpRef`] obtained so far, other than `halt`, is used again.
    pub(crate) unsafe fn clear(&mut self) {
        self.entries.clear();
        self.recent = [None; RECENT];
        self.chunks.clear();
    }
}
