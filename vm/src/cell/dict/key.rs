//! Dictionary keys.

use std::fmt;

use crate::cell::bits::{self, pieces, top_mask};
use crate::memory::Shared;
use crate::{Builder, Cell, Int, Slice};

/// A string of up to 1023 bits.
///
/// It lies in a pooled block, because copying it from result to result cost more than the walk through a dictionary.
#[derive(Clone)]
pub struct Key {
    /// Zero from `len` on.
    words: Shared<Words>,
    len: usize,
}

type Words = [u64; bits::words_for(Cell::MAX_BITS)];

impl Default for Key {
    #[inline(always)]
    fn default() -> Self {
        Self { words: Shared::new_with(Words::default), len: 0 }
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && *self.words == *other.words
    }
}

impl Eq for Key {}

impl Key {
    /// The low `bits` bits of an unsigned number, for `bits` up to 64.
    #[inline]
    pub fn from_u64(value: u64, bits: usize) -> Self {
        assert!(bits <= 64, "a key of {bits} bits needs an `Int`");
        let mut key = Self { len: bits, ..Self::default() };
        key.words.make_mut()[0] = value.unbounded_shl(64 - bits as u32);
        key
    }

    /// The low `bits` bits of a signed number, for `bits` up to 64.
    #[inline]
    pub fn from_i64(value: i64, bits: usize) -> Self {
        Self::from_u64(value as u64, bits)
    }

    /// Whole bytes, at most 127 of them.
    #[inline]
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut key = Self { len: 8 * bytes.len(), ..Self::default() };
        assert!(key.len <= Cell::MAX_BITS, "a key has at most 1023 bits");
        let words = key.words.make_mut();
        let (whole, rest) = bytes.as_chunks();
        for (word, bytes) in words.iter_mut().zip(whole) {
            *word = u64::from_be_bytes(*bytes);
        }
        words[whole.len()] = bits::word_from_bytes(rest);
        key
    }

    /// An integer in `bits` bits, if it fits.
    #[inline]
    pub fn from_int(value: &Int, bits: usize, signed: bool) -> Option<Self> {
        match value.to_i64() {
            Some(small) if bits <= 64 => value.fits(bits, signed).then(|| Self::from_i64(small, bits)),
            _ => Self::from_wide(value, bits, signed),
        }
    }

    fn from_wide(value: &Int, bits: usize, signed: bool) -> Option<Self> {
        if (bits, signed) == (256, false) {
            return Some(Self::from_bytes(&value.to_hash()?));
        }
        let mut builder = Builder::new();
        builder.store_int(value, bits, signed).ok()?;
        Some(Self { words: Shared::new(builder.words().try_into().ok()?), len: bits })
    }

    /// The first `bits` bits of a slice, if it has as many.
    #[inline]
    pub fn from_slice(slice: &Slice, bits: usize) -> Option<Self> {
        slice.has(bits, 0).then(|| {
            let mut key = Self::default();
            key.extend(bits, |at| slice.window(at));
            key
        })
    }

    /// The number of bits.
    #[inline(always)]
    pub fn bit_len(&self) -> usize {
        self.len
    }

    /// The first 64 bits, or all if there are fewer, as an unsigned number.
    #[inline]
    pub fn to_u64(&self) -> u64 {
        self.words[0].unbounded_shr(64 - self.len.min(64) as u32)
    }

    /// The key as an integer; NaN if it is out of range.
    #[inline]
    pub fn to_int(&self, signed: bool) -> Int {
        match self.len {
            1..=64 if signed => Int::from(self.words[0] as i64 >> (64 - self.len)),
            0..=64 => Int::from(self.to_u64()),
            bits => self.to_builder().to_slice().peek_int(bits, signed).unwrap_or(Int::NAN),
        }
    }

    /// A builder that holds the key's bits.
    pub fn to_builder(&self) -> Builder {
        let mut builder = Builder::new();
        builder.store_parts(self.words(), 0, self.len, &[]).expect("a key fits a cell");
        builder
    }

    #[inline(always)]
    pub(super) fn words(&self) -> &[u64] {
        &*self.words
    }

    /// The 64 bits from `offset` on.
    #[inline(always)]
    pub(super) fn window(&self, offset: usize) -> u64 {
        // The remainder changes nothing, but spares the bounds checks.
        bits::window(self.words(), offset % (Cell::MAX_BITS + 1))
    }

    #[inline(always)]
    pub(super) fn bit(&self, index: usize) -> bool {
        self.window(index) >> 63 != 0
    }

    /// Appends `count` bits, of which `window` gives the word at each offset.
    #[inline(always)]
    pub(super) fn extend(&mut self, count: usize, window: impl Fn(usize) -> u64) {
        assert!(self.len + count <= Cell::MAX_BITS, "a key has at most 1023 bits");
        let words = self.words.make_mut();
        for (at, bits) in pieces(count) {
            let (index, shift, word) = (self.len / 64 % 16, self.len % 64, window(at) & top_mask(bits));
            words[index] |= word >> shift;
            words[index + 1] = (word << 1) << (63 - shift);
            self.len += bits;
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, bit: bool) {
        self.words.make_mut()[self.len / 64] |= u64::from(bit) << (63 - self.len % 64);
        self.len += 1;
    }

    /// The first `len` bits.
    #[inline]
    pub(super) fn prefix(&self, len: usize) -> Self {
        let mut prefix = Self::default();
        prefix.extend(len, |at| self.window(at));
        prefix
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_builder().to_slice().fmt(f)
    }
}
