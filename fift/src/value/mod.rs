//! The values that Fift has beyond the machine's: strings, bytes, boxes, atoms and blocks.

mod atom;
mod compare;
mod hmap;
mod print;
mod variable;

use std::any::Any;
use std::mem;

use fift_vm::internal::{Absent, unique_host};
use fift_vm::{Tuple, Value, View};

pub(crate) use atom::Atom;
pub(crate) use compare::{are_equal, are_equivalent, are_identical};
pub(crate) use hmap::{Hmap, Key};
pub(crate) use print::{Style, hex, write_cell_tree, write_value};
pub use print::{describe, dump};
pub use variable::Variable;

use crate::interpreter::mismatch;
use crate::wordlist::Wordlist;
use crate::{Block, Result};

/// A string. It is usually UTF-8, but words can cut it anywhere.
#[derive(Clone, Default)]
pub(crate) struct Text(pub Vec<u8>);

#[derive(Clone, Default)]
pub(crate) struct Bytes(pub Vec<u8>);

/// Makes a string.
pub fn string(text: impl Into<Vec<u8>>) -> Value {
    Value::host(Text(text.into()))
}

/// Makes a byte string.
pub fn bytes(bytes: impl Into<Vec<u8>>) -> Value {
    Value::host(Bytes(bytes.into()))
}

/// The bytes of a string, if `value` is one.
pub fn as_string(value: &Value) -> Option<&[u8]> {
    value.as_host().map(|Text(text)| text.as_slice())
}

/// The bytes of a byte string, if `value` is one.
pub fn as_bytes(value: &Value) -> Option<&[u8]> {
    value.as_host().map(|Bytes(bytes)| bytes.as_slice())
}

/// The name of an atom, if `value` is one.
pub fn as_atom_name(value: &Value) -> Option<String> {
    value.as_host::<Atom>().map(|atom| String::from_utf8_lossy(&atom.name()).into_owned())
}

/// The block, if `value` is one.
#[inline]
pub fn as_block(value: &Value) -> Option<Block> {
    value.as_host().cloned()
}

/// The box, if `value` is one.
#[inline]
pub fn as_variable(value: &Value) -> Option<Variable> {
    Variable::from_value(value)
}

/// The name of a value's type, such as `integer`.
pub fn type_name(value: &Value) -> &'static str {
    match value.view() {
        View::Null => "null",
        View::Int(_) => "integer",
        View::Cell(_) => "cell",
        View::Slice(_) => "slice",
        View::Builder(_) => "builder",
        View::Tuple(_) => "tuple",
        View::Continuation(_) => "continuation",
        View::Host(object) if object.is::<Text>() => "string",
        View::Host(object) if object.is::<Bytes>() => "bytes",
        View::Host(object) if object.is::<Atom>() => "atom",
        View::Host(object) if object.is::<Block>() => "block",
        View::Host(object) if object.is::<Hmap>() || object.is::<Wordlist>() => "hash map",
        View::Host(object) if object.is::<Absent>() => "missing cell or slice",
        _ if as_variable(value).is_some() => "box",
        _ => "object",
    }
}

/// The object in `value` for changing, if it is a `T`. It is copied first if another value shares it.
pub(crate) fn make_mut<T: Any + Clone>(value: &mut Value) -> Option<&mut T> {
    if unique_host::<T>(value).is_none() {
        *value = Value::host(value.as_host::<T>()?.clone());
    }
    unique_host(value)
}

/// The object in a value that is about to be dropped. It is copied only if another value shares it.
pub(crate) fn take<T: Any + Clone + Default>(value: &mut Value) -> Option<T> {
    unique_host(value).map(mem::take).or_else(|| value.as_host().cloned())
}

pub(crate) fn pair(head: Value, tail: Value) -> Value {
    Tuple::from_iter([head, tail]).into()
}

pub(crate) fn as_pair(value: &Value) -> Option<&[Value; 2]> {
    value.as_tuple()?.as_array()
}

/// The list of `items`: nested pairs that end in null.
pub(crate) fn list(items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>) -> Value {
    prepend(items, Value::NULL)
}

pub(crate) fn prepend(items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>, tail: Value) -> Value {
    items.into_iter().rfold(tail, |tail, head| pair(head, tail))
}

/// Takes the first item off `list`, unless it is empty.
pub(crate) fn next_item(list: &mut Value) -> Result<Option<Value>> {
    if list.is_null() {
        return Ok(None);
    }
    let [head, tail] = as_pair(list).ok_or_else(|| mismatch("a list", list))?.clone();
    *list = tail;
    Ok(Some(head))
}

pub(crate) fn list_items(mut list: Value) -> Result<Vec<Value>> {
    std::iter::from_fn(|| next_item(&mut list).transpose()).collect()
}

/// What follows the last pair: null for a proper list.
pub(crate) fn list_end(mut list: &Value) -> &Value {
    while let Some([_, tail]) = as_pair(list) {
        list = tail;
    }
    list
}
