//! SHA-256's rounds, for a word of one message or of eight.

use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitXor};

use super::ROUND_CONSTANTS;
use crate::Hash;
use crate::crypto::sha256::{BLOCK, State, to_hash};

/// What the rounds work on. Sums wrap.
pub(super) trait Word: Copy + Add<Output = Self> + BitAnd<Output = Self> + BitXor<Output = Self> {
    fn plus_constant(self, constant: u32) -> Self;

    /// Shifts right.
    fn shift(self, bits: i32) -> Self;

    /// Rotates right.
    fn rotate(self, bits: i32) -> Self;
}

impl Word for Wrapping<u32> {
    #[inline(always)]
    fn plus_constant(self, constant: u32) -> Self {
        self + Self(constant)
    }

    #[inline(always)]
    fn shift(self, bits: i32) -> Self {
        Self(self.0 >> bits)
    }

    #[inline(always)]
    fn rotate(self, bits: i32) -> Self {
        Self(self.0.rotate_right(bits.cast_unsigned()))
    }
}

/// Takes one message's state through its last blocks. BMI's rotations keep their operand, which spares the copies
/// that the `sha2` crate's plain code makes.
#[inline]
#[target_feature(enable = "bmi1,bmi2")]
pub(super) fn finish(mut state: State, blocks: &[[u8; BLOCK]]) -> Hash {
    for block in blocks {
        compress(&mut state, block);
    }
    to_hash(state)
}

#[inline(never)]
#[target_feature(enable = "bmi1,bmi2")]
fn compress(state: &mut State, block: &[u8; BLOCK]) {
    let mut words = [Wrapping(0); 16];
    for (word, bytes) in words.iter_mut().zip(block.as_chunks().0) {
        *word = Wrapping(u32::from_be_bytes(*bytes));
    }
    let change = rounds(state.map(Wrapping), words);
    for (word, change) in state.iter_mut().zip(change) {
        *word = word.wrapping_add(change.0);
    }
}

/// The 64 rounds, on a block's sixteen words.
#[inline(always)]
pub(super) fn rounds<W: Word>(mut variables: [W; 8], mut schedule: [W; 16]) -> [W; 8] {
    for (sixteenth, constants) in ROUND_CONSTANTS.as_chunks::<16>().0.iter().enumerate() {
        // Written out, so that every index is a constant.
        macro_rules! each_round {
            ($($round:literal)*) => {
                if sixteenth > 0 {
                    $(schedule[$round] = next_word(&schedule, $round);)*
                }
                $(variables = round(variables, schedule[$round].plus_constant(constants[$round]));)*
            };
        }
        each_round!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    }
    variables
}

#[inline(always)]
fn round<W: Word>([a, b, c, d, e, f, g, h]: [W; 8], input: W) -> [W; 8] {
    let choice = g ^ (e & (f ^ g));
    let majority = b ^ ((a ^ b) & (b ^ c));
    let first = h + input + choice + (e.rotate(6) ^ e.rotate(11) ^ e.rotate(25));
    let second = majority + (a.rotate(2) ^ a.rotate(13) ^ a.rotate(22));
    [first + second, a, b, c, d + first, e, f, g]
}

/// The word that takes the place of `schedule[oldest]`.
#[inline(always)]
fn next_word<W: Word>(schedule: &[W; 16], oldest: usize) -> W {
    let back = |distance: usize| schedule[(oldest + 16 - distance) % 16];
    let (far, near) = (back(15), back(2));
    let far_mixed = far.rotate(7) ^ far.rotate(18) ^ far.shift(3);
    let near_mixed = near.rotate(17) ^ near.rotate(19) ^ near.shift(10);
    back(16) + far_mixed + back(7) + near_mixed
}
