//! Finding the row for an opcode.

use std::sync::LazyLock;

use super::{Dialect, Header, Instruction, OPCODE_BITS};

/// Rows are grouped by this many leading bits.
const BUCKET_BITS: usize = 12;

/// The rows that can match each bucket's bits.
struct Index {
    /// Where each bucket's rows start, and where the last one's end.
    starts: Vec<u16>,
    /// A dialect's rows come before TON's.
    rows: Vec<&'static Instruction>,
}

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut starts = vec![0; (1 << BUCKET_BITS) + 1];
    rows().flat_map(buckets).for_each(|bucket| starts[bucket] += 1);
    let mut total = 0;
    for start in &mut starts {
        total += *start;
        *start = total;
    }
    // Each bucket fills from its end, which leaves its entry at its start.
    let mut sorted = vec![rows().next().expect("the table has rows"); total.into()];
    for in_dialect in [false, true] {
        for row in rows().filter(|row| (row.dialect != Dialect::Ton) == in_dialect) {
            for bucket in buckets(row) {
                starts[bucket] -= 1;
                sorted[usize::from(starts[bucket])] = row;
            }
        }
    }
    Index { starts, rows: sorted }
});

pub(super) fn rows() -> impl Iterator<Item = &'static Instruction> {
    crate::exec::FAMILIES.iter().copied().flatten()
}

fn buckets(row: &Instruction) -> std::ops::Range<usize> {
    let first = ((row.prefix as usize) << OPCODE_BITS >> row.prefix_bits) >> (OPCODE_BITS - BUCKET_BITS);
    first..first + (1 << BUCKET_BITS.saturating_sub(row.prefix_bits.into()))
}

#[inline]
fn candidates(opcode: u32) -> &'static [&'static Instruction] {
    let (index, bucket) = (&*INDEX, opcode as usize >> (OPCODE_BITS - BUCKET_BITS));
    &index.rows[index.starts[bucket].into()..index.starts[bucket + 1].into()]
}

/// The instruction whose fixed bits start the 24 bits of `opcode`.
#[inline]
pub(crate) fn find(opcode: u32, dialect: Dialect) -> Option<Header> {
    let available = |row: &&&Instruction| row.dialect == Dialect::Ton || row.dialect == dialect;
    candidates(opcode).iter().filter(available).find_map(|row| Header::read(row, opcode))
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
    fn no_two_rows_of_a_dialect_overlap() {
        // Two rows can differ only within the fixed bits of the longer, so its encodings are the ones to try.
        for row in rows() {
            let free_bits = usize::from(row.fixed_bits - row.prefix_bits);
            for fields in 0..1 << free_bits {
                let opcode = (row.prefix << free_bits | fields) << (OPCODE_BITS - usize::from(row.fixed_bits));
                let matching = |other: &&&'static Instruction| {
                    other.dialect == row.dialect && Header::read(other, opcode).is_some()
                };
                assert!(candidates(opcode).iter().filter(matching).count() <= 1, "{} at {opcode:06X}", row.mnemonic);
            }
        }
    }
}
