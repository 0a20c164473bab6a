//! A word for each mnemonic of the machine's table, and for each alias.

use fift_vm::Cell;
use fift_vm::isa::{Content, Dialect, Operand};
use smallvec::SmallVec;

use super::aliases::ALIASES;
use super::encode::{Forms, TABLE, encode_data, forms};
use super::registers;
use super::writer::{to_builder, write};
use crate::word::Family;
use crate::{Interpreter, Result};

/// Rows that the reference's assembler has no word for. Scripts may use these names, and `QUIET` gives most of them.
const UNNAMED: &[&str] = &[
    "QADDCONST",
    "QMULCONST",
    "QLSHIFT#",
    "QRSHIFT#",
    "QBITSIZE",
    "QUBITSIZE",
    "QMIN",
    "QMAX",
    "QMINMAX",
    "QABS",
    "QSGN",
    "QLESS",
    "QEQUAL",
    "QLEQ",
    "QGREATER",
    "QNEQ",
    "QGEQ",
    "QCMP",
    "QEQINT",
    "QLESSINT",
    "QGTINT",
    "QNEQINT",
    "RSHIFT_l",
    "RSHIFT#_l",
    "QRSHIFT_l",
];

static MNEMONICS: Family = Family {
    run: |fift, index| assemble(fift, &TABLE.forms[index as usize], &[]),
    describe: |index| {
        let forms = &TABLE.forms[index as usize];
        let row = forms.rows[0];
        let since = if row.since > 0 { format!(", from version {} on", row.since) } else { String::new() };
        (forms.mnemonic.to_owned(), effect(forms, 0), format!("Appends the instruction {}{since}.", forms.mnemonic))
    },
};

static OTHER_NAMES: Family = Family {
    run: |fift, index| {
        let alias = &ALIASES[index as usize];
        assemble(fift, forms(alias.mnemonic), alias.operands)
    },
    describe: |index| {
        let alias = &ALIASES[index as usize];
        let given: String = alias.operands.iter().map(|operand| format!("{operand} ")).collect();
        let help = format!("Appends the instruction {given}{}.", alias.mnemonic);
        (alias.name.to_owned(), effect(forms(alias.mnemonic), alias.operands.len()), help)
    },
};

/// Defines the words of the instructions that a dialect adds.
pub(super) fn define(fift: &mut Interpreter, dialect: Dialect) {
    for (index, forms) in TABLE.forms.iter().enumerate().filter(|(_, forms)| forms.rows[0].dialect == dialect) {
        fift.define_member(forms.mnemonic, &MNEMONICS, index as u32);
    }
    if dialect == Dialect::Ton {
        UNNAMED.iter().for_each(|name| _ = fift.undefine(name));
        for (index, alias) in ALIASES.iter().enumerate() {
            fift.define_member(alias.name, &OTHER_NAMES, index as u32);
        }
    }
}

/// Pops the operands that follow those `given`, and appends the instruction.
pub(super) fn assemble(fift: &mut Interpreter, forms: &Forms, given: &[i64]) -> Result<()> {
    let mut numbers = SmallVec::<[i64; 4]>::new();
    let mut refs = SmallVec::<[Cell; 2]>::new();
    for operand in forms.rows[0].operands.iter().skip(given.len()).rev() {
        match operand {
            Operand::Number(_) => numbers.push(pop_number(fift, forms)?),
            Operand::Stack(_) => numbers.push(registers::pop_stack(fift)?),
            Operand::Control(_) => numbers.push(registers::pop_control(fift)?),
            Operand::Ref(_) => refs.push(fift.pop_cell()?),
            Operand::Inline(inline) => {
                let data = match inline.content {
                    Content::Text => super::debug::text(None, &fift.pop_text()?)?,
                    _ => to_builder(&fift.pop_slice()?),
                };
                let instruction = encode_data(forms.mnemonic, &data)?;
                return write(fift, |code| code.append(&instruction));
            }
        }
    }
    numbers.extend(given.iter().rev().copied());
    numbers.reverse();
    refs.reverse();
    write(fift, |code| code.instruction(forms, &numbers, &refs))
}

fn pop_number(fift: &mut Interpreter, forms: &Forms) -> Result<i64> {
    let number = fift.pop_int()?;
    Ok(number.to_i64().ok_or_else(|| format!("{number} is far too large for an operand of {}", forms.mnemonic))?)
}

fn effect(forms: &Forms, given: usize) -> String {
    let name = |operand: &Operand| match operand {
        Operand::Number(_) => " n",
        Operand::Stack(_) => " s(i)",
        Operand::Control(_) => " c(i)",
        Operand::Ref(_) => " c",
        Operand::Inline(inline) if inline.content == Content::Text => " S",
        Operand::Inline(_) => " s",
    };
    format!("b{} -- b", forms.rows[0].operands.iter().skip(given).map(name).collect::<String>())
}

/// Advice for a mnemonic that has no word.
pub(super) fn explain(name: &str) -> Option<String> {
    let forms = TABLE.forms.iter().find(|forms| forms.mnemonic.eq_ignore_ascii_case(name))?;
    match forms.mnemonic.strip_prefix('Q') {
        _ if forms.rows[0].dialect != Dialect::Ton => {
            Some("this instruction is Everscale's, not TON's: write `\"Everscale.fif\" include` to use it".to_owned())
        }
        Some(loud) if UNNAMED.contains(&forms.mnemonic) => {
            Some(format!("write `QUIET` before `{loud}` and its operands"))
        }
        _ => (forms.mnemonic != name).then(|| format!("mnemonics are in upper case: `{}`", forms.mnemonic)),
    }
}
