//! Cells in a notation where any bytes mean something, so that a mutation is never wasted on a header.
//!
//! It is a program for a stack of cells. A step's first byte either copies a cell of the stack, or says how many to
//! pop as the references of a new cell. A length and the new cell's data follow. What is left on the stack are the
//! roots.

use fift_vm::internal::CellInternals;
use fift_vm::{Builder, Cell};

const COPY: u8 = 0x80;
const EXOTIC: u8 = 0x40;
const MAX_REFS: usize = 4;
const MAX_BYTES: usize = 128;

/// The roots that `input` spells.
pub fn read(mut input: &[u8]) -> Vec<Cell> {
    let mut stack: Vec<Cell> = Vec::new();
    while let Some(&step) = input.split_off_first() {
        let count = usize::from(step & !(COPY | EXOTIC));
        if step & COPY != 0 {
            stack.extend(stack.iter().rev().nth(count).cloned());
            continue;
        }
        let length = input.split_off_first().map_or(0, |&length| usize::from(length).min(MAX_BYTES));
        let data = input.split_off(..length.min(input.len())).unwrap();
        // As in a bag of cells, the data ends before its last one bit.
        let bits =
            data.iter().rposition(|&byte| byte != 0).map_or(0, |at| at * 8 + 7 - data[at].trailing_zeros() as usize);
        let mut builder = Builder::new();
        builder.store_bits(data, bits).unwrap();
        for child in stack.split_off(stack.len().saturating_sub(count % (MAX_REFS + 1))) {
            builder.store_ref(child).unwrap();
        }
        let exotic = (step & EXOTIC != 0).then(|| builder.build_exotic().ok()).flatten();
        stack.extend(exotic.or_else(|| builder.build().ok()));
    }
    stack
}

/// Appends the notation for one more root. A shared cell is written once for each path to it.
pub fn write(cell: &Cell, out: &mut Vec<u8>) {
    cell.refs().iter().for_each(|child| write(child, out));
    let mut data = cell.padded_data(&mut [0; MAX_BYTES]).to_vec();
    if cell.bit_len().is_multiple_of(8) {
        data.push(0x80);
    }
    out.extend([cell.refs().len() as u8 | if cell.is_exotic() { EXOTIC } else { 0 }, data.len() as u8]);
    out.extend(data);
}
