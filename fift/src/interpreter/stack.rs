//! Pushing and popping values.

use std::ops::RangeInclusive;

use fift_vm::{Builder, Cell, Int, Slice, Tuple, Value};

use crate::limits::Limit;
use crate::value::{self, Bytes, Text};
use crate::{Block, Error, Interpreter, Result, Variable};

/// The error for a value of the wrong type. `expected` comes with its article.
#[cold]
pub(crate) fn mismatch(expected: &str, found: &Value) -> Error {
    Error::misuse(format!("expected {expected}, found {}", value::describe(found)))
}

impl Interpreter {
    /// The stack, with its top last.
    pub fn stack(&self) -> &[Value] {
        &self.stack
    }

    /// The stack for changing.
    pub fn stack_mut(&mut self) -> &mut Vec<Value> {
        &mut self.stack
    }

    /// Pushes a value.
    #[inline]
    pub fn push(&mut self, value: impl Into<Value>) {
        self.stack.push(value.into());
    }

    /// Pushes an integer.
    #[inline]
    pub fn push_int(&mut self, number: i64) {
        self.push(number);
    }

    /// Pushes -1 for true or 0 for false.
    #[inline]
    pub fn push_bool(&mut self, flag: bool) {
        self.push(flag);
    }

    /// Pushes a string.
    pub fn push_string(&mut self, text: impl Into<Vec<u8>>) {
        self.push(value::string(text));
    }

    /// Pushes a byte string.
    pub fn push_bytes(&mut self, bytes: impl Into<Vec<u8>>) {
        self.push(value::bytes(bytes));
    }

    /// Pushes the atom called `name`.
    pub fn push_atom(&mut self, name: impl AsRef<[u8]>) {
        let atom = self.atom(name.as_ref());
        self.push(atom);
    }

    /// Pushes the last result of a word.
    #[inline]
    pub(crate) fn give(&mut self, value: impl Into<Value>) -> Result<()> {
        self.push(value);
        Ok(())
    }

    /// Gives a string that may have outgrown the limit.
    pub(crate) fn give_string(&mut self, text: impl Into<Vec<u8>>) -> Result<()> {
        let text = text.into();
        self.limits.check(Limit::String, text.len())?;
        self.give(value::string(text))
    }

    /// Gives the values and true, or false alone.
    pub(crate) fn give_maybe<const N: usize>(&mut self, values: Option<[Value; N]>) -> Result<()> {
        let found = values.is_some();
        self.stack.extend(values.into_iter().flatten());
        self.give(found)
    }

    /// Fails unless the stack holds `count` values.
    #[inline]
    pub(crate) fn require(&self, count: usize) -> Result<()> {
        if self.stack.len() < count { Err(underflow(count, self.stack.len())) } else { Ok(()) }
    }

    /// The top `N` values, in place.
    #[inline(always)]
    pub(crate) fn top<const N: usize>(&mut self) -> Result<&mut [Value; N]> {
        let held = self.stack.len();
        self.stack.last_chunk_mut().ok_or_else(|| underflow(N, held))
    }

    /// The builder on top of the stack, for writing in place.
    pub(crate) fn top_builder(&mut self) -> Result<&mut Builder> {
        let [top] = self.top()?;
        if top.as_builder().is_none() {
            return Err(mismatch("a builder", top));
        }
        Ok(top.as_builder_mut().expect("it was just seen to be a builder"))
    }

    /// Pops any value.
    #[inline]
    pub fn pop(&mut self) -> Result<Value> {
        self.stack.pop().ok_or_else(|| exhausted("a value"))
    }

    /// Pops `count` values, and returns them with the topmost last.
    pub fn pop_many(&mut self, count: usize) -> Result<Vec<Value>> {
        self.require(count)?;
        Ok(self.stack.split_off(self.stack.len() - count))
    }

    /// Pops a value that `convert` accepts.
    #[inline(always)]
    pub(crate) fn pop_as<T>(&mut self, expected: &str, convert: impl FnOnce(&mut Value) -> Option<T>) -> Result<T> {
        let mut value = self.stack.pop().ok_or_else(|| exhausted(expected))?;
        convert(&mut value).ok_or_else(|| mismatch(expected, &value))
    }

