//! A whole source file for some code: as a `PROGRAM{` if the assembler could have made it from one.

use std::collections::BTreeMap;
use std::mem;

use fift_vm::internal::isa::{self, Dialect};
use fift_vm::{Cell, Slice};
use rustc_hash::FxHashSet;

use super::constants::Held;
use super::methods::{reserved_method, well_known_method};
use super::oracle::{self, Oracle};
use super::source::{Printer, Role, rebuilds};
use crate::Result;
use crate::asm::{LABEL_BITS, MAX_LEAF_BITS, dispatcher};

/// Ids from here on are those of get-methods.
const FIRST_GET_METHOD: i32 = 1 << 16;

/// Fift assembly that leaves a cell with the hash of `code` on the stack, whatever `code` holds.
///
/// Methods are called what `names` calls them, or else by their usual name, if they have one.
pub fn source(code: &Cell, names: &BTreeMap<i32, String>, dialect: Dialect) -> Result<String> {
    let mut printer = Printer::new(Oracle::new(dialect)?, code, dialect);
    let mut head = format!("\"{}\" include\n", oracle::library(dialect));
    if let Some(procedures) = procedures_of(code) {
        printer.line("PROGRAM{");
        printer.depth = 1;
        declare(&mut printer, procedures.iter().map(|(id, _)| *id), names);
        head += &mem::take(&mut printer.text);
        for (id, code) in &procedures {
            define(&mut printer, *id, code);
        }
        printer.text += "}END>c\n";
    } else {
        printer.spell_out(code, Role::Code);
        printer.text += "\n";
    }
    let body = mem::take(&mut printer.text);
    Ok(head + &named_cells(&mut printer) + &body)
}

/// The procedures, if `code` is the standard dispatcher over a dictionary that `PROC` can fill.
fn procedures_of(code: &Cell) -> Option<Vec<(i32, Slice)>> {
    if dispatcher(code.refs().first().cloned()).ok()?.build().ok()? != *code {
        return None;
    }
    let mut rest = code.to_slice();
    let held = std::iter::from_fn(|| {
        let decoded = isa::decode(&rest, Dialect::Ton).ok()?;
        rest.skip(decoded.bits, decoded.refs).ok()?;
        Some(Held::dispatched_at_once(&decoded, &rest))
    });
    let Held::Methods(methods) = held.flatten().next()? else { return None };
    if !rebuilds(&methods, methods.entries.iter()) {
        return None;
    }
    let procedure =
        |(key, code): &(_, Slice)| Some((methods.id(key).filter(|_| code.bit_len() <= MAX_LEAF_BITS)?, code.clone()));
    let procedures = methods.entries.iter().map(procedure).collect::<Option<Vec<_>>>()?;
    procedures.iter().any(|(id, _)| *id == 0).then_some(procedures)
}

fn declare(printer: &mut Printer, ids: impl Iterator<Item = i32>, names: &BTreeMap<i32, String>) {
    let mut used = FxHashSet::default();
    for id in ids {
        let mut is_usable =
            |name: &&str| is_identifier(name) && !printer.oracle.knows(name) && used.insert(name.to_string());
        let given = names.get(&id).map(String::as_str).filter(&mut is_usable);
        let name = match given.or(reserved_method(id)).or_else(|| well_known_method(id).filter(is_usable)) {
            Some(name) => name.to_owned(),
            None if id >= FIRST_GET_METHOD => format!("method.{id}"),
            None => format!("proc.{id}"),
        };
        // As a method, even a procedure that nothing calls is kept.
        printer.line(&format!("{id} DECLMETHOD {name}"));
        printer.procedures.insert(id, name);
    }
}

/// Whether a name is safe as a word: it is no number, and none of the names that we make up, which have a dot.
fn is_identifier(name: &str) -> bool {
    let is_allowed = |character: char| character.is_ascii_alphanumeric() || "_?$~:".contains(character);
    name.chars().all(is_allowed) && name.starts_with(|first: char| !first.is_ascii_digit())
}

fn define(printer: &mut Printer, id: i32, leaf: &Slice) {
    let (word, code) = match leaf.refs() {
        [own] if leaf.bit_len() == 0 && own.bit_len() > 0 && !own.is_exotic() && printer.claim(own) => {
            ("PROCREF", own.to_slice())
        }
        _ => ("PROC", leaf.clone()),
    };
    let name = printer.procedures[&id].clone();
    if code.bit_len() + LABEL_BITS <= Cell::MAX_BITS {
        printer.block(&format!("{name} {word}:<{{"), &code, LABEL_BITS);
        printer.line("}>");
    } else {
        printer.block(&format!("{name} <{{"), &code, 0);
        printer.line(&format!("}}>s {word}"));
    }
}

/// The definitions of the cells that are used by name, each before those that use it.
fn named_cells(printer: &mut Printer) -> String {
    let mut definitions = Vec::new();
    while let Some((cell, role)) = printer.named.get(definitions.len()).cloned() {
        printer.spell_out(&cell, role);
        printer.line(&format!("constant {}", Printer::name(definitions.len(), role)));
        definitions.push((cell.depth(), mem::take(&mut printer.text)));
    }
    definitions.sort_by_key(|(depth, _)| *depth);
    definitions.into_iter().map(|(_, text)| text).collect()
}
