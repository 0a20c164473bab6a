//! Words that choose between instructions, or take their operands in a way of their own.

use std::ops::RangeInclusive;

use fift_vm::Builder;

use super::encode::join;
use super::link::Transfer;
use super::mnemonics::assemble;
use super::registers::{self, NEAR};
use super::table::forms;
use super::writer::{Piece, to_builder, write};
use crate::{Interpreter, Result, Word};

/// The count of values that means "all of them". It is stored as the bits of 15, so that number is taken for it.
const ALL: i64 = -1;
const ALL_AS_STORED: i64 = 15;
/// The codepages that assembly can name.
const CODEPAGES: RangeInclusive<i64> = -14..=239;
/// Other networks that use this assembler call their host with it. TON's machine has no such instruction.
const EXTCALL: u64 = 0xfc00;

/// `PUSH` and `POP`, of either kind of register.
fn transfer_register(fift: &mut Interpreter, stack: &str, control: &str) -> Result<()> {
    assemble(fift, forms(if registers::top_is_control(fift) { control } else { stack }), &[])
}

fn exchange(fift: &mut Interpreter) -> Result<()> {
    let (one, other) = (registers::pop_stack(fift)?, registers::pop_stack(fift)?);
    let with_top = |index: i64| forms("XCHG0").require(&[index]);
    let instructions = match (one.min(other), one.max(other)) {
        _ if one == other => Builder::new(),
        (0, lower) => with_top(lower)?,
        (upper, lower) if lower <= *NEAR.end() => forms("XCHG").require(&[upper, lower])?,
        (upper, lower) => join([with_top(upper)?, with_top(lower)?, with_top(upper)?])?,
    };
    write(fift, |code| code.append(&instructions))
}

/// `ROLL` and `ROLLREV`, which are `BLKSWAP` with a block of one value.
fn roll(fift: &mut Interpreter, sizes: fn(i64) -> [i64; 2]) -> Result<()> {
    match fift.pop_range(0..=NEAR.end() + 1)? {
        0 => Ok(()),
        count => write(fift, |code| code.op_with_numbers("BLKSWAP", &sizes(count))),
    }
}

fn roll_back(fift: &mut Interpreter) -> Result<()> {
    roll(fift, |count| [count, 1])
}

/// An instruction whose last operand is a count of values, or [`ALL`].
fn with_arity(fift: &mut Interpreter, mnemonic: &str, given: &[i64]) -> Result<()> {
    let [count] = fift.top()?;
    if count.as_i64() == Some(ALL_AS_STORED) {
        *count = ALL.into();
    }
    assemble(fift, forms(mnemonic), given)
}

/// The byte that makes the next arithmetic instruction quiet.
fn quiet(fift: &mut Interpreter) -> Result<()> {
    let (quiet, loud) = (forms("QADD").rows[0], forms("ADD").rows[0]);
    let mut prefix = Builder::new();
    prefix.store_uint((quiet.prefix >> loud.prefix_bits).into(), (quiet.prefix_bits - loud.prefix_bits).into())?;
    write(fift, |code| code.append(&prefix))
}

fn transfer(fift: &mut Interpreter, transfer: Transfer) -> Result<()> {
    let id = fift.pop_int()?;
    write(fift, |code| code.transfer(transfer, &id))
}

fn inline_procedure(fift: &mut Interpreter) -> Result<()> {
    let id = fift.pop_int()?;
    write(fift, |code| code.inline_procedure(&id))
}

