//! Appending instructions to code, and going on in a new cell when one is full.

use std::mem;

use fift_vm::{Builder, Cell, Slice};

use super::source_map::Spot;
use super::state::{Frame, Notes, State};
use crate::{Error, Interpreter, Result, value};

/// The most cells that can be unfinished at once. Beyond it, the code would be deeper than any cell can be.
const MAX_OPEN: usize = 64 * Cell::MAX_DEPTH as usize;

/// The code on top of the Fift stack, with the assembler's state.
pub(super) struct Writer<'a> {
    pub code: &'a mut Builder,
    pub state: &'a mut State,
}

/// A finished block of code that is about to be put into other code.
#[derive(Clone)]
pub(super) struct Piece {
    pub code: Builder,
    pub spots: Vec<Spot>,
}

impl Piece {
    pub fn pop(fift: &mut Interpreter) -> Result<Self> {
        fift.pop_builder().map(|code| Self::recall(fift, code))
    }

    /// Code that has been on the Fift stack, with the places that were filed for it.
    pub fn recall(fift: &mut Interpreter, code: Builder) -> Self {
        Self { spots: fift.tracked::<State>().record.recall(|| code.build().ok()), code }
    }

    pub fn is_empty(&self) -> bool {
        self.code.bit_len() == 0 && self.code.refs().is_empty()
    }
}

/// Runs `write` on the code on top of the stack.
#[inline]
pub(super) fn write<T>(fift: &mut Interpreter, write: impl FnOnce(&mut Writer) -> Result<T>) -> Result<T> {
    let mut top = fift.pop()?;
    let Some(code) = top.as_builder_mut() else { return Err(not_code(&top)) };
    let result = write(&mut Writer { code, state: State::of(fift) });
    fift.push(top);
    result
}

#[cold]
pub(super) fn not_code(found: &fift_vm::Value) -> Error {
    Error::misuse(format!("expected the code being assembled, found {}", value::describe(found)))
        .help("a value was left over: an instruction takes its operands before its name, and only those it needs")
}

/// Makes a cell of finished code.
pub(super) fn build(code: &Builder) -> Result<Cell> {
    code.build().map_err(|error| Error::new(format!("cannot make a cell of this code: {error}")))
}

impl Writer<'_> {
    /// Whether so much fits, with one reference kept free for the next cell.
    #[inline]
    pub fn has_room(&self, bits: usize, refs: usize) -> bool {
        self.code.has_room(bits, refs + 1)
    }

    /// Starts a new cell unless so much fits.
    #[inline]
    pub fn reserve(&mut self, bits: usize, refs: usize) -> Result<()> {
        if self.has_room(bits, refs) { Ok(()) } else { self.spill() }
    }

    /// Goes on in a new cell, which the machine reaches by an implicit jump.
    pub fn spill(&mut self) -> Result<()> {
        let notes = self.state.swap_notes(Notes::default());
        self.state.push_frame(Frame::Spill { head: mem::take(self.code), notes })
    }

    /// Appends instructions that must stay in one cell.
    #[inline]
    pub fn append(&mut self, instructions: &Builder) -> Result<()> {
        self.reserve(instructions.bit_len(), instructions.refs().len())?;
        self.append_here(instructions)
    }

    /// Appends instructions to the current cell, even if they take its last reference.
    #[inline]
    pub fn append_here(&mut self, instructions: &Builder) -> Result<()> {
        self.state.record.note(self.code.bit_len());
        match self.code.store_builder(instructions) {
            Ok(_) => Ok(()),
            Err(_) => Err(self.state.overflow(self.code, instructions.bit_len(), instructions.refs().len())),
        }
    }

    /// Carries over the marks and places of a piece that has just been appended.
    pub fn adopt(&mut self, piece: &Piece) {
        self.adopt_places(piece);
        if let Some(program) = self.state.programs.last_mut() {
            program.marks.copy(|| piece.code.build().ok(), self.code.bit_len() - piece.code.bit_len());
        }
    }

    pub fn adopt_places(&mut self, piece: &Piece) {
        self.state.record.copy(&piece.spots, self.code.bit_len() - piece.code.bit_len());
    }
}

impl State {
    pub fn push_frame(&mut self, frame: Frame) -> Result<()> {
        self.open.push(frame);
        if self.open.len() > MAX_OPEN {
            return Err(Error::new(format!("the code has more than {MAX_OPEN} unfinished cells")));
        }
        Ok(())
    }

    #[cold]
    pub fn overflow(&self, cell: &Builder, bits: usize, refs: usize) -> Error {
        let within = self.procedure().map(|name| format!(" in procedure `{name}`")).unwrap_or_default();
        Error::new(format!("cell overflow{within}"))
            .note(format!(
                "the cell holds {}, and needs {} more",
                size(cell.bit_len(), cell.refs().len()),
                size(bits, refs)
            ))
            .note(format!("a cell has room for {}", size(Cell::MAX_BITS, Cell::MAX_REFS)))
    }
}

pub(super) fn size(bits: usize, refs: usize) -> String {
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    format!("{bits} bit{} and {refs} reference{}", plural(bits), plural(refs))
}

pub(crate) fn to_builder(slice: &Slice) -> Builder {
    let mut builder = Builder::new();
    builder.store_slice(slice).expect("a slice fits an empty builder");
    builder
}
