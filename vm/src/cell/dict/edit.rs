//! Rewriting the path to one key, for both kinds of dictionary. Cells are made from the leaf up.

use std::ops::Range;

use smallvec::SmallVec;

use super::node::{Node, store_label};
use super::{Key, Meter, Payload};
use crate::{Builder, Cell, Exception};

/// A fork that the key passed through.
struct Fork {
    /// The branch not taken.
    sibling: Cell,
    /// The key's bits that are the fork's label. The next one chose the branch.
    label: Range<u16>,
}

/// The forks from the root down to the place of a key. With `TAGGED`, a bit after each label tells forks from leaves.
pub(super) struct Path<'a, const TAGGED: bool> {
    key: &'a Key,
    key_bits: usize,
    forks: SmallVec<[Fork; 32]>,
    /// How many bits of the key the forks have used.
    pub at: usize,
}

impl<'a, const TAGGED: bool> Path<'a, TAGGED> {
    #[inline(always)]
    pub fn new(key: &'a Key, key_bits: usize) -> Self {
        Self { key, key_bits, forks: SmallVec::new(), at: 0 }
    }

    /// Passes through a fork whose label matched, and gives the branch that the key takes.
    #[inline(always)]
    pub fn descend<'n>(&mut self, fork: &'n Node) -> &'n Cell {
        let end = self.at + fork.label_len;
        let bit = self.key.bit(end);
        self.forks.push(Fork { sibling: fork.child(!bit).clone(), label: self.at as u16..end as u16 });
        self.at = end + 1;
        fork.child(bit)
    }

    /// Puts a leaf at the end of the path, and gives the new root.
    pub fn put(&mut self, value: Payload<'_>, meter: &mut impl Meter) -> Result<Cell, Exception> {
        let leaf = self.leaf(self.at, value, meter)?;
        self.ascend(leaf, meter)
    }

    /// Forks the label of `node` after its `matched` bits, to make room for a leaf, and gives the new root.
    pub fn split(
        &mut self,
        node: Node,
        matched: usize,
        value: Payload<'_>,
        meter: &mut impl Meter,
    ) -> Result<Cell, Exception> {
        let end = self.at + matched;
        let leaf = self.leaf(end + 1, value, meter)?;
        let sibling = node.moved(self.key.prefix(self.at), end + 1, self.key_bits, meter)?;
        self.forks.push(Fork { sibling, label: self.at as u16..end as u16 });
        self.ascend(leaf, meter)
    }

    /// Drops the leaf at the end of the path, joins its sibling to their fork, and gives the new root.
    pub fn cut(&mut self, meter: &mut impl Meter) -> Result<Option<Cell>, Exception> {
        let Some(Fork { sibling, label }) = self.forks.pop() else { return Ok(None) };
        let mut path = self.key.prefix(label.end.into());
        path.push(!self.key.bit(label.end.into()));
        let room = self.key_bits - self.at;
        let node = if TAGGED { Node::load(&sibling, room, meter) } else { Node::load_fixed(&sibling, room, meter) }?;
        let joined = node.moved(path, label.start.into(), self.key_bits, meter)?;
        self.ascend(joined, meter).map(Some)
    }

    fn leaf(&self, start: usize, value: Payload<'_>, meter: &mut impl Meter) -> Result<Cell, Exception> {
        let mut builder = Builder::new();
        store_label(&mut builder, self.key, start..self.key.bit_len(), self.key_bits)?;
        if TAGGED {
            builder.store_bit(false)?;
        }
        meter.build(match value {
            Payload::Slice(slice) => builder.store_slice(slice),
            Payload::Builder(other) => builder.store_builder(other),
            Payload::Ref(cell) => builder.store_ref(cell.clone()),
        }?)
    }

    fn ascend(&mut self, mut child: Cell, meter: &mut impl Meter) -> Result<Cell, Exception> {
        while let Some(Fork { sibling, label }) = self.forks.pop() {
            let mut builder = Builder::new();
            store_label(&mut builder, self.key, label.start.into()..label.end.into(), self.key_bits)?;
            if TAGGED {
                builder.store_bit(true)?;
            }
            let (left, right) = if self.key.bit(label.end.into()) { (sibling, child) } else { (child, sibling) };
            child = meter.build(builder.store_ref(left)?.store_ref(right)?)?;
        }
        Ok(child)
    }
}
