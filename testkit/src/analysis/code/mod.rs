//! What is known of the code that tests run: its instructions, procedures and source lines.

mod catalog;
mod condition;
mod outline;

pub(super) use catalog::{Catalog, Program, Site, running_code};
pub(super) use outline::{Instruction, Line, Origin, Outline, Source};
