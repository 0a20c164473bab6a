//! Exotic cells and levels: the rare cases of making a cell.

use super::hash::{descriptors, write_data};
use super::storage::Shape;
use super::{Builder, Cell, Hash};
use crate::Exception;
use crate::crypto::sha256::Message;

/// What a cell is. An exotic cell names its kind in its first byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CellKind {
    /// Plain data.
    Ordinary = 0,
    /// The hashes and depths of a tree that was cut off.
    PrunedBranch = 1,
    /// The hash of a cell that is published as a library.
    Library = 2,
    /// A tree, possibly pruned, with the hash that it proves.
    MerkleProof = 3,
    /// An old and a new tree, possibly pruned, with their hashes.
    MerkleUpdate = 4,
}

/// Why content makes no valid cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CellError {
    /// The depth would pass [`Cell::MAX_DEPTH`].
    #[error("the cell is more than 1024 references deep")]
    TooDeep,
    /// The first byte is missing or names no exotic kind.
    #[error("the exotic cell's first byte names no known kind")]
    UnknownKind,
    /// The bits or references are not as many as the kind has.
    #[error("the exotic cell has the wrong size for its kind")]
    WrongSize,
    /// A pruned branch's level mask is not from 1 to 7.
    #[error("the pruned branch has an invalid level mask")]
    InvalidLevelMask,
    /// A Merkle cell's stored hash or depth is not its child's.
    #[error("the Merkle cell's hash or depth is not that of its reference")]
    MerkleMismatch,
}

impl From<CellError> for Exception {
    fn from(_: CellError) -> Self {
        Self::CellOverflow
    }
}

const LEVELS: usize = Cell::MAX_LEVEL as usize + 1;
const HASH_BITS: usize = 256;
const DEPTH_BITS: usize = 16;
/// The kind, and the level mask of a pruned branch, take a byte each.
const BYTE: usize = 8;

/// A cell's hash and depth at every level.
#[derive(Default)]
pub(super) struct Levels {
    pub mask: u8,
    pub hashes: [Hash; LEVELS],
    pub depths: [u16; LEVELS],
}

impl Cell {
    /// The library cell that stands for the cell with this hash.
    pub fn library(hash: &Hash) -> Self {
        let mut content = Builder::new();
        content
            .store_bytes(&[CellKind::Library as u8])
            .and_then(|content| content.store_bytes(hash))
            .expect("33 bytes fit");
        content.build_exotic().expect("this is a library cell's layout")
    }

    /// The hash that it names, if it is a library cell.
    pub fn library_hash(&self) -> Option<Hash> {
        let mut content = (self.kind() == CellKind::Library).then(|| self.to_slice())?;
        content.skip(BYTE, 0).and_then(|()| content.load_hash()).ok()
    }
}

fn check(condition: bool, error: CellError) -> Result<(), CellError> {
    if condition { Ok(()) } else { Err(error) }
}

/// The hash and depth number `index` of the `count` that an exotic cell stores from bit `start` on.
fn stored_entry(content: &Builder, start: usize, index: usize, count: usize) -> (Hash, u16) {
    let hash = std::array::from_fn(|byte| content.uint_at(start + index * HASH_BITS + byte * BYTE, BYTE) as u8);
    (hash, content.uint_at(start + count * HASH_BITS + index * DEPTH_BITS, DEPTH_BITS) as u16)
}

/// Checks an exotic cell's layout, and finds its kind and level mask.
fn classify(content: &Builder, children_mask: u8) -> Result<(CellKind, u8), CellError> {
    let expect_size =
        |bits, refs| check((content.bit_len(), content.refs().len()) == (bits, refs), CellError::WrongSize);
    let merkle = |kind, count| {
        expect_size(BYTE + count * (HASH_BITS + DEPTH_BITS), count)?;
        for (index, child) in content.refs().iter().enumerate() {
            let actual = (*child.hash_at(0), child.depth_at(0));
            check(stored_entry(content, BYTE, index, count) == actual, CellError::MerkleMismatch)?;
        }
        Ok((kind, children_mask >> 1))
    };
    check(content.bit_len() >= BYTE, CellError::UnknownKind)?;
    match content.uint_at(0, BYTE) {
        1 => {
            let mask = content.uint_at(BYTE, BYTE) as u8;
            check((1..1 << Cell::MAX_LEVEL).contains(&mask), CellError::InvalidLevelMask)?;
            expect_size(2 * BYTE + mask.count_ones() as usize * (HASH_BITS + DEPTH_BITS), 0)?;
            Ok((CellKind::PrunedBranch, mask))
        }
        2 => {
            expect_size(BYTE + HASH_BITS, 0)?;
            Ok((CellKind::Library, 0))
        }
        3 => merkle(CellKind::MerkleProof, 1),
        4 => merkle(CellKind::MerkleUpdate, 2),
        _ => Err(CellError::UnknownKind),
    }
}

/// The shape of a cell that is exotic or has a child above level 0.
#[cold]
pub(super) fn shape(content: &Builder, exotic: bool) -> Result<Shape, CellError> {
    let refs = content.refs();
    let children_mask = refs.iter().fold(0, |mask, child| mask | child.level_mask());
    let (kind, level_mask) =
        if exotic { classify(content, children_mask)? } else { (CellKind::Ordinary, children_mask) };
    let lift = u8::from(matches!(kind, CellKind::MerkleProof | CellKind::MerkleUpdate));
    let mut levels = Levels { mask: level_mask, ..Levels::default() };
    let mut previous: Option<(u8, Hash, u16)> = None;
    for level in 0..=Cell::MAX_LEVEL {
        let mask = level_mask & ((1 << level) - 1);
        let (hash, depth) = match previous {
            Some((same, hash, depth)) if same == mask => (hash, depth),
            _ if kind == CellKind::PrunedBranch && mask != level_mask => {
                stored_entry(content, 2 * BYTE, mask.count_ones() as usize, level_mask.count_ones() as usize)
            }
            _ => {
                let mut preimage = Message::new();
                preimage.push(&descriptors(refs.len(), exotic, mask, content.bit_len()));
                match previous {
                    Some((_, lower, _)) if kind != CellKind::PrunedBranch => preimage.push(&lower),
                    _ => preimage.push_with(|room| write_data(content.words(), content.bit_len(), room)),
                }
                let depths = || refs.iter().map(|child| child.depth_at(level + lift));
                depths().for_each(|depth| preimage.push(&depth.to_be_bytes()));
                refs.iter().for_each(|child| preimage.push(child.hash_at(level + lift)));
                (preimage.digest(), depths().max().map_or(0, |deepest| deepest + 1))
            }
        };
        check(depth <= Cell::MAX_DEPTH, CellError::TooDeep)?;
        levels.hashes[usize::from(level)] = hash;
        levels.depths[usize::from(level)] = depth;
        previous = Some((mask, hash, depth));
    }
    let depth = levels.depths[LEVELS - 1];
    Ok(Shape { kind, depth, levels: (level_mask != 0).then(|| Box::new(levels)) })
}
