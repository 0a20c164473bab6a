//! Instructions that carry a constant, and what they become when it is too large to carry.

use std::convert::identity;

use fift_vm::internal::dict::Dict;
use fift_vm::{Builder, Cell, Int};

use super::encode::{encode_data, join};
use super::table::forms;
use super::writer::{Writer, build, to_builder, write};
use super::{branches, mnemonics};
use crate::{Error, Interpreter, Result, Word};

/// The room that must be left beside a slice for it to be pushed inline: the longest header, and the most padding.
const PUSHSLICE_MARGIN: usize = 26;
/// The same for storing it.
const STSLICECONST_MARGIN: usize = 22;
/// From this many trailing zeros on, shifting a shorter constant saves bits.
const SHIFT_PAYS_FROM: usize = 20;

pub(super) fn encode_int(int: &Int) -> Result<Builder> {
    forms("PUSHINT").encode_int(int).ok_or_else(|| Error::new("the constant does not fit 257 bits, or is NaN"))
}

/// The odd part of an integer other than zero, and the power of two that it is multiplied by.
pub(super) fn split_power_of_two(int: &Int) -> (Int, usize) {
    let zeros = (1..Int::BITS).take_while(|&shift| &(int >> shift) << shift == *int).count();
    (int >> zeros, zeros)
}

impl Writer<'_> {
    /// `PUSHINT`
    pub fn push_int(&mut self, int: &Int) -> Result<()> {
        self.append(&encode_int(int)?)
    }

    /// `PUSHINTX`: like `PUSHINT`, but uses powers of two where they are shorter.
    pub fn push_int_shortest(&mut self, int: &Int) -> Result<()> {
        if int.fits(8, true) || int.is_nan() {
            return self.push_int(int);
        }
        let ((odd, zeros), (inverse, ones)) = (split_power_of_two(int), split_power_of_two(&!int));
        match (odd.to_i64(), inverse.to_i64()) {
            (Some(1), _) => self.op_with_numbers("PUSHPOW2", &[zeros as i64]),
            (Some(-1), _) => self.op_with_numbers("PUSHNEGPOW2", &[zeros as i64]),
            (_, Some(-1)) => self.op_with_numbers("PUSHPOW2DEC", &[ones as i64]),
            _ if zeros >= SHIFT_PAYS_FROM => {
                self.push_int(&odd).and_then(|()| self.op_with_numbers("LSHIFT#", &[zeros as i64]))
            }
            _ => self.push_int(int),
        }
    }

    /// `PUSHSLICE`
    pub fn push_slice(&mut self, data: &Builder) -> Result<()> {
        if self.has_room(data.bit_len() + PUSHSLICE_MARGIN, data.refs().len()) {
            self.op_with_data("PUSHSLICE", data)
        } else {
            self.op_with_refs("PUSHREFSLICE", &[build(data)?])
        }
    }

    /// `STSLICECONST`
    pub fn store_slice(&mut self, data: &Builder) -> Result<()> {
        let has_room = self.has_room(data.bit_len() + STSLICECONST_MARGIN, data.refs().len());
        match forms("STSLICECONST").encode_data(data).filter(|_| has_room) {
            Some(instruction) => self.append_here(&instruction),
            None => self.push_slice(data).and_then(|()| self.op("STSLICER")),
        }
    }

    /// `DICTPUSHCONST`. An empty dictionary has no cell to refer to.
    pub fn push_dictionary(&mut self, root: Option<Cell>, key_bits: &Int) -> Result<()> {
        let Some(root) = root else { return self.op("PUSHNULL").and_then(|()| self.push_int(key_bits)) };
        let key_bits = key_bits.to_i64().ok_or_else(|| format!("{key_bits} is far too long for a key"))?;
        self.instruction(forms("DICTPUSHCONST"), &[key_bits], std::slice::from_ref(&root))?;
        self.state.record.file_leaves(&Dict::new(Some(root), key_bits as usize));
        Ok(())
    }
}

/// An operation on a constant: as one instruction if that can hold it, and otherwise pushed for `general`.
fn with_constant(fift: &mut Interpreter, adjust: fn(Int) -> Int, short: &str, general: &str) -> Result<()> {
    let constant = &adjust(fift.pop_int()?);
    let instructions = match forms(short).encode_int(constant) {
        Some(instruction) => instruction,
        None => join([encode_int(constant)?, forms(general).require(&[])?])?,
    };
    write(fift, |code| code.append(&instructions))
}

/// Runs `add` with the slice on top of the stack.
fn with_slice(fift: &mut Interpreter, add: impl FnOnce(&mut Writer, &Builder) -> Result<()>) -> Result<()> {
    let data = to_builder(&fift.pop_slice()?);
    write(fift, |code| add(code, &data))
}

/// `SDBEGINS` and `SDBEGINSQ`: inline if the prefix fits this cell, and otherwise pushed for `general`.
fn begins_with(fift: &mut Interpreter, inline: &str, general: &str) -> Result<()> {
    with_slice(fift, |code, prefix| {
        if !prefix.refs().is_empty() {
            return Err(format!("the prefix of {inline} can have no references").into());
        }
        match encode_data(inline, prefix).ok().filter(|instruction| code.code.has_room(instruction.bit_len(), 0)) {
            Some(instruction) => code.append(&instruction),
            None => code.push_slice(prefix).and_then(|()| code.op(general)),
        }
    })
}

fn push_int(fift: &mut Interpreter) -> Result<()> {
    let int = fift.pop_int()?;
    write(fift, |code| code.push_int(&int))
}

fn push_int_shortest(fift: &mut Interpreter) -> Result<()> {
    let int = fift.pop_int()?;
    write(fift, |code| code.push_int_shortest(&int))
}

