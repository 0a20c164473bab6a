//! Which instructions are branches, and which way one is about to go.

use fift_vm::internal::isa::{Argument, Decoded};
use fift_vm::{Int, Value};

/// Where a conditional instruction finds what it tests.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Condition {
    /// How many values lie above it.
    depth: usize,
    /// The one bit that counts, if not all do.
    bit: Option<usize>,
}

impl Condition {
    pub fn of(decoded: &Decoded) -> Option<Self> {
        let mnemonic = decoded.instruction.mnemonic;
        let depth = match mnemonic {
            "IFRET" | "IFNOTRET" | "IFRETALT" | "IFNOTRETALT" | "RETBOOL" => 0,
            "IFREF" | "IFNOTREF" | "IFJMPREF" | "IFNOTJMPREF" | "IFREFELSEREF" | "IFBITJMPREF" | "IFNBITJMPREF" => 0,
            "IF" | "IFNOT" | "IFJMP" | "IFNOTJMP" | "IFREFELSE" | "IFELSEREF" | "IFBITJMP" | "IFNBITJMP" => 1,
            "IFELSE" | "CONDSEL" | "CONDSELCHK" => 2,
            _ if mnemonic.starts_with("THROW") && mnemonic.contains("IF") => 0,
            _ => return None,
        };
        let bit = match decoded.arguments.last() {
            Some(&Argument::Number(bit)) if mnemonic.contains("BITJMP") => usize::try_from(bit).ok(),
            _ => None,
        };
        Some(Self { depth, bit })
    }

    /// The value that it tests.
    pub fn tested(self, stack: &[Value]) -> Option<&Int> {
        stack.iter().rev().nth(self.depth)?.as_int().filter(|int| !int.is_nan())
    }

    /// Whether the tested value is true on `stack`; nothing if the instruction will fail instead.
    pub fn holds(self, stack: &[Value]) -> Option<bool> {
        let int = self.tested(stack)?;
        Some(!self.bit.map_or_else(|| int.clone(), |bit| &(int >> bit) & &Int::from(1)).is_zero())
    }
}
