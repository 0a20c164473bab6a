//! A word for each mnemonic of the machine's table, and for each alias.

use std::sync::LazyLock;

use fift_vm::Cell;
use fift_vm::internal::isa::{Content, Dialect, Operand};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::aliases::ALIASES;
use super::encode::{Forms, encode_data};
use super::registers;
use super::table::{self, forms};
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

pub(super) static TON: Family = Family {
    find: |name| find(name, Dialect::Ton),
    names: || table::mnemonics().map(|row| row.mnemonic).collect(),
    run: |fift, index| assemble(fift, table::forms_at(index as usize), &[]),
    describe: |index| {
        let forms = table::forms_at(index as usize);
        let (mnemonic, since) = (forms.mnemonic(), forms.rows[0].since);
        let since = if since > 0 { format!(", from version {since} on") } else { String::new() };
        (mnemonic.to_owned(), effect(forms, 0), format!("Appends the instruction {mnemonic}{since}."))
    },
};

/// The manual spells TRYELECT as TRYSELECT.
pub(super) static EVERSCALE: Family =
    Family { find: |name| find(if name == b"TRYSELECT" { b"TRYELECT" } else { name }, Dialect::Everscale), ..TON };

pub(super) static OTHER_NAMES: Family = Family {
    find: |name| {
        static BY_NAME: LazyLock<FxHashMap<&[u8], u32>> =
            LazyLock::new(|| ALIASES.iter().map(|alias| alias.name.as_bytes()).zip(0..).collect());
        BY_NAME.get(name).copied()
    },
    names: || ALIASES.iter().map(|alias| alias.name).collect(),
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

fn find(name: &[u8], dialect: Dialect) -> Option<u32> {
    let index = table::find(name)?;
    let row = table::forms_at(index).rows[0];
    (row.dialect == dialect && !is_unnamed(row.mnemonic)).then_some(index as u32)
}

fn is_unnamed(mnemonic: &str) -> bool {
    mnemonic.starts_with(['Q', 'R']) && UNNAMED.contains(&mnemonic)
}

/// Pops the operands that follow those `given`, and appends the instruction.
pub(super) fn assemble(fift: &mut Interpreter, forms: Forms, given: &[i64]) -> Result<()> {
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
                let instruction = encode_data(forms.mnemonic(), &data)?;
                return write(fift, |code| code.append(&instruction));
            }
        }
    }
    numbers.extend(given.iter().rev().copied());
    numbers.reverse();
    refs.reverse();
    write(fift, |code| code.instruction(forms, &numbers, &refs))
}

fn pop_number(fift: &mut Interpreter, forms: Forms) -> Result<i64> {
    let number = fift.pop_int()?;
    Ok(number.to_i64().ok_or_else(|| format!("{number} is far too large for an operand of {}", forms.mnemonic()))?)
}

fn effect(forms: Forms, given: usize) -> String {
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
    let row = table::mnemonics().find(|row| row.mnemonic.eq_ignore_ascii_case(name))?;
    match row.mnemonic.strip_prefix('Q') {
        _ if row.dialect != Dialect::Ton => {
            Some("this instruction is Everscale's, not TON's: write `\"Everscale.fif\" include` to use it".to_owned())
        }
        Some(loud) if is_unnamed(row.mnemonic) => Some(format!("write `QUIET` before `{loud}` and its operands")),
        _ => (row.mnemonic != name).then(|| format!("mnemonics are in upper case: `{}`", row.mnemonic)),
    }
}