    /// Pops an integer, which may be NaN.
    #[inline]
    pub fn pop_int(&mut self) -> Result<Int> {
        self.pop_as("an integer", |value| value.as_int().cloned())
    }

    /// Pops an integer other than NaN.
    #[inline]
    pub(crate) fn pop_finite(&mut self) -> Result<Int> {
        self.pop_as("an integer", |value| value.as_int().filter(|int| !int.is_nan()).cloned())
    }

    /// Pops an integer in `range`.
    #[inline]
    pub fn pop_range(&mut self, range: RangeInclusive<i64>) -> Result<i64> {
        match self.stack.pop() {
            Some(value) if let Some(number) = value.as_i64().filter(|number| range.contains(number)) => Ok(number),
            found => Err(out_of_range(range, found)),
        }
    }

    /// Pops an integer from 0 to `max`.
    #[inline]
    pub fn pop_size(&mut self, max: usize) -> Result<usize> {
        self.pop_range(0..=i64::try_from(max).unwrap_or(i64::MAX)).map(|size| size as usize)
    }

    /// Pops an integer, and tells whether it is other than 0.
    #[inline]
    pub fn pop_bool(&mut self) -> Result<bool> {
        self.pop_as("a flag", |value| match value.as_i64() {
            Some(small) => Some(small != 0),
            None => value.as_int().filter(|int| !int.is_nan()).map(|_| true),
        })
    }

    /// Pops a cell.
    pub fn pop_cell(&mut self) -> Result<Cell> {
        self.pop_as("a cell", |value| value.as_cell().cloned())
    }

    /// Pops a cell or null, as a dictionary is.
    pub fn pop_maybe_cell(&mut self) -> Result<Option<Cell>> {
        self.pop_as(
            "a cell or null",
            |value| if value.is_null() { Some(None) } else { value.as_cell().cloned().map(Some) },
        )
    }

    /// Pops a slice.
    pub fn pop_slice(&mut self) -> Result<Slice> {
        self.pop_as("a slice", |value| value.as_slice().cloned())
    }

    /// Pops a builder.
    pub fn pop_builder(&mut self) -> Result<Builder> {
        self.pop_as("a builder", |value| value.as_builder().cloned())
    }

    /// Pops a tuple.
    #[inline]
    pub fn pop_tuple(&mut self) -> Result<Tuple> {
        self.pop_as("a tuple", |value| value.as_tuple().cloned())
    }

    /// Pops a string. Bytes that are not UTF-8 are replaced.
    pub fn pop_string(&mut self) -> Result<String> {
        let text = self.pop_text()?;
        Ok(String::from_utf8(text).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
    }

    /// Pops a string as its exact bytes.
    pub fn pop_text(&mut self) -> Result<Vec<u8>> {
        self.pop_as("a string", |value| value::take::<Text>(value).map(|text| text.0))
    }

    /// Pops a byte string.
    pub fn pop_bytes(&mut self) -> Result<Vec<u8>> {
        self.pop_as("bytes", |value| value::take::<Bytes>(value).map(|bytes| bytes.0))
    }

    /// Pops a block.
    #[inline]
    pub fn pop_block(&mut self) -> Result<Block> {
        self.pop_as("a block", |value| value::as_block(value))
    }

    /// Pops a box.
    #[inline]
    pub fn pop_variable(&mut self) -> Result<Variable> {
        self.pop_as("a box", |value| value::as_variable(value))
    }
}

#[cold]
fn underflow(needed: usize, held: usize) -> Error {
    let values = if needed == 1 { "value" } else { "values" };
    Error::misuse(format!("stack underflow: expected {needed} {values}, found {held}"))
}

#[cold]
fn exhausted(expected: &str) -> Error {
    Error::misuse(format!("stack underflow: expected {expected}, but the stack is empty"))
}

#[cold]
fn out_of_range(range: RangeInclusive<i64>, found: Option<Value>) -> Error {
    let expected = match range.into_inner() {
        (min, i64::MAX) => format!("an integer from {min} up"),
        (min, max) => format!("an integer from {min} to {max}"),
    };
    found.map_or_else(|| exhausted(&expected), |value| mismatch(&expected, &value))
}