fn push_slice(fift: &mut Interpreter) -> Result<()> {
    with_slice(fift, |code, data| code.push_slice(data))
}

fn add(fift: &mut Interpreter) -> Result<()> {
    with_constant(fift, identity, "ADDCONST", "ADD")
}

fn subtract(fift: &mut Interpreter) -> Result<()> {
    with_constant(fift, |constant| -&constant, "ADDCONST", "ADD")
}

fn multiply(fift: &mut Interpreter) -> Result<()> {
    with_constant(fift, identity, "MULCONST", "MUL")
}

fn store_bit(fift: &mut Interpreter, bit: bool) -> Result<()> {
    let instruction = encode_data("STSLICECONST", Builder::new().store_bit(bit)?)?;
    write(fift, |code| code.append(&instruction))
}

/// With no dictionary, the reference adds nothing and leaves both operands on the stack.
fn prefix_switch(fift: &mut Interpreter) -> Result<()> {
    let [dictionary, _] = fift.top()?;
    if dictionary.is_null() { Ok(()) } else { mnemonics::assemble(fift, forms("PFXDICTSWITCH"), &[]) }
}

pub(super) static WORDS: &[Word] = &[
    Word::new("PUSHINT", "b x -- b", "Appends the shortest PUSHINT that holds x.", push_int),
    Word::new("INT", "b x -- b", "Same as `PUSHINT`.", push_int),
    Word::new(
        "PUSHINTX",
        "b x -- b",
        "Like `PUSHINT`, but uses powers of two where they are shorter.",
        push_int_shortest,
    ),
    Word::new("INTX", "b x -- b", "Same as `PUSHINTX`.", push_int_shortest),
    Word::new("PUSHSLICE", "b s -- b", "Appends code that pushes s, inline if it fits.", push_slice),
    Word::new("SLICE", "b s -- b", "Same as `PUSHSLICE`.", push_slice),
    Word::new(
        "PUSHCONT",
        "b b' -- b",
        "Appends code that pushes the block b', inline if it fits.",
        branches::push_continuation,
    ),
    Word::new("CONT", "b b' -- b", "Same as `PUSHCONT`.", branches::push_continuation),
    Word::new("ADDCONST", "b x -- b", "Appends code that adds x, of any size.", add),
    Word::new("ADDINT", "b x -- b", "Same as `ADDCONST`.", add),
    Word::new("SUBCONST", "b x -- b", "Appends code that subtracts x, of any size.", subtract),
    Word::new("SUBINT", "b x -- b", "Same as `SUBCONST`.", subtract),
    Word::new("MULCONST", "b x -- b", "Appends code that multiplies by x, of any size.", multiply),
    Word::new("MULINT", "b x -- b", "Same as `MULCONST`.", multiply),
    Word::new("EQINT", "b x -- b", "Appends a test for being x.", |fift| {
        with_constant(fift, identity, "EQINT", "EQUAL")
    }),
    Word::new("NEQINT", "b x -- b", "Appends a test for not being x.", |fift| {
        with_constant(fift, identity, "NEQINT", "NEQ")
    }),
    Word::new("LESSINT", "b x -- b", "Appends a test for being less than x.", |fift| {
        with_constant(fift, identity, "LESSINT", "LESS")
    }),
    Word::new("LEQINT", "b x -- b", "Appends a test for being at most x.", |fift| {
        with_constant(fift, |constant| &constant + &1.into(), "LESSINT", "LESS")
    }),
    Word::new("GTINT", "b x -- b", "Appends a test for being greater than x.", |fift| {
        with_constant(fift, identity, "GTINT", "GREATER")
    }),
    Word::new("GEQINT", "b x -- b", "Appends a test for being at least x.", |fift| {
        with_constant(fift, |constant| &constant - &1.into(), "GTINT", "GREATER")
    }),
    Word::new("STSLICECONST", "b s -- b", "Appends code that stores s, inline if it fits.", |fift| {
        with_slice(fift, |code, data| code.store_slice(data))
    }),
    Word::new("STZERO", "b -- b", "Appends the instruction that stores a 0 bit.", |fift| store_bit(fift, false)),
    Word::new("STONE", "b -- b", "Appends the instruction that stores a 1 bit.", |fift| store_bit(fift, true)),
    Word::new("SDBEGINS", "b s -- b", "Appends code that removes the prefix s, or fails.", |fift| {
        begins_with(fift, "SDBEGINS", "SDBEGINSX")
    }),
    Word::new("SDBEGINSQ", "b s -- b", "Appends code that removes the prefix s, and tells whether it could.", |fift| {
        begins_with(fift, "SDBEGINSQ", "SDBEGINSXQ")
    }),
    Word::new("SDBEGINS:imm", "b s -- b", "Like `SDBEGINS`, always inline and in this cell.", |fift| {
        with_slice(fift, |code, prefix| code.op_with_data("SDBEGINS", prefix))
    }),
    Word::new("SDBEGINSQ:imm", "b s -- b", "Like `SDBEGINSQ`, always inline and in this cell.", |fift| {
        with_slice(fift, |code, prefix| code.op_with_data("SDBEGINSQ", prefix))
    }),
    Word::new("DICTPUSHCONST", "b D n -- b", "Appends code that pushes a dictionary and its key length.", |fift| {
        let (key_bits, root) = (fift.pop_int()?, fift.pop_maybe_cell()?);
        write(fift, |code| code.push_dictionary(root, &key_bits))
    }),
    Word::new("PFXDICTSWITCH", "b D n -- b", "Appends a jump through a prefix dictionary.", prefix_switch),
    Word::new("PFXDICTCONSTGETJMP", "b D n -- b", "Same as `PFXDICTSWITCH`.", prefix_switch),
];
