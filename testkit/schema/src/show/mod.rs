//! Values as text.
//!
//! Nothing can hide: a cell is shown by field only if those fields encode to that same cell. Anything else is shown as
//! bits, and what is left out for its size is covered by a hash.

mod changes;
mod document;
mod expand;
mod line;

use std::fmt::Write;

use fift_vm::{Address, Cell, Slice, Value, View};

pub use changes::Difference;
pub use document::Document;
pub use line::Printer;

/// How to write what has no fields. A caller that knows the names of accounts and of code shows them here.
pub trait Style {
    /// An address, a slice, a cell or another value of the machine, on one line. What is left out needs a hash.
    fn value(&self, value: &Value) -> String;

    /// Text in quotes, on one line. What is left out needs a hash.
    fn text(&self, text: &[u8]) -> String;

    /// What stands for a dictionary that is not shown whole.
    fn hash(&self, root: &Cell) -> String {
        hex(root.hash())
    }
}

/// Knows no names. It writes a cell's own bits, and its references by their hashes.
pub struct PlainStyle;

impl Style for PlainStyle {
    fn value(&self, value: &Value) -> String {
        match value.view() {
            View::Slice(slice) => match Address::from_slice(slice) {
                Some(address) => address.to_string(),
                None => bits("x", slice),
            },
            View::Cell(cell) => bits(if cell.is_exotic() { "exotic C" } else { "C" }, &cell.to_slice()),
            _ => format!("{value:?}"),
        }
    }

    fn text(&self, text: &[u8]) -> String {
        match str::from_utf8(text) {
            Ok(text) => format!("{text:?}"),
            Err(_) => format!("\"{}\"", text.escape_ascii()),
        }
    }
}

fn bits(prefix: &str, slice: &Slice) -> String {
    let mut text = format!("{prefix}{{{}}}", slice.to_hex());
    for cell in slice.refs() {
        _ = write!(text, " ^{}", hex(cell.hash()));
    }
    text
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
