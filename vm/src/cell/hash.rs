//! Cell hashes, computed when first asked for.

use super::{Cell, Hash};
use crate::memory::Scalar;

/// The bytes that a cell's hash is taken over, with room for SHA-256's padding.
pub(super) struct Preimage {
    bytes: [u8; 5 * BLOCK],
    len: usize,
}

const BLOCK: usize = 64;
const SHA256_START: [u32; 8] =
    [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];

/// The two bytes that open a serialized cell.
#[inline(always)]
pub(super) fn descriptors(refs: usize, exotic: bool, level_mask: u8, bit_len: usize) -> [u8; 2] {
    [refs as u8 | u8::from(exotic) << 3 | level_mask << 5, (bit_len / 8 + bit_len.div_ceil(8)) as u8]
}

/// Writes whole words of data into `out`, closing a partial byte with a 1 bit, and returns the bytes that count.
#[inline(always)]
fn write_data(words: &[u64], bit_len: usize, out: &mut [u8]) -> usize {
    for (chunk, word) in out.as_chunks_mut().0.iter_mut().zip(&words[..=bit_len / 64]) {
        *chunk = word.to_be_bytes();
    }
    if !bit_len.is_multiple_of(8) {
        out[bit_len / 8] |= 0x80 >> (bit_len % 8);
    }
    bit_len.div_ceil(8)
}

impl Preimage {
    #[inline(always)]
    pub(super) fn new(descriptors: [u8; 2]) -> Self {
        let mut preimage = Self { bytes: [0; _], len: 0 };
        preimage.push(&descriptors);
        preimage
    }

    #[inline(always)]
    pub(super) fn push<const N: usize>(&mut self, bytes: &[u8; N]) {
        self.bytes[self.len..][..N].copy_from_slice(bytes);
        self.len += N;
    }

    #[inline(always)]
    pub(super) fn push_data(&mut self, words: &[u64], bit_len: usize) {
        self.len += write_data(words, bit_len, &mut self.bytes[self.len..]);
    }

    /// Pads in place and compresses: the streaming interface would copy every block once more.
    #[inline(always)]
    pub(super) fn digest(&mut self) -> Hash {
        let end = (self.len + 9).next_multiple_of(BLOCK);
        self.bytes[self.len] = 0x80;
        self.bytes[end - 8..end].copy_from_slice(&(8 * self.len as u64).to_be_bytes());
        let mut state = SHA256_START;
        sha2::block_api::compress256(&mut state, self.bytes[..end].as_chunks().0);
        let mut hash = [0; 32];
        for (chunk, &[high, low]) in hash.as_chunks_mut().0.iter_mut().zip(state.as_chunks().0) {
            *chunk = (u64::from(high) << 32 | u64::from(low)).in_register().to_be_bytes();
        }
        hash
    }
}

impl Cell {
    /// The representation hash, which identifies the cell.
    #[inline]
    pub fn hash(&self) -> &Hash {
        self.hash_slot().get().unwrap_or_else(|| self.hash_tree())
    }

    /// The hash at `level`. From the cell's own level up, it is the representation hash.
    pub fn hash_at(&self, level: u8) -> &Hash {
        match self.levels() {
            Some(levels) => &levels.hashes[usize::from(level.min(Self::MAX_LEVEL))],
            None => self.hash(),
        }
    }

    /// The depth at `level`, where a pruned branch counts as the tree that it replaced.
    pub fn depth_at(&self, level: u8) -> u16 {
        self.levels().map_or(self.depth(), |levels| levels.depths[usize::from(level.min(Self::MAX_LEVEL))])
    }

    /// The two bytes that open this cell in a bag of cells.
    #[inline]
    pub(crate) fn descriptors(&self) -> [u8; 2] {
        descriptors(self.refs().len(), self.is_exotic(), self.level_mask(), self.bit_len())
    }

    /// The data as a bag of cells holds it, written into `buffer`: a partial last byte is closed by a 1 bit.
    #[inline]
    pub(crate) fn padded_data<'a>(&self, buffer: &'a mut [u8; 128]) -> &'a [u8] {
        let len = write_data(self.words(), self.bit_len(), buffer);
        &buffer[..len]
    }

    /// Children first, so that the recursion's frames hold no buffer.
    #[inline(never)]
    fn hash_tree(&self) -> &Hash {
        if self.levels().is_some() {
            return self.hash_at(Self::MAX_LEVEL);
        }
        for child in self.refs() {
            child.hash();
        }
        self.hash_node()
    }

    #[inline(never)]
    fn hash_node(&self) -> &Hash {
        let mut preimage = Preimage::new(self.descriptors());
        preimage.push_data(self.words(), self.bit_len());
        self.refs().iter().for_each(|child| preimage.push(&child.depth().to_be_bytes()));
        self.refs().iter().for_each(|child| preimage.push(child.hash()));
        _ = self.hash_slot().set(preimage.digest());
        self.hash()
    }
}
