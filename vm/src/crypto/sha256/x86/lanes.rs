//! Eight messages at once, each in one 32-bit lane of the vector registers.
//!
//! The source uses AVX2 alone. It is compiled a second time for AVX-512, whose rotations and three-way logic halve the
//! instructions.

use super::rounds::{mix_far, mix_near, round};
use super::vector::{Avx2, Words, transpose};
use super::{ROUND_CONSTANTS, alone};
use crate::Hash;
use crate::crypto::sha256::{BLOCK, GROUP, MAX_BLOCKS, Message, START, State, to_hash};

/// A block in the lanes costs more than one alone, so the longest message ends alone.
const LEAST_BUSY: usize = 2;

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn digest_with_avx2(messages: &[Message; GROUP], count: usize, hashes: &mut [Hash; GROUP]) {
    digest(Avx2::new(), messages, count, hashes, |state, rest| alone::finish_with_avx2(state, rest));
}

#[target_feature(enable = "avx2,bmi1,bmi2,avx512f,avx512vl")]
pub(super) fn digest_with_avx512(messages: &[Message; GROUP], count: usize, hashes: &mut [Hash; GROUP]) {
    digest(Avx2::new(), messages, count, hashes, |state, rest| alone::finish_with_avx512(state, rest));
}

#[inline(always)]
fn digest(
    cpu: Avx2,
    messages: &[Message; GROUP],
    count: usize,
    hashes: &mut [Hash; GROUP],
    finish_alone: impl Fn(State, &[[u8; BLOCK]]) -> Hash,
) {
    let mut block_counts = [0; GROUP];
    for (blocks, message) in block_counts.iter_mut().zip(&messages[..count]) {
        *blocks = message.block_count();
    }
    let mut state = [cpu.splat(0); 8];
    for (variable, start) in state.iter_mut().zip(START) {
        *variable = cpu.splat(start);
    }
    let mut done = 0;
    while done < MAX_BLOCKS && block_counts.iter().filter(|&&blocks| blocks > done).count() >= LEAST_BUSY {
        let busy = cpu.words(block_counts.map(|blocks| if blocks > done { u32::MAX } else { 0 }));
        let change = rounds(cpu, state, read_block(cpu, messages, done));
        for (variable, change) in state.iter_mut().zip(change) {
            *variable = *variable + (change & busy);
        }
        done += 1;
    }
    for ((hash, message), state) in hashes.iter_mut().zip(&messages[..count]).zip(transpose(state)) {
        *hash = match message.padded().get(done..) {
            None | Some([]) => to_hash(state.to_array()),
            Some(rest) => finish_alone(state.to_array(), rest),
        };
    }
}

/// Block number `index` of every message, word by word.
#[inline(always)]
fn read_block(cpu: Avx2, messages: &[Message; GROUP], index: usize) -> [Words; 16] {
    let mut words = [cpu.splat(0); 16];
    for (half, rows) in words.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        for (row, message) in rows.iter_mut().zip(messages) {
            let quarters = message.blocks[index].as_chunks().0;
            *row = cpu.read(&quarters[2 * half], &quarters[2 * half + 1]);
        }
        *rows = transpose(*rows);
    }
    words
}

/// The 64 rounds, on a block's sixteen words.
#[inline(always)]
fn rounds(cpu: Avx2, mut variables: [Words; 8], mut schedule: [Words; 16]) -> [Words; 8] {
    for (sixteenth, constants) in ROUND_CONSTANTS.as_chunks::<16>().0.iter().enumerate() {
        if sixteenth > 0 {
            unrolled!(index in 0..16 => schedule[index] = next_word(&schedule, index));
        }
        unrolled!(index in 0..16 => variables = round(variables, schedule[index] + cpu.splat(constants[index])));
    }
    variables
}

/// The word that takes the place of `schedule[oldest]`.
#[inline(always)]
fn next_word(schedule: &[Words; 16], oldest: usize) -> Words {
    let back = |distance: usize| schedule[(oldest + 16 - distance) % 16];
    back(16) + mix_far(back(15)) + back(7) + mix_near(back(2))
}
