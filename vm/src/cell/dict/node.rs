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
        let (head, width) = (cell.words()[0], length_width(room));
        let length_at = |offset: usize| (head << offset >> 1 >> (63 - width)) as usize;
        let (label_len, label_end, repeated) = match head >> 62 {
            0b00 => (0, 2, None),
            0b01 => {
                let len = first_one(cell.bit_len(), |at| !bits::window(cell.words(), 1 + at));
                (len, 2 + 2 * len, None)
            }
            0b10 => (length_at(2), 2 + width + length_at(2), None),
            _ => (length_at(3), 3 + width, Some(((head << 2) as i64 >> 63) as u64)),
        };
        ensure(label_len <= room && label_end <= cell.bit_len(), Exception::CellUnderflow)?;
        Ok(Self { cell, label_len, label_end, repeated })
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

    #[inline(always)]
    fn label_window(&self, offset: usize) -> u64 {
        self.repeated.unwrap_or_else(|| bits::window(self.cell.words(), self.label_end - self.label_len + offset))
    }

    /// How many bits of the label agree with those of `key` from `at` on.
    #[inline(always)]
    pub fn matched(&self, key: &Key, at: usize) -> usize {
        match self.label_len.min(key.bit_len() - at) {
            0 => 0,
            limit => first_one(limit, |offset| self.label_window(offset) ^ key.window(at + offset)),
        }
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
        (self.label_end < self.cell.bit_len()).then(|| bits::window(self.cell.words(), self.label_end) >> 63 != 0)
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
        meter.build(builder.store_slice(&self.into_payload())?)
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
    let (start, len) = (range.start, range.len());
    if len == 0 {
        return builder.store_uint(0, 2).map(drop);
    }
    let width = length_width(key_bits - start);
    let first = (key.window(start) as i64 >> 63) as u64;
    if len > 1 && width < 2 * len - 1 && first_one(len, |at| key.window(start + at) ^ first) == len {
        return builder.store_uint((0b110 | first & 1) << width | len as u64, 3 + width).map(drop);
    }
    if width < len {
        builder.store_uint(0b10 << width | len as u64, 2 + width)?;
    } else {
        builder.store_uint((2 << len) - 2, len + 2)?;
    }
    builder.store_parts(key.words(), start, len, &[]).map(drop)
}
