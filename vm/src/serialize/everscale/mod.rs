//! Continuations as cells, in the layout of ever-vm's STCONT and LDCONT (its capability `CapStcontNewFormat`).
//!
//! Every continuation there has the same fields, where TON has a constructor for each kind:
//!
//! | Field | Layout |
//! | --- | --- |
//! | kind | 2 or 4 bits, then the kind's number or a reference to its loop's code |
//! | arity | 22 bits, all ones for none |
//! | stack | `0`, or `1`, a depth in 24 bits and a reference to a list |
//! | saved registers | a dictionary with keys of 4 bits, of lists of one value. What a kind goes on to is its c0. |
//! | codepage | 16 zeros |
//! | code | a slice, as in `VmCellSlice` |
//!
//! A list is its first value and then a reference to the rest, and ends in an empty cell.

mod read;
mod write;

pub(crate) use read::{begins, load_continuation};
pub(crate) use write::continuation_builder;

/// The kinds of continuation. An ordinary one is written as its first two bits alone.
mod kind {
    pub const BITS: usize = 4;
    pub const ORDINARY_BITS: usize = 2;

    pub const ORDINARY: u64 = 0;
    pub const KEEP: u64 = 0x7;
    pub const QUIT: u64 = 0x8;
    /// The handler of a TRY, which runs as ordinary code does.
    pub const HANDLER: u64 = 0x9;
    pub const UNTIL: u64 = 0xa;
    pub const QUIT_ON_EXCEPTION: u64 = 0xb;
    pub const WHILE: u64 = 0xc;
    pub const AGAIN: u64 = 0xd;
    /// Its number also counts the round that has just ended.
    pub const REPEAT: u64 = 0xe;
    pub const PUSH_INT: u64 = 0xf;
}

const NUMBER_BITS: usize = 32;
const ARITY_BITS: usize = 22;
const NO_ARITY: u64 = (1 << ARITY_BITS) - 1;
const TUPLE_LEN_BITS: usize = 8;
