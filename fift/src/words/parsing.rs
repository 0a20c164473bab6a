//! Reading the source: literals, comments and includes.

use fift_vm::{Builder, Cell, Value};

use super::bytes::from_hex;
use super::strings::sole_character;
use crate::{Block, Error, Interpreter, Result, Word, value};

/// Flags of `(word)`.
const BLANK_CLASS: usize = 3;
const MAX_TOKEN_FLAGS: usize = 11;

pub(crate) static WORDS: &[Word] = &[
    Word::new("\"", "-- S", "`\"text\"` is a string. It ends on the same line, and has no escapes.", |f| {
        enclosed_literal(f, b'"', |text| Ok(value::string(text)))
    })
    .active()
    .prefix(),
    Word::new(
        "x{",
        "-- s",
        "`x{AB_}` is a slice in hexadecimal. A last `_` drops the last 1 bit and what follows.",
        |f| enclosed_literal(f, b'}', |text| hex_slice(&text)),
    )
    .active()
    .prefix(),
    Word::new("b{", "-- s", "`b{101}` is a slice in binary.", |f| {
        enclosed_literal(f, b'}', |text| binary_slice(&text))
    })
    .active()
    .prefix(),
    Word::new("char", "-- x", "`char c` is the code of a character.", |f| {
        word_literal(f, |word| Ok(sole_character(&word)?.into()))
    })
    .active(),
    Word::new("word", "x -- S", "Reads up to the character x: a word for 32, the rest of the line for 0.", |f| {
        let text = match f.pop_size(127)? as u8 {
            b' ' => f.scan_word(),
            0 => f.scan_line()?.unwrap_or_default().to_vec(),
            delimiter => f.scan_until(delimiter)?,
        };
        f.give_string(text)
    }),
    Word::new("(word)", "S x -- S'", "Reads a token, with the delimiters S and the class x for blanks.", |f| {
        let (flags, delimiters) = (f.pop_size(MAX_TOKEN_FLAGS)?, f.pop_text()?);
        let token = f.scan_token(&delimiters, (flags & BLANK_CLASS) as u8)?;
        f.give_string(token)
    }),
    Word::new("skipspc", "--", "Skips the blanks that come next on the line.", |f| {
        f.skip_blanks();
        Ok(())
    }),
    Word::new("seekeof?", "-- ?", "As `1 (seekeof?)`.", |f| seek_end(f, true)),
    Word::new("(seekeof?)", "x -- ?", "Whether no word is left. An odd x prints ` ok` at each line end.", |f| {
        let flags = f.pop_range(-1..=3)?;
        seek_end(f, flags & 1 != 0)
    }),
    Word::tail("include", "S --", "Interprets the file or library S.", |f| {
        let name = f.pop_string()?;
        f.enter_source(f.find_source(&name)?)?;
        Ok(None)
    }),
    Word::new("include-depth", "-- n", "How many files are being read; 0 in a session.", |f| f.give(f.input.depth)),
    Word::tail("skip-to-eof", "--", "Skips the rest of the file.", |f| Ok(f.skip_to_end())),
    Word::new("'exit-interpret", "-- p", "The box that holds where `skip-to-eof` continues.", |f| {
        f.expose_exit();
        f.give(f.boxes.exit.clone())
    }),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("//", "--", "Starts a comment that runs to the end of the line.", |f| {
        f.scan_line()?;
        f.yield_literals(0);
        Ok(())
    })
    .active(),
    Word::new("/*", "--", "Starts a comment that runs to the word `*/`.", |f| {
        loop {
            match &f.scan_word()[..] {
                b"*/" => break f.yield_literals(0),
                b"" => return Err(Error::new("this comment is never closed").help("`*/` needs blanks around it")),
                _ => {}
            }
        }
        Ok(())
    })
    .active(),
    Word::new("B{", "-- B", "`B{00FF}` is a byte string in hexadecimal.", |f| {
        enclosed_literal(f, b'}', |text| from_hex(&text).map(value::bytes))
    })
    .active()
    .prefix(),
    Word::new("`", "-- a", "Followed by a name, the atom with that name.", |f| {
        let name = f.scan_word();
        f.push_atom(name);
        f.yield_literals(1);
        Ok(())
    })
    .active()
    .prefix(),
    Word::new("scan-until-word", "S -- S'", "Reads the lines up to one that is exactly S.", |f| {
        let end = f.pop_text()?;
        scan_lines_until(f, &end).and_then(|text| f.give_string(text))
    }),
    Word::new("$<<", "-- S", "`$<<END` is the string of the following lines, up to one that is `END`.", |f| {
        let mut end = f.scan_line()?.unwrap_or_default().to_vec();
        super::strings::trim_end(&mut end, b' ');
        let text = scan_lines_until(f, &end)?;
        literal(f, value::string(text))
    })
    .active()
    .prefix(),
];

