//! The SHA instructions, on two messages at once. Each takes twice as long to answer as to start, so the second
//! message runs in the first one's waits.

use std::arch::x86_64::*;

use super::{ROUND_CONSTANTS, big_endian_words, load, store};
use crate::Hash;
use crate::crypto::sha256::{BLOCK, Message, START};

/// The eight working variables, in the order that the instructions keep them, highest word first.
#[derive(Clone, Copy)]
struct Variables {
    abef: __m128i,
    cdgh: __m128i,
}

#[target_feature(enable = "sha,sse4.1")]
pub(super) fn digest_one(message: &Message) -> Hash {
    finish(start(), message.padded())
}

#[target_feature(enable = "sha,sse4.1")]
pub(super) fn digest_all(messages: &[Message], hashes: &mut [Hash]) {
    let (pairs, odd) = messages.as_chunks();
    for ([first, second], [first_hash, second_hash]) in pairs.iter().zip(hashes.as_chunks_mut().0) {
        let (first, second) = (first.padded(), second.padded());
        let mut states = [start(); 2];
        for (first_block, second_block) in first.iter().zip(second) {
            states = compress(states, [first_block, second_block]);
        }
        let shared = first.len().min(second.len());
        *first_hash = finish(states[0], &first[shared..]);
        *second_hash = finish(states[1], &second[shared..]);
    }
    if let [last] = odd {
        hashes[messages.len() - 1] = digest_one(last);
    }
}

#[inline]
#[target_feature(enable = "sha,sse4.1")]
fn start() -> Variables {
    let [a, b, c, d, e, f, g, h] = START.map(u32::cast_signed);
    Variables { abef: _mm_set_epi32(a, b, e, f), cdgh: _mm_set_epi32(c, d, g, h) }
}

/// Takes a state through the last blocks of its message.
#[inline]
#[target_feature(enable = "sha,sse4.1")]
fn finish(mut state: Variables, blocks: &[[u8; BLOCK]]) -> Hash {
    if !blocks.is_empty() {
        state = compress_alone(state, blocks);
    }
    let reversed = _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let abcd = _mm_unpackhi_epi64(state.cdgh, state.abef);
    let efgh = _mm_unpacklo_epi64(state.cdgh, state.abef);
    let mut hash = [0; 32];
    for (half, words) in hash.as_chunks_mut().0.iter_mut().zip([abcd, efgh]) {
        store(half, _mm_shuffle_epi8(words, reversed));
    }
    hash
}

#[inline(never)]
#[target_feature(enable = "sha,sse4.1")]
fn compress_alone(mut state: Variables, blocks: &[[u8; BLOCK]]) -> Variables {
    for block in blocks {
        [state] = compress([state], [block]);
    }
    state
}

/// Takes each state through its block.
#[inline]
#[target_feature(enable = "sha,sse4.1")]
fn compress<const N: usize>(before: [Variables; N], blocks: [&[u8; BLOCK]; N]) -> [Variables; N] {
    let mut states = before;
    // The last sixteen words of each message's schedule, in fours.
    let mut schedules = [[_mm_setzero_si128(); 4]; N];
    unrolled!(four in 0..16 => for lane in 0..N {
        let schedule = &mut schedules[lane];
        schedule[four % 4] = match blocks[lane].as_chunks().0.get(four) {
            Some(bytes) => _mm_shuffle_epi8(load(bytes), big_endian_words()),
            None => next_words(schedule, four),
        };
        rounds(&mut states[lane], schedule[four % 4], four);
    });
    for (state, before) in states.iter_mut().zip(before) {
        state.abef = _mm_add_epi32(state.abef, before.abef);
        state.cdgh = _mm_add_epi32(state.cdgh, before.cdgh);
    }
    states
}

/// The schedule's words from `4 * four` on.
#[inline]
#[target_feature(enable = "sha,sse4.1")]
fn next_words(schedule: &[__m128i; 4], four: usize) -> __m128i {
    let words_back = |distance: usize| schedule[(four + 4 - distance / 4) % 4];
    let from_oldest = _mm_sha256msg1_epu32(words_back(16), words_back(12));
    let seven_back = _mm_alignr_epi8::<4>(words_back(4), words_back(8));
    _mm_sha256msg2_epu32(_mm_add_epi32(from_oldest, seven_back), words_back(4))
}

/// The four rounds from `4 * four` on. Two rounds turn `abef` into the next `cdgh`, so the halves swap twice.
#[inline]
#[target_feature(enable = "sha,sse4.1")]
fn rounds(state: &mut Variables, words: __m128i, four: usize) {
    let constant = |index: usize| ROUND_CONSTANTS[4 * four + index].cast_signed();
    let inputs = _mm_add_epi32(words, _mm_setr_epi32(constant(0), constant(1), constant(2), constant(3)));
    state.cdgh = _mm_sha256rnds2_epu32(state.cdgh, state.abef, inputs);
    state.abef = _mm_sha256rnds2_epu32(state.abef, state.cdgh, _mm_unpackhi_epi64(inputs, inputs));
}
