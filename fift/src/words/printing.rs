//! Printing values, and turning them into text.

use fift_vm::Int;
use fift_vm::internal::{Dividend, Rounding};

use super::arithmetic::{absolute, checked, pop_divisor};
use super::control::pop_repeats;
use super::strings::{REVERSE, append_character, pop_character};
use crate::limits::Limit;
use crate::value::{self, Style};
use crate::{Interpreter, Result, Word};

pub(crate) static WORDS: &[Word] = &[
    Word::new(".", "x --", "Prints an integer and a space.", |f| show(f, decimal, " ")),
    Word::new("._", "x --", "Prints an integer.", |f| show(f, decimal, "")),
    Word::new("(.)", "x -- S", "An integer in decimal.", |f| render(f, decimal)),
    Word::new("x.", "x --", "Prints in lower-case hexadecimal, and a space.", |f| show(f, lower_hex, " ")),
    Word::new("x._", "x --", "Prints in lower-case hexadecimal.", |f| show(f, lower_hex, "")),
    Word::new("(x.)", "x -- S", "An integer in lower-case hexadecimal.", |f| render(f, lower_hex)),
    Word::new("X.", "x --", "Prints in upper-case hexadecimal, and a space.", |f| show(f, upper_hex, " ")),
    Word::new("X._", "x --", "Prints in upper-case hexadecimal.", |f| show(f, upper_hex, "")),
    Word::new("(X.)", "x -- S", "An integer in upper-case hexadecimal.", |f| render(f, upper_hex)),
    Word::new("b.", "x --", "Prints in binary, and a space.", |f| show(f, binary, " ")),
    Word::new("b._", "x --", "Prints in binary.", |f| show(f, binary, "")),
    Word::new("(b.)", "x -- S", "An integer in binary.", |f| render(f, binary)),
    Word::new(".dump", "x --", "Prints any value and a space.", |f| show(f, |f| any(f, Style::Dump), " ")),
    Word::new("(dump)", "x -- S", "Any value as text.", |f| render(f, |f| any(f, Style::Dump))),
    Word::new(".l", "x --", "Prints any value, with lists in parentheses.", |f| show(f, |f| any(f, Style::List), " ")),
    Word::new("(ldump)", "x -- S", "What `.l` prints.", |f| render(f, |f| any(f, Style::List))),
    Word::new(".s", "--", "Prints the stack, with its top last.", |f| print_stack(f, Style::Dump, "", "\n")),
    Word::new(".sl", "--", "Prints the stack as `.l` would.", |f| print_stack(f, Style::List, "", "\n")),
    Word::new(".sL", "--", "As `.sl`, in brackets.", |f| print_stack(f, Style::List, " [ ", "] \n")),
    Word::new("csr.", "s --", "Prints a slice and up to 100 of the cells below it.", |f| {
        let mut text = String::new();
        value::write_cell_tree(&mut text, f.pop_slice()?);
        f.print(text)
    }),
    Word::new(".tc", "--", "Prints how many distinct cells the values on the stack lead to.", |f| {
        let cells = super::cells::count_cells_on_stack(f);
        f.print(format!("total cells = {cells}\n"))
    }),
    TYPE,
    Word::new("emit", "x --", "Prints the character with the code x.", |f| {
        let mut text = Vec::new();
        append_character(&mut text, pop_character(f)?);
        f.print(text.strip_suffix(b"\0").unwrap_or(&text))
    }),
    Word::new("space", "--", "Prints a space.", |f| f.print(" ")),
    Word::new("cr", "--", "Ends the line.", |f| f.print("\n")),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new(".\"", "--", "`.\"text\"` prints the text.", |f| super::parsing::quoted_argument(f, b'"', &TYPE))
        .active()
        .prefix(),
    Word::new("0x.", "x n --", "Prints at least n hexadecimal digits and a space.", |f| show(f, lower_padded, " ")),
    Word::new("0x._", "x n --", "Prints at least n hexadecimal digits.", |f| show(f, lower_padded, "")),
    Word::new("(0x.)", "x n -- S", "An integer in at least n hexadecimal digits.", |f| render(f, lower_padded)),
    Word::new("0X.", "x n --", "As `0x.`, in upper case.", |f| show(f, upper_padded, " ")),
    Word::new("0X._", "x n --", "As `0x._`, in upper case.", |f| show(f, upper_padded, "")),
    Word::new("(0X.)", "x n -- S", "As `(0x.)`, in upper case.", |f| render(f, upper_padded)),
    Word::new("<#", "-- S", "Starts a number that is written from its last digit: an empty string.", |f| {
        f.give_string("")
    }),
    REVERSE.renamed("#>", "Ends a number that was written from its last digit, by reversing it."),
    Word::new("sign", "S x -- S'", "Appends a minus sign if x is negative.", |f| {
        if !f.pop_finite()?.is_negative() {
            return Ok(());
        }
        super::strings::append(f, b"-")
    }),
    Word::new("#", "x S -- x' S'", "Moves the last decimal digit of x to S.", |f| digits(f, 10, UPPER, Take::One)),
    Word::new("#s", "x S -- 0 S'", "Moves all decimal digits of x to S.", |f| digits(f, 10, UPPER, Take::All)),
    Word::new("x#", "x S -- x' S'", "As `#`, in hexadecimal.", |f| digits(f, 16, LOWER, Take::One)),
    Word::new("x#s", "x S -- 0 S'", "As `#s`, in hexadecimal.", |f| digits(f, 16, LOWER, Take::All)),
    Word::new("X#", "x S -- x' S'", "As `x#`, in upper case.", |f| digits(f, 16, UPPER, Take::One)),
    Word::new("X#s", "x S -- 0 S'", "As `x#s`, in upper case.", |f| digits(f, 16, UPPER, Take::All)),
    Word::new("b#", "x S n -- x' S'", "As `#`, in base n.", |f| digits_in_given_base(f, LOWER, Take::One)),
    Word::new("b#s", "x S n -- 0 S'", "As `#s`, in base n.", |f| digits_in_given_base(f, LOWER, Take::All)),
    Word::new("B#", "x S n -- x' S'", "As `b#`, in upper case.", |f| digits_in_given_base(f, UPPER, Take::One)),
    Word::new("B#s", "x S n -- 0 S'", "As `b#s`, in upper case.", |f| digits_in_given_base(f, UPPER, Take::All)),
    Word::new("base#", "x S -- x' S'", "As `b#`, in `base`.", |f| digits_in_set_base(f, LOWER, Take::One)),
    Word::new("base#s", "x S -- 0 S'", "As `b#s`, in `base`.", |f| digits_in_set_base(f, LOWER, Take::All)),
    Word::new("Base#", "x S -- x' S'", "As `B#`, in `base`.", |f| digits_in_set_base(f, UPPER, Take::One)),
    Word::new("Base#s", "x S -- 0 S'", "As `B#s`, in `base`.", |f| digits_in_set_base(f, UPPER, Take::All)),
    Word::new("base", "-- p", "The box with the base of `base#`. It starts empty.", |f| f.give(f.boxes.base.clone())),
    Word::new("binary", "--", "Sets `base` to 2.", |f| set_base(f, 2)),
    Word::new("octal", "--", "Sets `base` to 8.", |f| set_base(f, 8)),
    Word::new("decimal", "--", "Sets `base` to 10.", |f| set_base(f, 10)),
    Word::new("hex", "--", "Sets `base` to 16.", |f| set_base(f, 16)),
    Word::new("digit", "x -- y", "The code of the digit x.", |f| push_digit(f, LOWER)),
    Word::new("Digit", "x -- y", "The code of the digit x, in upper case.", |f| push_digit(f, UPPER)),
];

