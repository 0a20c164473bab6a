//! The operand stack, with the checks that instructions make on what they take from it.

use std::ops::{Deref, DerefMut, RangeInclusive};

use super::Step;
use crate::Exception::{IntegerOverflow, RangeCheck, StackUnderflow, TypeCheck};
use crate::exception::ensure;
use crate::memory::Shared;
use crate::{Builder, Cell, Continuation, Int, Slice, Tuple, Value};

/// Deeper than ordinary contracts go.
const USUAL_DEPTH: usize = 256;

/// The stack, top last.
///
/// An exception empties it, so a failed `pop_…` need not put anything back. An instruction with several operands
/// calls [`Stack::require`] first, because an underflow takes precedence over a wrong type.
pub(crate) struct Stack(Vec<Value>);

impl Stack {
    pub(super) fn new() -> Self {
        Self(Vec::with_capacity(USUAL_DEPTH))
    }

    #[inline(always)]
    pub(crate) fn require(&self, depth: usize) -> Step {
        ensure(self.len() >= depth, StackUnderflow)
    }

    /// The top `count` values.
    #[inline(always)]
    pub(crate) fn top_n(&mut self, count: usize) -> Step<&mut [Value]> {
        let start = self.len().checked_sub(count).ok_or(StackUnderflow)?;
        Ok(&mut self.0[start..])
    }

    /// The top value, in place.
    #[inline(always)]
    pub(crate) fn top(&mut self) -> Step<&mut Value> {
        self.0.last_mut().ok_or(StackUnderflow)
    }

    /// Register `s(index)`.
    #[inline(always)]
    pub(crate) fn peek(&self, index: usize) -> Step<&Value> {
        self.iter().nth_back(index).ok_or(StackUnderflow)
    }

    /// The slice on top, for reading in place.
    #[inline(always)]
    pub(crate) fn top_slice(&mut self) -> Step<&mut Slice> {
        self.top()?.as_slice_mut().ok_or(TypeCheck)
    }

    /// The builder on top, for writing in place.
    #[inline(always)]
    pub(crate) fn top_builder(&mut self) -> Step<&mut Builder> {
        self.top()?.as_builder_mut().ok_or(TypeCheck)
    }

    /// Pushes any value. A `bool` becomes -1 or 0.
    #[inline(always)]
    pub(crate) fn push(&mut self, value: impl Into<Value>) {
        if self.0.len() == self.0.capacity() {
            return self.push_growing(value.into());
        }
        self.0.push(value.into());
    }

    /// Out of line, so that the usual push keeps its value in registers.
    #[cold]
    #[inline(never)]
    fn push_growing(&mut self, value: Value) {
        self.0.push(value);
    }

    /// Pushes as the last thing that an instruction does.
    #[inline(always)]
    pub(crate) fn give(&mut self, value: impl Into<Value>) -> Step {
        self.push(value);
        Ok(())
    }

    /// Pushes an arithmetic result. NaN is an overflow unless the instruction is quiet.
    #[inline(always)]
    pub(crate) fn push_result(&mut self, result: Int, quiet: bool) -> Step {
        ensure(quiet || !result.is_nan(), IntegerOverflow)?;
        self.give(result)
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Step<Value> {
        self.0.pop().map(Value::by_words).ok_or(StackUnderflow)
    }

    /// Pops an integer, which may be NaN.
    #[inline(always)]
    pub(crate) fn pop_int(&mut self) -> Step<Int> {
        self.pop()?.into_int().map_err(|_| TypeCheck)
    }

    /// Pops an integer. NaN is an overflow.
    #[inline(always)]
    pub(crate) fn pop_finite(&mut self) -> Step<Int> {
        Some(self.pop_int()?).filter(|int| !int.is_nan()).ok_or(IntegerOverflow)
    }

    #[inline(always)]
    pub(crate) fn pop_bool(&mut self) -> Step<bool> {
        Ok(!self.pop_finite()?.is_zero())
    }

    /// Pops an integer within `range`. NaN is outside every range.
    #[inline(always)]
    pub(crate) fn pop_in(&mut self, range: RangeInclusive<i64>) -> Step<i64> {
        self.pop_int()?.to_i64().filter(|number| range.contains(number)).ok_or(RangeCheck)
    }

    /// Pops an integer from 0 to `max`.
    #[inline(always)]
    pub(crate) fn pop_up_to(&mut self, max: usize) -> Step<usize> {
        self.pop_in(0..=max as i64).map(|number| number as usize)
    }

    /// Pops a count of values from 0 to `max`, or -1 for all.
    #[inline(always)]
    pub(crate) fn pop_arity(&mut self, max: i64) -> Step<Option<usize>> {
        self.pop_in(-1..=max).map(|count| count.try_into().ok())
    }

    #[inline(always)]
    pub(crate) fn pop_cell(&mut self) -> Step<Cell> {
        self.pop()?.into_cell().map_err(|_| TypeCheck)
    }

    /// Pops a cell or null.
    #[inline(always)]
    pub(crate) fn pop_maybe_cell(&mut self) -> Step<Option<Cell>> {
        match self.pop()?.into_cell() {
            Ok(cell) => Ok(Some(cell)),
            Err(other) if other.is_null() => Ok(None),
            Err(_) => Err(TypeCheck),
        }
    }

    #[inline(always)]
    pub(crate) fn pop_slice(&mut self) -> Step<Slice> {
        self.pop()?.into_slice().map_err(|_| TypeCheck)
    }

    /// Pops a builder's handle. `make_mut` writes to it, and it can be pushed back.
    #[inline(always)]
    pub(crate) fn pop_builder(&mut self) -> Step<Shared<Builder>> {
        self.pop()?.take().map_err(|_| TypeCheck)
    }

    /// Pops a tuple whose length is within `lengths`.
    #[inline(always)]
    pub(crate) fn pop_tuple(&mut self, lengths: RangeInclusive<usize>) -> Step<Tuple> {
        self.pop()?.into_tuple().ok().filter(|tuple| lengths.contains(&tuple.len())).ok_or(TypeCheck)
    }

    #[inline(always)]
    pub(crate) fn pop_continuation(&mut self) -> Step<Continuation> {
        Continuation::from_value(self.pop()?).map_err(|_| TypeCheck)
    }

    /// Takes the top `count` values, in order.
    #[inline]
    pub(crate) fn take_top(&mut self, count: usize) -> Step<std::vec::Drain<'_, Value>> {
        let start = self.len().checked_sub(count).ok_or(StackUnderflow)?;
        Ok(self.0.drain(start..))
    }

    /// Takes all but the top `kept` values, in order.
    #[inline]
    pub(crate) fn take_below(&mut self, kept: usize) -> Step<std::vec::Drain<'_, Value>> {
        let end = self.len().checked_sub(kept).ok_or(StackUnderflow)?;
        Ok(self.0.drain(..end))
    }
}

impl Deref for Stack {
    type Target = Vec<Value>;

    #[inline(always)]
    fn deref(&self) -> &Vec<Value> {
        &self.0
    }
}

impl DerefMut for Stack {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<Value> {
        &mut self.0
    }
}

impl From<Shared<Builder>> for Value {
    #[inline(always)]
    fn from(builder: Shared<Builder>) -> Self {
        Self::wrap(builder)
    }
}
