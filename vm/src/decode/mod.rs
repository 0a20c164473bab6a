//! Code decoded once into arrays of operations, and cached across runs.

mod cache;
mod translate;

use std::cell;

pub(crate) use cache::{CodeCache, OpRef};

use crate::exec::{Handler, Quick, Threaded};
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
    numbers: [i16; 3],
    /// What it costs before it does anything.
    pub gas: u8,
    pub quick: Quick,
}

const _: () = assert!(size_of::<Op>() == 64);

impl Op {
    /// A numeric operand, or a register's number.
    #[inline(always)]
    pub(crate) fn number(&self, position: usize) -> i64 {
        self.numbers[position].into()
    }

    /// A numeric operand that is never negative: a count, an index or a width.
    #[inline(always)]
    pub(crate) fn index(&self, position: usize) -> usize {
        usize::from(self.numbers[position] as u16)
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
