//! Operations that follow the order of the keys. In signed order the first bit counts the other way round.

use super::node::Node;
use super::{Dict, Free, Key, Meter};
use crate::{Cell, Exception, Slice};

/// Towards smaller or greater keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards smaller keys.
    Down,
    /// Towards greater keys.
    Up,
}

impl Direction {
    /// The other direction.
    #[inline(always)]
    pub fn reversed(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }

    /// The branch that leads this way at bit `at` of a key.
    #[inline(always)]
    fn branch(self, at: usize, signed: bool) -> bool {
        (self == Self::Up) != (signed && at == 0)
    }
}

type Found = Result<Option<(Key, Slice)>, Exception>;

impl Dict {
    /// The entry that lies farthest in `direction`.
    pub fn extreme(&self, direction: Direction, signed: bool, meter: &mut impl Meter) -> Found {
        let Some(root) = self.root() else { return Ok(None) };
        self.extreme_below(root, Key::default(), direction, signed, meter)
    }

    /// The farthest entry under `cell`, to which `key` leads.
    #[inline]
    fn extreme_below(
        &self,
        cell: &Cell,
        mut key: Key,
        direction: Direction,
        signed: bool,
        meter: &mut impl Meter,
    ) -> Found {
        let mut node = Node::load_fixed(cell, self.key_bits - key.bit_len(), meter)?;
        loop {
            node.append_label_to(&mut key);
            if key.bit_len() == self.key_bits {
                return Ok(Some((key, node.into_payload())));
            }
            let bit = direction.branch(key.bit_len(), signed);
            key.push(bit);
            node = Node::load_fixed(node.child(bit), self.key_bits - key.bit_len(), meter)?;
        }
    }

    /// The first entry from `key` on in `direction`; its own counts only with `allow_equal`.
    pub fn nearest(
        &self,
        key: &Key,
        direction: Direction,
        allow_equal: bool,
        signed: bool,
        meter: &mut impl Meter,
    ) -> Found {
        let Some(mut cell) = self.root.clone().filter(|_| key.bit_len() == self.key_bits) else { return Ok(None) };
        // The last branch passed by that lies wholly beyond the key, and the bit at which it forks.
        let mut beyond = None;
        let mut at = 0;
        loop {
            let node = Node::load_fixed(&cell, self.key_bits - at, meter)?;
            let matched = node.matched(key, at);
            let end = at + matched;
            if end == self.key_bits {
                if allow_equal {
                    return Ok(Some((key.clone(), node.into_payload())));
                }
                break;
            }
            let (bit, onward) = (key.bit(end), direction.branch(end, signed));
            if matched < node.label_len {
                if bit != onward {
                    return self.extreme_below(&cell, key.prefix(at), direction.reversed(), signed, meter);
                }
                break;
            }
            if bit != onward {
                beyond = Some((node.child(onward).clone(), end));
            }
            cell = node.child(bit).clone();
            at = end + 1;
        }
        let Some((branch, fork_at)) = beyond else { return Ok(None) };
        let mut path = key.prefix(fork_at);
        path.push(direction.branch(fork_at, signed));
        self.extreme_below(&branch, path, direction.reversed(), signed, meter)
    }

    /// The greatest key of the largest branch that holds `key` and is the same cell in both dictionaries; `key` itself
    /// if there is none. Both must have the key.
    pub fn end_of_shared_branch(&self, other: &Self, key: &Key) -> Result<Key, Exception> {
        let (Some(ours), Some(theirs)) = (self.root(), other.root()) else { return Ok(key.clone()) };
        // A branch of each dictionary on the way to the key, with the bit at which it starts.
        let mut branches = [(0, ours.clone()), (0, theirs.clone())];
        while branches[0] != branches[1] {
            let behind = usize::from(branches[1].0 < branches[0].0);
            let (at, cell) = &mut branches[behind];
            let node = Node::load_fixed(cell, self.key_bits - *at, &mut Free)?;
            let fork = *at + node.label_len;
            if fork == self.key_bits {
                return Ok(key.clone());
            }
            *at = fork + 1;
            *cell = node.child(key.bit(fork)).clone();
        }
        let mut end = key.prefix(branches[0].0);
        end.extend(self.key_bits - end.bit_len(), |_| u64::MAX);
        Ok(end)
    }

    /// The entries by rising unsigned keys, free of gas.
    pub fn iter(&self) -> Iter {
        self.iter_ordered(Direction::Up, false)
    }

    /// The entries in `direction`, free of gas.
    pub fn iter_ordered(&self, direction: Direction, signed: bool) -> Iter {
        let pending = self.root.iter().map(|root| (root.clone(), Key::default())).collect();
        Iter { pending, key_bits: self.key_bits, direction, signed }
    }
}

/// The entries of a dictionary. A malformed node gives an error in place of the entries below it.
#[derive(Clone)]
pub struct Iter {
    /// Branches to visit, the next one last, with the bits that lead to each.
    pending: Vec<(Cell, Key)>,
    key_bits: usize,
    direction: Direction,
    signed: bool,
}

impl Iter {
    fn first_below(&mut self, mut cell: Cell, mut key: Key) -> Result<(Key, Slice), Exception> {
        loop {
            let node = Node::load_fixed(&cell, self.key_bits - key.bit_len(), &mut Free)?;
            node.append_label_to(&mut key);
            if key.bit_len() == self.key_bits {
                return Ok((key, node.into_payload()));
            }
            let later = self.direction.branch(key.bit_len(), self.signed);
            let mut later_key = key.clone();
            later_key.push(later);
            self.pending.push((node.child(later).clone(), later_key));
            key.push(!later);
            cell = node.child(!later).clone();
        }
    }
}

impl Iterator for Iter {
    type Item = Result<(Key, Slice), Exception>;

    fn next(&mut self) -> Option<Self::Item> {
        let (cell, key) = self.pending.pop()?;
        Some(self.first_below(cell, key))
    }
}
