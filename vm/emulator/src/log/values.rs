//! Stack values as logs show them.

use std::fmt::{self, Display, Formatter};

use fift_vm::internal::{Absent, CellInternals, continuation_builder, dict};
use fift_vm::{Builder, Cell, Continuation, Slice, Value, View, boc};

/// Tuples nested deeper than this are not opened, which bounds the native stack.
const MAX_NESTING: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// A cell is its hash, a slice or a builder its own bytes, and a continuation its kind.
    Brief,
    /// Each of those is a whole bag, in hexadecimal.
    WholeCells,
}

/// The values, each followed by a space.
pub(super) fn show_stack(stack: &[Value], detail: Detail) -> impl Display {
    fmt::from_fn(move |f| stack.iter().try_for_each(|value| write!(f, "{} ", show_value(value, detail))))
}

pub(super) fn show_value(value: &Value, detail: Detail) -> impl Display {
    fmt::from_fn(move |f| write_value(f, value, detail, 0))
}

fn write_value(f: &mut Formatter<'_>, value: &Value, detail: Detail, nesting: usize) -> fmt::Result {
    let whole = detail == Detail::WholeCells;
    match value.view() {
        View::Null => f.write_str("()"),
        View::Int(int) => write!(f, "{int}"),
        View::Tuple(_) if nesting == MAX_NESTING => f.write_str("[...]"),
        View::Tuple(_) if is_list(value) => write_list(f, value, detail, nesting + 1),
        View::Tuple(items) => write_tuple(f, items, detail, nesting + 1),
        View::Cell(cell) if whole => write!(f, "C{{{}}}", bag_digits(cell)),
        View::Cell(cell) => write!(f, "C{{{}}}", hex::encode_upper(cell.hash())),
        View::Slice(slice) if whole => write!(f, "CS{{{}}}", slice_digits(slice).unwrap_or_default()),
        View::Slice(slice) => write_slice(f, slice),
        View::Builder(builder) => write_builder(f, builder, detail),
        View::Continuation(inner) if whole => write!(f, "Cont{{{}}}", continuation_digits(inner).unwrap_or_default()),
        View::Continuation(inner) => write!(f, "Cont{{{}}}", inner.kind_name()),
        _ if value.as_host() == Some(&Absent::Slice) => f.write_str("CS{null}"),
        _ => f.write_str("C{null}"),
    }
}

fn as_pair(value: &Value) -> Option<&[Value; 2]> {
    value.as_tuple()?[..].try_into().ok()
}

/// Whether this is a chain of pairs that ends with null.
fn is_list(mut value: &Value) -> bool {
    while let Some([_, tail]) = as_pair(value) {
        value = tail;
    }
    value.is_null()
}

/// Only a list's first item is shown in detail.
fn write_list(f: &mut Formatter<'_>, mut list: &Value, mut detail: Detail, nesting: usize) -> fmt::Result {
    let mut before = "(";
    while let Some([item, tail]) = as_pair(list) {
        f.write_str(before)?;
        write_value(f, item, detail, nesting)?;
        before = " ";
        detail = Detail::Brief;
        list = tail;
    }
    f.write_str(")")
}

fn write_tuple(f: &mut Formatter<'_>, items: &[Value], detail: Detail, nesting: usize) -> fmt::Result {
    f.write_str("[")?;
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            f.write_str(" ")?;
        }
        write_value(f, item, detail, nesting)?;
    }
    f.write_str("]")
}

fn write_slice(f: &mut Formatter<'_>, slice: &Slice) -> fmt::Result {
    let bits = slice.bit_offset()..slice.bit_offset() + slice.bit_len();
    let refs = slice.ref_offset()..slice.ref_offset() + slice.ref_count();
    write!(f, "CS{{Cell{{{}}} bits: {bits:?}; refs: {refs:?}}}", own_digits(slice.cell()))
}

fn write_builder(f: &mut Formatter<'_>, builder: &Builder, detail: Detail) -> fmt::Result {
    let digits = match (builder.build(), detail) {
        (Ok(cell), Detail::Brief) => own_digits(&cell),
        (Ok(cell), Detail::WholeCells) => bag_digits(&cell),
        (Err(_), _) => String::new(),
    };
    write!(f, "BC{{{digits}}}")
}

/// The descriptors and data of one cell.
fn own_digits(cell: &Cell) -> String {
    hex::encode(cell.descriptors()) + &hex::encode(cell.padded_data(&mut [0; 128]))
}

fn bag_digits(root: &Cell) -> String {
    hex::encode_upper(boc::encode(root))
}

fn slice_digits(slice: &Slice) -> Option<String> {
    Some(bag_digits(&Builder::new().store_slice(slice).ok()?.build().ok()?))
}

fn continuation_digits(continuation: &Continuation) -> Option<String> {
    Some(bag_digits(&continuation_builder(continuation, &mut dict::Free).ok()?.build().ok()?))
}
