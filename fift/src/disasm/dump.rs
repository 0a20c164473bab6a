//! One instruction as the reference's machine logs it, which scripts see through `(vmopdump)` and `disasm`.

use fift_vm::Slice;
use fift_vm::internal::SliceInternals;
use fift_vm::internal::isa::{self, Argument, Content, Decoded, Operand};

use super::methods::pushed_dictionary;
use crate::asm::{dialect, stack_name};
use crate::{Interpreter, Result, Word, value};

/// The mnemonics that the log spells otherwise. It also drops the `_l` of a long form.
const LOGGED_NAMES: &[(&str, &str)] = &[
    ("ADDCONST", "ADDINT"),
    ("MULCONST", "MULINT"),
    ("QADDCONST", "QADDINT"),
    ("QMULCONST", "QMULINT"),
    ("LSHIFT#", "LSHIFT"),
    ("RSHIFT#", "RSHIFT"),
    ("QLSHIFT#", "QLSHIFT"),
    ("QRSHIFT#", "QRSHIFT"),
    ("XCHG0", "XCHG"),
    ("ROLLX", "ROLL"),
    ("ROLLREVX", "ROLLREV"),
    ("PUSHCTR", "PUSH"),
    ("POPCTR", "POP"),
    ("SAVE", "SAVECTR"),
    ("SAVEALT", "SAVEALTCTR"),
    ("SAVEBOTH", "SAVEBOTHCTR"),
    ("COMPOS", "BOOLAND"),
    ("COMPOSALT", "BOOLOR"),
    ("STBREFR", "ENDCST"),
    ("BCHKBITS#", "BCHKBITS"),
    ("BCHKBITSQ#", "BCHKBITSQ"),
    // The log loses the start of these names, and ends the last three with a space.
    ("STI_l", "I"),
    ("STU_l", "U"),
    ("STIR", "IR"),
    ("STUR", "UR"),
    ("STIQ", "IQ"),
    ("STUQ", "UQ"),
    ("STIRQ", "IRQ"),
    ("STURQ", "URQ"),
    ("CHASHIX", "CHASHIX "),
    ("CDEPTHIX", "CDEPTHIX "),
    ("RUNVMX", "RUNVMX "),
];
/// The debug instructions that are logged by name. The others do nothing there, and are `DEBUG` with a number.
const LOGGED_DEBUG: &[&str] = &["DUMPSTK", "STRDUMP", "DUMP", "DEBUGSTR"];
/// The first byte of every debug instruction.
const DEBUG_BYTE: u32 = 0xfe;
/// The instructions whose references are not logged.
const SILENT_REFERENCES: &[&str] = &["STREFCONST", "STREF2CONST", "IFBITJMPREF", "IFNBITJMPREF"];
/// `(vmoplen)` counts references in this unit, and bits in ones.
const REFERENCE_UNIT: usize = 1 << 16;

/// A name and its operands.
pub(super) struct Dump {
    name: &'static str,
    operands: Vec<String>,
}

impl Dump {
    pub fn of(decoded: &Decoded) -> Self {
        let mnemonic = decoded.instruction.mnemonic;
        if let Some(selector) = debug_selector(decoded).filter(|_| !LOGGED_DEBUG.contains(&mnemonic)) {
            return Self { name: "DEBUG", operands: vec![selector.to_string()] };
        }
        let logged = LOGGED_NAMES.iter().find(|(known, _)| *known == mnemonic);
        let name = logged.map_or(mnemonic.trim_end_matches("_l"), |(_, logged)| logged);
        let mut operands = Vec::new();
        for pair in decoded.instruction.operands.iter().zip(&decoded.arguments) {
            match pair {
                (Operand::Stack(_), Argument::Number(index)) => operands.push(format!("s{index}")),
                (Operand::Control(_), Argument::Number(index)) => operands.push(format!("c{index}")),
                (_, Argument::Number(number)) => operands.push(logged_number(mnemonic, *number).to_string()),
                (_, Argument::Int(int)) => operands.push(int.to_string()),
                (Operand::Ref(_), _) if SILENT_REFERENCES.contains(&mnemonic) || is_dictionary(decoded) => {}
                (_, Argument::Cell(cell)) => operands.push(format!("({})", value::hex(cell.hash(), true))),
                (operand, Argument::Slice(data)) => operands.extend(inline_operands(operand, data.clone())),
            }
        }
        // A dictionary is shown as the single bit that says it is not empty.
        operands.extend(is_dictionary(decoded).then(|| "(xC_)".to_owned()));
        Self { name, operands }
    }

