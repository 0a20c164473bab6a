//! Cells, and the builders and slices that write and read them.

mod bits;
pub mod boc;
mod builder;
pub mod dict;
mod exotic;
mod hash;
mod slice;
mod storage;
mod table;

use std::fmt;

pub use builder::Builder;
pub use exotic::{CellError, CellKind};
pub use slice::Slice;
pub use storage::Cell;
pub(crate) use table::CellTable;

/// A SHA-256 hash.
pub type Hash = [u8; 32];

impl Cell {
    /// The most data bits in a cell.
    pub const MAX_BITS: usize = 1023;
    /// The most references in a cell.
    pub const MAX_REFS: usize = 4;
    /// The greatest depth of a cell.
    pub const MAX_DEPTH: u16 = 1024;
    pub(crate) const MAX_LEVEL: u8 = 3;

    /// Whether this is anything but an ordinary cell.
    #[inline]
    pub fn is_exotic(&self) -> bool {
        self.kind() != CellKind::Ordinary
    }

    /// The level: above 0 only over a pruned branch that no Merkle cell encloses.
    #[inline]
    pub fn level(&self) -> u8 {
        (u8::BITS - self.level_mask().leading_zeros()) as u8
    }

    /// A slice over the whole cell. An exotic cell shows its raw content.
    #[inline]
    pub fn to_slice(&self) -> Slice {
        Slice::new(self.clone())
    }
}

/// The empty cell.
impl Default for Cell {
    fn default() -> Self {
        Builder::new().build().expect("an empty cell has no depth")
    }
}

/// Cells are equal when their hashes are. Most comparisons are settled without computing them.
impl PartialEq for Cell {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.ptr_eq(other) || (self.fingerprint() == other.fingerprint() && self.same_content(other))
    }
}

impl Eq for Cell {}

impl std::hash::Hash for Cell {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}

impl Cell {
    /// Compares one level directly, and the children by identity or else by hash, so that the cost stays linear.
    #[inline(never)]
    fn same_content(&self, other: &Self) -> bool {
        let same_child = |(a, b): (&Cell, &Cell)| a.ptr_eq(b) || a.hash() == b.hash();
        (self.bit_len(), self.kind(), self.refs().len()) == (other.bit_len(), other.kind(), other.refs().len())
            && self.words() == other.words()
            && self.refs().iter().zip(other.refs()).all(same_child)
    }
}

/// Shows the hash, as `C{…}`.
impl fmt::Debug for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("C{")?;
        self.hash().iter().try_for_each(|byte| write!(f, "{byte:02X}"))?;
        f.write_str("}")
    }
}

#[cfg(test)]
mod tests;
