//! `TonUtil.fif`: keys, addresses, amounts and messages.

mod addresses;
mod coins;
mod currencies;
mod identities;
mod messages;

use fift_vm::Int;

use super::arithmetic::checked;
use crate::interpreter::mismatch;
use crate::{Error, Interpreter, Result, Word, number, value};

pub(crate) static TABLES: &[&[Word]] =
    &[WORDS, addresses::WORDS, coins::WORDS, currencies::WORDS, identities::WORDS, messages::WORDS];

static WORDS: &[Word] = &[
    Word::new("parse-int", "S -- x", "Reads an integer.", |f| parsed(f, "an integer", number::parse_integer)),
    Word::new("int?", "S -- x -1 or 0", "Reads an integer, if S is one.", |f| try_parsed(f, number::parse_integer)),
    Word::new("pos-int?", "S -- x -1 or 0", "As `int?`, for one that is not negative.", |f| try_parsed(f, natural)),
    Word::new("hex$>u", "S -- x", "Reads hexadecimal digits.", |f| parsed(f, "hexadecimal digits", unsigned_hex)),
    Word::new("hex$>u?", "S -- x -1 or 0", "As `hex$>u`, with a flag for success.", |f| try_parsed(f, unsigned_hex)),
    Word::new("in-range?", "x y z -- ?", "Whether x is from y to z.", |f| {
        let (max, min, number) = (f.pop_finite()?, f.pop_finite()?, f.pop_finite()?);
        f.give((min..=max).contains(&number))
    }),
    Word::new("replace-if-null", "x y -- z", "x, or y if x is null.", |f| {
        let (fallback, value) = (f.pop()?, f.pop()?);
        f.give(if value.is_null() { fallback } else { value })
    }),
];

fn unreadable(expected: &str, text: &[u8]) -> Error {
    mismatch(expected, &value::string(text))
}

/// Replaces a string with the integer that `parse` finds in it.
fn parsed(f: &mut Interpreter, expected: &str, parse: fn(&[u8]) -> Option<Int>) -> Result<()> {
    let text = f.pop_text()?;
    f.give(checked(parse(&text).ok_or_else(|| unreadable(expected, &text))?)?)
}

/// As [`parsed`], with a flag in place of an error.
fn try_parsed(f: &mut Interpreter, parse: fn(&[u8]) -> Option<Int>) -> Result<()> {
    let text = f.pop_text()?;
    f.give_maybe(parse(&text).map(checked).transpose()?.map(|number| [number.into()]))
}

/// Makes an active word of one that reads a string: it takes the next word of the source.
fn literal_of(f: &mut Interpreter, read: fn(&mut Interpreter) -> Result<()>) -> Result<()> {
    let word = f.scan_word();
    f.push_string(word);
    read(f)?;
    f.yield_literals(1);
    Ok(())
}

fn natural(text: &[u8]) -> Option<Int> {
    number::parse_integer(text).filter(|number| !number.is_negative())
}

fn unsigned_hex(text: &[u8]) -> Option<Int> {
    number::digits(str::from_utf8(text).ok().filter(|text| !text.starts_with('-'))?, 16, false).ok()
}