    fn in_log(&self) -> String {
        let mut text = self.name.to_owned();
        for (index, operand) in self.operands.iter().enumerate() {
            text.push(if index == 0 || operand.starts_with('(') { ' ' } else { ',' });
            text += operand;
        }
        text
    }

    /// The line that `disasm` prints, which is closer to assembly.
    pub fn in_outline(&self, name_first: bool) -> String {
        let respell = |operand: &String| match operand.split_at_checked(1) {
            Some(("x", bits)) => format!("x{{{bits}}}"),
            Some(("s", index)) if let Ok(index @ ..0) = index.parse() => stack_name(index),
            _ => operand.clone(),
        };
        let mut operands: Vec<String> = self.operands.iter().map(respell).collect();
        let mut name = self.name.trim_end().to_owned();
        match (self.name, operands.len()) {
            (_, 0) => return name,
            ("XCHG", 1) => operands.insert(0, "s0".to_owned()),
            ("LSHIFT" | "RSHIFT", 1) if !name_first => name.push('#'),
            _ => {}
        }
        if name_first { format!("{name} {}", operands.join(", ")) } else { format!("{} {name}", operands.join(" ")) }
    }
}

/// The log shows a few operands otherwise than assembly takes them.
fn logged_number(mnemonic: &str, number: i32) -> i32 {
    match (mnemonic, number) {
        ("SETCONTCTRMANY", mask) => mask + 1,
        ("CALLCCARGS", -1) => 15,
        ("HASHEXT" | "HASHEXTR" | "HASHEXTA" | "HASHEXTAR", 255) => -1,
        _ => number,
    }
}

/// The second byte of a debug instruction.
fn debug_selector(decoded: &Decoded) -> Option<u32> {
    let row = decoded.instruction;
    let operand = if let [Argument::Number(number)] = decoded.arguments[..] { number as u32 } else { 0 };
    let opcode = row.prefix << (row.fixed_bits - row.prefix_bits) | operand;
    (row.fixed_bits == 16 && opcode >> 8 == DEBUG_BYTE).then_some(opcode & 0xff)
}

fn is_dictionary(decoded: &Decoded) -> bool {
    pushed_dictionary(decoded).is_some() || decoded.instruction.mnemonic == "PFXDICTSWITCH"
}

/// The bits, and the number of references if there are any.
fn inline_operands(operand: &Operand, mut data: Slice) -> impl Iterator<Item = String> {
    if matches!(operand, Operand::Inline(inline) if inline.content == Content::Text) {
        data.remove_completion_tag();
    }
    [format!("x{}", data.to_hex())].into_iter().chain((data.ref_count() > 0).then(|| data.ref_count().to_string()))
}

/// Pops a codepage and code, and reads the code's first instruction.
fn pop_instruction(fift: &mut Interpreter) -> Result<(Slice, Option<Decoded>)> {
    fift.pop_as("codepage 0, the only one", |codepage| codepage.as_i64().filter(|&codepage| codepage == 0))?;
    let code = fift.pop_slice()?;
    let decoded = isa::decode(&code, dialect(fift)).ok();
    Ok((code, decoded))
}

pub(crate) static WORDS: &[Word] = &[
    Word::new(
        "(vmoplen)",
        "s cp -- n",
        "The first instruction's bits plus 65536 times its references; 0 if it is invalid.",
        |fift| {
            let (_, decoded) = pop_instruction(fift)?;
            fift.give(decoded.map_or(0, |decoded| decoded.bits + REFERENCE_UNIT * decoded.refs))
        },
    ),
    Word::new(
        "(vmopdump)",
        "s cp -- s' S",
        "Reads the first instruction as text, which is empty if it is invalid.",
        |fift| {
            let (mut code, decoded) = pop_instruction(fift)?;
            decoded.iter().try_for_each(|decoded| code.skip(decoded.bits, decoded.refs))?;
            fift.push(code);
            fift.give_string(decoded.map(|decoded| Dump::of(&decoded).in_log()).unwrap_or_default())
        },
    ),
];
