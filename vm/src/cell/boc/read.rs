//! Reading a bag: find where each cell lies, then make the cells from the last to the first.

use super::error::{Cause, Error, Flaw};
use super::header::{CHECKSUM_BYTES, Header, number};
use super::{WITH_HASHES, store_hashes, stored_hashes_len};
use crate::{Builder, Cell};

// The rest of a cell's first byte.
const REF_COUNT: u8 = 0x07;
const EXOTIC: u8 = 0x08;
const LEVEL_MASK_SHIFT: u8 = 5;

pub(super) fn read(bytes: &[u8], max_cells: usize) -> Result<Vec<Cell>, Error> {
    let header = Header::parse(bytes)?;
    let count = header.cell_count;
    if count > max_cells {
        return Err(Cause::TooManyCells { count, limit: max_cells }.at(0));
    }
    if header.has_checksum {
        // The network takes the last bytes for the checksum, wherever the header says that the bag ends.
        let end = header.data.end + CHECKSUM_BYTES;
        match verify_checksum(bytes) {
            Err(_) if end < bytes.len() => return Err(Cause::AfterChecksum(bytes.len() - end).at(end)),
            verified => verified?,
        }
    }
    let roots = root_numbers(&header, bytes)?;
    let starts = locate_cells(&header, bytes)?;
    let record = |cell: usize| Record::at(&bytes[starts[cell]..], header.ref_size);

    // In reverse: the last cell of the bag is the first here.
    let mut cells: Vec<Cell> = Vec::with_capacity(count);
    for cell in (0..count).rev() {
        let made = record(cell).and_then(|record| record.build(&cells, count));
        cells.push(made.map_err(|flaw| Cause::Cell(cell, flaw).at(starts[cell]))?);
    }
    if header.has_cache_bits {
        let references = (0..count).flat_map(record).flat_map(|record| record.references());
        verify_cache_bits(&header, bytes, references.chain(roots.iter().copied()))?;
    }
    Ok(roots.iter().map(|root| cells[count - 1 - root].clone()).collect())
}

fn verify_checksum(bag: &[u8]) -> Result<(), Error> {
    let (content, stored) = bag.split_at(bag.len() - CHECKSUM_BYTES);
    let (stored, computed) = ((number(stored) as u32).swap_bytes(), crc32c::crc32c(content));
    if stored == computed { Ok(()) } else { Err(Cause::Checksum { stored, computed }.at(content.len())) }
}

fn root_numbers(header: &Header, bytes: &[u8]) -> Result<Vec<usize>, Error> {
    if header.roots.is_empty() {
        return Ok(vec![0]);
    }
    let count = header.cell_count;
    let root_at = |at: usize| match number(&bytes[at..at + header.ref_size]) as usize {
        root if root < count => Ok(root),
        root => Err(Cause::Root { root, count }.at(at)),
    };
    header.roots.clone().step_by(header.ref_size).map(root_at).collect()
}

/// A cell's entry in the index, and where it stands.
fn index_entry(header: &Header, bytes: &[u8], cell: usize) -> (u64, usize) {
    let at = header.index.start + cell * header.offset_size;
    (number(&bytes[at..at + header.offset_size]), at)
}

/// The offset of each cell. An index is checked, and never trusted.
fn locate_cells(header: &Header, bytes: &[u8]) -> Result<Vec<usize>, Error> {
    let mut starts = Vec::with_capacity(header.cell_count);
    let mut at = header.data.start;
    for cell in 0..header.cell_count {
        starts.push(at);
        let record = Record::at(&bytes[at..header.data.end], header.ref_size);
        at += record.map_err(|flaw| Cause::Cell(cell, flaw).at(at))?.len();
        if !header.index.is_empty() {
            let (entry, entry_at) = index_entry(header, bytes, cell);
            let (stored, actual) = (entry >> u8::from(header.has_cache_bits), at - header.data.start);
            if stored != actual as u64 {
                return Err(Cause::Index { cell, stored, actual }.at(entry_at));
            }
        }
    }
    if at == header.data.end { Ok(starts) } else { Err(Cause::UnusedData.at(at)) }
}

/// A cell's cache bit says whether it is used more than once.
fn verify_cache_bits(header: &Header, bytes: &[u8], uses: impl Iterator<Item = usize>) -> Result<(), Error> {
    let mut counts = vec![0u8; header.cell_count];
    uses.for_each(|cell| counts[cell] = counts[cell].saturating_add(1));
    counts.iter().enumerate().try_for_each(|(cell, &count)| match index_entry(header, bytes, cell) {
        (entry, _) if entry & 1 == u64::from(count > 1) => Ok(()),
        (_, at) => Err(Cause::CacheBit(cell).at(at)),
    })
}

/// The bytes of one cell.
struct Record<'a> {
    descriptors: [u8; 2],
    hashes: &'a [u8],
    data: &'a [u8],
    refs: &'a [u8],
    ref_size: usize,
}

impl<'a> Record<'a> {
    #[inline(always)]
    fn at(bytes: &'a [u8], ref_size: usize) -> Result<Self, Flaw> {
        let (&[first, second], rest) = bytes.split_first_chunk().ok_or(Flaw::Overrun)?;
        let ref_count = usize::from(first & REF_COUNT);
        if ref_count > Cell::MAX_REFS {
            return Err(Flaw::TooManyRefs);
        }
        let hashes_len = if first & WITH_HASHES == 0 { 0 } else { stored_hashes_len(first >> LEVEL_MASK_SHIFT) };
        let (hashes, rest) = rest.split_at_checked(hashes_len).ok_or(Flaw::Overrun)?;
        let (data, rest) = rest.split_at_checked(usize::from(second).div_ceil(2)).ok_or(Flaw::Overrun)?;
        let refs = rest.get(..ref_count * ref_size).ok_or(Flaw::Overrun)?;
        Ok(Self { descriptors: [first, second], hashes, data, refs, ref_size })
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.descriptors.len() + self.hashes.len() + self.data.len() + self.refs.len()
    }

    #[inline(always)]
    fn references(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.refs.chunks(self.ref_size).map(|bytes| number(bytes) as usize)
    }

    #[inline(always)]
    fn bit_len(&self) -> Result<usize, Flaw> {
        match self.data.last().filter(|_| self.descriptors[1] & 1 != 0) {
            None => Ok(8 * self.data.len()),
            Some(0 | 0x80) => Err(Flaw::CompletionTag),
            Some(last) => Ok(8 * self.data.len() - 1 - last.trailing_zeros() as usize),
        }
    }

    /// Makes the cell. `later` holds the cells that follow it in a bag of `count`, in reverse.
    #[inline(always)]
    fn build(&self, later: &[Cell], count: usize) -> Result<Cell, Flaw> {
        let mut builder = Builder::new();
        builder.store_bits(self.data, self.bit_len()?).expect("a descriptor allows at most 1023 bits");
        for reference in self.references() {
            let child = later.get((count - 1).wrapping_sub(reference)).ok_or(Flaw::Reference(reference))?;
            builder.store_ref(child.clone()).expect("a record has at most four references");
        }
        let cell = if self.descriptors[0] & EXOTIC == 0 { builder.build() } else { builder.build_exotic() }?;
        if cell.level_mask() != self.descriptors[0] >> LEVEL_MASK_SHIFT {
            return Err(Flaw::LevelMask);
        }
        if !self.hashes.is_empty() {
            let mut actual = Vec::new();
            store_hashes(&cell, &mut actual);
            if actual != self.hashes {
                return Err(Flaw::StoredHash);
            }
        }
        Ok(cell)
    }
}
