//! The changes that make mutants. Each keeps the instruction's length, so nothing around it moves.

use fift_lang::internal::disasm::Listed;
use fift_vm::internal::isa::{self, Argument, Decoded, Instruction, Operand};
use fift_vm::{Builder, Hash, Int, Slice};

/// Instructions that replace each other, and have the same operands.
const SWAPS: &[(&str, &str)] = &[
    ("EQUAL", "NEQ"),
    ("EQINT", "NEQINT"),
    ("LESS", "GEQ"),
    ("GREATER", "LEQ"),
    ("LESS", "LEQ"),
    ("GREATER", "GEQ"),
    ("LESSINT", "GTINT"),
    ("ADD", "SUB"),
    ("INC", "DEC"),
    ("MIN", "MAX"),
    ("AND", "OR"),
    ("DIV", "MOD"),
    ("MULDIV", "MULMOD"),
    ("LSHIFT", "RSHIFT"),
    ("LSHIFT#", "RSHIFT#"),
    ("IF", "IFNOT"),
    ("IFRET", "IFNOTRET"),
    ("IFRETALT", "IFNOTRETALT"),
    ("IFJMP", "IFNOTJMP"),
    ("IFREF", "IFNOTREF"),
    ("IFJMPREF", "IFNOTJMPREF"),
    ("IFREFELSE", "IFELSEREF"),
];
/// The same, but only from left to right.
const REPLACEMENTS: &[(&str, &str)] = &[
    ("MUL", "ADD"),
    ("SUBR", "ADD"),
    ("XOR", "OR"),
    ("NEGATE", "NOP"),
    ("NOT", "NOP"),
    ("DIVC", "DIV"),
    ("DIVR", "DIV"),
    ("MULDIVC", "MULDIV"),
    ("MULDIVR", "MULDIV"),
];
/// Instructions whose operand is a number of the author's.
const WITH_CONSTANT: &[&str] = &[
    "PUSHINT",
    "PUSHPOW2",
    "PUSHPOW2DEC",
    "PUSHNEGPOW2",
    "ADDCONST",
    "MULCONST",
    "EQINT",
    "NEQINT",
    "LESSINT",
    "GTINT",
];

/// Instructions that act on the world, each with code that has only its effect on the stack.
const EFFECTS: &[(&str, u64, &str)] = &[
    ("ACCEPT", BLKDROP, "never accepts"),
    ("SETGASLIMIT", BLKDROP | 1, "never accepts"),
    ("COMMIT", BLKDROP, "never commits"),
    ("SENDRAWMSG", BLKDROP | 2, "never sends"),
    ("SENDMSG", DROP_TWO_PUSH_ZERO, "never sends"),
];
/// The same for writing the control register that holds the storage.
const STORAGE_WRITE: (u64, &str) = (BLKDROP | 1, "never stores");
const STORAGE_REGISTER: i32 = 4;

/// `2DROP 0 PUSHINT`, where zero stands for the fee.
const DROP_TWO_PUSH_ZERO: u64 = 0x5b70;
/// `0 BLKDROP`, whose last four bits are the number of values.
const BLKDROP: u64 = 0x5f00;
const BLKDROP_BITS: usize = 16;

/// One instruction, changed.
pub(super) struct Edit {
    /// The instruction's number in its contract's outline.
    pub index: usize,
    pub cell: Hash,
    pub offset: usize,
    /// What takes the instruction's place: the first `bits` bits of `bytes`.
    pub bytes: Vec<u8>,
    pub bits: usize,
    /// Such as `ADD -> SUB`.
    pub text: String,
}

/// Every change to one instruction.
pub(super) fn edits(index: usize, listed: &Listed) -> Vec<Edit> {
    let (decoded, mut code) = (&listed.decoded, listed.cell.to_slice());
    if code.skip(listed.offset, listed.ref_offset).and_then(|()| code.truncate(decoded.bits, decoded.refs)).is_err() {
        return Vec::new();
    }
    let mnemonic = decoded.instruction.mnemonic;
    let pairs = SWAPS.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).chain(REPLACEMENTS.iter().copied());
    let swapped =
        pairs.filter(|&(old, _)| old == mnemonic).filter_map(|(_, new)| swap(&code, decoded.instruction, new));
    let described = swapped.chain(change_constant(&code, decoded)).map(|new| {
        let text = isa::describe(&new.to_slice(), decoded.instruction.dialect);
        (new, format!("{} -> {text}", listed.text))
    });
    let harmless = drop_throw(decoded).map(|code| (code, "never throws")).or_else(|| effect_dropped(decoded));
    let dropped =
        harmless.and_then(|(code, what)| Some((padded(code, decoded)?, format!("{} -> {what}", listed.text))));
    let edit = |(mut new, text): (Builder, String)| {
        _ = new.store_same(false, new.bit_len().wrapping_neg() % 8);
        let (cell, bytes) = (*listed.cell.hash(), new.to_slice().to_bytes());
        Edit { index, cell, offset: listed.offset, bytes, bits: decoded.bits, text }
    };
    described.chain(dropped).map(edit).collect()
}

