//! Dictionaries: Patricia trees of cells.
//!
//! Gas depends on which cells are loaded and made, and in which order, so each operation does exactly the network's.

mod bulk;
pub(crate) mod digest;
mod edit;
mod key;
mod node;
mod order;
mod prefix;

use edit::Path;
pub use key::Key;
use node::Node;
pub use order::{Direction, Iter};
pub use prefix::PrefixDict;

use crate::exception::ensure;
use crate::{Builder, Cell, Exception, Slice};

/// Loads and makes cells on a dictionary's behalf.
pub trait Meter {
    /// The ordinary cell to read: `cell` itself, or the library that it names.
    fn load(&mut self, cell: &Cell) -> Result<Cell, Exception>;

    /// Makes an ordinary cell.
    fn build(&mut self, builder: &Builder) -> Result<Cell, Exception>;
}

/// Charges nothing, and knows no libraries.
#[derive(Debug)]
pub struct Free;

impl Meter for Free {
    #[inline(always)]
    fn load(&mut self, cell: &Cell) -> Result<Cell, Exception> {
        ensure(!cell.is_exotic(), Exception::CellUnderflow)?;
        Ok(cell.clone())
    }

    #[inline(always)]
    fn build(&mut self, builder: &Builder) -> Result<Cell, Exception> {
        Ok(builder.build()?)
    }
}

/// When a value is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Always.
    Set,
    /// Only over an old value.
    Replace,
    /// Only under a new key.
    Add,
}

impl Mode {
    /// Whether the value is written, given whether the key is `present`.
    #[inline(always)]
    pub fn writes(self, present: bool) -> bool {
        self != if present { Self::Add } else { Self::Replace }
    }
}

/// A value to store.
#[derive(Clone, Copy, Debug)]
pub enum Payload<'a> {
    /// These bits and references.
    Slice(&'a Slice),
    /// These bits and references.
    Builder(&'a Builder),
    /// One reference.
    Ref(&'a Cell),
}

impl<'a> From<&'a Slice> for Payload<'a> {
    fn from(slice: &'a Slice) -> Self {
        Self::Slice(slice)
    }
}

impl<'a> From<&'a Builder> for Payload<'a> {
    fn from(builder: &'a Builder) -> Self {
        Self::Builder(builder)
    }
}

impl<'a> From<&'a Cell> for Payload<'a> {
    fn from(cell: &'a Cell) -> Self {
        Self::Ref(cell)
    }
}

/// The cell in a value that is one reference and nothing more.
pub fn sole_ref(value: &Slice) -> Result<Cell, Exception> {
    match value.refs() {
        [cell] if value.bit_len() == 0 => Ok(cell.clone()),
        _ => Err(Exception::Dictionary),
    }
}

/// A map from keys of one length to slices. A key of another length is never found, and never written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dict {
    root: Option<Cell>,
    key_bits: usize,
}

impl Dict {
    /// The dictionary under `root`, whose keys have at most 1023 bits.
    #[inline]
    pub fn new(root: Option<Cell>, key_bits: usize) -> Self {
        assert!(key_bits <= Cell::MAX_BITS, "a key has at most 1023 bits");
        Self { root, key_bits }
    }

    /// The root, unless the dictionary is empty.
    #[inline]
    pub fn root(&self) -> Option<&Cell> {
        self.root.as_ref()
    }

    /// The root, unless the dictionary is empty.
    #[inline]
    pub fn into_root(self) -> Option<Cell> {
        self.root
    }

    /// The value under `key`.
    #[inline]
    pub fn get(&self, key: &Key, meter: &mut impl Meter) -> Result<Option<Slice>, Exception> {
        let Some(root) = self.root().filter(|_| key.bit_len() == self.key_bits) else { return Ok(None) };
        let mut node = Node::load_fixed(root, self.key_bits, meter)?;
        let mut at = 0;
        while node.matched(key, at) == node.label_len {
            at += node.label_len;
            if at == self.key_bits {
                return Ok(Some(node.into_payload()));
            }
            at += 1;
            node = Node::load_fixed(node.child(key.bit(at - 1)), self.key_bits - at, meter)?;
        }
        Ok(None)
    }

