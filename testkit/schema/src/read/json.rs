//! Reading an ABI's JSON with errors that say which part is wrong.

use std::rc::Rc;

use fift_vm::Int;
use serde_json::Value as Json;

use crate::{Error, Result};

/// How deeply one type's expression may nest.
pub(super) const MAX_TYPE_DEPTH: usize = 48;

fn missing(key: &str, what: &str) -> Error {
    Error::new(format!("expected {what} under \"{key}\""))
}

/// The items under a key. A key that is absent has none.
pub(super) fn items<'a>(json: &'a Json, key: &str) -> Result<&'a [Json]> {
    match &json[key] {
        Json::Null => Ok(&[]),
        Json::Array(items) => Ok(items),
        _ => Err(missing(key, "an array")),
    }
}

pub(super) fn text<'a>(json: &'a Json, key: &str) -> Result<&'a str> {
    json[key].as_str().ok_or_else(|| missing(key, "a string"))
}

/// A name goes into snapshots, so it may not break a line.
pub(super) fn name(json: &Json, key: &str) -> Result<Rc<str>> {
    let name = text(json, key)?;
    if name.is_empty() || name.contains(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')) {
        return Err(missing(key, "a name on one line"));
    }
    Ok(name.into())
}

pub(super) fn size(json: &Json, key: &str, max: usize) -> Result<usize> {
    let size = json[key].as_u64().filter(|&size| size <= max as u64);
    size.map(|size| size as usize).ok_or_else(|| missing(key, &format!("a number from 0 to {max}")))
}

/// A number, or its digits in a string.
pub(super) fn integer(json: &Json, key: &str) -> Result<Int> {
    let int = match &json[key] {
        Json::String(digits) => Int::from_str_radix(digits, 10),
        Json::Number(number) => number.as_i128().map(Int::from),
        _ => None,
    };
    int.ok_or_else(|| missing(key, "an integer"))
}
