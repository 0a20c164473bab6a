//! One message, without the SHA instructions.
//!
//! The rounds run in general registers. Meanwhile the vector units, which would be idle, work out the schedules of two
//! blocks, one in each half of a register.

use std::hint::black_box;
use std::num::Wrapping;

use super::ROUND_CONSTANTS;
use super::rounds::{mix_far, mix_near, round};
use super::vector::{Avx2, Words};
use crate::Hash;
use crate::crypto::sha256::{BLOCK, State, to_hash};

type Variables = [Wrapping<u32>; 8];
/// For each four rounds, the inputs of the first block and then those of the second.
type Inputs = [[u32; 8]; 16];

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn finish_with_avx2(state: State, blocks: &[[u8; BLOCK]]) -> Hash {
    finish(Avx2::new(), state, blocks)
}

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,avx512f,avx512vl")]
pub(super) fn finish_with_avx512(state: State, blocks: &[[u8; BLOCK]]) -> Hash {
    finish(Avx2::new(), state, blocks)
}

/// Takes a state through the last blocks of its message.
#[inline(always)]
fn finish(cpu: Avx2, mut state: State, blocks: &[[u8; BLOCK]]) -> Hash {
    let mut inputs = [[0; 8]; 16];
    for pair in blocks.chunks(2) {
        let change = first_rounds(cpu, state.map(Wrapping), [&pair[0], &pair[pair.len() - 1]], &mut inputs);
        add(&mut state, change);
        if pair.len() == 2 {
            let change = second_rounds(state.map(Wrapping), &inputs);
            add(&mut state, change);
        }
    }
    to_hash(state)
}

/// The first block's rounds. It leaves the inputs of both.
#[inline(always)]
fn first_rounds(cpu: Avx2, mut variables: Variables, blocks: [&[u8; BLOCK]; 2], inputs: &mut Inputs) -> Variables {
    // The last sixteen words of the schedules, in fours, oldest first.
    let mut schedule = [cpu.splat(0); 4];
    for (index, words) in schedule.iter_mut().enumerate() {
        *words = cpu.read(&blocks[0].as_chunks().0[index], &blocks[1].as_chunks().0[index]);
    }
    let sixteenths = inputs.as_chunks_mut::<4>().0.iter_mut().zip(ROUND_CONSTANTS.as_chunks::<16>().0);
    for (sixteenth, (inputs, constants)) in sixteenths.enumerate() {
        for ((input, words), &[a, b, c, d]) in inputs.iter_mut().zip(schedule).zip(constants.as_chunks().0) {
            *input = (words + cpu.words([a, b, c, d, a, b, c, d])).to_array();
        }
        // A round adds its input straight from memory. Taking it out of a register would cost two more operations.
        let inputs = black_box(&*inputs);
        if sixteenth < 3 {
            for _ in 0..4 {
                schedule = [schedule[1], schedule[2], schedule[3], next_words(cpu, schedule)];
            }
        }
        variables = sixteen_rounds(variables, inputs, 0);
    }
    variables
}

#[inline(always)]
fn second_rounds(mut variables: Variables, inputs: &Inputs) -> Variables {
    for inputs in inputs.as_chunks().0 {
        variables = sixteen_rounds(variables, inputs, 1);
    }
    variables
}

#[inline(always)]
fn sixteen_rounds(mut variables: Variables, inputs: &[[u32; 8]; 4], block: usize) -> Variables {
    unrolled!(index in 0..16 => variables = round(variables, Wrapping(inputs[index / 4][4 * block + index % 4])));
    variables
}

/// The next four words of each schedule. The last two of them depend on the first two.
#[inline(always)]
fn next_words(cpu: Avx2, [oldest, older, newer, newest]: [Words; 4]) -> Words {
    let zero = cpu.splat(0);
    let partial = oldest + mix_far(oldest.slide::<4>(older)) + newer.slide::<4>(newest);
    let half_done = partial + mix_near(newest.slide::<8>(zero));
    half_done + mix_near(zero.slide::<8>(half_done))
}

#[inline(always)]
fn add(state: &mut State, change: Variables) {
    for (word, change) in state.iter_mut().zip(change) {
        *word = word.wrapping_add(change.0);
    }
}
