//! The instruction table: a file for each family, with its rows above its handlers.

mod actions;
mod addresses;
mod arithmetic;
mod branch;
mod build;
mod cell_info;
mod closure;
mod compare;
mod constant;
mod context;
mod crypto;
mod currency;
mod data_size;
mod debug;
mod dictionary;
mod division;
mod everscale;
mod exception;
mod fees;
mod gas;
mod jump;
mod logic;
mod loops;
mod parse;
mod random;
mod register;
mod runvm;
mod send_estimate;
mod shuffle;
mod slice;
mod tuple;

pub(crate) use jump::{implicit_jump, implicit_return};

/// Every row of the table.
pub(crate) static FAMILIES: &[&[crate::isa::Instruction]] = &[
    shuffle::ROWS,
    tuple::ROWS,
    constant::ROWS,
    arithmetic::ROWS,
    division::ROWS,
    logic::ROWS,
    compare::ROWS,
    build::ROWS,
    parse::ROWS,
    slice::ROWS,
    cell_info::ROWS,
    jump::ROWS,
    branch::ROWS,
    loops::ROWS,
    closure::ROWS,
    register::ROWS,
    exception::ROWS,
    runvm::ROWS,
    dictionary::ROWS,
    gas::ROWS,
    random::ROWS,
    context::ROWS,
    fees::ROWS,
    crypto::hashes::ROWS,
    crypto::signatures::ROWS,
    crypto::ristretto::ROWS,
    crypto::bls::ROWS,
    data_size::ROWS,
    currency::ROWS,
    addresses::ROWS,
    actions::ROWS,
    debug::ROWS,
    everscale::ROWS,
    everscale::addresses::ROWS,
    everscale::exception::ROWS,
    everscale::ranges::ROWS,
    #[cfg(feature = "everscale-documents")]
    everscale::documents::ROWS,
];

/// What every family needs.
mod prelude {
    pub(super) use crate::Exception::*;
    pub(super) use crate::decode::Op;
    pub(super) use crate::exception::ensure;
    pub(super) use crate::exec::{Machine, Quick, Step};
    pub(super) use crate::isa::shapes::*;
    pub(super) use crate::isa::{Instruction, Operand, op};
    pub(super) use crate::{Builder, Cell, Continuation, Int, Slice, Tuple, Value};

    /// An instruction that reports a failure on the stack.
    pub(super) const QUIET: bool = true;
    /// An instruction that reports a failure by an exception.
    pub(super) const LOUD: bool = false;
    pub(super) const SIGNED: bool = true;
    pub(super) const UNSIGNED: bool = false;
}
