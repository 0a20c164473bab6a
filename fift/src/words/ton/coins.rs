//! Amounts of the main currency.

use fift_vm::internal::{Dividend, Rounding};
use fift_vm::{Builder, Int, Slice};

use super::{literal_of, parsed, try_parsed};
use crate::words::arithmetic::{absolute, checked, pop_divisor};
use crate::words::builders::store_int;
use crate::words::printing::{render, show};
use crate::words::slices::load_int;
use crate::{Interpreter, Result, Word, number};

const NANO_DIGITS: usize = 9;
const NANO: i64 = 1_000_000_000;

/// The bits that hold the byte length of an amount of coins, and of one of another currency.
pub(super) const COINS_LENGTH_BITS: usize = 4;
pub(super) const EXTRA_LENGTH_BITS: usize = 5;

pub(super) static WORDS: &[Word] = &[
    Word::new("Gram", "-- x", "The nanotons in one coin.", |f| f.give(NANO)),
    Word::new("Gram*", "x -- y", "Coins in nanotons.", |f| {
        f.pop_int().and_then(|coins| f.give(checked(in_nano(&coins, &1.into()))?))
    }),
    Word::new("Gram*/", "x y -- z", "The fraction x/y of a coin in nanotons, rounded to nearest.", |f| {
        let (denominator, numerator) = (pop_divisor(f)?, f.pop_int()?);
        f.give(checked(in_nano(&numerator, &denominator))?)
    }),
    Word::new("$>GR", "S -- x", "Reads an amount such as `1.5`, giving nanotons.", read),
    Word::new("$>GR?", "S -- x -1 or 0", "As `$>GR`, with a flag for success.", |f| try_parsed(f, parse)),
    Word::new("GR$", "-- x", "`GR$1.5` is that amount in nanotons.", |f| literal_of(f, read)).active().prefix(),
    Word::new("(.GR)", "x -- S", "Nanotons as coins, such as `1.5`.", |f| {
        render(f, |f| Ok(text(&f.pop_int()?)?.into()))
    }),
    Word::new(".GR", "x --", "Prints nanotons as `GR$1.5`, and a space.", |f| show(f, pop_literal, " ")),
    Word::new(".GR_", "x --", "As `.GR`, with no space.", |f| show(f, pop_literal, "")),
    Word::new("Gram,", "b x -- b'", "Stores an amount of coins.", |f| store_top(f, COINS_LENGTH_BITS)),
    Word::new("Gram@", "s -- x", "Reads an amount of coins.", |f| load_top(f, COINS_LENGTH_BITS).map(drop)),
    Word::new("Gram@+", "s -- x s'", "As `Gram@`, keeping the rest.", |f| {
        load_top(f, COINS_LENGTH_BITS).map(|rest| f.push(rest))
    }),
    Word::new("VarUInt32,", "b x -- b'", "Stores a `VarUInteger 32`.", |f| store_top(f, EXTRA_LENGTH_BITS)),
    Word::new("VarUInt32@", "s -- x", "Reads a `VarUInteger 32`.", |f| load_top(f, EXTRA_LENGTH_BITS).map(drop)),
];

fn in_nano(numerator: &Int, denominator: &Int) -> Int {
    Dividend::product(numerator, &NANO.into()).divide(denominator, Rounding::Nearest).0
}

/// An amount that overflows, or divides by zero, is NaN.
pub(super) fn parse(text: &[u8]) -> Option<Int> {
    let number = number::parse(text).ok()?;
    Some(in_nano(&number.numerator, &number.denominator.unwrap_or(1.into())))
}

fn read(f: &mut Interpreter) -> Result<()> {
    parsed(f, "an amount such as 1.5", parse)
}

fn text(amount: &Int) -> Result<String> {
    let digits = format!("{:01$}", checked(absolute(amount))?, NANO_DIGITS + 1);
    let (whole, fraction) = digits.split_at(digits.len() - NANO_DIGITS);
    Ok(format!("{}{whole}.{}", if amount.is_negative() { "-" } else { "" }, fraction.trim_end_matches('0')))
}

pub(super) fn literal(amount: &Int) -> Result<String> {
    text(amount).map(|text| format!("GR${text}"))
}

fn pop_literal(f: &mut Interpreter) -> Result<Vec<u8>> {
    literal(&f.pop_int()?).map(Vec::from)
}

/// Stores an amount after its length in bytes.
pub(super) fn store(builder: &mut Builder, amount: &Int, length_bits: usize) -> Result<()> {
    let most = 8 * ((1 << length_bits) - 1);
    let bits = amount.bit_size(false).filter(|&bits| bits <= most);
    let bytes = bits.ok_or_else(|| crate::words::bytes::does_not_fit(amount, most, false))?.div_ceil(8);
    store_int(builder, &bytes.into(), length_bits, false)?;
    store_int(builder, amount, 8 * bytes, false)
}

pub(super) fn load(slice: &mut Slice, length_bits: usize) -> Result<Int> {
    let bytes = load_int(slice, length_bits, false)?.to_u64().unwrap_or_default();
    load_int(slice, 8 * bytes as usize, false)
}

pub(super) fn store_top(f: &mut Interpreter, length_bits: usize) -> Result<()> {
    f.pop_int().and_then(|amount| store(f.top_builder()?, &amount, length_bits))
}

fn load_top(f: &mut Interpreter, length_bits: usize) -> Result<Slice> {
    let mut slice = f.pop_slice()?;
    f.push(load(&mut slice, length_bits)?);
    Ok(slice)
}
