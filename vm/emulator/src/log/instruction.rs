//! Instructions as `execute` lines spell them, which is not quite as the assembler does.

use std::fmt::{self, Display, Formatter};

use fift_vm::internal::isa::{self, Argument, Content, Decoded, Instruction, Operand};
use fift_vm::{Dialect, Slice};

use super::debug::Probe;

/// The byte before the quiet form of an arithmetic instruction.
const QUIET: u8 = 0xb7;
const DIVISION: u8 = 0xa9;
const DEBUG: u8 = 0xfe;
/// After [`DEBUG`], the first byte of `DEBUGSTR`.
const DEBUG_TEXT: u8 = 0xf0;

/// An instruction about to run.
pub(super) struct Executed {
    decoded: Decoded,
    /// Its first bytes.
    opcode: [u8; 3],
}

impl Executed {
    /// The instruction at the start of `code`, unless there is no valid one.
    pub fn at(code: &Slice) -> Option<Self> {
        let decoded = isa::decode(code, Dialect::Ton).ok()?;
        if let ("XCHG", [Argument::Number(upper), Argument::Number(lower)]) =
            (decoded.instruction.mnemonic, &decoded.arguments[..])
            && (*upper == 0 || upper >= lower)
        {
            return None;
        }
        let known_bits = decoded.bits.min(24);
        let [.., first, second, third] = (code.peek_uint(known_bits).ok()? << (24 - known_bits)).to_be_bytes();
        Some(Self { decoded, opcode: [first, second, third] })
    }

    pub fn row(&self) -> &'static Instruction {
        self.decoded.instruction
    }

    /// What it prints, if debug output is on.
    pub fn probe(&self) -> Option<Probe> {
        match self.opcode {
            [DEBUG, variant, _] => Probe::of(variant),
            _ => None,
        }
    }

    fn name(&self) -> &'static str {
        let mut name = self.row().mnemonic.trim_end_matches("_l").trim_end_matches('#');
        // Quiet arithmetic loses its Q, up to QUBITSIZE. Those after it, from QMIN on, keep theirs.
        if matches!(self.opcode, [QUIET, ..0xb6, _] | [QUIET, 0xb6, ..0x08]) {
            name = name.trim_start_matches('Q');
        }
        match name {
            "ADDCONST" => "ADDINT",
            "MULCONST" => "MULINT",
            "XCHG0" => "XCHG",
            "ROLLX" => "ROLL",
            "ROLLREVX" => "ROLLREV",
            "PUSHCTR" => "PUSH",
            "POPCTR" => "POP",
            "SAVE" => "SAVECTR",
            "SAVEALT" => "SAVEALTCTR",
            "SAVEBOTH" => "SAVEBOTHCTR",
            "COMPOS" => "BOOLAND",
            "COMPOSALT" => "BOOLOR",
            "BBITREFS" => "BBITSREFS",
            "BREMBITREFS" => "BREMBITSREFS",
            "STBQ" | "STBRQ" | "STBREFQ" | "STBREFRQ" | "STSLICEQ" | "STSLICERQ" => name.trim_end_matches('Q'),
            "RIST255_QVALIDATE" => "RIST255_VALIDATE",
            "RIST255_QADD" => "RIST255_ADD",
            "RIST255_QSUB" => "RIST255_SUB",
            "RIST255_QMUL" => "RIST255_MUL",
            "RIST255_QMULBASE" => "RIST255_MULBASE",
            _ => name,
        }
    }

    /// A division is its family and the number of its form. One that shifts adds the count, or -1 if it pops that.
    fn write_division(&self, f: &mut Formatter<'_>, variant: u8) -> fmt::Result {
        let form = variant & 15;
        let shift = match self.decoded.arguments.first() {
            Some(Argument::Number(shift)) => *shift,
            _ => -1,
        };
        match variant >> 4 {
            0x0 => write!(f, "DIV/MOD {form}"),
            0x2 | 0x3 => write!(f, "SHR/MOD {form},{shift}"),
            0x8 => write!(f, "MULDIV/MOD {form}"),
            0xa | 0xb => write!(f, "MULSHR/MOD {form},{shift}"),
            _ => write!(f, "SHLDIV/MOD {form},{shift}"),
        }
    }

    /// Numbers and registers, with commas between them; then references and inline data.
    fn write_operands(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let operands = || self.row().operands.iter().zip(&self.decoded.arguments);
        let mut before = " ";
        for (operand, argument) in operands() {
            let Argument::Number(number) = argument else { continue };
            match operand {
                Operand::Stack(_) => write!(f, "{before}s{number}")?,
                Operand::Control(_) => write!(f, "{before}c{number}")?,
                _ => write!(f, "{before}{number}")?,
            }
            before = ",";
        }
        for (operand, argument) in operands() {
            match (operand, argument) {
                (_, Argument::Number(_)) => {}
                (_, Argument::Int(int)) => write!(f, " {int}")?,
                // The dictionary is shown as the slice that holds it: a 1 bit and a reference.
                (Operand::Ref(Content::Dictionary), _) => f.write_str(" (xC_,1)")?,
                (_, Argument::Cell(cell)) => write!(f, " ({})", hex::encode_upper(cell.hash()))?,
                (_, Argument::Slice(data)) if data.ref_count() == 0 => write!(f, " x{}", data.to_hex())?,
                (_, Argument::Slice(data)) => write!(f, " x{},{}", data.to_hex(), data.ref_count())?,
            }
        }
        Ok(())
    }
}

impl Display for Executed {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.opcode {
            [DIVISION, variant, _] | [QUIET, DIVISION, variant] => return self.write_division(f, variant),
            [DEBUG, variant @ ..DEBUG_TEXT, _] if self.probe().is_none() => return write!(f, "DEBUG {variant}"),
            _ => {}
        }
        match (self.name(), &self.decoded.arguments[..]) {
            ("DEBUGSTR", [Argument::Slice(text)]) => write!(f, "DEBUGSTR {}", text.to_hex()),
            ("STREFCONST" | "STREF2CONST", cells) => write!(f, "STREF{}CONST", cells.len()),
            (name, [Argument::Number(255)]) if name.starts_with("HASHEXT") => write!(f, "{name} -1"),
            (name, _) => {
                f.write_str(name)?;
                self.write_operands(f)
            }
        }
    }
}
