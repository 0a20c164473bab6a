//! Eight words in an AVX2 register.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitXor};

use super::rounds::Word;
use super::{big_endian_words, load};

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

/// Eight words, in two halves of four. Only an [`Avx2`] makes one, so it is proof too.
#[derive(Clone, Copy)]
pub(super) struct Words(__m256i);

impl Avx2 {
    /// The compiler lets safe code call this only where the instructions are enabled.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(super) fn new() -> Self {
        Self(())
    }

    #[inline(always)]
    pub(super) fn splat(self, word: u32) -> Words {
        // SAFETY: the processor has AVX2.
        Words(unsafe { _mm256_set1_epi32(word.cast_signed()) })
    }

    #[inline(always)]
    pub(super) fn words(self, words: [u32; 8]) -> Words {
        // SAFETY: the processor has AVX2, and the load takes any alignment.
        Words(unsafe { _mm256_loadu_si256(words.as_ptr().cast()) })
    }

    /// Four big-endian words for each half.
    #[inline(always)]
    pub(super) fn read(self, low: &[u8; 16], high: &[u8; 16]) -> Words {
        // SAFETY: the processor has AVX2.
        Words(unsafe {
            let bytes = _mm256_set_m128i(load(high), load(low));
            _mm256_shuffle_epi8(bytes, _mm256_broadcastsi128_si256(big_endian_words()))
        })
    }
}

impl Words {
    #[inline(always)]
    pub(super) fn to_array(self) -> [u32; 8] {
        // SAFETY: both are 32 bytes, and any bits make words.
        unsafe { std::mem::transmute::<__m256i, [u32; 8]>(self.0) }
    }

    /// In each half, the four words that start `BYTES` into this one and go on into `later`.
    #[inline(always)]
    pub(super) fn slide<const BYTES: i32>(self, later: Self) -> Self {
        // SAFETY: the processor has AVX2.
        Self(unsafe { _mm256_alignr_epi8::<BYTES>(later.0, self.0) })
    }
}

/// Exchanges the rows and the columns.
#[inline(always)]
pub(super) fn transpose(rows: [Words; 8]) -> [Words; 8] {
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
