//! What every layer needs, and what knows nothing of contracts: errors, files, and text for a terminal.

pub(crate) mod diff;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod progress;
pub(crate) mod style;
pub(crate) mod table;
mod terminal;
mod text;

pub(crate) use terminal::{print, print_aside};
pub(crate) use text::{count, escape_markup, indent, one_line, shell_word};
