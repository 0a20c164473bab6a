//! The header of a bag of cells. Once it is parsed, every part that it names is known to lie within the bytes.

use std::ops::Range;

use super::error::{Cause, Error};

pub(super) const MAGIC: [u8; 4] = [0xb5, 0xee, 0x9c, 0x72];
/// The two older forms have an index and no list of roots.
const MAGIC_INDEXED: [u8; 4] = [0x68, 0xff, 0x65, 0xf3];
const MAGIC_INDEXED_WITH_CHECKSUM: [u8; 4] = [0xac, 0xc3, 0xa7, 0x28];
pub(super) const MAGICS: [[u8; 4]; 3] = [MAGIC, MAGIC_INDEXED, MAGIC_INDEXED_WITH_CHECKSUM];

// The byte after the magic number.
pub(super) const HAS_INDEX: u8 = 0x80;
pub(super) const HAS_CHECKSUM: u8 = 0x40;
pub(super) const HAS_CACHE_BITS: u8 = 0x20;
const REF_SIZE: u8 = 0x07;

const FLAGS_AT: usize = 4;
const OFFSET_SIZE_AT: usize = 5;
const COUNTS_AT: usize = 6;
pub(super) const CHECKSUM_BYTES: usize = 4;

/// Where the parts of a bag lie. An absent part is an empty range.
pub(super) struct Header {
    /// The bytes in a cell's number.
    pub ref_size: usize,
    /// The bytes in an entry of the index.
    pub offset_size: usize,
    pub cell_count: usize,
    pub has_cache_bits: bool,
    pub has_checksum: bool,
    pub roots: Range<usize>,
    pub index: Range<usize>,
    pub data: Range<usize>,
}

/// A big-endian number of up to eight bytes.
#[inline(always)]
pub(super) fn number(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let present = bytes.len();
        let require = |needed: u64| match needed <= present as u64 {
            true => Ok(()),
            false => Err(Cause::CutOff { needed, present }.at(present)),
        };
        let check = |valid: bool, why, at| if valid { Ok(()) } else { Err(Cause::Header(why).at(at)) };

        let start = &bytes[..present.min(MAGIC.len())];
        let magic = *MAGICS.iter().find(|magic| magic.starts_with(start)).ok_or(Cause::Magic.at(0))?;
        require(COUNTS_AT as u64)?;
        let flags = match magic {
            MAGIC => bytes[FLAGS_AT],
            MAGIC_INDEXED => HAS_INDEX,
            _ => HAS_INDEX | HAS_CHECKSUM,
        };
        let [has_index, has_checksum, has_cache_bits] =
            [HAS_INDEX, HAS_CHECKSUM, HAS_CACHE_BITS].map(|flag| flags & flag != 0);
        let (ref_size, offset_size) = (usize::from(bytes[FLAGS_AT] & REF_SIZE), usize::from(bytes[OFFSET_SIZE_AT]));
        check(has_index || !has_cache_bits, "it has cache bits but no index", FLAGS_AT)?;
        check((1..=4).contains(&ref_size), "a cell's number must take from 1 to 4 bytes", FLAGS_AT)?;
        check((1..=8).contains(&offset_size), "an offset must take from 1 to 8 bytes", OFFSET_SIZE_AT)?;

        let [cells_at, roots_at, absent_at, size_at] = [0, 1, 2, 3].map(|field| COUNTS_AT + field * ref_size);
        let end = size_at + offset_size;
        require(end as u64)?;
        let [cell_count, root_count, absent_count] =
            [cells_at, roots_at, absent_at].map(|at| number(&bytes[at..at + ref_size]) as usize);
        let data_size = number(&bytes[size_at..end]);
        check(cell_count > 0, "it has no cells", cells_at)?;
        check(root_count > 0, "it has no root", roots_at)?;
        check(root_count == 1 || magic == MAGIC, "this older form has exactly one root", roots_at)?;
        check(absent_count <= cell_count, "more cells are absent than it has", absent_at)?;

        let roots = end..end + if magic == MAGIC { root_count * ref_size } else { 0 };
        let index = roots.end..roots.end + if has_index { cell_count * offset_size } else { 0 };
        require(data_size.saturating_add((index.end + usize::from(has_checksum) * CHECKSUM_BYTES) as u64))?;
        let data = index.end..index.end + data_size as usize;
        // Each cell has two bytes of its own, and all but the first are referred to or listed.
        let smallest = cell_count * 2 + cell_count.saturating_sub(root_count) * ref_size;
        check(data.len() >= smallest, "it claims more cells than its data can hold", cells_at)?;
        Ok(Self { ref_size, offset_size, cell_count, has_cache_bits, has_checksum, roots, index, data })
    }
}
