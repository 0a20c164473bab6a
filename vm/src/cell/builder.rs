//! Writing cells.

use std::fmt;

use super::bits::{self, pieces, top_mask};
use super::storage::{Refs, Shape};
use super::{Cell, CellError, CellKind, Slice, exotic};
use crate::exception::ensure;
use crate::{Exception, Int};

/// A cell under construction. It needs no allocation, and a store that fails changes nothing.
#[derive(Clone, Default)]
pub struct Builder {
    /// Zero from `bit_len` on.
    words: [u64; bits::words_for(Cell::MAX_BITS)],
    bit_len: u16,
    refs: Refs,
}

type Stored<'a> = Result<&'a mut Builder, Exception>;

impl Builder {
    /// An empty builder.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of bits stored.
    #[inline]
    pub fn bit_len(&self) -> usize {
        self.bit_len.into()
    }

    /// The references stored.
    #[inline]
    pub fn refs(&self) -> &[Cell] {
        self.refs.as_slice()
    }

    /// Whether this many more bits and references fit.
    #[inline]
    pub fn has_room(&self, bits: usize, refs: usize) -> bool {
        bits <= Cell::MAX_BITS - self.bit_len() && refs <= Cell::MAX_REFS - self.refs().len()
    }

    #[inline(always)]
    fn reserve(&self, bits: usize, refs: usize) -> Result<(), Exception> {
        ensure(self.has_room(bits, refs), Exception::CellOverflow)
    }

    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// From 1 to 64 stored bits, as a number.
    pub(crate) fn uint_at(&self, offset: usize, bits: usize) -> u64 {
        bits::window(&self.words, offset) >> (64 - bits)
    }

    /// Appends the top `bits` bits of `word`, whose other bits are zero. The caller has checked for room.
    #[inline(always)]
    fn append(&mut self, word: u64, bits: usize) {
        // The remainder changes nothing, but spares the bounds checks.
        let (index, shift) = (self.bit_len() / 64 % 16, self.bit_len() % 64);
        self.words[index] |= word >> shift;
        self.words[index + 1] = (word << 1) << (63 - shift);
        self.bit_len += bits as u16;
    }

    #[inline(always)]
    fn append_low(&mut self, value: u64, bits: usize) {
        self.append(value.unbounded_shl(64 - bits as u32), bits);
    }

    #[inline(always)]
    fn append_same(&mut self, bit: bool, count: usize) {
        if bit {
            pieces(count).for_each(|(_, bits)| self.append(top_mask(bits), bits));
        } else {
            self.bit_len += count as u16;
        }
    }

    /// Appends whole words. The caller has checked for room.
    #[inline(always)]
    fn append_words(&mut self, words: impl ExactSizeIterator<Item = u64>) {
        let (mut index, shift) = (self.bit_len() / 64, self.bit_len() % 64);
        self.bit_len += 64 * words.len() as u16;
        // As in `append`, the remainders only spare the bounds checks.
        let mut partial = self.words[index % 16];
        for word in words {
            self.words[index % 16] = partial | word >> shift;
            partial = (word << 1) << (63 - shift);
            index += 1;
        }
        self.words[index % 16] = partial;
    }

