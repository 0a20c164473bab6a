//! The hash of a dictionary whose keys are hashes, found without making its cells.
//!
//! An account records the hash of a dictionary with an entry for each of its cells, and nothing else of it.

use std::cell::Cell as Slot;
use std::ops::Range;

use super::node::LabelHead;
use crate::Hash;
use crate::cell::bits::{self, first_one, top_mask};
use crate::cell::hash::{descriptors, write_data};
use crate::crypto::sha256::{self, Message};

const KEY_BITS: usize = 256;
/// Where a key starts in its words. A label's head is written over the bits before it.
const KEY_START: usize = 64;
/// Ends a list of nodes.
const NONE: u32 = u32::MAX;

/// A key and its value of up to 64 bits.
pub(crate) struct Entry {
    words: [u64; bits::words_for(KEY_START + KEY_BITS)],
    value: u64,
}

impl Entry {
    #[inline(always)]
    pub(crate) fn new(key: &Hash, value: u64) -> Self {
        let mut words = [0; _];
        for (word, bytes) in words[KEY_START / 64..].iter_mut().zip(key.as_chunks().0) {
            *word = u64::from_be_bytes(*bytes);
        }
        Self { words, value }
    }

    #[inline(always)]
    fn window(&self, offset: usize) -> u64 {
        bits::window(&self.words, KEY_START + offset)
    }
}

/// A cell that the dictionary would have.
struct Node<'a> {
    /// Any entry under it.
    entry: &'a Entry,
    /// The bits of that entry's key that are its label. A leaf's end with the key.
    label: Range<u16>,
    branches: [u32; 2],
    depth: u16,
    /// The next node of the same depth.
    next: u32,
    hash: Slot<Hash>,
}

/// The hash of the root of the dictionary with these entries, unless there are none. The keys are distinct, and each
/// value has `value_bits` bits.
pub(crate) fn root_hash(entries: &[Entry], value_bits: usize) -> Option<Hash> {
    let mut tree = Tree { nodes: Vec::with_capacity(2 * entries.len()), first_of_depth: Vec::with_capacity(16) };
    let root = tree.grow(entries)?;
    for &first in &tree.first_of_depth {
        let level = std::iter::successors(tree.node(first), |node| tree.node(node.next));
        let write = |node: &Node, message: &mut Message| tree.write(node, value_bits, message);
        sha256::digest_each(level, write, |node, hash| node.hash.set(*hash));
    }
    Some(tree.nodes[root].hash.get())
}

/// The entries by rising keys.
fn sorted(entries: &[Entry]) -> impl Iterator<Item = &Entry> {
    // Whole words sort fastest, so each is the start of a key over the entry's place.
    let place = |packed: u64| &entries[packed as u32 as usize];
    let mut order: Vec<u64> = (0..).zip(entries).map(|(at, entry)| entry.window(0) & top_mask(32) | at).collect();
    order.sort_unstable();
    for tied in order.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
        tied.sort_unstable_by_key(|&packed| &place(packed).words);
    }
    order.into_iter().map(place)
}

struct Tree<'a> {
    nodes: Vec<Node<'a>>,
    /// Nodes of one depth need only the hashes of shallower ones.
    first_of_depth: Vec<u32>,
}

