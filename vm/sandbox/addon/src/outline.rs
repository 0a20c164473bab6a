//! A tree of cells as flat records, from which JavaScript builds only the cells that it does not have yet.

use std::collections::HashMap;

use fift_vm::internal::CellInternals;
use fift_vm::{Cell, Hash};

/// Records of the distinct cells, each after those that it refers to, and then the offset of the root's.
///
/// A record is the hash, a byte that is 1 for an exotic cell, a byte with the count of references, two with the count
/// of bits, the offset of each reference's record, and the data. An offset takes four bytes, and numbers are big-endian.
pub fn outline(root: &Cell) -> Vec<u8> {
    let mut records = Vec::new();
    let root_offset = add(root, &mut records, &mut HashMap::new());
    records.extend(root_offset.to_be_bytes());
    records
}

fn add<'a>(cell: &'a Cell, records: &mut Vec<u8>, offsets: &mut HashMap<&'a Hash, u32>) -> u32 {
    if let Some(&offset) = offsets.get(cell.hash()) {
        return offset;
    }
    let children: Vec<u32> = cell.refs().iter().map(|child| add(child, records, offsets)).collect();
    let offset = records.len() as u32;
    offsets.insert(cell.hash(), offset);
    records.extend(cell.hash());
    records.extend([u8::from(cell.is_exotic()), children.len() as u8]);
    records.extend((cell.bit_len() as u16).to_be_bytes());
    records.extend(children.iter().flat_map(|child| child.to_be_bytes()));
    records.extend(cell.padded_data(&mut [0; 128]));
    offset
}
