//! Bags of cells: the byte format in which trees of cells are stored and sent.
//!
//! ```
//! use fift_vm::{Builder, boc};
//!
//! let cell = Builder::new().store_uint(7, 32)?.build()?;
//! assert_eq!(boc::decode(&boc::encode(&cell))?, cell);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod header;
mod order;
mod read;
mod write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use error::Cause;
pub use error::Error;
pub use write::Options;

use crate::Cell;

/// How many cells [`decode`] accepts.
pub const DEFAULT_MAX_CELLS: usize = 10_000_000;

/// In a cell's first byte: its hashes and depths stand before its data.
const WITH_HASHES: u8 = 0x10;
const HASH_BYTES: usize = 32;
const DEPTH_BYTES: usize = 2;

/// Whether `bytes` begin as a bag of cells does.
pub fn has_magic(bytes: &[u8]) -> bool {
    bytes.first_chunk().is_some_and(|magic| header::MAGICS.contains(magic))
}

/// Reads a bag with one root.
pub fn decode(bytes: &[u8]) -> Result<Cell, Error> {
    let roots = decode_roots(bytes, DEFAULT_MAX_CELLS)?;
    let [root] = roots.try_into().map_err(|roots: Vec<_>| Cause::SeveralRoots(roots.len()).at(0))?;
    Ok(root)
}

/// Reads a bag with any number of roots and at most `max_cells` cells.
pub fn decode_roots(bytes: &[u8], max_cells: usize) -> Result<Vec<Cell>, Error> {
    read::read(bytes, max_cells)
}

/// Writes a bag with one root, and with neither index nor checksum.
pub fn encode(root: &Cell) -> Vec<u8> {
    encode_roots(std::slice::from_ref(root), Options::default())
}

/// Writes a bag with these roots, byte for byte as the network's software does. No roots give no bytes.
pub fn encode_roots(roots: &[Cell], options: Options) -> Vec<u8> {
    if roots.is_empty() { Vec::new() } else { write::write(roots, options) }
}

/// Reads a bag with one root from standard, padded base64.
pub fn from_base64(text: &str) -> Result<Cell, Error> {
    decode(&BASE64_STANDARD.decode(text).map_err(|error| Cause::Base64(error).at(0))?)
}

/// Writes a bag with one root as standard, padded base64.
pub fn to_base64(root: &Cell) -> String {
    BASE64_STANDARD.encode(encode(root))
}

/// The levels at which a cell with this mask has a hash of its own.
fn hash_levels(level_mask: u8) -> impl Iterator<Item = u8> + Clone {
    (0..=Cell::MAX_LEVEL).filter(move |level| (level_mask << 1 | 1) >> level & 1 != 0)
}

/// The bytes that the stored hashes and depths of a cell with this mask take.
fn stored_hashes_len(level_mask: u8) -> usize {
    hash_levels(level_mask).count() * (HASH_BYTES + DEPTH_BYTES)
}

fn store_hashes(cell: &Cell, out: &mut Vec<u8>) {
    let levels = hash_levels(cell.level_mask());
    out.extend(levels.clone().flat_map(|level| *cell.hash_at(level)));
    out.extend(levels.flat_map(|level| cell.depth_at(level).to_be_bytes()));
}

#[cfg(test)]
mod tests;
