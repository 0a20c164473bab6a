//! Prefix dictionaries: keys differ in length, and none begins with another.

use super::edit::Path;
use super::node::Node;
use super::{Free, Key, Meter, Mode, Payload};
use crate::exception::ensure;
use crate::{Cell, Exception, Slice};

/// A map from the words of a prefix code to slices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixDict {
    root: Option<Cell>,
    max_bits: usize,
}

/// Where the walk along a key ended.
enum End {
    Empty,
    /// At a leaf, whose key is this many bits of the one followed.
    Leaf(Slice, usize),
    /// Inside a node's label, after this many bits.
    Label(Node, usize),
    /// At a fork, for want of more bits.
    Fork,
}

impl PrefixDict {
    /// The dictionary under `root`, whose keys have at most 1023 bits.
    pub fn new(root: Option<Cell>, max_bits: usize) -> Self {
        assert!(max_bits <= Cell::MAX_BITS, "a key has at most 1023 bits");
        Self { root, max_bits }
    }

    /// The root, unless the dictionary is empty.
    pub fn into_root(self) -> Option<Cell> {
        self.root
    }

    /// Every value, in the order of the keys.
    pub fn values(&self) -> impl Iterator<Item = Result<Slice, Exception>> + use<> {
        let mut pending: Vec<_> = self.root.iter().map(|root| (root.clone(), self.max_bits)).collect();
        std::iter::from_fn(move || next_value(&mut pending).transpose())
    }

    /// The value of the key that `text` begins with, and that key's length.
    pub fn find_prefix(&self, text: &Key, meter: &mut impl Meter) -> Result<Option<(Slice, usize)>, Exception> {
        let mut path = Path::new(text, self.max_bits);
        match self.follow(text, &mut path, meter)? {
            End::Leaf(value, len) => Ok(Some((value, len))),
            End::Fork if path.at == self.max_bits => Err(Exception::Dictionary),
            _ => Ok(None),
        }
    }

    /// The value under exactly `key`.
    pub fn get(&self, key: &Key, meter: &mut impl Meter) -> Result<Option<Slice>, Exception> {
        if key.bit_len() > self.max_bits {
            return Ok(None);
        }
        Ok(self.find_prefix(key, meter)?.filter(|(_, len)| *len == key.bit_len()).map(|(value, _)| value))
    }

    /// Writes `value` under `key` if `mode` and the other keys allow it, and says whether it did.
    pub fn set<'a>(
        &mut self,
        key: &Key,
        value: impl Into<Payload<'a>>,
        mode: Mode,
        meter: &mut impl Meter,
    ) -> Result<bool, Exception> {
        if key.bit_len() > self.max_bits {
            return Ok(false);
        }
        let mut path = Path::new(key, self.max_bits);
        self.root = Some(match self.follow(key, &mut path, meter)? {
            End::Empty if mode.writes(false) => path.put(value.into(), meter)?,
            End::Leaf(_, len) if len == key.bit_len() && mode.writes(true) => path.put(value.into(), meter)?,
            End::Label(node, matched) if path.at + matched < key.bit_len() && mode.writes(false) => {
                path.split(node, matched, value.into(), meter)?
            }
            _ => return Ok(false),
        });
        Ok(true)
    }

    /// Removes `key`, and gives the value that was there.
    pub fn remove(&mut self, key: &Key, meter: &mut impl Meter) -> Result<Option<Slice>, Exception> {
        if key.bit_len() > self.max_bits {
            return Ok(None);
        }
        let mut path = Path::new(key, self.max_bits);
        match self.follow(key, &mut path, meter)? {
            End::Leaf(value, len) if len == key.bit_len() => {
                self.root = path.cut(meter)?;
                Ok(Some(value))
            }
            _ => Ok(None),
        }
    }

    fn follow(&self, key: &Key, path: &mut Path<'_, true>, meter: &mut impl Meter) -> Result<End, Exception> {
        let Some(root) = &self.root else { return Ok(End::Empty) };
        let mut node = Node::load(root, self.max_bits, meter)?;
        loop {
            let matched = node.matched(key, path.at);
            let end = path.at + matched;
            if matched < node.label_len {
                return Ok(End::Label(node, matched));
            }
            if !node.tag().ok_or(Exception::Dictionary)? {
                let mut value = node.into_payload();
                value.skip(1, 0)?;
                return Ok(End::Leaf(value, end));
            }
            ensure(node.is_fork_after(1), Exception::Dictionary)?;
            if end == key.bit_len().min(self.max_bits) {
                path.at = end;
                return Ok(End::Fork);
            }
            let child = path.descend(&node);
            node = Node::load(child, self.max_bits - path.at, meter)?;
        }
    }
}

/// Walks on to the next leaf. `pending` has the nodes still to visit, each with the key bits left for it.
fn next_value(pending: &mut Vec<(Cell, usize)>) -> Result<Option<Slice>, Exception> {
    while let Some((cell, room)) = pending.pop() {
        let node = Node::load(&cell, room, &mut Free)?;
        if !node.tag().ok_or(Exception::Dictionary)? {
            let mut value = node.into_payload();
            value.skip(1, 0)?;
            return Ok(Some(value));
        }
        ensure(node.is_fork_after(1) && node.label_len < room, Exception::Dictionary)?;
        pending.extend([true, false].map(|bit| (node.child(bit).clone(), room - node.label_len - 1)));
    }
    Ok(None)
}
