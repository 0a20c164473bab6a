//! The machine's table of instructions, by mnemonic.
//!
//! Every run of the assembler builds this index, so it is two flat arrays: touching memory is most of what that costs.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use fift_vm::internal::isa::{self, Instruction};
use rustc_hash::FxBuildHasher;

use super::encode::Forms;

/// The low bits of a sort key, which are not part of the mnemonic's hash.
const TIE_BITS: u32 = 24;
const POSITION_BITS: u32 = 16;

struct Index {
    /// The hash of each row's mnemonic, in ascending order.
    hashes: Vec<u64>,
    /// Rows with the same mnemonic are together, the shortest first.
    rows: Vec<&'static Instruction>,
}

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let rows: Vec<_> = isa::instructions().collect();
    let key = |(position, row): (usize, &&Instruction)| {
        hash(row.mnemonic.as_bytes()) << TIE_BITS | u64::from(row.fixed_bits) << POSITION_BITS | position as u64
    };
    let mut keys: Vec<u64> = rows.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    let rows = keys.iter().map(|&key| rows[usize::from(key as u16)]).collect();
    Index { hashes: keys.into_iter().map(|key| key >> TIE_BITS).collect(), rows }
});

fn hash(mnemonic: &[u8]) -> u64 {
    FxBuildHasher.hash_one(mnemonic) >> TIE_BITS
}

/// The number of a mnemonic, for [`forms_at`].
pub(super) fn find(mnemonic: &[u8]) -> Option<usize> {
    let (index, hash) = (&*INDEX, hash(mnemonic));
    let first = index.hashes.partition_point(|&known| known < hash);
    (index.hashes.get(first) == Some(&hash) && index.rows[first].mnemonic.as_bytes() == mnemonic).then_some(first)
}

pub(super) fn forms_at(first: usize) -> Forms {
    let Index { hashes, rows } = &*INDEX;
    let count = hashes[first..].iter().take_while(|&&hash| hash == hashes[first]).count();
    Forms { rows: &rows[first..first + count] }
}

/// The rows of a mnemonic that the assembler's own words rely on.
pub(super) fn forms(mnemonic: &str) -> Forms {
    forms_at(find(mnemonic.as_bytes()).unwrap_or_else(|| panic!("the table has no row for {mnemonic}")))
}

/// The first row of each mnemonic.
pub(super) fn mnemonics() -> impl Iterator<Item = &'static Instruction> {
    INDEX.rows.chunk_by(|one, other| one.mnemonic == other.mnemonic).map(|rows| rows[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mnemonic_finds_its_own_rows_and_no_others() {
        for row in isa::instructions() {
            let found = forms(row.mnemonic).rows;
            assert!(found.iter().any(|other| std::ptr::eq(*other, row)), "{}", row.mnemonic);
            assert!(found.iter().all(|other| other.mnemonic == row.mnemonic && other.dialect == row.dialect));
        }
    }
}