const TYPE: Word = Word::new("type", "S --", "Prints a string.", |f| show(f, Interpreter::pop_text, ""));

/// The digit for ten.
const LOWER: u8 = b'a';
const UPPER: u8 = b'A';

/// Pops a word's arguments and returns their text.
pub(crate) type Format = fn(&mut Interpreter) -> Result<Vec<u8>>;

pub(crate) fn show(f: &mut Interpreter, format: Format, end: &str) -> Result<()> {
    let text = format(f)?;
    f.print(text)?;
    f.print(end)
}

pub(crate) fn render(f: &mut Interpreter, format: Format) -> Result<()> {
    format(f).and_then(|text| f.give_string(text))
}

fn decimal(f: &mut Interpreter) -> Result<Vec<u8>> {
    Ok(f.pop_int()?.to_string().into())
}

fn lower_hex(f: &mut Interpreter) -> Result<Vec<u8>> {
    Ok(format!("{:x}", f.pop_int()?).into())
}

fn upper_hex(f: &mut Interpreter) -> Result<Vec<u8>> {
    Ok(format!("{:X}", f.pop_int()?).into())
}

fn binary(f: &mut Interpreter) -> Result<Vec<u8>> {
    Ok(format!("{:b}", f.pop_int()?).into())
}

pub(crate) fn lower_padded(f: &mut Interpreter) -> Result<Vec<u8>> {
    let width = f.pop_int()?;
    f.push(&width - &1.into());
    let (width, number) = (pop_repeats(f)? + 1, f.pop_int()?);
    f.limits.check(Limit::String, width)?;
    let digits = format!("{:x}", checked(absolute(&number))?);
    let sign = if number.is_negative() { "-" } else { "" };
    Ok([sign, &"0".repeat(width.saturating_sub(digits.len())), &digits].concat().into())
}

