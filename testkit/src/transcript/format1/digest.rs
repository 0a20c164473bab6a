//! The hashes with which format 1 covers what it leaves out.

use fift_lang::value as fift_value;
use fift_vm::{Hash, Slice, Value, View};
use sha2::Sha256;

use crate::transcript::Detail;
use crate::transcript::hashing::{Walk, add_part};

pub(in crate::transcript) fn of_values(values: &[Value], walk: &mut Walk) -> Hash {
    walk.hash(values, &mut add_leaf)
}

pub(super) fn add_details(hasher: &mut Sha256, details: &[Detail]) {
    let walk = &mut Walk::default();
    for detail in details {
        match detail {
            Detail::Stack(values) => add_part(hasher, "stack", of_values(values, walk)),
            Detail::Storage(cell) | Detail::Actions(cell) => add_part(hasher, "cell", cell.hash()),
            Detail::Value(label, value) => add_part(hasher, label, of_values(std::slice::from_ref(value), walk)),
        }
    }
}

fn add_leaf(hasher: &mut Sha256, value: &Value) {
    match value.view() {
        View::Int(int) => add_part(hasher, "integer", int.to_string()),
        View::Cell(cell) => add_part(hasher, "cell", cell.hash()),
        View::Slice(slice) => add_slice(hasher, "slice", slice),
        View::Builder(builder) => add_slice(hasher, "builder", &builder.to_slice()),
        View::Continuation(continuation) => match continuation.code() {
            Some(code) => add_slice(hasher, "continuation", &code),
            None => add_part(hasher, "continuation", continuation.kind_name()),
        },
        _ => {
            let atom = fift_value::as_atom_name(value);
            let content =
                fift_value::as_string(value).or(fift_value::as_bytes(value)).or(atom.as_deref().map(str::as_bytes));
            add_part(hasher, fift_value::type_name(value), content.unwrap_or_default());
        }
    }
}

fn add_slice(hasher: &mut Sha256, kind: &str, slice: &Slice) {
    add_part(hasher, kind, slice.to_hex());
    slice.refs().iter().for_each(|cell| add_part(hasher, "reference", cell.hash()));
}
