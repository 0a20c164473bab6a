//! What the assembler remembers between words. The code being written is not here: it is the top of the Fift stack.

use std::mem;

use fift_vm::Dialect;
use fift_vm::{Builder, Value};

use super::blocks::Sequel;
use super::marks::Mark;
use super::program::Program;
use super::record::Record;
use super::source_map::{Place, Spot};
use crate::{Interpreter, Position, Variable};

#[derive(Clone, Default)]
pub(super) struct State {
    /// The `Asm` namespace.
    pub words: Option<Variable>,
    /// The variable `asm-mode`.
    pub mode: Option<Variable>,
    /// Unfinished code, outermost first.
    pub open: Vec<Frame>,
    /// Unfinished programs, outermost first.
    pub programs: Vec<Program>,
    /// Whether the code that `}>` last closed took more than one cell.
    pub spilled: bool,
    pub record: Record,
    /// Whose mnemonics have been loaded.
    pub dialect: Dialect,
}

/// Something that the end of the current code returns to.
#[derive(Clone)]
pub(super) enum Frame {
    /// A `<{`, which leaves its code on the stack.
    Root { context: Variable, spots: Vec<Spot> },
    /// A full cell, whose last reference the current code will be.
    Spill { head: Builder, notes: Notes },
    /// The box of `@atend`, whose block runs in place of the frames below.
    Hook(Variable),
    /// A structured word, which puts the current code into `outer`.
    Block { outer: Value, notes: Notes, sequel: Sequel, opener: Position, place: Option<Place> },
}

/// What is known about a builder beside its bits.
#[derive(Clone, Default)]
pub(super) struct Notes {
    pub marks: Vec<Mark>,
    pub spots: Vec<Spot>,
}

impl State {
    /// The state, told where the running word stands if places are being recorded.
    #[inline]
    pub fn of(fift: &mut Interpreter) -> &mut Self {
        if fift.peek_tracked::<Self>().is_some_and(|state| state.record.map.is_some()) {
            Self::note_place(fift);
        }
        fift.tracked()
    }

    fn note_place(fift: &mut Interpreter) {
        let position = fift.position();
        let known = fift.tracked::<Self>().record.file.take().filter(|(source, _)| *source == position.source);
        let file = known.map_or_else(|| fift.file_of(position).into(), |(_, file)| file);
        let record = &mut fift.tracked::<Self>().record;
        record.place = (position.line > 0).then(|| Place::new(file.clone(), position.line, record.procedure.clone()));
        record.file = Some((position.source, file));
    }

    /// Turns to another builder: takes its notes, and gives back those of the current one.
    pub fn swap_notes(&mut self, notes: Notes) -> Notes {
        let marks = self.programs.last_mut().map(|program| mem::replace(&mut program.marks.open, notes.marks));
        Notes { marks: marks.unwrap_or_default(), spots: mem::replace(&mut self.record.spots, notes.spots) }
    }

    /// The name of the procedure being assembled.
    pub fn procedure(&self) -> Option<&str> {
        self.record.procedure.as_deref()
    }
}
