//! The ways to hash on an x86-64 processor, and the choice between them.

#![allow(unsafe_code)]

/// A loop that is written out, so that every index is a constant and arrays stay in registers.
macro_rules! unrolled {
    ($index:ident in 0..16 => $body:expr) => {
        unrolled!($index in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15] => $body)
    };
    ($index:ident in [$($value:literal)*] => $body:expr) => {
        $({
            let $index: usize = $value;
            $body;
        })*
    };
}

mod alone;
mod interleaved;
mod lanes;
mod rounds;
mod vector;

use std::arch::x86_64::{__m128i, _mm_loadu_si128, _mm_setr_epi8, _mm_storeu_si128};
use std::sync::LazyLock;

use super::{GROUP, Message, START};
use crate::Hash;

/// The first 32 bits of the fractions of the cube roots of the first 64 primes.
const ROUND_CONSTANTS: [u32; 64] = [
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5, 0xd807aa98,
    0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174, 0xe49b69c1, 0xefbe4786,
    0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da, 0x983e5152, 0xa831c66d, 0xb00327c8,
    0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967, 0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13,
    0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85, 0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819,
    0xd6990624, 0xf40e3585, 0x106aa070, 0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a,
    0x5b9cca4f, 0x682e6ff3, 0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7,
    0xc67178f2,
];

#[derive(Clone, Copy, Debug)]
enum Instructions {
    Sha,
    Avx512,
    Avx2,
}

/// A way to hash that this processor has the instructions for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Method(Instructions);

impl Method {
    /// All that there are, fastest first.
    pub(super) fn available() -> impl Iterator<Item = Self> {
        let has_sha = is_x86_feature_detected!("sha") && is_x86_feature_detected!("sse4.1");
        let has_bmi = is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
        let has_avx2 = has_bmi && is_x86_feature_detected!("avx2");
        let has_avx512 = has_avx2 && is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl");
        let all = [(Instructions::Sha, has_sha), (Instructions::Avx512, has_avx512), (Instructions::Avx2, has_avx2)];
        all.into_iter().filter(|&(_, is_there)| is_there).map(|(instructions, _)| Self(instructions))
    }

    /// The fastest. In an unoptimised build every instruction is a call, so there is none.
    #[inline(always)]
    pub(super) fn best() -> Option<Self> {
        static BEST: LazyLock<Option<Method>> = LazyLock::new(|| Method::available().next());
        if cfg!(optimised) { *BEST } else { None }
    }

    /// Hashes a message that has been padded.
    #[inline(always)]
    pub(super) fn digest_one(self, message: &Message) -> Hash {
        // SAFETY: `available` has found the instructions.
        unsafe {
            match self.0 {
                Instructions::Sha => interleaved::digest_one(message),
                Instructions::Avx512 => alone::finish_with_avx512(START, message.padded()),
                Instructions::Avx2 => alone::finish_with_avx2(START, message.padded()),
            }
        }
    }

    /// Hashes the first `count` messages, which have been padded.
    #[inline(always)]
    pub(super) fn digest_group(self, messages: &[Message; GROUP], count: usize, hashes: &mut [Hash; GROUP]) {
        // SAFETY: `available` has found the instructions.
        unsafe {
            match self.0 {
                Instructions::Sha => interleaved::digest_all(&messages[..count], hashes),
                _ if count == 1 => hashes[0] = self.digest_one(&messages[0]),
                Instructions::Avx512 => lanes::digest_with_avx512(messages, count, hashes),
                Instructions::Avx2 => lanes::digest_with_avx2(messages, count, hashes),
            }
        }
    }
}

#[inline(always)]
fn load(bytes: &[u8; 16]) -> __m128i {
    // SAFETY: every x86-64 processor has the instruction, which takes any alignment.
    unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
}

#[inline(always)]
fn store(bytes: &mut [u8; 16], vector: __m128i) {
    // SAFETY: as for `load`.
    unsafe { _mm_storeu_si128(bytes.as_mut_ptr().cast(), vector) }
}

/// The shuffle that reverses the bytes of each 32-bit word.
#[inline]
#[target_feature(enable = "sse2")]
fn big_endian_words() -> __m128i {
    _mm_setr_epi8(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12)
}
