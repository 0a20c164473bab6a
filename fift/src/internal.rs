//! What our own crates use beyond the public API. Anything here may change in any release.
//!
//! A private method of the interpreter is offered through a trait, and documented where it is defined.
#![allow(missing_docs)]

use std::path::Path;

use fift_vm::Value;

pub use crate::interpreter::Lines;
use crate::{Block, Checkpoint, Error, Interpreter, Limits, Position, Result};

/// The assembler's source maps.
pub mod asm {
    pub use crate::asm::*;
}

/// Turning code back into text.
pub mod disasm {
    pub use crate::disasm::*;
}

/// Fift's notations, for programs that take them on their command line.
pub mod literals {
    pub use crate::number::parse_integer as integer;
    pub use crate::words::addresses::parse as address;
    pub use crate::words::parsing::hex_slice;
}

/// The reference of words.
pub mod reference {
    pub use crate::reference::*;
}

/// Reading text as people save it.
pub mod text {
    pub use crate::text::*;
}

fift_vm::internal::expose!(InterpreterInternals for Interpreter {
    fn search_last(self: &mut Self, name: &str) -> Result<()>;
    fn define_spare(self: &mut Self, define: impl FnOnce(&mut Interpreter));
    fn make_regular(self: &mut Self, name: &str);
    fn constant_holding(self: &Self, value: &Value) -> Option<String>;
    fn defer_errors_in_blocks(self: &mut Self);
    fn deferred_errors(self: &mut Self, brace: Option<Position>) -> Vec<Error>;
    fn take_stale_reads(self: &mut Self) -> Vec<String>;
    fn last_brace(self: &Self) -> Position;
    fn run_program(self: &mut Self, name: &Path, preloaded: bool) -> Result<Option<Error>>;
    fn run_stream(self: &mut Self, lines: Box<dyn Lines>) -> Result<()>;
    fn run_session(self: &mut Self, lines: Box<dyn Lines>, report: impl FnMut(&Error)) -> Result<()>;
    fn set_arguments(self: &mut Self, script: &[u8], arguments: &[&[u8]]);
    fn is_compiling(self: &Self) -> bool;
    fn has_unread_words(self: &Self) -> bool;
    fn skipped_text(self: &mut Self) -> &[u8];
    fn call_whole(self: &mut Self, block: &Block) -> Result<bool>;
    fn keep_track_of_boxes(self: &mut Self);
    fn empty_boxes_since(self: &mut Self, checkpoint: Option<&Checkpoint>);
});

/// The error for a run of the machine that was cut short by the limit on memory.
pub fn out_of_memory(limits: &Limits) -> Error {
    limits.out_of_memory()
}

pub use crate::limits::is_out_of_memory;
