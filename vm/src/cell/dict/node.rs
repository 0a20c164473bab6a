//! One node of a dictionary: a label, which is a run of key bits, and then a value or two branches.
//!
//! A label has three encodings: `0`, its length in unary, its bits; `10`, its length, its bits; or `11`, one bit, and
//! how often that bit repeats. Readers take any of them, and writers choose the shortest.

use std::ops::Range;

use super::{Key, Meter};
use crate::cell::bits::{self, first_one};
use crate::exception::ensure;
use crate::{Builder, Cell, Exception, Slice};

/// A loaded cell with its label parsed.
pub(super) struct Node {
    cell: Cell,
    pub label_len: usize,
    /// Where the label's encoding ends.
    label_end: usize,
    /// A word of the label's bit, if it is written as a repetition. Otherwise the bits stand before `label_end`.
    repeated: Option<u64>,
}

/// The tag of a label that is written as its length and its bits.
const LONG_TAG: u64 = 0b10;
/// The tag of a label that is written as a repetition.
const SAME_TAG: u64 = 0b11;
const TAG_BITS: usize = 2;
/// A label of no bits, in the short form.
const EMPTY_LABEL: u64 = 0b00;

/// A word full of the first bit of `word`.
#[inline(always)]
fn spread_first_bit(word: u64) -> u64 {
    (word.cast_signed() >> 63).cast_unsigned()
}

/// The width of a label's length, where at most `room` key bits are left.
#[inline(always)]
fn length_width(room: usize) -> usize {
    (usize::BITS - room.leading_zeros()) as usize
}

impl Node {
    /// Loads a node whose label may have up to `room` bits.
    #[inline(always)]
    pub fn load(cell: &Cell, room: usize, meter: &mut impl Meter) -> Result<Self, Exception> {
        let cell = meter.load(cell)?;
        let head = cell.words()[0];
        let width = length_width(room);
        // Two shifts, because the width may be zero.
        let length_at = |offset: usize| (head << offset >> 1 >> (63 - width)) as usize;
        let node = match head >> (64 - TAG_BITS) {
            EMPTY_LABEL => Self { cell, label_len: 0, label_end: TAG_BITS, repeated: None },
            LONG_TAG => {
                let label_len = length_at(TAG_BITS);
                Self { cell, label_len, label_end: TAG_BITS + width + label_len, repeated: None }
            }
            SAME_TAG => {
                let repeated = Some(spread_first_bit(head << TAG_BITS));
                Self { cell, label_len: length_at(TAG_BITS + 1), label_end: TAG_BITS + 1 + width, repeated }
            }
            _ => {
                // A 0, as many ones as the label has bits, a 0, and the bits.
                let label_len = first_one(cell.bit_len(), |at| !bits::window(cell.words(), 1 + at));
                Self { cell, label_len, label_end: 2 + 2 * label_len, repeated: None }
            }
        };
        ensure(node.label_len <= room && node.label_end <= node.cell.bit_len(), Exception::CellUnderflow)?;
        Ok(node)
    }

    /// Loads a node of a dictionary with keys of one length, where all but the leaves are forks.
    #[inline(always)]
    pub fn load_fixed(cell: &Cell, room: usize, meter: &mut impl Meter) -> Result<Self, Exception> {
        let node = Self::load(cell, room, meter)?;
        ensure(node.label_len == room || node.is_fork_after(0), Exception::Dictionary)?;
        Ok(node)
    }

    /// Whether the label and `tag_bits` more are followed by two references and nothing else.
    #[inline(always)]
    pub fn is_fork_after(&self, tag_bits: usize) -> bool {
        self.cell.bit_len() == self.label_end + tag_bits && self.cell.refs().len() == 2
    }

    /// The 64 bits of the label from `offset` on. Those past its end are arbitrary.
    #[inline(always)]
    fn label_window(&self, offset: usize) -> u64 {
        if let Some(word) = self.repeated {
            return word;
        }
        let label_start = self.label_end - self.label_len;
        bits::window(self.cell.words(), label_start + offset)
    }

    /// How many bits of the label agree with those of `key` from `at` on.
    #[inline(always)]
    pub fn matched(&self, key: &Key, at: usize) -> usize {
        let compared = self.label_len.min(key.bit_len() - at);
        if compared == 0 {
            return 0;
        }
        first_one(compared, |offset| self.label_window(offset) ^ key.window(at + offset))
    }

    #[inline(always)]
    pub fn append_label_to(&self, key: &mut Key) {
        key.extend(self.label_len, |at| self.label_window(at));
    }

    /// A branch of a fork.
    #[inline(always)]
    pub fn child(&self, bit: bool) -> &Cell {
        &self.cell.refs()[usize::from(bit)]
    }

    /// The bit after the label, if there is one.
    pub fn tag(&self) -> Option<bool> {
        if self.label_end == self.cell.bit_len() {
            return None;
        }
        Some(bits::window(self.cell.words(), self.label_end) >> 63 != 0)
    }

    /// All that follows the label.
    #[inline(always)]
    pub fn into_payload(self) -> Slice {
        let mut payload = Slice::new(self.cell);
        payload.skip(self.label_end, 0).expect("the label lies within the cell");
        payload
    }

    /// Makes this node again at another depth. `path` leads to it, and the new label starts at bit `start` of the key.
    pub fn moved(
        self,
        mut path: Key,
        start: usize,
        key_bits: usize,
        meter: &mut impl Meter,
    ) -> Result<Cell, Exception> {
        self.append_label_to(&mut path);
        let mut builder = Builder::new();
        store_label(&mut builder, &path, start..path.bit_len(), key_bits)?;
        builder.store_slice(&self.into_payload())?;
        meter.build(&builder)
    }
}

/// Writes the bits of `key` in `range` as a label, in a dictionary with keys of up to `key_bits` bits.
#[inline(always)]
pub(super) fn store_label(
    builder: &mut Builder,
    key: &Key,
    range: Range<usize>,
    key_bits: usize,
) -> Result<(), Exception> {
    let head = LabelHead::new(range.len(), key_bits - range.start, |at| key.window(range.start + at));
    builder.store_uint(head.value, head.bits)?;
    if head.is_followed {
        builder.store_parts(key.words(), range.start, range.len(), &[])?;
    }
    Ok(())
}

/// The start of a label's shortest encoding.
pub(super) struct LabelHead {
    pub value: u64,
    pub bits: usize,
    /// Whether the label's own bits come after it.
    pub is_followed: bool,
}

impl LabelHead {
    /// For a label of `len` bits, of which `window` gives the word at each offset, where `room` key bits are left.
    #[inline(always)]
    pub fn new(len: usize, room: usize, window: impl Fn(usize) -> u64) -> Self {
        if len == 0 {
            return Self { value: EMPTY_LABEL, bits: TAG_BITS, is_followed: false };
        }
        let width = length_width(room);
        let first = spread_first_bit(window(0));
        let repetition_is_shorter = len > 1 && width < 2 * len - 1;
        if repetition_is_shorter && first_one(len, |at| window(at) ^ first) == len {
            let tag_and_bit = SAME_TAG << 1 | first & 1;
            return Self { value: tag_and_bit << width | len as u64, bits: TAG_BITS + 1 + width, is_followed: false };
        }
        if width < len {
            return Self { value: LONG_TAG << width | len as u64, bits: TAG_BITS + width, is_followed: true };
        }
        let ones = (1 << len) - 1;
        Self { value: ones << 1, bits: len + 2, is_followed: true }
    }
}
