//! Telling a user what a cell is, when it is not what was wanted.

use fift_vm::transaction::Message;
use fift_vm::{Cell, CellKind};

use super::{Recorded, SavedAccount, config};

/// Constructors, each with its length in bits.
pub(super) const BLOCK_TAG: (u64, usize) = (0x11ef_55aa, 32);
pub(super) const STATE_TAG: (u64, usize) = (0x9023_afe2, 32);
/// `SETCP 0`, with which compiled contracts start.
const CODE_TAG: (u64, usize) = (0xff00, 16);

pub(super) fn has_tag(cell: &Cell, (tag, bits): (u64, usize)) -> bool {
    !cell.is_exotic() && cell.to_slice().peek_uint(bits) == Ok(tag)
}

/// What it is, to follow "this is".
pub(super) fn describe(cell: &Cell) -> String {
    if let (CellKind::MerkleProof, [proven]) = (cell.kind(), cell.refs()) {
        let content = recognize(proven).map_or_else(|| shape(proven), str::to_owned);
        return format!("a Merkle proof of {content}");
    }
    recognize(cell).map_or_else(|| shape(cell), str::to_owned)
}

fn shape(cell: &Cell) -> String {
    format!("a cell of {} bits and {} references", cell.bit_len(), cell.refs().len())
}

fn recognize(cell: &Cell) -> Option<&'static str> {
    let name = match cell.kind() {
        CellKind::Library => "a library cell",
        CellKind::PrunedBranch => "a pruned branch",
        CellKind::MerkleProof => "a Merkle proof",
        CellKind::MerkleUpdate => "a Merkle update",
        _ if has_tag(cell, BLOCK_TAG) => "a block",
        _ if has_tag(cell, STATE_TAG) => "a shard's state",
        _ if has_tag(cell, CODE_TAG) => "a contract's code",
        _ if Recorded::parse(cell).is_ok() => "a transaction",
        _ if config::is_dictionary(cell) => "a configuration",
        _ if let Some(account) = SavedAccount::of_cell(cell) => {
            if account.address().is_none() && account.code().is_ok() { "a StateInit" } else { "an account" }
        }
        _ if Message::parse(cell).is_ok_and(|message| message.header.receiver().is_some()) => "a message",
        _ => return None,
    };
    Some(name)
}
