//! Making a whole dictionary at once, which builds each of its cells only once.

use std::ops::Range;

use super::node::store_label;
use super::{Dict, Key};
use crate::cell::bits::first_one;
use crate::{Builder, Cell, Exception};

struct Entries<K, V> {
    key_bits: usize,
    key: K,
    store_value: V,
}

impl Dict {
    /// A dictionary of `count` entries. `key` gives the key of each, in strictly ascending order, and `store_value`
    /// appends its value to a leaf.
    pub(crate) fn from_sorted(
        key_bits: usize,
        count: usize,
        key: impl Fn(usize) -> Key,
        store_value: impl Fn(usize, &mut Builder) -> Result<(), Exception>,
    ) -> Result<Self, Exception> {
        let entries = Entries { key_bits, key, store_value };
        Ok(Self::new((count > 0).then(|| entries.subtree(0..count, 0)).transpose()?, key_bits))
    }
}

impl<K: Fn(usize) -> Key, V: Fn(usize, &mut Builder) -> Result<(), Exception>> Entries<K, V> {
    /// The node over `range`, whose keys agree in their first `at` bits. Recurses once for each fork on a path.
    fn subtree(&self, range: Range<usize>, at: usize) -> Result<Cell, Exception> {
        let first = (self.key)(range.start);
        let mut node = Builder::new();
        if range.len() == 1 {
            store_label(&mut node, &first, at..self.key_bits, self.key_bits)?;
            (self.store_value)(range.start, &mut node)?;
        } else {
            let last = (self.key)(range.end - 1);
            let fork = first_one(self.key_bits, |offset| first.window(offset) ^ last.window(offset));
            let middle = self.first_with_bit(range.start + 1..range.end - 1, fork);
            store_label(&mut node, &first, at..fork, self.key_bits)?;
            node.store_ref(self.subtree(range.start..middle, fork + 1)?)?;
            node.store_ref(self.subtree(middle..range.end, fork + 1)?)?;
        }
        Ok(node.build()?)
    }

    /// The first entry of `range` whose key has `bit` set, or the range's end.
    fn first_with_bit(&self, mut range: Range<usize>, bit: usize) -> usize {
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            range = if (self.key)(middle).bit(bit) { range.start..middle } else { middle + 1..range.end };
        }
        range.start
    }
}
