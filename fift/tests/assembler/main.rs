//! The assembler and the disassembler, beyond the recorded cases.

mod disassembly;
mod encoding;
mod errors;
mod libraries;
mod places;

use fift_lang::Interpreter;
use fift_vm::Cell;

fn with_assembler() -> Interpreter {
    let mut fift = Interpreter::new();
    fift.include("Asm.fif").unwrap();
    fift
}

/// The one cell that `source` leaves.
#[track_caller]
fn assemble_in(fift: &mut Interpreter, source: &str) -> Cell {
    fift.run_source("test.fif", source).unwrap_or_else(|error| panic!("{error}"));
    let code = fift.pop_cell().unwrap();
    assert!(fift.stack().is_empty());
    code
}

#[track_caller]
fn assemble(source: &str) -> Cell {
    assemble_in(&mut with_assembler(), source)
}

#[track_caller]
fn output(source: &str) -> String {
    let mut fift = Interpreter::new();
    fift.run_source("test.fif", source).unwrap_or_else(|error| panic!("{error}"));
    String::from_utf8(fift.take_output()).unwrap()
}
