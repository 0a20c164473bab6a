//! Reading one instruction from code.

use std::fmt;

use super::{Content, Dialect, Field, Instruction, OPCODE_BITS, Operand, find};
use crate::{Cell, Int, Slice};

/// What an instruction's fixed bits say.
#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub row: &'static Instruction,
    /// The numbers and registers, in order.
    pub numbers: [i16; 3],
    /// The bits of inline data.
    pub inline_bits: u16,
    /// The references that it takes, inline or not.
    pub refs: u8,
}

impl Header {
    /// Reads the 24 bits of `opcode` as `row`, whose prefix they start with, if its fields are in range.
    #[inline(always)]
    pub(super) fn read(row: &'static Instruction, opcode: u32) -> Option<Self> {
        let mut unread = OPCODE_BITS - usize::from(row.prefix_bits);
        let mut next = |field: &Field| {
            unread -= usize::from(field.bits);
            field.decode(opcode >> unread)
        };
        let mut header = Self { row, numbers: [0; 3], inline_bits: 0, refs: 0 };
        let mut numbers = header.numbers.iter_mut();
        for operand in row.operands {
            match operand {
                Operand::Number(field) | Operand::Stack(field) => *numbers.next()? = next(field)? as i16,
                Operand::Control(field) => *numbers.next()? = next(field).filter(|&register| register != 6)? as i16,
                Operand::Ref(_) => header.refs += 1,
                Operand::Inline(inline) => {
                    header.refs += next(&inline.refs)? as u8;
                    header.inline_bits = 8 * next(&inline.bytes)? as u16 + u16::from(inline.extra_bits);
                }
            }
        }
        Some(header)
    }

    /// The instruction at the start of `code`. Missing bits count as zeros, which decides a cut-off opcode's price.
    #[inline(always)]
    pub(crate) fn at(code: &Slice, dialect: Dialect) -> Option<Self> {
        let known = code.window(0) & !(u64::MAX >> code.bit_len().min(OPCODE_BITS));
        find((known >> (64 - OPCODE_BITS)) as u32, dialect)
    }

    /// All the instruction's bits.
    #[inline(always)]
    pub(crate) fn bits(&self) -> usize {
        usize::from(self.row.fixed_bits) + usize::from(self.inline_bits)
    }

    /// The inline operand of the instruction at the start of `code`, without any completion tag.
    #[inline(always)]
    pub(crate) fn inline(&self, code: &Slice) -> Option<(Content, Slice)> {
        let Some(Operand::Inline(inline)) = self.row.operands.last() else { return None };
        let mut data = code.clone();
        data.skip(self.row.fixed_bits.into(), 0)
            .and_then(|()| data.truncate(self.inline_bits.into(), self.refs.into()))
            .ok()?;
        if inline.content == Content::Data {
            data.remove_completion_tag();
        }
        Some((inline.content, data))
    }
}

/// The value of one operand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    /// A number, or a register's number.
    Number(i32),
    /// An inline integer. It is NaN if it does not fit 257 bits.
    Int(Int),
    /// A reference.
    Cell(Cell),
    /// Inline data or code: a part of the instruction's own cell, without any completion tag.
    Slice(Slice),
}

/// One instruction, read from code.
#[derive(Clone)]
#[non_exhaustive]
pub struct Decoded {
    /// Its row in the table.
    pub instruction: &'static Instruction,
    /// A value for each of the row's operands.
    pub arguments: Vec<Argument>,
    /// How many bits it takes.
    pub bits: usize,
    /// How many references it takes.
    pub refs: usize,
}

/// Why code does not start with an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// No bits are left.
    #[error("the end of the code")]
    End,
    /// No instruction starts with these bits.
    #[error("an invalid opcode")]
    Invalid,
    /// The code ends inside the instruction, or lacks its references.
    #[error("a cut-off instruction")]
    Truncated,
}

/// Reads the instruction at the start of `code`, whichever version has it.
pub fn decode(code: &Slice, dialect: Dialect) -> Result<Decoded, DecodeError> {
    if code.bit_len() == 0 {
        return Err(DecodeError::End);
    }
    let header = Header::at(code, dialect).filter(|header| !header.row.is_reserved()).ok_or(DecodeError::Invalid)?;
    let (bits, refs) = (header.bits(), header.refs.into());
    if !code.has(bits, refs) {
        return Err(DecodeError::Truncated);
    }
    let (mut numbers, mut cells) = (header.numbers.into_iter(), code.refs().iter());
    let argument = |operand: &Operand| match operand {
        Operand::Ref(_) => cells.next().cloned().map(Argument::Cell),
        Operand::Inline(_) => match header.inline(code)? {
            (Content::Int, data) => data.peek_int(data.bit_len(), true).ok().map(Argument::Int),
            (_, data) => Some(Argument::Slice(data)),
        },
        _ => numbers.next().map(|number| Argument::Number(number.into())),
    };
    let arguments = header.row.operands.iter().filter_map(argument).collect();
    Ok(Decoded { instruction: header.row, arguments, bits, refs })
}

/// What the machine does next at the start of `code`, as one line of text.
pub fn describe(code: &Slice, dialect: Dialect) -> String {
    match decode(code, dialect) {
        Ok(instruction) => instruction.to_string(),
        Err(DecodeError::End) if code.ref_count() == 0 => "implicit RET".into(),
        Err(DecodeError::End) => "implicit JMPREF".into(),
        Err(error) => error.to_string(),
    }
}

/// One line in the order of Fift assembly, for traces. Code and references are not opened.
impl fmt::Display for Decoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (operand, argument) in self.instruction.operands.iter().zip(&self.arguments) {
            match (operand, argument) {
                (Operand::Stack(_), Argument::Number(index @ 0..16)) => write!(f, "s{index} "),
                (Operand::Stack(_), Argument::Number(index @ ..0)) => write!(f, "s({index}) "),
                (Operand::Stack(_), Argument::Number(index)) => write!(f, "{index} s() "),
                (Operand::Control(_), Argument::Number(index)) => write!(f, "c{index} "),
                (_, Argument::Number(number)) => write!(f, "{number} "),
                (_, Argument::Int(int)) => write!(f, "{int} "),
                (Operand::Inline(inline), _) if inline.content == Content::Code => f.write_str("<{…}> "),
                (Operand::Ref(Content::Code), _) => f.write_str("<{…}>c "),
                (_, Argument::Slice(data)) => write!(f, "x{{{}}} ", data.to_hex()),
                (_, Argument::Cell(_)) => f.write_str("C{…} "),
            }?;
        }
        f.write_str(self.instruction.mnemonic)
    }
}
