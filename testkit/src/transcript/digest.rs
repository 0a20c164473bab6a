//! Hashes that stand for what a snapshot leaves out, so that no change hides.

use std::collections::HashMap;

use fift_lang::value as fift_value;
use fift_vm::internal::ValueInternals;
use fift_vm::{Hash, Slice, Value, View};
use sha2::{Digest, Sha256};

use super::{Call, Detail, Names};

/// The hashes of tuples by their identity. It must not outlive them.
pub(super) type KnownTuples = HashMap<usize, Hash>;

/// Hashes a sequence of values. A tuple is visited once however many paths lead to it, and never by recursion.
pub(super) fn of_values(values: &[Value], known: &mut KnownTuples) -> Hash {
    let mut parents = Vec::new();
    let (mut items, mut hasher) = (values.iter(), Sha256::new());
    loop {
        let Some(value) = items.next() else {
            let hash: Hash = hasher.finalize().into();
            let Some((identity, outer_items, outer_hasher)) = parents.pop() else { return hash };
            known.insert(identity, hash);
            (items, hasher) = (outer_items, outer_hasher);
            add_part(&mut hasher, "tuple", hash);
            continue;
        };
        match value.as_tuple().map(|tuple| (tuple, known.get(&value.identity()))) {
            None => add_leaf(&mut hasher, value),
            Some((_, Some(hash))) => add_part(&mut hasher, "tuple", hash),
            Some((tuple, None)) => {
                parents.push((value.identity(), items, hasher));
                (items, hasher) = (tuple.iter(), Sha256::new());
            }
        }
    }
}

/// Adds what a call did, without what it cost.
pub(super) fn add_behaviour(hasher: &mut Sha256, call: &Call, names: &Names) {
    add_part(hasher, "call", names.label(call));
    for code in [call.exit_code, call.action_code] {
        add_part(hasher, "code", code.map_or(i64::MIN, i64::from).to_be_bytes());
    }
    call.flags.iter().for_each(|flag| add_part(hasher, "flag", flag));
    let known = &mut KnownTuples::new();
    for detail in &call.details {
        match detail {
            Detail::Stack(values) => add_part(hasher, "stack", of_values(values, known)),
            Detail::Storage(cell) | Detail::Actions(cell) => add_part(hasher, "cell", cell.hash()),
            Detail::Value(label, value) => add_part(hasher, label, of_values(std::slice::from_ref(value), known)),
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

fn add_part(hasher: &mut Sha256, kind: &str, content: impl AsRef<[u8]>) {
    hasher.update(kind);
    hasher.update((content.as_ref().len() as u64).to_be_bytes());
    hasher.update(content);
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}
