//! SHA-256 of short messages, several at a time.
//!
//! One message is a chain of dependent rounds, which leaves most of a processor idle. Independent messages fill it: two
//! are interleaved where there are SHA instructions, and eight share vector registers where there are none. The
//! processor is asked at run time, and any other gets the `sha2` crate's code.

#[cfg(all(target_arch = "x86_64", not(miri)))]
mod x86;

use std::cell::RefCell;

use crate::Hash;
use crate::memory::Scalar;

const BLOCK: usize = 64;
/// Enough for any cell.
const MAX_BLOCKS: usize = 5;
/// The padding is a byte with its first bit set, zeros, and the length in eight bytes.
const LEAST_PADDING: usize = 9;
/// How many messages are hashed together.
const GROUP: usize = 8;

type State = [u32; 8];

const START: State = [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];

/// A message of up to 311 bytes, which is padded where it lies.
#[repr(C, align(16))]
pub(crate) struct Message {
    /// One block more than is hashed, so that zeros can be written a block at a time. Past `len` it holds anything.
    blocks: [[u8; BLOCK]; MAX_BLOCKS + 1],
    len: usize,
}

impl Message {
    #[inline(always)]
    pub(crate) const fn new() -> Self {
        Self { blocks: [[0; BLOCK]; MAX_BLOCKS + 1], len: 0 }
    }

    #[inline(always)]
    pub(crate) fn push<const N: usize>(&mut self, bytes: &[u8; N]) {
        self.push_with(|room| {
            room[..N].copy_from_slice(bytes);
            N
        });
    }

    /// Lets `write` fill the room that is left, and keeps as many bytes as it answers.
    #[inline(always)]
    pub(crate) fn push_with(&mut self, write: impl FnOnce(&mut [u8]) -> usize) {
        self.len += write(&mut self.blocks.as_flattened_mut()[self.len..]);
    }

    /// How many blocks it has with its padding.
    #[inline(always)]
    fn block_count(&self) -> usize {
        (self.len + LEAST_PADDING).div_ceil(BLOCK)
    }

    #[inline(always)]
    fn pad(&mut self) {
        let last = self.block_count() - 1;
        let padding = &mut self.blocks.as_flattened_mut()[self.len..][..=BLOCK];
        padding[0] = 0x80;
        padding[1..].fill(0);
        let bit_len = 8 * self.len as u64;
        self.blocks[..MAX_BLOCKS][last][BLOCK - 8..].copy_from_slice(&bit_len.to_be_bytes());
    }

    /// The blocks of a message that has been padded.
    #[inline(always)]
    fn padded(&self) -> &[[u8; BLOCK]] {
        &self.blocks[..self.block_count()]
    }

    /// The hash of this message alone.
    #[inline(always)]
    pub(crate) fn digest(&mut self) -> Hash {
        self.pad();
        #[cfg(all(target_arch = "x86_64", not(miri)))]
        if let Some(method) = x86::Method::best() {
            return method.digest_one(self);
        }
        digest_portably(self)
    }
}

/// Hashes a message that has been padded, on any processor.
fn digest_portably(message: &Message) -> Hash {
    let mut state = START;
    sha2::block_api::compress256(&mut state, message.padded());
    to_hash(state)
}

#[inline(always)]
fn to_hash(state: State) -> Hash {
    let mut hash = [0; 32];
    for (chunk, &[high, low]) in hash.as_chunks_mut().0.iter_mut().zip(state.as_chunks().0) {
        let word = u64::from(high) << 32 | u64::from(low);
        *chunk = word.in_register().to_be_bytes();
    }
    hash
}

/// Hashes the message that `write` makes of each job, and hands the hash to `done`. No job's message may depend on
/// another's hash, and none of the three may call this function.
#[inline(always)]
pub(crate) fn digest_each<Job>(
    jobs: impl Iterator<Item = Job> + Clone,
    write: impl Fn(Job, &mut Message),
    done: impl FnMut(Job, &Hash),
) {
    // Clearing new room would cost as much as hashing a block.
    thread_local!(static ROOM: RefCell<Group> = const { RefCell::new(Group::new()) });
    ROOM.with_borrow_mut(|group| group.digest_each(jobs, write, done));
}

/// Room for the messages that are hashed together.
struct Group {
    messages: [Message; GROUP],
    hashes: [Hash; GROUP],
}

impl Group {
    const fn new() -> Self {
        Self { messages: [const { Message::new() }; GROUP], hashes: [[0; 32]; GROUP] }
    }

    #[inline(always)]
    fn digest_each<Job>(
        &mut self,
        mut jobs: impl Iterator<Item = Job> + Clone,
        write: impl Fn(Job, &mut Message),
        mut done: impl FnMut(Job, &Hash),
    ) {
        let mut count = GROUP;
        while count == GROUP {
            let mut again = jobs.clone();
            count = 0;
            for (message, job) in self.messages.iter_mut().zip(&mut jobs) {
                message.len = 0;
                write(job, message);
                message.pad();
                count += 1;
            }
            if count > 0 {
                self.digest_group(count);
            }
            for (hash, job) in self.hashes[..count].iter().zip(&mut again) {
                done(job, hash);
            }
        }
    }

    /// Hashes the first `count` messages, which have been padded.
    #[inline(never)]
    fn digest_group(&mut self, count: usize) {
        #[cfg(all(target_arch = "x86_64", not(miri)))]
        if let Some(method) = x86::Method::best() {
            return method.digest_group(&self.messages, count, &mut self.hashes);
        }
        for (hash, message) in self.hashes.iter_mut().zip(&self.messages[..count]) {
            *hash = digest_portably(message);
        }
    }
}

#[cfg(test)]
mod tests;
