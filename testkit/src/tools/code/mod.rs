//! What is known of the code that tests run: its instructions, procedures and source lines.

mod catalog;
mod outline;

pub(crate) use catalog::{Catalog, Program, Site};
pub(crate) use outline::{Instruction, Line, Origin, Outline, Source, disassembly};