    /// Appends `count` bits of padded `words` from `offset` on, then `refs`.
    #[inline(always)]
    pub(super) fn store_parts(&mut self, words: &[u64], offset: usize, count: usize, refs: &[Cell]) -> Stored<'_> {
        self.reserve(count, refs.len())?;
        let (start, end) = (self.bit_len(), self.bit_len() + count);
        // Fill the partial word, copy whole words from there on, and clear what came along past the end.
        self.words[start / 64] |= bits::window(words, offset) >> (start % 64);
        let source = offset + 64 - start % 64;
        let pairs = words[source / 64..].windows(2);
        for (word, pair) in self.words[start / 64 + 1..=end / 64].iter_mut().zip(pairs) {
            *word = bits::window(pair, source % 64);
        }
        self.words[end / 64] &= top_mask(end % 64);
        self.bit_len = end as u16;
        for cell in refs {
            self.refs.push(cell.clone());
        }
        Ok(self)
    }

    /// Stores one bit.
    #[inline(always)]
    pub fn store_bit(&mut self, bit: bool) -> Stored<'_> {
        self.store_uint(bit.into(), 1)
    }

    /// Stores `count` copies of a bit.
    #[inline]
    pub fn store_same(&mut self, bit: bool, count: usize) -> Stored<'_> {
        self.reserve(count, 0)?;
        self.append_same(bit, count);
        Ok(self)
    }

    /// Stores an unsigned number in `bits` bits, which may be more than 64. One that does not fit is a range error.
    #[inline(always)]
    pub fn store_uint(&mut self, value: u64, bits: usize) -> Stored<'_> {
        self.reserve(bits, 0)?;
        ensure(value.unbounded_shr(bits as u32) == 0, Exception::RangeCheck)?;
        self.append_same(false, bits.saturating_sub(64));
        self.append_low(value, bits.min(64));
        Ok(self)
    }

    /// Stores an integer in `bits` bits. One that does not fit is a range error.
    #[inline(always)]
    pub fn store_int(&mut self, value: &Int, bits: usize, signed: bool) -> Stored<'_> {
        self.reserve(bits, 0)?;
        ensure(value.fits(bits, signed), Exception::RangeCheck)?;
        match value.to_i64() {
            Some(small) if bits <= 64 => self.append_low(small as u64, bits),
            _ => self.append_wide(value, bits),
        }
        Ok(self)
    }

    #[inline(never)]
    fn append_wide(&mut self, value: &Int, bits: usize) {
        let limbs = value.limbs();
        let extension = if value.is_negative() { u64::MAX } else { 0 };
        let limb = |index: usize| limbs.get(index).copied().unwrap_or(extension);
        self.append_low(limb(bits / 64), bits % 64);
        self.append_words((0..bits / 64).rev().map(limb));
    }

    /// Stores an amount of coins: a four-bit count of bytes, then the bytes.
    #[inline]
    pub fn store_coins(&mut self, amount: u128) -> Stored<'_> {
        let bytes = (u128::BITS - amount.leading_zeros()).div_ceil(8) as usize;
        ensure(bytes < 16, Exception::RangeCheck)?;
        self.reserve(4 + 8 * bytes, 0)?;
        self.append_low(bytes as u64, 4);
        if bytes > 8 {
            self.append_low((amount >> 64) as u64, 8 * (bytes - 8));
        }
        self.append_low(amount as u64, 8 * bytes.min(8));
        Ok(self)
    }

    /// Stores whole bytes.
    #[inline(always)]
    pub fn store_bytes(&mut self, bytes: &[u8]) -> Stored<'_> {
        self.store_bits(bytes, bytes.len().saturating_mul(8))
    }

    /// Stores the first `count` bits of `bytes`. Having fewer is a cell underflow.
    #[inline(always)]
    pub fn store_bits(&mut self, bytes: &[u8], count: usize) -> Stored<'_> {
        self.reserve(count, 0)?;
        ensure(count.div_ceil(8) <= bytes.len(), Exception::CellUnderflow)?;
        let (whole, rest) = bytes.split_at(count / 64 * 8);
        self.append_words(whole.as_chunks().0.iter().map(|word| u64::from_be_bytes(*word)));
        let rest_bits = count % 64;
        if rest_bits > 0 {
            self.append(bits::word_from_bytes(rest) & top_mask(rest_bits), rest_bits);
        }
        Ok(self)
    }

    /// Stores a reference.
    #[inline(always)]
    pub fn store_ref(&mut self, cell: Cell) -> Stored<'_> {
        ensure(self.refs.push(cell), Exception::CellOverflow)?;
        Ok(self)
    }

    /// Stores a 1 bit and a reference, or a 0 bit.
    #[inline]
    pub fn store_maybe_ref(&mut self, cell: Option<Cell>) -> Stored<'_> {
        self.reserve(1, cell.is_some().into())?;
        self.append_low(cell.is_some().into(), 1);
        match cell {
            Some(cell) => self.store_ref(cell),
            None => Ok(self),
        }
    }

    /// Stores what is left of a slice: its bits and its references.
    #[inline]
    pub fn store_slice(&mut self, slice: &Slice) -> Stored<'_> {
        self.store_parts(slice.cell().words(), slice.bit_offset(), slice.bit_len(), slice.refs())
    }

    /// Stores the bits and references of another builder.
    #[inline]
    pub fn store_builder(&mut self, other: &Builder) -> Stored<'_> {
        self.store_parts(&other.words, 0, other.bit_len(), other.refs())
    }

    /// Makes an ordinary cell. It fails only if the cell would be too deep.
    pub fn build(&self) -> Result<Cell, CellError> {
        let mut depth = 0;
        let mut has_levels = false;
        for child in self.refs() {
            depth = depth.max(child.depth() + 1);
            has_levels |= child.levels().is_some();
        }
        if has_levels || depth > Cell::MAX_DEPTH {
            return self.build_unusual(false);
        }
        let shape = Shape { kind: CellKind::Ordinary, depth, levels: None };
        Ok(Cell::allocate(&self.words, self.bit_len(), self.refs(), shape))
    }

    /// Makes an exotic cell of the kind that the first byte names.
    pub fn build_exotic(&self) -> Result<Cell, CellError> {
        self.build_unusual(true)
    }

    #[cold]
    fn build_unusual(&self, exotic: bool) -> Result<Cell, CellError> {
        let cell = Cell::allocate(&self.words, self.bit_len(), self.refs(), exotic::shape(self, exotic)?);
        if cell.levels().is_some() {
            cell.set_hash(cell.hash_at(Cell::MAX_LEVEL));
        }
        Ok(cell)
    }

    /// A slice over the content. Unlike [`Builder::build`], it cannot fail: the depth is not checked.
    pub fn to_slice(&self) -> Slice {
        let too_deep = || Shape { kind: CellKind::Ordinary, depth: Cell::MAX_DEPTH + 1, levels: None };
        Slice::new(
            self.build().unwrap_or_else(|_| Cell::allocate(&self.words, self.bit_len(), self.refs(), too_deep())),
        )
    }
}

impl PartialEq for Builder {
    fn eq(&self, other: &Self) -> bool {
        self.bit_len == other.bit_len && self.words == other.words && self.refs() == other.refs()
    }
}

impl Eq for Builder {}

/// Shows the bits in hexadecimal and the references' hashes, as `B{…}`.
impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_slice().write_labelled("B", f)
    }
}
