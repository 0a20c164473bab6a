//! Values as text, in the forms that `.dump`, `.l` and `csr.` print.

use std::io::Write;

use fift_vm::internal::Absent;
use fift_vm::internal::CellInternals;
use fift_vm::internal::ValueInternals;
use fift_vm::{Cell, Slice, Value, View};

use super::{Atom, as_bytes, as_pair, as_string, as_variable, list_end, type_name};

/// How many cells `csr.` prints.
const MAX_CELLS_SHOWN: usize = 100;
/// How much of a value an error message quotes.
const MAX_DESCRIBED: usize = 80;
/// Where [`dump`] gives up.
const MAX_DUMPED: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// `[ 1 [ 2 (null) ] ]`
    Dump,
    /// `(1 2)`
    List,
}

/// A value as `.dump` prints it, cut short after a megabyte.
pub fn dump(value: &Value) -> String {
    abridged(value, MAX_DUMPED)
}

/// A short phrase for a message, such as `the integer 5`.
pub fn describe(value: &Value) -> String {
    match (type_name(value), value.view()) {
        ("null", _) => "null".to_owned(),
        ("object", _) => "an object".to_owned(),
        (_, View::Slice(slice)) => format!("a slice of {} bits and {} references", slice.bit_len(), slice.ref_count()),
        (name @ ("integer" | "string" | "bytes" | "atom" | "tuple"), _) => {
            format!("the {name} {}", abridged(value, MAX_DESCRIBED))
        }
        (name, _) => format!("a {name}"),
    }
}

fn abridged(value: &Value, limit: usize) -> String {
    let mut text = Vec::new();
    write_value(&mut text, value, Style::Dump, limit);
    let ellipsis = if text.len() > limit { "…" } else { "" };
    text.truncate(limit);
    String::from_utf8_lossy(&text).into_owned() + ellipsis
}

/// What remains to be written.
enum Pending<'a> {
    /// `improper`: it is known not to be a list, which spares walking a long chain of pairs again at each link.
    Value { value: &'a Value, improper: bool },
    /// The rest of a tuple, each with a space before it.
    Items { items: &'a [Value], improper: bool },
    /// The rest of a list.
    Tail(&'a Value),
}

/// Appends a value of any depth to `out`, stopping once `out` is longer than `limit`.
pub(crate) fn write_value(out: &mut Vec<u8>, value: &Value, style: Style, limit: usize) {
    let item = |value| Pending::Value { value, improper: false };
    let mut pending = vec![item(value)];
    while let Some(next) = pending.pop().filter(|_| out.len() <= limit) {
        match next {
            Pending::Value { value, improper } => match value.as_tuple().map(|tuple| &**tuple) {
                None => write_leaf(out, value, style),
                Some([]) => out.extend(b"[]"),
                Some([head, tail]) if style == Style::List && !improper && list_end(tail).is_null() => {
                    out.push(b'(');
                    pending.extend([Pending::Tail(tail), item(head)]);
                }
                Some([first, items @ ..]) => {
                    out.extend(if style == Style::Dump { &b"[ "[..] } else { b"[" });
                    pending.extend([Pending::Items { items, improper: items.len() == 1 }, item(first)]);
                }
            },
            Pending::Items { items: [], .. } => out.extend(if style == Style::Dump { &b" ]"[..] } else { b"]" }),
            Pending::Items { items: [value, items @ ..], improper } => {
                out.push(b' ');
                pending.extend([Pending::Items { items, improper }, Pending::Value { value, improper }]);
            }
            Pending::Tail(list) => match as_pair(list) {
                Some([head, tail]) => {
                    out.push(b' ');
                    pending.extend([Pending::Tail(tail), item(head)]);
                }
                None => out.push(b')'),
            },
        }
    }
}

fn write_leaf(out: &mut Vec<u8>, value: &Value, style: Style) {
    // Writing to a vector cannot fail.
    let _ = match value.view() {
        View::Null => write!(out, "{}", if style == Style::Dump { "(null)" } else { "()" }),
        View::Int(int) => write!(out, "{int}"),
        View::Cell(cell) => write!(out, "C{{{}}}", hex(cell.hash(), true)),
        View::Builder(builder) => {
            let mut content = serialized(builder.to_slice().cell());
            content[0] = builder.refs().len() as u8;
            write!(out, "BC{{{}}}", hex(&content, false))
        }
        View::Slice(slice) => {
            let (cell, bits, refs) = (hex(&serialized(slice.cell()), false), slice.bit_offset(), slice.ref_offset());
            let (bits_end, refs_end) = (bits + slice.bit_len(), refs + slice.ref_count());
            write!(out, "CS{{Cell{{{cell}}} bits: {bits}..{bits_end}; refs: {refs}..{refs_end}}}")
        }
        View::Continuation(continuation) => write!(out, "Cont{{{}}}", continuation.kind_name()),
        _ if let Some(text) = as_string(value) => out.write_all(&[b"\"", text, b"\""].concat()),
        _ if let Some(bytes) = as_bytes(value) => write!(out, "BYTES:{}", hex(bytes, true)),
        _ if let Some(atom) = value.as_host::<Atom>() => out.write_all(&atom.name()),
        _ if value.as_host() == Some(&Absent::Cell) => write!(out, "C{{null}}"),
        _ if value.as_host() == Some(&Absent::Slice) => write!(out, "CS{{null}}"),
        _ if as_variable(value).is_some() => write!(out, "Box{{{:#x}}}", value.identity()),
        _ => write!(out, "Object{{{:#x}}}", value.identity()),
    };
}

/// A cell's two descriptor bytes and its padded data.
fn serialized(cell: &Cell) -> Vec<u8> {
    [&cell.descriptors(), cell.padded_data(&mut [0; 128])].concat()
}

pub(crate) fn hex(bytes: &[u8], upper_case: bool) -> String {
    let digits = if upper_case { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
    bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]).map(|half| char::from(digits[usize::from(half)])).collect()
}

/// Appends a slice and the cells below it, a line each.
pub(crate) fn write_cell_tree(out: &mut String, root: Slice) {
    let mut pending = vec![(root, 0)];
    for shown in 0.. {
        let Some((slice, indent)) = pending.pop() else { return };
        out.extend(std::iter::repeat_n(' ', indent));
        if shown == MAX_CELLS_SHOWN {
            return out.push_str("<cell output limit reached>\n");
        }
        let mark = if slice.cell().is_exotic() { "SPECIAL " } else { "" };
        out.push_str(&format!("{mark}x{{{}}}\n", slice.to_hex()));
        pending.extend(slice.refs().iter().rev().map(|cell| (cell.to_slice(), indent + 1)));
    }
}