pub(super) static WORDS: &[Word] = &[
    Word::new("PUSH", "b r -- b", "Appends code that pushes a stack or control register.", |fift| {
        transfer_register(fift, "PUSH", "PUSHCTR")
    }),
    Word::new("POP", "b r -- b", "Appends code that pops into a stack or control register.", |fift| {
        transfer_register(fift, "POP", "POPCTR")
    }),
    Word::new("XCHG", "b s(i) s(j) -- b", "Appends the shortest code that exchanges two values.", exchange),
    Word::new("XCHG0", "b s(i) -- b", "Appends an exchange of the top value with one of `s0` to `s15`.", |fift| {
        let index = registers::pop_near(fift, 0)?;
        write(fift, |code| code.op_with_numbers("XCHG0", &[index]))
    }),
    Word::new("ROLL", "b n -- b", "Appends code that brings s(n) to the top.", |fift| roll(fift, |count| [1, count])),
    Word::new("ROLLREV", "b n -- b", "Appends code that moves the top value down to s(n).", roll_back),
    Word::new("-ROLL", "b n -- b", "Same as `ROLLREV`.", roll_back),
    Word::new("QUIET", "b -- b", "Appends the prefix that makes the next arithmetic instruction quiet.", quiet),
    Word::new("CALLCCARGS", "b p r -- b", "Appends the instruction CALLCCARGS; r may be -1.", |fift| {
        with_arity(fift, "CALLCCARGS", &[])
    }),
    Word::new("SETCONTARGS", "b r n -- b", "Appends the instruction SETCONTARGS; n may be -1.", |fift| {
        with_arity(fift, "SETCONTARGS", &[])
    }),
    Word::new("SETNUMARGS", "b n -- b", "Appends the instruction 0 n SETCONTARGS.", |fift| {
        with_arity(fift, "SETCONTARGS", &[0])
    }),
    Word::new("BLESSARGS", "b r n -- b", "Appends the instruction BLESSARGS; n may be -1.", |fift| {
        with_arity(fift, "BLESSARGS", &[])
    }),
    Word::new("BLESSNUMARGS", "b n -- b", "Appends the instruction 0 n BLESSARGS.", |fift| {
        with_arity(fift, "BLESSARGS", &[0])
    }),
    Word::new("SETCP", "b n -- b", "Appends the instruction that selects codepage n.", |fift| {
        let codepage = fift.pop_range(CODEPAGES)?;
        write(fift, |code| code.op_with_numbers("SETCP", &[codepage]))
    }),
    Word::new("EXTCALL", "b n -- b", "Appends a call of host function n, which TON does not have.", |fift| {
        let function = fift.pop_range(0..=u32::MAX.into())? as u64;
        write(fift, |code| code.append(Builder::new().store_uint(EXTCALL, 16)?.store_uint(function, 32)?))
    }),
    Word::new("CALLDICT", "b n -- b", "Appends a call of procedure n.", |fift| transfer(fift, Transfer::Call)),
    Word::new("CALL", "b n -- b", "Same as `CALLDICT`.", |fift| transfer(fift, Transfer::Call)),
    Word::new("JMPDICT", "b n -- b", "Appends a jump to procedure n.", |fift| transfer(fift, Transfer::Jump)),
    Word::new("JMP", "b n -- b", "Same as `JMPDICT`.", |fift| transfer(fift, Transfer::Jump)),
    Word::new("PREPAREDICT", "b n -- b", "Appends code that pushes n and c3.", |fift| {
        transfer(fift, Transfer::Prepare)
    }),
    Word::new("PREPARE", "b n -- b", "Same as `PREPAREDICT`.", |fift| transfer(fift, Transfer::Prepare)),
    Word::new("CALLVAR", "b -- b", "Appends a call of the procedure whose id is on the stack.", |fift| {
        write(fift, |code| code.transfer_by_stack(Transfer::Call))
    }),
    Word::new("JMPVAR", "b -- b", "Appends a jump to the procedure whose id is on the stack.", |fift| {
        write(fift, |code| code.transfer_by_stack(Transfer::Jump))
    }),
    Word::new("PREPAREVAR", "b -- b", "Appends code that pushes c3.", |fift| {
        write(fift, |code| code.transfer_by_stack(Transfer::Prepare))
    }),
    Word::new(
        "INLINECALLDICT",
        "b n -- b",
        "Appends a copy of procedure n if it is defined, or else a call.",
        inline_procedure,
    ),
    Word::new("INLINECALL", "b n -- b", "Same as `INLINECALLDICT`.", inline_procedure),
    Word::new("INLINE", "b s -- b", "Appends a copy of the code s, or a call if s is only a reference.", |fift| {
        let code = to_builder(&fift.pop_slice()?);
        let piece = Piece::recall(fift, code);
        write(fift, |code| code.inline(&piece))
    }),
];