/// Ends an active word whose result is one value.
pub(crate) fn literal(f: &mut Interpreter, value: Value) -> Result<()> {
    f.push(value);
    f.yield_literals(1);
    Ok(())
}

/// An active word that makes a value of the next word of the source.
pub(crate) fn word_literal(f: &mut Interpreter, parse: impl FnOnce(Vec<u8>) -> Result<Value>) -> Result<()> {
    let value = parse(f.scan_word())?;
    literal(f, value)
}

/// An active word that makes a value of the source up to `end`.
pub(crate) fn enclosed_literal(
    f: &mut Interpreter,
    end: u8,
    parse: impl FnOnce(Vec<u8>) -> Result<Value>,
) -> Result<()> {
    let value = parse(f.scan_until(end)?)?;
    literal(f, value)
}

/// An active word that stands for `action` applied to the next word of the source.
pub(crate) fn named_argument(f: &mut Interpreter, action: &'static Word) -> Result<()> {
    let name = f.scan_word();
    apply_to_text(f, name, action)
}

/// An active word that stands for `action` applied to the source up to `end`.
pub(crate) fn quoted_argument(f: &mut Interpreter, end: u8, action: &'static Word) -> Result<()> {
    let text = f.scan_until(end)?;
    apply_to_text(f, text, action)
}

pub(crate) fn apply_to_text(f: &mut Interpreter, text: Vec<u8>, action: &'static Word) -> Result<()> {
    f.push_string(text);
    f.yield_call(1, Block::from(action));
    Ok(())
}

fn seek_end(f: &mut Interpreter, acknowledge: bool) -> Result<()> {
    let found_word = f.seek_word(acknowledge)?;
    f.give(!found_word)
}

fn scan_lines_until(f: &mut Interpreter, end: &[u8]) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    loop {
        match f.scan_line()? {
            Some(line) if line != end => text.extend(line.iter().chain(b"\n")),
            None if !end.is_empty() => {
                return Err(format!("the file ends before a line `{}`", String::from_utf8_lossy(end)).into());
            }
            _ => return Ok(text),
        }
    }
}

fn too_long(bits: usize) -> Error {
    Error::new(format!("the literal has {bits} bits, but a slice holds at most {}", Cell::MAX_BITS))
}

fn bad_digit(byte: u8, kind: &str) -> Error {
    Error::new(format!("`{}` is not a {kind} digit", byte.escape_ascii()))
}

/// The slice that the text inside `x{…}` stands for.
pub fn hex_slice(text: &[u8]) -> Result<Value> {
    let digits: Vec<u8> = text.iter().copied().filter(|byte| !matches!(byte, b' ' | b'\t')).collect();
    let tagged = digits.ends_with(b"_");
    let mut bytes = vec![0; digits.len().div_ceil(2)];
    let count = digits.len() - usize::from(tagged);
    for (index, &digit) in digits[..count].iter().enumerate() {
        let half = char::from(digit).to_digit(16).ok_or_else(|| bad_digit(digit, "hexadecimal"))? as u8;
        bytes[index / 2] |= if index % 2 == 0 { half << 4 } else { half };
    }
    let last_one =
        || bytes.iter().rposition(|&byte| byte != 0).map(|at| 8 * at + 7 - bytes[at].trailing_zeros() as usize);
    let bits = if tagged { last_one().unwrap_or(0) } else { 4 * count };
    if 4 * count > Cell::MAX_BITS + 1 {
        return Err(too_long(4 * count));
    }
    Ok(Builder::new().store_bits(&bytes, bits).map_err(|_| too_long(bits))?.to_slice().into())
}

fn binary_slice(text: &[u8]) -> Result<Value> {
    let mut builder = Builder::new();
    for &digit in text {
        if !matches!(digit, b'0' | b'1') {
            return Err(bad_digit(digit, "binary"));
        }
        builder.store_bit(digit == b'1').map_err(|_| too_long(text.len()))?;
    }
    Ok(builder.to_slice().into())
}