/// The same operands behind the prefix of another instruction.
fn swap(code: &Slice, old: &Instruction, mnemonic: &str) -> Option<Builder> {
    let shape = |row: &Instruction| (row.prefix_bits, row.fixed_bits, row.operands);
    let new = isa::instructions().find(|row| row.mnemonic == mnemonic && shape(row) == shape(old))?;
    let (mut operands, mut builder) = (code.clone(), Builder::new());
    operands.skip(old.prefix_bits.into(), 0).ok()?;
    builder.store_uint(new.prefix.into(), new.prefix_bits.into()).ok()?.store_slice(&operands).ok()?;
    Some(builder)
}

/// The operand one greater, or one less where that does not fit.
fn change_constant(code: &Slice, decoded: &Decoded) -> Option<Builder> {
    let row = Some(decoded.instruction).filter(|row| WITH_CONSTANT.contains(&row.mnemonic))?;
    let mut builder = Builder::new();
    match (row.operands, &decoded.arguments[..]) {
        ([Operand::Number(field)], &[Argument::Number(number)]) => {
            let raw = [1, -1].into_iter().find_map(|step| field.encode(i64::from(number) + step))?;
            builder.store_uint(row.prefix.into(), row.prefix_bits.into()).ok()?;
            builder.store_uint(raw.into(), field.bits.into()).ok()?;
        }
        (_, [Argument::Int(number)]) => {
            let (fixed, width) = (usize::from(row.fixed_bits), decoded.bits - usize::from(row.fixed_bits));
            let near = [1, -1].map(|step| number + &Int::from(step)).into_iter().find(|near| near.fits(width, true))?;
            builder.store_uint(code.peek_uint(fixed).ok()?, fixed).ok()?.store_int(&near, width, true).ok()?;
        }
        _ => return None,
    }
    Some(builder)
}

/// For a conditional throw, code that only takes its values off the stack.
fn drop_throw(decoded: &Decoded) -> Option<u64> {
    let form = decoded.instruction.mnemonic.strip_prefix("THROW").filter(|form| form.contains("IF"))?;
    let values = 1 + u64::from(form.contains("ARG")) + u64::from(form.contains("ANY"));
    Some(BLKDROP | values)
}

/// For a storage write, an accept, a commit or a send: code that leaves it out, and what to call that.
fn effect_dropped(decoded: &Decoded) -> Option<(u64, &'static str)> {
    match (decoded.instruction.mnemonic, &decoded.arguments[..]) {
        ("POPCTR", [Argument::Number(STORAGE_REGISTER)]) => Some(STORAGE_WRITE),
        (mnemonic, _) => EFFECTS.iter().find(|(name, ..)| *name == mnemonic).map(|&(_, code, what)| (code, what)),
    }
}

/// Sixteen bits of code, made as long as the instruction that they replace.
fn padded(code: u64, replaced: &Decoded) -> Option<Builder> {
    let mut builder = Builder::new();
    // Zero bytes are NOP.
    builder.store_uint(code, BLKDROP_BITS).ok()?.store_same(false, replaced.bits - BLKDROP_BITS).ok()?;
    Some(builder)
}

#[cfg(test)]
mod tests {
    use fift_lang::Interpreter;
    use fift_lang::internal::disasm;
    use fift_vm::Dialect;

    use super::*;

    fn mutants(assembly: &str) -> Vec<String> {
        let mut fift = Interpreter::new();
        fift.run_source("code", &format!("\"Asm.fif\" include <{{ {assembly} }}>c")).unwrap();
        let listing = disasm::instructions(&fift.pop_cell().unwrap(), Dialect::Ton);
        let edits = edits(0, &listing[0]);
        assert!(edits.iter().all(|edit| edit.bytes.len() * 8 == listing[0].decoded.bits));
        edits.into_iter().map(|edit| edit.text.split_once(" -> ").unwrap().1.to_owned()).collect()
    }

    #[test]
    fn each_kind_of_instruction_has_its_mutants() {
        assert_eq!(mutants("LESS"), ["GEQ", "LEQ"]);
        assert_eq!(mutants("5 EQINT"), ["5 NEQINT", "6 EQINT"]);
        assert_eq!(mutants("10 PUSHINT"), ["9 PUSHINT"]);
        assert_eq!(mutants("1000001 PUSHINT"), ["1000002 PUSHINT"]);
        assert_eq!(mutants("<{ }>c IFJMPREF"), ["<{…}>c IFNOTJMPREF"]);
        assert_eq!(mutants("700 THROWARGIFNOT"), ["never throws"]);
        assert_eq!(mutants("c4 POP"), ["never stores"]);
        assert_eq!([mutants("ACCEPT"), mutants("COMMIT")], [["never accepts"], ["never commits"]]);
        assert_eq!([mutants("SENDRAWMSG"), mutants("SENDMSG")], [["never sends"], ["never sends"]]);
        assert!(mutants("c5 POP").is_empty() && mutants("c4 PUSH").is_empty());
        assert!(mutants("SWAP").is_empty() && mutants("7 THROW").is_empty());
    }

    #[test]
    fn every_pair_has_one_shape() {
        let row = |name: &str| isa::instructions().find(|row| row.mnemonic == name).unwrap_or_else(|| panic!("{name}"));
        for &(old, new) in SWAPS.iter().chain(REPLACEMENTS) {
            let (old, new) = (row(old), row(new));
            assert_eq!((old.prefix_bits, old.operands), (new.prefix_bits, new.operands), "{}", old.mnemonic);
        }
    }
}
