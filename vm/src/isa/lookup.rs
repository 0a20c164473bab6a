//! Finding the row for an opcode.

use std::sync::LazyLock;

use super::{Dialect, Header, Instruction, OPCODE_BITS};

/// Rows are grouped by this many leading bits.
const BUCKET_BITS: usize = 12;

/// A row, with the opcodes that its prefix covers beside it, so that a search does not visit the rows it passes over.
#[derive(Clone, Copy)]
struct Candidate {
    first: u32,
    count: u32,
    row: &'static Instruction,
}

/// The rows that can match each bucket's bits.
struct Index {
    /// Where each bucket's rows start, and where the last one's end.
    starts: Vec<u16>,
    /// A dialect's rows come before TON's.
    candidates: Vec<Candidate>,
}

impl Candidate {
    fn new(row: &'static Instruction) -> Self {
        let free_bits = OPCODE_BITS - usize::from(row.prefix_bits);
        Self { first: row.prefix << free_bits, count: 1 << free_bits, row }
    }

    fn buckets(self) -> std::ops::RangeInclusive<usize> {
        bucket(self.first)..=bucket(self.first + self.count - 1)
    }
}

#[inline(always)]
fn bucket(opcode: u32) -> usize {
    opcode as usize >> (OPCODE_BITS - BUCKET_BITS)
}

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut all: Vec<_> = rows().map(Candidate::new).collect();
    all.sort_by_key(|candidate| candidate.row.dialect != Dialect::Ton);
    let mut starts = vec![0; (1 << BUCKET_BITS) + 1];
    all.iter().flat_map(|candidate| candidate.buckets()).for_each(|bucket| starts[bucket] += 1);
    let mut total = 0;
    for start in &mut starts {
        total += *start;
        *start = total;
    }
    // Each bucket fills from its end, which leaves its entry at its start.
    let mut candidates = vec![all[0]; total.into()];
    for candidate in all {
        for bucket in candidate.buckets() {
            starts[bucket] -= 1;
            candidates[usize::from(starts[bucket])] = candidate;
        }
    }
    Index { starts, candidates }
});

pub(super) fn rows() -> impl Iterator<Item = &'static Instruction> {
    crate::exec::FAMILIES.iter().copied().flatten()
}

/// The rows whose prefix starts `opcode`.
#[inline(always)]
fn candidates(opcode: u32) -> impl Iterator<Item = &'static Instruction> {
    let (index, bucket) = (&*INDEX, bucket(opcode));
    let nearby = &index.candidates[index.starts[bucket].into()..index.starts[bucket + 1].into()];
    nearby
        .iter()
        .filter(move |candidate| opcode.wrapping_sub(candidate.first) < candidate.count)
        .map(|candidate| candidate.row)
}

/// The instruction whose fixed bits start the 24 bits of `opcode`.
#[inline(always)]
pub(crate) fn find(opcode: u32, dialect: Dialect) -> Option<Header> {
    for row in candidates(opcode).filter(|row| row.dialect == Dialect::Ton || row.dialect == dialect) {
        if let Some(header) = Header::read(row, opcode) {
            return Some(header);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_first_number_needs_more_than_a_byte() {
        use crate::isa::Operand::{Control, Number, Stack};
        for row in rows() {
            let fields = row.operands.iter().filter(|operand| matches!(operand, Number(_) | Stack(_) | Control(_)));
            assert!(fields.skip(1).all(|field| field.fixed_bits() < 7), "{}", row.mnemonic);
        }
    }

    #[test]
    #[cfg_attr(miri, ignore = "too slow")]
    fn no_two_rows_of_a_dialect_overlap() {
        // Two rows can differ only within the fixed bits of the longer, so its encodings are the ones to try.
        for row in rows() {
            let free_bits = usize::from(row.fixed_bits - row.prefix_bits);
            for fields in 0..1 << free_bits {
                let opcode = (row.prefix << free_bits | fields) << (OPCODE_BITS - usize::from(row.fixed_bits));
                let matching = |other: &&'static Instruction| {
                    other.dialect == row.dialect && Header::read(other, opcode).is_some()
                };
                assert!(candidates(opcode).filter(matching).count() <= 1, "{} at {opcode:06X}", row.mnemonic);
            }
        }
    }
}
