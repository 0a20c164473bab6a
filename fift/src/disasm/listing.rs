//! Every instruction in a tree of code, with its place.

use std::rc::Rc;

use fift_vm::internal::isa::{self, Argument, Content, Decoded, Dialect, Operand};
use fift_vm::{Cell, Slice};
use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::{Held, Runners, is_constant};
use super::methods::Dispatch;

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
    /// The code in the constant that it pushes.
    pub(super) held: Option<Rc<Held>>,
}

/// Every instruction that some code can reach without computing an address, once.
///
/// They are in reading order: a block's instructions follow the one that holds or refers to the block. Code in a
/// constant that is not run at once comes last.
#[derive(Default)]
#[non_exhaustive]
pub struct Listing {
    /// Each with its place.
    pub instructions: Vec<Listed>,
    /// The library cells that the code calls or jumps to. They are not opened.
    pub libraries: Vec<Cell>,
}

impl Listing {
    /// Lists a contract's code.
    pub fn of(code: &Cell, dialect: Dialect) -> Self {
        Self::new(vec![code.to_slice()], dialect, &|_| false)
    }

    /// Lists what each of `starts` can reach, up to any place that `is_known` already.
    pub fn new(starts: Vec<Slice>, dialect: Dialect, is_known: &dyn Fn(&Slice) -> bool) -> Self {
        let pending = starts.into_iter().rev().map(|code| Pending { code, method: None, depth: 0 }).collect();
        let (listing, seen, dictionaries) = Default::default();
        let mut lister = Lister { dialect, is_known, listing, pending, seen, dictionaries };
        lister.list_all();
        lister.listing
    }
}

/// The instructions of a contract's [`Listing`].
pub fn instructions(code: &Cell, dialect: Dialect) -> Vec<Listed> {
    Listing::of(code, dialect).instructions
}

/// Whether the instruction takes a dictionary from the stack, and runs one of its values.
pub fn dispatches(decoded: &Decoded) -> bool {
    Dispatch::of(decoded.instruction.mnemonic).is_some()
}

/// All the code that such an instruction chooses from in the dictionary under `root`.
pub fn choices(decoded: &Decoded, root: &Cell, key_bits: usize) -> Vec<Slice> {
    let dispatch = Dispatch::of(decoded.instruction.mnemonic).filter(|_| key_bits <= Cell::MAX_BITS);
    let held = dispatch.and_then(|dispatch| Held::dictionary(root, key_bits, dispatch));
    held.iter().flat_map(Held::code).map(|(code, _)| code).collect()
}

/// Code that is still to be listed.
struct Pending {
    code: Slice,
    method: Option<i32>,
    depth: usize,
}

struct Lister<'a> {
    dialect: Dialect,
    is_known: &'a dyn Fn(&Slice) -> bool,
    listing: Listing,
    /// The next one last.
    pending: Vec<Pending>,
    /// The cell and the offset of each instruction listed.
    seen: FxHashSet<(Cell, usize)>,
    /// What each dictionary that is run at once holds, by its root and the length of its keys.
    dictionaries: FxHashMap<(Cell, usize), Rc<Held>>,
}

impl Lister<'_> {
    /// Lists the code that is certain, then that in its constants, then that in theirs.
    fn list_all(&mut self) {
        let mut runners = Runners::default();
        while !self.pending.is_empty() {
            let first_new = self.listing.instructions.len();
            while let Some(next) = self.pending.pop() {
                self.list_first(next);
            }
            let end = self.listing.instructions.len();
            let runners_before = runners.clone();
            (first_new..end).for_each(|index| runners.note(&self.listing.instructions, index));

            // A new way to run values can make code of a constant that was taken for data.
            let first = if runners == runners_before { first_new } else { 0 };
            (first..end).rev().for_each(|index| self.open_constant(index, &runners));
        }
    }

    /// Lists the instruction that the code starts with, and plans what follows it.
    fn list_first(&mut self, Pending { mut code, method, depth }: Pending) {
        if code.cell().is_exotic() {
            self.listing.libraries.extend(code.cell().library_hash().map(|_| code.cell().clone()));
            return;
        }
        let Ok(decoded) = isa::decode(&code, self.dialect) else {
            let next = code.refs().first().filter(|_| code.bit_len() == 0);
            self.pending.extend(next.map(|cell| Pending { code: cell.to_slice(), method, depth }));
            return;
        };
        let (cell, offset, ref_offset) = (code.cell().clone(), code.bit_offset(), code.ref_offset());
        let is_new = !(self.is_known)(&code) && self.seen.insert((cell.clone(), offset));
        if !is_new || code.skip(decoded.bits, decoded.refs).is_err() {
            return;
        }
        // The methods come after the rest of the code that dispatches to them.
        let held = self.open_dispatched(&decoded, &code, method, depth);
        self.pending.push(Pending { code, method, depth });
        let first_block = self.pending.len();
        self.pending.extend(blocks(&decoded).map(|code| Pending { code, method, depth: depth + 1 }));
        self.pending[first_block..].reverse();
        let text = decoded.to_string();
        self.listing.instructions.push(Listed { cell, offset, ref_offset, text, decoded, method, depth, held });
    }

    fn open_dispatched(
        &mut self,
        push: &Decoded,
        after: &Slice,
        method: Option<i32>,
        depth: usize,
    ) -> Option<Rc<Held>> {
        let [Argument::Cell(root), Argument::Number(key_bits)] = &push.arguments[..] else { return None };
        let key = (root.clone(), *key_bits as usize);
        if let Some(held) = self.dictionaries.get(&key) {
            return Some(Rc::clone(held));
        }
        let held = Rc::new(Held::dispatched_at_once(push, after)?);
        self.dictionaries.insert(key, Rc::clone(&held));
        self.plan(&held, method, depth);
        Some(held)
    }

    fn open_constant(&mut self, index: usize, runners: &Runners) {
        let push = &self.listing.instructions[index];
        if push.held.is_some() || !is_constant(&push.decoded) {
            return;
        }
        let Some(held) = runners.code_in(&self.listing.instructions, index, self.dialect) else { return };
        self.plan(&held, push.method, 0);
        self.listing.instructions[index].held = Some(Rc::new(held));
    }

    fn plan(&mut self, held: &Held, method: Option<i32>, depth: usize) {
        let pieces = held.code().into_iter().rev();
        self.pending.extend(pieces.map(|(code, id)| Pending { code, method: method.or(id), depth }));
    }
}

/// The code that an instruction holds inline or refers to.
pub(super) fn blocks(decoded: &Decoded) -> impl Iterator<Item = Slice> {
    decoded.instruction.operands.iter().zip(&decoded.arguments).filter_map(|pair| match pair {
        (Operand::Ref(Content::Code), Argument::Cell(cell)) => Some(cell.to_slice()),
        (Operand::Inline(inline), Argument::Slice(code)) if inline.content == Content::Code => Some(code.clone()),
        _ => None,
    })
}
