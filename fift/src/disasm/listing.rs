//! Every instruction in a tree of code, with its place.

use fift_vm::internal::isa::{self, Argument, Content, Decoded, Dialect, Operand};
use fift_vm::{Cell, Slice};
use rustc_hash::FxHashSet;

use super::methods::Methods;

/// One instruction of a listing.
#[derive(Clone)]
#[non_exhaustive]
pub struct Listed {
    /// The cell that holds it. A method's first cell is the dictionary's leaf.
    pub cell: Cell,
    /// How many of the cell's bits come before it.
    pub offset: usize,
    /// How many of the cell's references come before its own.
    pub ref_offset: usize,
    /// Its row in the table, its operands and its size.
    pub decoded: Decoded,
    /// The id of the first method that leads to it. The dispatcher has none.
    pub method: Option<i32>,
    /// How many blocks of that method enclose it.
    pub depth: usize,
    /// One line of assembly, with inner code left out.
    pub text: String,
}

/// Code that is still to be listed.
struct Pending {
    code: Slice,
    method: Option<i32>,
    depth: usize,
}

/// Lists each instruction that `code` can reach without computing an address, once, in reading order.
///
/// A block's instructions follow the one that holds or refers to the block. Library cells are not opened.
pub fn instructions(code: &Cell, dialect: Dialect) -> Vec<Listed> {
    let mut listed = Vec::new();
    let mut seen = FxHashSet::default();
    let mut dictionaries = FxHashSet::default();
    let mut pending = vec![Pending { code: code.to_slice(), method: None, depth: 0 }];
    while let Some(Pending { mut code, method, depth }) = pending.pop() {
        if code.cell().is_exotic() {
            continue;
        }
        let Ok(decoded) = isa::decode(&code, dialect) else {
            let next = code.refs().first().filter(|_| code.bit_len() == 0);
            pending.extend(next.map(|cell| Pending { code: cell.to_slice(), method, depth }));
            continue;
        };
        let (cell, offset, ref_offset) = (code.cell().clone(), code.bit_offset(), code.ref_offset());
        if !seen.insert((cell.clone(), offset)) || code.skip(decoded.bits, decoded.refs).is_err() {
            continue;
        }
        let is_new = decoded
            .arguments
            .iter()
            .any(|root| matches!(root, Argument::Cell(root) if dictionaries.insert(root.clone())));
        let methods = if is_new { Methods::pushed_by(&decoded, &code) } else { None };
        if let Some(methods) = methods {
            // The methods come after the rest of the code that dispatches to them.
            let entries = methods.entries.iter().rev();
            pending.extend(entries.map(|(key, code)| Pending {
                code: code.clone(),
                method: method.or(methods.id(key)),
                depth,
            }));
        }
        pending.push(Pending { code, method, depth });
        let first_block = pending.len();
        pending.extend(blocks(&decoded).map(|code| Pending { code, method, depth: depth + 1 }));
        pending[first_block..].reverse();
        listed.push(Listed { cell, offset, ref_offset, text: decoded.to_string(), decoded, method, depth });
    }
    listed
}

/// The code that an instruction holds inline or refers to.
pub(super) fn blocks(decoded: &Decoded) -> impl Iterator<Item = Slice> {
    decoded.instruction.operands.iter().zip(&decoded.arguments).filter_map(|pair| match pair {
        (Operand::Ref(Content::Code), Argument::Cell(cell)) => Some(cell.to_slice()),
        (Operand::Inline(inline), Argument::Slice(code)) if inline.content == Content::Code => Some(code.clone()),
        _ => None,
    })
}
