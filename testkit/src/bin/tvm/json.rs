//! Stack values, requests and outcomes as JSON. Errors are text for the reply.

use std::fmt::Write;

use fift_vm::internal::Absent;
use fift_vm::{Builder, Cell, Int, Libraries, Outcome, Paused, Slice, Tuple, Value, View, boc};
use serde_json::{Map, Value as Json};

/// Shared tuples can make a small stack print at exponential length.
const MAX_REPLY_BYTES: usize = 256 << 20;

/// The fields of one request. A null field counts as absent, and an unknown one is ignored.
pub struct Request(Map<String, Json>);

impl Request {
    pub fn parse(line: &[u8]) -> Result<Self, String> {
        serde_json::from_slice(line).map(Self).map_err(|error| format!("the request is not a JSON object: {error}"))
    }

    pub fn optional<'a, T>(&'a self, name: &str, read: fn(&'a Json) -> Result<T, String>) -> Result<Option<T>, String> {
        let field = self.0.get(name).filter(|field| !field.is_null());
        field.map(read).transpose().map_err(|why| format!("{name}: {why}"))
    }

    pub fn required<'a, T>(&'a self, name: &str, read: fn(&'a Json) -> Result<T, String>) -> Result<T, String> {
        self.optional(name, read)?.ok_or_else(|| format!("{name}: this field is required"))
    }

    /// Replaces the default in `place` if the field is there.
    pub fn fill<T>(&self, place: &mut T, name: &str, read: fn(&Json) -> Result<T, String>) -> Result<(), String> {
        if let Some(value) = self.optional(name, read)? {
            *place = value;
        }
        Ok(())
    }
}

fn expected(what: &str, found: &Json) -> String {
    format!("expected {what}, found {:.60}", found.to_string())
}

pub fn text(json: &Json) -> Result<&str, String> {
    json.as_str().ok_or_else(|| expected("a string", json))
}

pub fn number(json: &Json) -> Result<u64, String> {
    json.as_u64().ok_or_else(|| expected("a whole number that is not negative", json))
}

pub fn flag(json: &Json) -> Result<bool, String> {
    json.as_bool().ok_or_else(|| expected("true or false", json))
}

pub fn cell(json: &Json) -> Result<Cell, String> {
    boc::from_base64(text(json)?).map_err(|error| error.to_string())
}

fn list<T>(json: &Json, read: fn(&Json) -> Result<T, String>) -> Result<Vec<T>, String> {
    let items = json.as_array().ok_or_else(|| expected("a list", json))?;
    items.iter().enumerate().map(|(index, item)| read(item).map_err(|why| format!("item {index}: {why}"))).collect()
}

pub fn libraries(json: &Json) -> Result<Libraries, String> {
    Ok(list(json, cell)?.iter().collect())
}

pub fn values(json: &Json) -> Result<Vec<Value>, String> {
    list(json, value)
}

pub fn tuple(json: &Json) -> Result<Tuple, String> {
    values(json).map(Tuple::from)
}

/// The parser's own limit on nesting bounds this recursion.
pub fn value(json: &Json) -> Result<Value, String> {
    let content = |bag| cell(bag).map(Slice::new);
    match json {
        Json::Null => Ok(Value::NULL),
        Json::String(digits) if digits == "NaN" => Ok(Int::NAN.into()),
        Json::String(digits) => {
            let int = Int::from_str_radix(digits, 10).filter(|int| !int.is_nan());
            int.map(Value::from).ok_or_else(|| expected("a decimal integer of 257 bits", json))
        }
        Json::Array(_) => tuple(json).map(Value::from),
        _ => match json.as_object().and_then(|fields| fields.iter().next()).map(|(kind, bag)| (kind.as_str(), bag)) {
            Some(("cell", bag)) => cell(bag).map(Value::from),
            Some(("slice", bag)) => content(bag).map(Value::from),
            Some(("builder", bag)) => Ok(copied(&content(bag)?).into()),
            _ => Err(expected("an integer in a string, null, a list, or an object with cell, slice or builder", json)),
        },
    }
}

pub fn copied(slice: &Slice) -> Builder {
    Builder::new().store_slice(slice).expect("a slice fits a cell").clone()
}

/// The reply for one run.
pub fn outcome(outcome: &Outcome) -> Result<String, String> {
    let Outcome { exit_code, gas_used, steps, .. } = outcome;
    let mut reply = format!(r#"{{"exit":{exit_code},"gas":{gas_used},"steps":{steps},"stack":"#);
    write_values(&outcome.stack, &mut reply)?;
    let committed = outcome.committed.as_ref();
    let data = Json::from(committed.map(|committed| boc::to_base64(&committed.data)));
    let actions = Json::from(committed.map(|committed| boc::to_base64(&committed.actions)));
    let _ = write!(reply, r#","data":{data},"actions":{actions}"#);
    if !outcome.debug_output.is_empty() {
        let _ = write!(reply, r#","debug":{}"#, Json::from(outcome.debug_output.as_str()));
    }
    Ok(reply + "}")
}

/// What is known of a run that has been stopped.
pub fn paused(paused: &Paused) -> Result<String, String> {
    let mut reply = format!(r#"{{"paused":true,"gas":{},"steps":{},"stack":"#, paused.gas_used(), paused.steps());
    write_values(paused.stack(), &mut reply).map(|()| reply + "}")
}

fn write_values(values: &[Value], out: &mut String) -> Result<(), String> {
    let bag = |kind: &str, cell: &Cell| format!(r#"{{"{kind}":"{}"}}"#, boc::to_base64(cell));
    let mut open = vec![values.iter()];
    out.push('[');
    while let Some(items) = open.last_mut() {
        if out.len() > MAX_REPLY_BYTES {
            return Err(format!("the resulting stack takes more than {} MiB as JSON", MAX_REPLY_BYTES >> 20));
        }
        let Some(value) = items.next() else {
            open.pop();
            out.push(']');
            continue;
        };
        if !out.ends_with('[') {
            out.push(',');
        }
        match value.view() {
            View::Tuple(tuple) => {
                open.push(tuple.iter());
                out.push('[');
            }
            View::Int(int) => *out += &format!(r#""{int}""#),
            View::Cell(cell) => *out += &bag("cell", cell),
            View::Slice(slice) => *out += &bag("slice", copied(slice).to_slice().cell()),
            View::Builder(builder) => *out += &bag("builder", builder.to_slice().cell()),
            View::Continuation(_) => *out += r#"{"cont":true}"#,
            _ => {
                *out += match value.as_host() {
                    Some(Absent::Cell) => r#"{"cell":null}"#,
                    Some(Absent::Slice) => r#"{"slice":null}"#,
                    None => "null",
                }
            }
        }
    }
    Ok(())
}
