//! Stacks and their values as cells, in the `VmStack` form that TON's nodes and tools exchange.
//!
//! ```
//! use fift_vm::{Value, serialize};
//!
//! let stack = [Value::from(7), Value::NULL];
//! let cell = serialize::stack_to_cell(&stack)?;
//! assert_eq!(serialize::stack_from_cell(&cell)?, stack);
//! # Ok::<(), fift_vm::Exception>(())
//! ```

pub(crate) mod everscale;
pub(crate) mod graph;
pub(crate) mod read;
mod walk;
pub(crate) mod write;

use crate::dict::Free;
use crate::{Cell, Exception, Value};

/// The constructors of `VmStackValue`, a byte each.
mod tag {
    pub const BITS: usize = 8;
    pub const NULL: u64 = 0;
    pub const SMALL_INT: u64 = 1;
    /// Followed by seven zeros and 257 bits, or by eight ones for NaN.
    pub const INT: u64 = 2;
    pub const CELL: u64 = 3;
    pub const SLICE: u64 = 4;
    pub const BUILDER: u64 = 5;
    pub const CONTINUATION: u64 = 6;
    pub const TUPLE: u64 = 7;
}

/// The constructors of `VmCont`: each one's bits, and how many they are.
mod form {
    pub type Prefix = (u64, usize);

    pub const ORDINARY: Prefix = (0b00, 2);
    pub const ENVELOPE: Prefix = (0b01, 2);
    pub const QUIT: Prefix = (0b1000, 4);
    pub const QUIT_ON_EXCEPTION: Prefix = (0b1001, 4);
    pub const REPEAT: Prefix = (0b10100, 5);
    pub const UNTIL: Prefix = (0b110000, 6);
    pub const AGAIN: Prefix = (0b110001, 6);
    pub const WHILE_CONDITION: Prefix = (0b110010, 6);
    pub const WHILE_BODY: Prefix = (0b110011, 6);
    pub const PUSH_INT: Prefix = (0b1111, 4);

    pub const ALL: [Prefix; 10] =
        [ORDINARY, ENVELOPE, QUIT, QUIT_ON_EXCEPTION, REPEAT, UNTIL, AGAIN, WHILE_CONDITION, WHILE_BODY, PUSH_INT];
}

/// The widths of fields.
mod width {
    pub const STACK_DEPTH: usize = 24;
    pub const TUPLE_LEN: usize = 16;
    pub const BIT_OFFSET: usize = 10;
    pub const REF_OFFSET: usize = 3;
    pub const ARITY: usize = 13;
    pub const REGISTER: usize = 4;
    pub const CODEPAGE: usize = 16;
    pub const REPEAT_COUNT: usize = 63;
}

const NAN: u64 = 0xff;

/// A stack, its top last, as a `VmStack`.
///
/// Each value and each level of nesting makes the tree one cell deeper, so more than about a thousand of them are a
/// cell overflow. An object of the embedding program is a type error.
pub fn stack_to_cell(stack: &[Value]) -> Result<Cell, Exception> {
    Ok(write::stack_builder(stack, &mut Free)?.build()?)
}

/// The values of a `VmStack`, the top last. A cell that is none is a cell underflow or a type error.
pub fn stack_from_cell(cell: &Cell) -> Result<Vec<Value>, Exception> {
    read::stack(cell, &mut Free)
}

#[cfg(test)]
mod tests;
