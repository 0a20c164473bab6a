//! Writing a bag.

use super::header::{HAS_CACHE_BITS, HAS_CHECKSUM, HAS_INDEX, MAGIC};
use super::order::{Entry, Graph};
use super::{WITH_HASHES, store_hashes, stored_hashes_len};
use crate::Cell;

/// What a bag holds beside its cells. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    index: bool,
    checksum: bool,
    hashes: bool,
    cache_bits: bool,
}

impl Options {
    /// Adds the offset of each cell.
    pub fn with_index(self) -> Self {
        Self { index: true, ..self }
    }

    /// Adds a CRC32C of the whole bag.
    pub fn with_checksum(self) -> Self {
        Self { checksum: true, ..self }
    }

    /// Adds the hashes of about one cell in every few dozen.
    pub fn with_hashes(self) -> Self {
        Self { hashes: true, ..self }
    }

    /// Adds an index that marks the cells used more than once.
    pub fn with_cache_bits(self) -> Self {
        Self { cache_bits: true, ..self.with_index() }
    }

    /// From Fift's flags: 1 index, 2 checksum, 4 ignored, 8 hashes, 16 cache bits, which need an index.
    pub(crate) fn from_flags(flags: u32) -> Option<Self> {
        let [index, checksum, hashes, cache_bits] = [1, 2, 8, 16].map(|flag| flags & flag != 0);
        (index || !cache_bits).then_some(Self { index, checksum, hashes, cache_bits })
    }

    fn stores_hashes(self, entry: &Entry<'_>) -> bool {
        self.hashes && entry.is_checkpoint()
    }
}

/// The bytes that a number takes.
fn size_of_number(number: usize) -> usize {
    (usize::BITS - number.leading_zeros()).div_ceil(8) as usize
}

#[inline(always)]
fn store_number(out: &mut Vec<u8>, number: usize, size: usize) {
    // A whole word and a cut are quicker than a copy of variable length.
    out.extend_from_slice(&((number as u64) << (64 - 8 * size)).to_be_bytes());
    out.truncate(out.len() - (8 - size));
}

pub(super) fn write(roots: &[Cell], options: Options) -> Vec<u8> {
    let graph = Graph::new(roots);
    let sequence = graph.sequence();
    let mut places = vec![0; sequence.len()];
    sequence.iter().zip(0u32..).for_each(|(&entry, place)| places[entry as usize] = place);
    let in_order = || sequence.iter().map(|&entry| &graph.entries[entry as usize]);

    let ref_size = size_of_number(sequence.len().max(roots.len()));
    let record_len = |entry: &Entry<'_>| {
        let hashes = if options.stores_hashes(entry) { stored_hashes_len(entry.cell.level_mask()) } else { 0 };
        2 + hashes + entry.cell.bit_len().div_ceil(8) + entry.children().len() * ref_size
    };
    let data_size: usize = graph.entries.iter().map(record_len).sum();
    let offset_size = size_of_number(data_size << u8::from(options.cache_bits));
    let index_size = if options.index { sequence.len() * offset_size } else { 0 };

    const HEADER_AND_SLACK: usize = 64;
    let mut out = Vec::with_capacity(HEADER_AND_SLACK + roots.len() * ref_size + index_size + data_size);
    let flags = u8::from(options.index) * HAS_INDEX
        + u8::from(options.checksum) * HAS_CHECKSUM
        + u8::from(options.cache_bits) * HAS_CACHE_BITS;
    out.extend(MAGIC);
    out.extend([flags | ref_size as u8, offset_size as u8]);
    let absent_count = 0;
    for count in [sequence.len(), roots.len(), absent_count] {
        store_number(&mut out, count, ref_size);
    }
    store_number(&mut out, data_size, offset_size);
    graph.roots.iter().for_each(|&root| store_number(&mut out, places[root] as usize, ref_size));
    if options.index {
        let mut end = 0;
        for entry in in_order() {
            end += record_len(entry);
            let marked = if options.cache_bits { end << 1 | usize::from(entry.is_shared) } else { end };
            store_number(&mut out, marked, offset_size);
        }
    }
    let mut buffer = [0; 128];
    for entry in in_order() {
        let [first, second] = entry.cell.descriptors();
        if options.stores_hashes(entry) {
            out.extend([first | WITH_HASHES, second]);
            store_hashes(entry.cell, &mut out);
        } else {
            out.extend([first, second]);
        }
        out.extend_from_slice(entry.cell.padded_data(&mut buffer));
        entry.children().for_each(|child| store_number(&mut out, places[child] as usize, ref_size));
    }
    if options.checksum {
        out.extend(crc32c::crc32c(&out).to_le_bytes());
    }
    out
}
