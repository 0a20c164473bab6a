//! Bit strings kept in 64-bit words, the first bit in the top of the first word.
//!
//! Every string is followed by zeros up to the end of one more word, so a read at any offset is two aligned loads.

/// The words that hold `bits` bits and their padding.
#[inline(always)]
pub(super) const fn words_for(bits: usize) -> usize {
    bits / 64 + 2
}

/// The 64 bits from `offset` on.
#[inline(always)]
pub(super) fn window(words: &[u64], offset: usize) -> u64 {
    let (index, shift) = (offset / 64, offset % 64);
    let next = words[index + 1];
    words[index] << shift | (next >> 1) >> (63 - shift)
}

/// A word whose first `bits` bits are set, for `bits` up to 64.
#[inline(always)]
pub(super) fn top_mask(bits: usize) -> u64 {
    !u64::MAX.unbounded_shr(bits as u32)
}

/// Splits `0..bits` into pieces of at most a word: each one's offset and length.
#[inline(always)]
pub(super) fn pieces(bits: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..bits.div_ceil(64)).map(move |index| (index * 64, (bits - index * 64).min(64)))
}

/// The first eight bytes as a word, with zeros for those that are missing.
#[inline(always)]
pub(super) fn word_from_bytes(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(chunk) => u64::from_be_bytes(*chunk),
        None => bytes.iter().enumerate().fold(0, |word, (index, &byte)| word | u64::from(byte) << (56 - 8 * index)),
    }
}

/// Where `word`, which gives the 64 bits at each offset, first has a 1 bit; `limit` if not before it.
#[inline(always)]
pub(super) fn first_one(limit: usize, word: impl Fn(usize) -> u64) -> usize {
    let mut at = 0;
    loop {
        let zeros = word(at).leading_zeros() as usize;
        at += zeros;
        if zeros < 64 || at >= limit {
            return at.min(limit);
        }
    }
}
