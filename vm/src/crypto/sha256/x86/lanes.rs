//! Eight messages at once, each in one 32-bit lane of the vector registers.
//!
//! The source uses AVX2 alone. It is compiled a second time for AVX-512, whose rotations and three-way logic halve the
//! instructions.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitXor};

use super::rounds::{Word, finish, rounds};
use super::{big_endian_words, load};
use crate::Hash;
use crate::crypto::sha256::{GROUP, MAX_BLOCKS, Message, START, State};

/// A block in the lanes costs about as much as one alone, or a half more, so the longest message ends alone.
const LEAST_BUSY: usize = 2;

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn digest_with_avx2(messages: &[Message; GROUP], count: usize, hashes: &mut [Hash; GROUP]) {
    digest(Avx2(()), messages, count, hashes);
}

#[target_feature(enable = "avx2,bmi1,bmi2,avx512f,avx512vl")]
pub(super) fn digest_with_avx512(messages: &[Message; GROUP], count: usize, hashes: &mut [Hash; GROUP]) {
    digest(Avx2(()), messages, count, hashes);
}

#[inline(always)]
fn digest(cpu: Avx2, messages: &[Message; GROUP], count: usize, hashes: &mut [Hash; GROUP]) {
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
        let change = rounds(state, cpu.read_block(messages, done));
        for (variable, change) in state.iter_mut().zip(change) {
            *variable = *variable + (change & busy);
        }
        done += 1;
    }
    for ((hash, message), state) in hashes.iter_mut().zip(&messages[..count]).zip(transpose(state)) {
        let rest = message.padded().get(done..).unwrap_or_default();
        // SAFETY: the processor has the instructions.
        *hash = unsafe { finish(state.to_array(), rest) };
    }
}

/// Proof that the processor has AVX2 and BMI. Only a function that needs them makes one.
#[derive(Clone, Copy)]
struct Avx2(());

/// A word of each message. Only an [`Avx2`] makes one, so it is proof too.
#[derive(Clone, Copy)]
struct Words(__m256i);

impl Avx2 {
    #[inline(always)]
    fn splat(self, word: u32) -> Words {
        // SAFETY: the processor has AVX2.
        Words(unsafe { _mm256_set1_epi32(word.cast_signed()) })
    }

    #[inline(always)]
    fn words(self, words: [u32; GROUP]) -> Words {
        // SAFETY: the processor has AVX2, and the load takes any alignment.
        Words(unsafe { _mm256_loadu_si256(words.as_ptr().cast()) })
    }

    /// Block number `index` of every message, word by word.
    #[inline(always)]
    fn read_block(self, messages: &[Message; GROUP], index: usize) -> [Words; 16] {
        let mut words = [self.splat(0); 16];
        for (half, rows) in words.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            for (row, message) in rows.iter_mut().zip(messages) {
                let quarters = message.blocks[index].as_chunks().0;
                // SAFETY: the processor has AVX2.
                *row = Words(unsafe {
                    let bytes = _mm256_set_m128i(load(&quarters[2 * half + 1]), load(&quarters[2 * half]));
                    _mm256_shuffle_epi8(bytes, _mm256_broadcastsi128_si256(big_endian_words()))
                });
            }
            *rows = transpose(*rows);
        }
        words
    }
}

/// Exchanges the rows and the columns.
#[inline(always)]
fn transpose(rows: [Words; 8]) -> [Words; 8] {
    let mut columns = rows;
    // SAFETY: the processor has AVX2.
    unsafe {
        // Each half of four rows is a square that is turned by itself.
        let mut squares = [[rows[0].0; 4]; 2];
        for (square, &[a, b, c, d]) in squares.iter_mut().zip(rows.as_chunks().0) {
            let (ab_low, ab_high) = (_mm256_unpacklo_epi32(a.0, b.0), _mm256_unpackhi_epi32(a.0, b.0));
            let (cd_low, cd_high) = (_mm256_unpacklo_epi32(c.0, d.0), _mm256_unpackhi_epi32(c.0, d.0));
            square[0] = _mm256_unpacklo_epi64(ab_low, cd_low);
            square[1] = _mm256_unpackhi_epi64(ab_low, cd_low);
            square[2] = _mm256_unpacklo_epi64(ab_high, cd_high);
            square[3] = _mm256_unpackhi_epi64(ab_high, cd_high);
        }
        let [upper, lower] = squares;
        for index in 0..4 {
            columns[index] = Words(_mm256_permute2x128_si256::<0x20>(upper[index], lower[index]));
            columns[index + 4] = Words(_mm256_permute2x128_si256::<0x31>(upper[index], lower[index]));
        }
    }
    columns
}

impl Word for Words {
    #[inline(always)]
    fn plus_constant(self, constant: u32) -> Self {
        self + Avx2(()).splat(constant)
    }

    #[inline(always)]
    fn shift(self, bits: i32) -> Self {
        // SAFETY: the processor has AVX2.
        Self(unsafe { _mm256_srlv_epi32(self.0, _mm256_set1_epi32(bits)) })
    }

    #[inline(always)]
    fn rotate(self, bits: i32) -> Self {
        // SAFETY: the processor has AVX2.
        Self(unsafe { _mm256_or_si256(self.shift(bits).0, _mm256_sllv_epi32(self.0, _mm256_set1_epi32(32 - bits))) })
    }
}

impl Words {
    #[inline(always)]
    fn to_array(self) -> State {
        // SAFETY: both are 32 bytes, and any bits make words.
        unsafe { std::mem::transmute::<__m256i, State>(self.0) }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl $operator for Words {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the processor has AVX2.
                Self(unsafe { $instruction(self.0, other.0) })
            }
        }
    )*};
}

operators!(Add add _mm256_add_epi32, BitAnd bitand _mm256_and_si256, BitXor bitxor _mm256_xor_si256);
