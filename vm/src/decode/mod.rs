//! Code decoded once into arrays of operations, and cached across runs.

mod cache;
mod translate;

use std::cell;

pub(crate) use cache::{CodeCache, OpRef};

use crate::exec::{Handler, Threaded};
use crate::{Cell, Slice, Value};

/// One decoded instruction. The last of every array always leaves it: an implicit return or jump, or a fault.
pub(crate) struct Op {
    /// The fast path's code for this operation, and perhaps for some after it.
    pub run: Threaded,
    /// The whole meaning of this operation alone.
    pub handler: Handler,
    /// The code from this operation to the end of its continuation.
    pub at: Slice,
    /// The integer, slice or continuation written in the instruction; otherwise null.
    pub constant: Value,
    /// The decoded form of the code that it holds or refers to, once that has been entered.
    pub link: cell::Cell<Option<OpRef>>,
    first_number: i16,
    /// No instruction has a second or third field of more than six bits.
    other_numbers: [i8; 2],
    /// The base gas of all operations from this one to the end of its array, with it and without it.
    gas_from_here: u16,
    gas_after: u16,
}

const _: () = assert!(size_of::<Op>() == 64);

impl Op {
    /// What it costs before it does anything.
    #[inline(always)]
    pub(crate) fn gas(&self) -> i64 {
        self.gas_from_here() - self.gas_after()
    }

    #[inline(always)]
    pub(crate) fn gas_from_here(&self) -> i64 {
        self.gas_from_here.into()
    }

    #[inline(always)]
    pub(crate) fn gas_after(&self) -> i64 {
        self.gas_after.into()
    }

    /// A numeric operand, or a register's number.
    #[inline(always)]
    pub(crate) fn number(&self, position: usize) -> i64 {
        if position == 0 { self.first_number.into() } else { self.other_numbers[position - 1].into() }
    }

    /// A numeric operand that is never negative: a count, an index or a width.
    #[inline(always)]
    pub(crate) fn index(&self, position: usize) -> usize {
        if position == 0 { (self.first_number as u16).into() } else { (self.other_numbers[position - 1] as u8).into() }
    }

    /// A count of values, where -1 stands for all of them.
    #[inline(always)]
    pub(crate) fn arity(&self, position: usize) -> Option<usize> {
        self.number(position).try_into().ok()
    }

    /// One of the references that the instruction takes.
    #[inline(always)]
    pub(crate) fn reference(&self, position: usize) -> &Cell {
        &self.at.refs()[position]
    }

    /// The inline data of an instruction that has some.
    #[inline(always)]
    pub(crate) fn data(&self) -> &Slice {
        self.constant.as_slice().expect("the row has an inline operand")
    }

    /// Four bits of the opcode, for rows that share a handler and differ in them.
    #[inline(always)]
    pub(crate) fn nibble(&self, position: usize) -> u8 {
        (self.at.window(0) >> (60 - 4 * position)) as u8 & 15
    }
}
