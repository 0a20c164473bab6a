//! Debug marks: numbers that compilers attach to offsets in the code, and get back from `}END>cd`.
//!
//! The result is a dictionary from the hash of each block to its marks. A block is found by its content, so when two
//! are equal the later one's marks stand for both.

use std::collections::{BTreeMap, BTreeSet};

use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::{Builder, Cell};
use rustc_hash::FxHashMap;

use super::writer::build;
use crate::Result;

const HASH_BITS: usize = 256;
const ID_BITS: usize = 32;
const OFFSET_BITS: usize = 10;

/// A mark's number and bit offset.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub id: u32,
    pub offset: usize,
}

#[derive(Clone)]
struct Finished {
    is_procedure: bool,
    marks: Vec<Mark>,
}

/// The marks of one program.
#[derive(Clone, Default)]
pub(super) struct Marks {
    /// Those of the innermost open block. A plain `<{` shares its surroundings' list.
    pub open: Vec<Mark>,
    finished: FxHashMap<Cell, Finished>,
    /// Whether any block has a mark. Most programs have none, and skip the look-ups.
    any: bool,
}

impl Marks {
    pub fn finish(&mut self, code: Cell, is_procedure: bool, marks: Vec<Mark>) {
        self.any |= !marks.is_empty();
        self.finished.insert(code, Finished { is_procedure, marks });
    }

    /// Carries over the marks of a block that was copied to `offset` in the open one.
    pub fn copy(&mut self, code: impl FnOnce() -> Option<Cell>, offset: usize) {
        if self.any
            && let Some(block) = code().and_then(|code| self.finished.get(&code))
        {
            self.open.extend(block.marks.iter().map(|mark| Mark { offset: offset + mark.offset, ..*mark }));
        }
    }

    /// The dictionary that debuggers read.
    pub fn to_dictionary(&self) -> Result<Option<Cell>> {
        let mut blocks = Dict::new(None, HASH_BITS);
        for (code, block) in &self.finished {
            let mut value = Builder::new();
            value.store_bit(!block.is_procedure)?.store_maybe_ref(by_id(&block.marks)?)?;
            blocks.set(&Key::from_bytes(code.hash()), &value, Mode::Set, &mut Free)?;
        }
        Ok(blocks.into_root())
    }
}

/// A dictionary from each mark to the set of its offsets.
fn by_id(marks: &[Mark]) -> Result<Option<Cell>> {
    let mut offsets_by_id = BTreeMap::<u32, BTreeSet<usize>>::new();
    for mark in marks {
        offsets_by_id.entry(mark.id).or_default().insert(mark.offset);
    }
    let mut dictionary = Dict::new(None, ID_BITS);
    for (id, offsets) in offsets_by_id {
        let mut set = Dict::new(None, OFFSET_BITS);
        for offset in offsets {
            if offset > Cell::MAX_BITS {
                return Err(format!("debug mark {id} lies outside its cell, at bit {offset}").into());
            }
            set.set(&Key::from_u64(offset as u64, OFFSET_BITS), &Builder::new(), Mode::Set, &mut Free)?;
        }
        let set = set.into_root().map_or_else(|| build(&Builder::new()), Ok)?;
        dictionary.set(&Key::from_u64(id.into(), ID_BITS), &set, Mode::Set, &mut Free)?;
    }
    Ok(dictionary.into_root())
}