pub(crate) fn upper_padded(f: &mut Interpreter) -> Result<Vec<u8>> {
    lower_padded(f).map(|text| text.to_ascii_uppercase())
}

fn any(f: &mut Interpreter, style: Style) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    value::write_value(&mut text, &f.pop()?, style, f.limits.string);
    f.limits.check(Limit::String, text.len())?;
    Ok(text)
}

fn print_stack(f: &mut Interpreter, style: Style, start: &str, end: &str) -> Result<()> {
    let mut text = Vec::from(start);
    for value in &f.stack {
        value::write_value(&mut text, value, style, f.limits.string);
        text.push(b' ');
    }
    f.limits.check(Limit::String, text.len())?;
    f.print(text)?;
    f.print(end)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Take {
    One,
    All,
}

fn digits(f: &mut Interpreter, base: impl Into<Int>, ten: u8, take: Take) -> Result<()> {
    let (base, mut text, mut number) = (base.into(), f.pop_text()?, f.pop_int()?);
    loop {
        let (quotient, digit) = Dividend::from(&number).divide(&base, Rounding::Floor);
        f.push(digit_code(&digit, ten));
        append_character(&mut text, pop_character(f)?);
        if take == Take::All && quotient == number && quotient > 0.into() {
            return Err("a number has no digits in base 1".into());
        }
        number = checked(quotient)?;
        if take == Take::One || number <= 0.into() {
            f.push(number);
            return f.give_string(text);
        }
    }
}

fn digits_in_given_base(f: &mut Interpreter, ten: u8, take: Take) -> Result<()> {
    let base = pop_divisor(f)?;
    digits(f, base, ten, take)
}

fn digits_in_set_base(f: &mut Interpreter, ten: u8, take: Take) -> Result<()> {
    f.push(f.boxes.base.get());
    digits_in_given_base(f, ten, take)
}

fn set_base(f: &mut Interpreter, base: u8) -> Result<()> {
    f.store(&f.boxes.base.clone(), base.into());
    Ok(())
}

fn digit_code(digit: &Int, ten: u8) -> Int {
    digit + &Int::from(if *digit < 10.into() { b'0' } else { ten - 10 })
}

fn push_digit(f: &mut Interpreter, ten: u8) -> Result<()> {
    let digit = f.pop_int()?;
    f.give(checked(digit_code(&digit, ten))?)
}
