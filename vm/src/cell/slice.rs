//! Reading cells.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroU64;

use super::bits::{first_one, pieces, top_mask};
use super::{Cell, Hash};
use crate::exception::ensure;
use crate::value::Tag;
use crate::{Exception, Int};

/// The part of a cell that is still to be read. It needs no allocation, and a load that fails changes nothing.
#[derive(Clone)]
#[repr(C)]
pub struct Slice {
    /// The tag of a stack value in the low byte, then the four bounds. It has a [`Value`](crate::Value)'s layout, so
    /// a slice on the stack is changed in place.
    head: NonZeroU64,
    cell: Cell,
}

// Where each bound lies in `head`.
const REF_START: u32 = 8;
const BIT_START: u32 = 16;
const BIT_END: u32 = 32;
const REF_END: u32 = 48;

type Loaded<T> = Result<T, Exception>;

impl Slice {
    /// A slice over the whole cell. An exotic cell shows its raw content.
    #[inline(always)]
    pub fn new(cell: Cell) -> Self {
        let bounds = (cell.bit_len() as u64) << BIT_END | (cell.refs().len() as u64) << REF_END;
        Self { head: Tag::Slice.head() | bounds, cell }
    }

    /// The cell that the slice lies in.
    #[inline(always)]
    pub fn cell(&self) -> &Cell {
        &self.cell
    }

    /// How many bits of the cell come before the slice.
    #[inline(always)]
    pub fn bit_offset(&self) -> usize {
        usize::from((self.head.get() >> BIT_START) as u16)
    }

    /// How many references of the cell come before the slice.
    #[inline(always)]
    pub fn ref_offset(&self) -> usize {
        usize::from((self.head.get() >> REF_START) as u8)
    }

    /// The number of bits left.
    #[inline(always)]
    pub fn bit_len(&self) -> usize {
        usize::from((self.head.get() >> BIT_END) as u16) - self.bit_offset()
    }

    /// The number of references left.
    #[inline(always)]
    pub fn ref_count(&self) -> usize {
        (self.head.get() >> REF_END) as usize - self.ref_offset()
    }

    /// The references left.
    #[inline(always)]
    pub fn refs(&self) -> &[Cell] {
        &self.cell.refs()[self.ref_offset()..(self.head.get() >> REF_END) as usize]
    }