    /// The cell under `key`, in a dictionary of references.
    pub fn get_ref(&self, key: &Key, meter: &mut impl Meter) -> Result<Option<Cell>, Exception> {
        self.get(key, meter)?.as_ref().map(sole_ref).transpose()
    }

    /// Writes `value` under `key` if `mode` says so, and gives the value that was there.
    pub fn set<'a>(
        &mut self,
        key: &Key,
        value: impl Into<Payload<'a>>,
        mode: Mode,
        meter: &mut impl Meter,
    ) -> Result<Option<Slice>, Exception> {
        if key.bit_len() != self.key_bits {
            return Ok(None);
        }
        let mut path = Path::new(key, self.key_bits);
        let old = match self.follow(key, &mut path, meter)? {
            Some((node, matched)) if matched < node.label_len => {
                if mode.writes(false) {
                    self.root = Some(path.split(node, matched, value.into(), meter)?);
                }
                return Ok(None);
            }
            end => end.map(|(leaf, _)| leaf.into_payload()),
        };
        if mode.writes(old.is_some()) {
            self.root = Some(path.put(value.into(), meter)?);
        }
        Ok(old)
    }

    /// Removes `key`, and gives the value that was there.
    pub fn remove(&mut self, key: &Key, meter: &mut impl Meter) -> Result<Option<Slice>, Exception> {
        if key.bit_len() != self.key_bits {
            return Ok(None);
        }
        let mut path = Path::new(key, self.key_bits);
        match self.follow(key, &mut path, meter)? {
            Some((leaf, matched)) if matched == leaf.label_len => {
                self.root = path.cut(meter)?;
                Ok(Some(leaf.into_payload()))
            }
            _ => Ok(None),
        }
    }

    /// The entries whose keys begin with `prefix`, which `remove_prefix` takes off them.
    pub fn subdict(&self, prefix: &Key, remove_prefix: bool, meter: &mut impl Meter) -> Result<Self, Exception> {
        ensure(prefix.bit_len() <= self.key_bits, Exception::Dictionary)?;
        let removed = if remove_prefix { prefix.bit_len() } else { 0 };
        let with_root = |root| Ok(Self { root, key_bits: self.key_bits - removed });
        let Some(root) = self.root().filter(|_| prefix.bit_len() > 0) else { return with_root(self.root.clone()) };
        let mut node = Node::load_fixed(root, self.key_bits, meter)?;
        let mut at = 0;
        loop {
            let matched = node.matched(prefix, at);
            if at + matched == prefix.bit_len() {
                break;
            } else if matched < node.label_len {
                return with_root(None);
            }
            at += matched + 1;
            node = Node::load_fixed(node.child(prefix.bit(at - 1)), self.key_bits - at, meter)?;
        }
        if at == 0 && !remove_prefix {
            return with_root(self.root.clone());
        }
        with_root(Some(node.moved(prefix.prefix(at), removed, self.key_bits, meter)?))
    }

    /// Walks to the leaf of `key`, or to the node whose label departs from it; gives it with the bits that matched.
    #[inline(always)]
    fn follow(
        &self,
        key: &Key,
        path: &mut Path<'_, false>,
        meter: &mut impl Meter,
    ) -> Result<Option<(Node, usize)>, Exception> {
        let Some(root) = self.root() else { return Ok(None) };
        let mut node = Node::load_fixed(root, self.key_bits, meter)?;
        loop {
            let matched = node.matched(key, path.at);
            if matched < node.label_len || path.at + matched == self.key_bits {
                return Ok(Some((node, matched)));
            }
            let child = path.descend(&node);
            node = Node::load_fixed(child, self.key_bits - path.at, meter)?;
        }
    }
}

#[cfg(test)]
mod tests;
