//! The assembler's options and version, and library cells.

use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::{Cell, Hash};

use super::state::State;
use crate::{Error, Interpreter, Result, Variable, Word};

/// The release of the reference's assembler whose output ours equals.
const VERSION: &str = "0.4.6";
/// Each of a version's three numbers is below this.
const VERSION_BASE: i64 = 1000;

// The bits of `asm-mode`.
pub(super) const REMOVE_UNUSED: i64 = 1;
pub(super) const WARN_REMOVED: i64 = 2;
pub(super) const WARN_PARTLY_INLINED: i64 = 4;
pub(super) const WARN_UNUSED: i64 = 8;

fn mode_variable(fift: &mut Interpreter) -> Variable {
    let known = fift.tracked::<State>().mode.clone();
    let variable = known.unwrap_or_else(|| fift.new_variable(REMOVE_UNUSED.into()));
    fift.tracked::<State>().mode.insert(variable).clone()
}

pub(super) fn mode(fift: &mut Interpreter) -> Result<i64> {
    Ok(mode_variable(fift).get().as_i64().ok_or("`asm-mode` must hold a small integer")?)
}

fn change_mode(fift: &mut Interpreter, set: i64, clear: i64) -> Result<()> {
    let (variable, mode) = (mode_variable(fift), mode(fift)?);
    fift.store(&variable, (mode & !clear | set).into());
    Ok(())
}

/// The number before the first dot, and the text after the dot. Without a dot, the number is 0.
fn split_level(text: &str) -> Result<(i64, &str)> {
    let Some((level, rest)) = text.split_once('.') else { return Ok((0, text)) };
    let level = level.parse().ok().filter(|level| (0..VERSION_BASE).contains(level));
    Ok((level.ok_or_else(invalid_version)?, rest))
}

fn parse_version(text: &str) -> Result<i64> {
    let ended = format!("{text}.");
    let add_level = |(version, rest), _| split_level(rest).map(|(level, rest)| (version * VERSION_BASE + level, rest));
    let (version, rest) = (0..3).try_fold((0, ended.as_str()), add_level)?;
    if rest.is_empty() { Ok(version) } else { Err(invalid_version()) }
}

fn invalid_version() -> Error {
    Error::new(format!("a version is up to three numbers below {VERSION_BASE}, such as \"{VERSION}\""))
}

fn require_version(fift: &mut Interpreter, accepts: fn(&i64, &i64) -> bool) -> Result<()> {
    let required = fift.pop_string()?;
    let unsuited = || Error::new(format!("this source needs version {required} of the assembler, which is {VERSION}"));
    accepts(&parse_version(VERSION)?, &parse_version(&required)?).then_some(()).ok_or_else(unsuited)
}

fn give_library_cell(fift: &mut Interpreter, hash: &Hash) -> Result<()> {
    fift.give(Cell::library(hash))
}

fn add_library(fift: &mut Interpreter) -> Result<()> {
    let code: Cell = fift.pop_cell()?;
    fift.run_word("vmlibs")?;
    let variable = fift.pop_variable()?;
    fift.push(variable.get());
    let mut libraries = Dict::new(fift.pop_maybe_cell()?, 8 * size_of::<Hash>());
    libraries.set(&Key::from_bytes(code.hash()), &code, Mode::Set, &mut Free)?;
    fift.store(&variable, libraries.into_root().into());
    Ok(())
}

/// The words that are also visible outside assembly.
pub(super) static VERSIONS: &[Word] = &[
    Word::new("asm-fif-version", "-- S", "The assembler's version.", |fift| fift.give_string(VERSION)),
    Word::new("require-asm-fif-version", "S --", "Fails unless the assembler has this version.", |fift| {
        require_version(fift, i64::eq)
    }),
    Word::new("require-asm-fif-version>=", "S --", "Fails unless the assembler has at least this version.", |fift| {
        require_version(fift, i64::ge)
    }),
];

pub(super) static WORDS: &[Word] = &[
    Word::new("asm-mode", "-- p", "The box of flags that the `asm-` words set.", |fift| {
        let variable = mode_variable(fift);
        fift.give(variable)
    }),
    Word::new("asm-remove-unused", "--", "Leaves out procedures that are never called, as by default.", |fift| {
        change_mode(fift, REMOVE_UNUSED, 0)
    }),
    Word::new("asm-warn-remove-unused", "--", "Leaves out procedures that are never called, and says so.", |fift| {
        change_mode(fift, REMOVE_UNUSED | WARN_REMOVED, 0)
    }),
    Word::new("asm-no-remove-unused", "--", "Keeps procedures that are never called.", |fift| {
        change_mode(fift, 0, REMOVE_UNUSED | WARN_REMOVED)
    }),
    Word::new("asm-warn-inline-mix", "--", "Warns of procedures that are both inlined and called.", |fift| {
        change_mode(fift, WARN_PARTLY_INLINED, 0)
    }),
    Word::new("asm-no-warn-inline-mix", "--", "Turns off `asm-warn-inline-mix`.", |fift| {
        change_mode(fift, 0, WARN_PARTLY_INLINED)
    }),
    Word::new("asm-warn-unused", "--", "Warns of procedures that are neither inlined nor called.", |fift| {
        change_mode(fift, WARN_UNUSED, 0)
    }),
    Word::new("asm-no-warn-unused", "--", "Turns off `asm-warn-unused`.", |fift| change_mode(fift, 0, WARN_UNUSED)),
    Word::new("parse-asm-fif-version", "S -- n", "A version as one number, with three digits for each part.", |fift| {
        parse_version(&fift.pop_string()?).and_then(|version| fift.give(version))
    }),
    Word::new("parse-version-level", "S -- S' n", "Takes the number before the first dot off a version.", |fift| {
        let text = fift.pop_string()?;
        let (level, rest) = split_level(&text)?;
        fift.push_string(rest);
        fift.give(level)
    }),
    Word::new("add-lib", "c --", "Adds a cell to the libraries in `vmlibs`.", add_library),
    Word::new(">libref", "c -- c'", "The library cell that stands for a cell.", |fift| {
        fift.pop_cell().and_then(|cell| give_library_cell(fift, cell.hash()))
    }),
    Word::new("hash>libref", "x -- c", "The library cell that stands for the cell with hash x.", |fift| {
        let hash = fift.pop_as("a 256-bit hash", |value| value.as_int()?.to_hash())?;
        give_library_cell(fift, &hash)
    }),
];