impl<'a> Tree<'a> {
    #[inline(always)]
    fn node(&self, number: u32) -> Option<&Node<'a>> {
        self.nodes.get(number as usize)
    }

    /// Makes every node, and gives the root. Two neighbouring keys meet at the fork of the first bit in which they differ.
    fn grow(&mut self, entries: &'a [Entry]) -> Option<usize> {
        // The forks that still lack their right branch, from the root down: each one's bit and its left branch.
        let mut open: Vec<(u16, u32)> = Vec::with_capacity(16);
        let mut entries = sorted(entries).peekable();
        loop {
            let entry = entries.next()?;
            let differs = |next: &&Entry| first_one(KEY_BITS, |at| entry.window(at) ^ next.window(at)) as u16;
            let next_fork = entries.peek().map(differs);
            let mut node = self.add(entry, KEY_BITS as u16, [NONE; 2], 0);
            while let Some((bit, left)) = open.pop_if(|(bit, _)| Some(*bit) > next_fork) {
                let mut depth = 0;
                for branch in [left, node] {
                    let branch = &mut self.nodes[branch as usize];
                    branch.label.start = bit + 1;
                    depth = depth.max(branch.depth + 1);
                }
                node = self.add(entry, bit, [left, node], depth);
            }
            match next_fork {
                Some(bit) => open.push((bit, node)),
                None => return Some(node as usize),
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, entry: &'a Entry, label_end: u16, branches: [u32; 2], depth: u16) -> u32 {
        if self.first_of_depth.len() == depth.into() {
            self.first_of_depth.push(NONE);
        }
        let number = self.nodes.len() as u32;
        let next = std::mem::replace(&mut self.first_of_depth[usize::from(depth)], number);
        self.nodes.push(Node { entry, label: 0..label_end, branches, depth, next, hash: Slot::default() });
        number
    }

    /// Writes what the node's hash is taken over.
    #[inline(always)]
    fn write(&self, node: &Node, value_bits: usize, message: &mut Message) {
        let mut words = [0; 6];
        let mut bit_len = write_label(node, &mut words);
        let branches = self.node(node.branches[0]).zip(self.node(node.branches[1]));
        if branches.is_none() {
            let value = node.entry.value << (64 - value_bits);
            words[bit_len / 64] |= value >> (bit_len % 64);
            words[bit_len / 64 + 1] = value.unbounded_shl(64 - bit_len as u32 % 64);
            bit_len += value_bits;
        }
        message.push(&descriptors(if branches.is_some() { 2 } else { 0 }, false, 0, bit_len));
        message.push_with(|room| write_data(&words, bit_len, room));
        if let Some((left, right)) = branches {
            message.push(&left.depth.to_be_bytes());
            message.push(&right.depth.to_be_bytes());
            message.push(&left.hash.get());
            message.push(&right.hash.get());
        }
    }
}

/// Writes the node's label into zeroed `words`, and gives its length.
#[inline(always)]
fn write_label(node: &Node, words: &mut [u64; 6]) -> usize {
    let (start, len) = (usize::from(node.label.start), node.label.len());
    let head = LabelHead::new(len, KEY_BITS - start, |at| node.entry.window(start + at));
    let end = head.bits + if head.is_followed { len } else { 0 };
    for (index, word) in words[..=end / 64].iter_mut().enumerate() {
        *word = bits::window(&node.entry.words, KEY_START + start - head.bits + 64 * index);
    }
    words[0] = head.value << (64 - head.bits) | words[0] & !top_mask(head.bits);
    words[end / 64] &= top_mask(end % 64);
    end
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;
    use crate::cell::dict::{Dict, Free, Key, Mode};

    const VALUE_BITS: usize = 34;

    fn assert_agrees_with_cells(mut keys: Vec<Hash>, random: &mut fastrand::Rng) {
        keys.sort_unstable();
        keys.dedup();
        random.shuffle(&mut keys);
        let mut dict = Dict::new(None, KEY_BITS);
        let mut entries = Vec::new();
        for key in &keys {
            let value = random.u64(..1 << VALUE_BITS);
            let mut content = Builder::new();
            content.store_uint(value, VALUE_BITS).unwrap();
            dict.set(&Key::from_bytes(key), &content, Mode::Set, &mut Free).unwrap();
            entries.push(Entry::new(key, value));
        }
        assert_eq!(root_hash(&entries, VALUE_BITS), dict.root().map(|root| *root.hash()), "{keys:?}");
    }

    #[test]
    fn random_keys_give_the_hash_of_the_real_dictionary() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [0, 1, 2, 3, 9, if cfg!(miri) { 20 } else { 300 }] {
            let keys = (0..count).map(|_| std::array::from_fn(|_| random.u8(..))).collect();
            assert_agrees_with_cells(keys, &mut random);
        }
    }

    #[test]
    fn so_do_keys_with_long_shared_and_repeated_runs() {
        let mut random = fastrand::Rng::with_seed(2);
        for round in 0..if cfg!(miri) { 4 } else { 300 } {
            let mut key = [if round % 2 == 0 { 0 } else { 0xff }; 32];
            let flipped = |_| {
                key[random.usize(..32)] ^= 1 << random.u8(..8);
                key
            };
            let keys = (0..1 + round % 12).map(flipped).collect();
            assert_agrees_with_cells(keys, &mut random);
        }
    }
}
