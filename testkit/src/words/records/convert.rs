//! Fift's values as those of fields, and back.

use fift_lang::{Error, Interpreter, Result, value};
use fift_schema::{Datum, Record};
use fift_vm::{Builder, Cell, Tuple, Value};

use crate::words::chain::expected;

/// How many values one field may be given, in tuples of any depth.
const MAX_VALUES: usize = 100_000;
const MAX_NESTING: usize = 64;

/// An error about types as a word's error.
pub(in crate::words) fn typed(error: fift_schema::Error) -> Error {
    let plain = Error::new(error.to_string());
    match error.help() {
        Some(help) => plain.help(help.to_owned()),
        None => plain,
    }
}

/// A cell, or a record's.
pub(in crate::words) fn as_cell(data: &Value) -> Result<Cell> {
    match data.as_host::<Record>() {
        Some(record) => record.encode().map_err(typed),
        None => data.as_cell().cloned().ok_or_else(|| expected("a cell or a record", data)),
    }
}

/// Pops a cell or a record, as a cell.
pub(in crate::words) fn pop_data(fift: &mut Interpreter) -> Result<Cell> {
    as_cell(&fift.pop()?)
}

pub(in crate::words) fn to_datum(given: &Value) -> Result<Datum> {
    convert(given, 0, &mut 0)
}

fn convert(given: &Value, nesting: usize, count: &mut usize) -> Result<Datum> {
    *count += 1;
    if nesting > MAX_NESTING || *count > MAX_VALUES {
        return Err(Error::new("this tuple is too deep or too large for a field"));
    }
    if let Some(record) = given.as_host::<Record>() {
        return Ok(Datum::Record(record.clone()));
    }
    if let Some(text) = value::as_string(given) {
        return Ok(Datum::Text(text.into()));
    }
    if let Some(bytes) = value::as_bytes(given) {
        let mut builder = Builder::new();
        builder.store_bytes(bytes).map_err(|_| Error::new(format!("{} bytes do not fit a cell", bytes.len())))?;
        return Ok(Datum::Slice(builder.to_slice()));
    }
    match given.as_tuple() {
        Some(items) => {
            Ok(Datum::List(items.iter().map(|item| convert(item, nesting + 1, count)).collect::<Result<_>>()?))
        }
        None => Ok(given.into()),
    }
}

pub(in crate::words) fn to_value(datum: &Datum) -> Value {
    match datum {
        Datum::Null | Datum::Unlocated => Value::NULL,
        Datum::Int(int) => int.clone().into(),
        Datum::Slice(slice) => slice.clone().into(),
        Datum::Cell(cell) => cell.clone().into(),
        Datum::Text(text) => value::string(&**text),
        Datum::Record(record) => Value::host(record.clone()),
        Datum::List(items) => items.iter().map(to_value).collect::<Tuple>().into(),
        Datum::Other(other) => other.clone(),
        Datum::Variant(_, inner) => to_value(inner),
    }
}