    /// Whether neither bits nor references are left.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.bit_len() == 0 && self.ref_count() == 0
    }

    /// Whether at least this many bits and references are left.
    #[inline(always)]
    pub fn has(&self, bits: usize, refs: usize) -> bool {
        bits <= self.bit_len() && refs <= self.ref_count()
    }

    /// The four bounds as one number. With the cell, it identifies the slice.
    #[inline(always)]
    pub(crate) fn bounds(&self) -> u64 {
        self.head.get() >> REF_START
    }

    #[inline(always)]
    fn require(&self, bits: usize, refs: usize) -> Loaded<()> {
        ensure(self.has(bits, refs), Exception::CellUnderflow)
    }

    /// Moves the bounds. The callers' checks keep each within its field.
    #[inline(always)]
    fn shift_bounds(&mut self, add: usize, subtract: usize) {
        self.head = NonZeroU64::MIN | (self.head.get() + add as u64 - subtract as u64);
    }

    /// Drops bits and references from the start.
    #[inline(always)]
    pub fn skip(&mut self, bits: usize, refs: usize) -> Loaded<()> {
        self.require(bits, refs)?;
        self.shift_bounds(bits << BIT_START | refs << REF_START, 0);
        Ok(())
    }

    /// Keeps only the first bits and references.
    #[inline(always)]
    pub fn truncate(&mut self, bits: usize, refs: usize) -> Loaded<()> {
        self.require(bits, refs)?;
        self.shift_bounds(0, (self.bit_len() - bits) << BIT_END | (self.ref_count() - refs) << REF_END);
        Ok(())
    }

    /// The 64 bits from `offset` on, where `offset` is at most the length. Bits past the slice's end are arbitrary.
    #[inline(always)]
    pub(crate) fn window(&self, offset: usize) -> u64 {
        self.cell.window(self.bit_offset() + offset)
    }

    /// The next `bits` bits as a number, without consuming them. More than 64 is a range error.
    #[inline(always)]
    pub fn peek_uint(&self, bits: usize) -> Loaded<u64> {
        self.require(bits, 0)?;
        ensure(bits <= 64, Exception::RangeCheck)?;
        Ok(self.window(0).unbounded_shr(64 - bits as u32))
    }

    /// Reads an unsigned number of up to 64 bits.
    #[inline(always)]
    pub fn load_uint(&mut self, bits: usize) -> Loaded<u64> {
        let value = self.peek_uint(bits)?;
        self.skip(bits, 0)?;
        Ok(value)
    }

    /// Reads one bit.
    #[inline(always)]
    pub fn load_bit(&mut self) -> Loaded<bool> {
        self.load_uint(1).map(|bit| bit != 0)
    }

    /// The next `bits` bits as an integer, without consuming them. One that does not fit 257 bits is NaN.
    #[inline(always)]
    pub fn peek_int(&self, bits: usize, signed: bool) -> Loaded<Int> {
        self.require(bits, 0)?;
        Ok(match bits {
            0 => Int::from(0),
            1..=64 if signed => Int::from(self.window(0) as i64 >> (64 - bits)),
            1..=64 => Int::from(self.window(0) >> (64 - bits)),
            _ => self.peek_wide(bits, signed),
        })
    }

    #[inline(never)]
    fn peek_wide(&self, bits: usize, signed: bool) -> Int {
        let negative = signed && self.window(0) >> 63 != 0;
        let extension = if negative { u64::MAX } else { 0 };
        if bits > Int::BITS && self.count_leading(negative) <= bits - Int::BITS {
            return Int::NAN;
        }
        let mut limbs = [extension; _];
        let mut left = bits;
        for limb in &mut limbs {
            match left {
                0 => break,
                1..64 => *limb = self.window(0) >> (64 - left) | extension << left,
                _ => *limb = self.window(left - 64),
            }
            left = left.saturating_sub(64);
        }
        Int::from_limbs(limbs)
    }

    /// Reads an integer of any width. One that does not fit 257 bits is NaN.
    #[inline(always)]
    pub fn load_int(&mut self, bits: usize, signed: bool) -> Loaded<Int> {
        let value = self.peek_int(bits, signed)?;
        self.skip(bits, 0)?;
        Ok(value)
    }

    /// Reads an amount of coins: a four-bit count of bytes, then the bytes.
    #[inline(always)]
    pub fn load_coins(&mut self) -> Loaded<u128> {
        let bits = 8 * self.peek_uint(4)? as usize;
        self.require(4 + bits, 0)?;
        let amount = match bits {
            0..=64 => self.window(4).unbounded_shr(64 - bits as u32).into(),
            _ => (u128::from(self.window(4)) << 64 | u128::from(self.window(68))) >> (128 - bits),
        };
        self.skip(4 + bits, 0)?;
        Ok(amount)
    }

    /// Fills `bytes` from the slice.
    #[inline]
    pub fn load_bytes(&mut self, bytes: &mut [u8]) -> Loaded<()> {
        self.require(bytes.len().saturating_mul(8), 0)?;
        self.copy_to(bytes);
        self.skip(8 * bytes.len(), 0)
    }

    /// Reads 256 bits.
    #[inline]
    pub fn load_hash(&mut self) -> Loaded<Hash> {
        let mut hash = [0; 32];
        self.load_bytes(&mut hash)?;
        Ok(hash)
    }

    #[inline(always)]
    fn copy_to(&self, bytes: &mut [u8]) {
        let (whole, rest) = bytes.as_chunks_mut::<8>();
        for (index, chunk) in whole.iter_mut().enumerate() {
            *chunk = self.window(64 * index).to_be_bytes();
        }
        if !rest.is_empty() {
            rest.copy_from_slice(&self.window(64 * whole.len()).to_be_bytes()[..rest.len()]);
        }
    }

    /// All the bits as bytes, the last one filled with zeros.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.bit_len().div_ceil(8)];
        self.copy_to(&mut bytes);
        if let Some(last) = bytes.last_mut() {
            *last &= 0xff << (self.bit_len().wrapping_neg() % 8);
        }
        bytes
    }

    /// Reads a reference.
    #[inline(always)]
    pub fn load_ref(&mut self) -> Loaded<Cell> {
        self.require(0, 1)?;
        let cell = self.cell.refs()[self.ref_offset()].clone();
        self.shift_bounds(1 << REF_START, 0);
        Ok(cell)
    }

    /// Reads a bit, and a reference if the bit is 1.
    #[inline(always)]
    pub fn load_maybe_ref(&mut self) -> Loaded<Option<Cell>> {
        let is_present = self.peek_uint(1)? != 0;
        let cell = if is_present { Some(self.load_ref()?) } else { None };
        self.shift_bounds(1 << BIT_START, 0);
        Ok(cell)
    }

    /// Reads the first bits and references as a slice of their own.
    #[inline(always)]
    pub fn load_slice(&mut self, bits: usize, refs: usize) -> Loaded<Slice> {
        let mut prefix = self.clone();
        prefix.truncate(bits, refs)?;
        self.skip(bits, refs)?;
        Ok(prefix)
    }

    /// How many bits at the start equal `bit`.
    #[inline]
    pub(crate) fn count_leading(&self, bit: bool) -> usize {
        first_one(self.bit_len(), |at| if bit { !self.window(at) } else { self.window(at) })
    }

    /// How many bits at the end equal `bit`.
    pub(crate) fn count_trailing(&self, bit: bool) -> usize {
        let others = |(at, bits)| (at, if bit { !self.window(at) } else { self.window(at) } & top_mask(bits));
        let last = pieces(self.bit_len()).map(others).filter(|&(_, word)| word != 0).last();
        self.bit_len() - last.map_or(0, |(at, word)| at + 64 - word.trailing_zeros() as usize)
    }

    /// Removes a completion tag: the zeros at the end, and the 1 bit before them.
    pub(crate) fn remove_completion_tag(&mut self) {
        let removed = self.bit_len().min(self.count_trailing(false) + 1);
        self.shift_bounds(0, removed << BIT_END);
    }

    /// How many bits at the start both slices share.
    #[inline]
    pub fn common_prefix_len(&self, other: &Slice) -> usize {
        first_one(self.bit_len().min(other.bit_len()), |at| self.window(at) ^ other.window(at))
    }

    /// Whether the bits are equal. References play no part.
    #[inline]
    pub(crate) fn has_same_bits(&self, other: &Slice) -> bool {
        self.bit_len() == other.bit_len() && self.common_prefix_len(other) == self.bit_len()
    }

    /// Compares the bits in dictionary order. References play no part.
    pub(crate) fn compare_bits(&self, other: &Slice) -> Ordering {
        let shared = self.common_prefix_len(other);
        let next = |slice: &Slice| (shared < slice.bit_len()).then(|| slice.window(shared) >> 63);
        next(self).cmp(&next(other))
    }

    /// The bits in upper-case hexadecimal, as Fift writes them inside `x{…}`: a final `_` marks a completion tag.
    pub fn to_hex(&self) -> String {
        let digit = |value: u64| char::from(b"0123456789ABCDEF"[value as usize]);
        let (whole, rest) = (self.bit_len() / 4, self.bit_len() % 4);
        let mut text: String = (0..whole).map(|index| digit(self.window(4 * index) >> 60)).collect();
        if rest != 0 {
            text.extend([digit((self.window(4 * whole) & top_mask(rest)) >> 60 | 8 >> rest), '_']);
        }
        text
    }

    pub(super) fn write_labelled(&self, label: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{label}{{{}", self.to_hex())?;
        self.refs().iter().try_for_each(|cell| write!(f, " {cell:?}"))?;
        f.write_str("}")
    }
}

impl From<Cell> for Slice {
    #[inline]
    fn from(cell: Cell) -> Self {
        Self::new(cell)
    }
}

/// Slices are equal when their remaining bits and references are.
impl PartialEq for Slice {
    fn eq(&self, other: &Self) -> bool {
        self.has_same_bits(other) && self.refs() == other.refs()
    }
}

impl Eq for Slice {}

/// Shows the bits in hexadecimal and the references' hashes, as `x{…}`.
impl fmt::Debug for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_labelled("x", f)
    }
}
