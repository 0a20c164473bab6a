//! The instruction set. Each instruction is one row, declared beside its handler in `exec::ops`.
//!
//! The decoder, gas, trace text, assembler and disassembler all derive from these rows.

mod decoded;
mod lookup;
mod operand;

pub use decoded::{Argument, DecodeError, Decoded, decode, describe};
pub use operand::{Content, Field, Inline, Operand};
pub(crate) use {decoded::Header, lookup::find, operand::shapes};

use crate::Int;
use crate::exec::{Handler, Quick};

/// The newest global version, and the default.
pub const LATEST_VERSION: u32 = 15;
/// The most bits that an opcode and its fixed-width fields take.
pub(crate) const OPCODE_BITS: usize = 24;
/// What every instruction costs, before one more unit for each of its fixed bits.
pub(crate) const BASE_GAS: u8 = 10;

/// Which network's instructions a run accepts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// TON's.
    #[default]
    Ton,
    /// TON's, and those that only Everscale has.
    Everscale,
}

/// Reads `ton` or `everscale`.
impl std::str::FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "ton" => Ok(Self::Ton),
            "everscale" => Ok(Self::Everscale),
            other => Err(format!("expected \"ton\" or \"everscale\", found {other:?}")),
        }
    }
}

/// One row of the instruction table.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Instruction {
    /// The name in Fift assembly. Rows that differ only in their operands' range share one.
    pub mnemonic: &'static str,
    /// The bits that every encoding starts with.
    pub prefix: u32,
    /// How many bits the prefix has.
    pub prefix_bits: u8,
    /// The bits of the prefix and all fixed-width fields. Only these are charged.
    pub fixed_bits: u8,
    /// The operands, in the order of their bits.
    pub operands: &'static [Operand],
    /// The first global version that has it.
    pub since: u32,
    /// The dialect that adds it.
    pub dialect: Dialect,
    /// Whether older versions charge for its bits before they reject it.
    pub(crate) reserved_before: bool,
    free_bits: u8,
    /// Whether it only gives one of TON's instructions another handler in its dialect.
    is_variant: bool,
    pub(crate) handler: Handler,
    pub(crate) quick: Quick,
    /// The first operand of a row that is a short form of another and has none.
    pub(crate) implied: i16,
    /// Turns the first operand into the integer that the instruction pushes.
    pub(crate) constant: Option<fn(i64) -> Int>,
}

/// Declares an instruction. `prefix` is hexadecimal; a final `_` drops its trailing zeros and the 1 bit before them.
pub(crate) const fn op(
    prefix: &str,
    mnemonic: &'static str,
    operands: &'static [Operand],
    handler: Handler,
) -> Instruction {
    let (mut value, mut bits, mut index) = (0u32, 0u8, 0);
    while index < prefix.len() {
        match (prefix.as_bytes()[index] as char).to_digit(16) {
            Some(digit) => (value, bits) = (value << 4 | digit, bits + 4),
            None => (value, bits) = (value >> (value.trailing_zeros() + 1), bits - value.trailing_zeros() as u8 - 1),
        }
        index += 1;
    }
    let (mut fixed_bits, mut index) = (bits, 0);
    while index < operands.len() {
        fixed_bits += operands[index].fixed_bits();
        index += 1;
    }
    assert!(fixed_bits as usize <= OPCODE_BITS, "an opcode and its fields take at most 24 bits");
    Instruction {
        mnemonic,
        prefix: value,
        prefix_bits: bits,
        fixed_bits,
        operands,
        since: 0,
        dialect: Dialect::Ton,
        reserved_before: false,
        free_bits: 0,
        is_variant: false,
        handler,
        quick: Quick::None,
        implied: 0,
        constant: None,
    }
}

impl Instruction {
    /// Before `version`, the row is an invalid opcode.
    pub(crate) const fn since(mut self, version: u32) -> Self {
        self.since = version;
        self
    }

    /// The row exists only in the Everscale dialect, where it hides any TON row with the same bits.
    pub(crate) const fn everscale(mut self) -> Self {
        self.dialect = Dialect::Everscale;
        self
    }

    /// The row repeats one of TON's, which ever-vm runs differently. Assemblers need only TON's.
    pub(crate) const fn everscale_variant(mut self) -> Self {
        self.is_variant = true;
        self.everscale()
    }

    /// This many of the fixed bits are not charged.
    pub(crate) const fn free_bits(mut self, bits: u8) -> Self {
        self.free_bits = bits;
        self
    }

    /// Names the kernel that runs the instruction's common case.
    pub(crate) const fn quick(mut self, quick: Quick) -> Self {
        self.quick = quick;
        self
    }

    /// The row is short for another, whose handler and kernel it shares, with this operand.
    pub(crate) const fn implying(mut self, operand: i16) -> Self {
        self.implied = operand;
        self
    }

    /// The decoder prebuilds the operation's constant from its first operand.
    pub(crate) const fn constant(mut self, make: fn(i64) -> Int) -> Self {
        self.constant = Some(make);
        self
    }

    /// Whether the row only gives an invalid opcode its price.
    pub(crate) fn is_reserved(&self) -> bool {
        self.mnemonic.is_empty()
    }

    /// What the instruction costs before it does anything.
    pub fn base_gas(&self) -> u8 {
        BASE_GAS + self.fixed_bits - self.free_bits
    }
}

/// Every instruction of every version and dialect.
pub fn instructions() -> impl Iterator<Item = &'static Instruction> {
    lookup::rows().filter(|row| !row.is_reserved() && !row.is_variant)
}
