//! SHA-256's arithmetic, for a word of one message or of several.

use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitXor};

/// What the rounds work on. Sums wrap.
pub(super) trait Word: Copy + Add<Output = Self> + BitAnd<Output = Self> + BitXor<Output = Self> {
    /// Shifts right.
    fn shift(self, bits: i32) -> Self;

    /// Rotates right.
    fn rotate(self, bits: i32) -> Self;
}

impl Word for Wrapping<u32> {
    #[inline(always)]
    fn shift(self, bits: i32) -> Self {
        Self(self.0 >> bits)
    }

    #[inline(always)]
    fn rotate(self, bits: i32) -> Self {
        Self(self.0.rotate_right(bits.cast_unsigned()))
    }
}

/// One round. `input` is a word of the schedule plus the round's constant.
#[inline(always)]
pub(super) fn round<W: Word>([a, b, c, d, e, f, g, h]: [W; 8], input: W) -> [W; 8] {
    let choice = g ^ (e & (f ^ g));
    let majority = b ^ ((a ^ b) & (b ^ c));
    let first = h + input + choice + (e.rotate(6) ^ e.rotate(11) ^ e.rotate(25));
    let second = majority + (a.rotate(2) ^ a.rotate(13) ^ a.rotate(22));
    [first + second, a, b, c, d + first, e, f, g]
}

/// What the schedule's word fifteen places back adds to a new one.
#[inline(always)]
pub(super) fn mix_far<W: Word>(word: W) -> W {
    word.rotate(7) ^ word.rotate(18) ^ word.shift(3)
}

/// What the word two places back adds. It is zero for zero.
#[inline(always)]
pub(super) fn mix_near<W: Word>(word: W) -> W {
    word.rotate(17) ^ word.rotate(19) ^ word.shift(10)
}
