//! Strings.

use fift_vm::Value;
use memchr::memmem;

use crate::interpreter::mismatch;
use crate::limits::Limit;
use crate::number::{self, NotANumber};
use crate::value::{self, Text};
use crate::{Error, Interpreter, Result, Word};

const MAX_CODE: i64 = 0x10_FFFF;
/// `$Split` counts no further.
const MAX_CHARACTERS: usize = 0xFFFF;
/// With more digits than this, `(hex-number)` sees no number rather than one that is too large.
const MAX_HEX_DIGITS: usize = 65;

pub(crate) static WORDS: &[Word] = &[
    Word::new("bl", "-- 32", "The code of a space.", |f| f.give(b' ')),
    Word::new("string?", "x -- ?", "Whether x is a string.", |f| super::test(f, |x| value::as_string(x).is_some())),
    Word::new("chr", "x -- S", "The character with the code x. A negative x gives one raw byte.", |f| {
        let mut text = Vec::new();
        append_character(&mut text, pop_character(f)?);
        f.give_string(text)
    }),
    Word::new("hold", "S x -- S'", "Appends the character with the code x.", |f| {
        let (code, mut text) = (pop_character(f)?, f.pop_text()?);
        append_character(&mut text, code);
        f.give_string(text)
    }),
    Word::new("(char)", "S -- x", "The code of a string's only character.", |f| {
        let text = f.pop_text()?;
        f.give(sole_character(&text)?)
    }),
    Word::new("(number)", "S -- x 1 or x y 2 or 0", "Reads an integer or a fraction.", |f| {
        let (text, depth) = (f.pop_text()?, f.stack.len());
        f.stack.extend(number::parse(&text).into_iter().flat_map(|number| number.parts()).map(Value::from));
        f.give(f.stack.len() - depth)
    }),
    Word::new("(hex-number)", "S -- x 1 or 0", "Reads hexadecimal digits.", |f| {
        let text = f.pop_string()?;
        match number::digits(&text, 16, false) {
            Ok(number) => f.stack.extend([number.into(), 1.into()]),
            Err(NotANumber::TooLarge) if text.trim_start_matches(['-', '0']).len() <= MAX_HEX_DIGITS => {
                return Err(f.not_a_word(text.as_bytes(), NotANumber::TooLarge));
            }
            Err(_) if text.is_empty() => return Err("expected hexadecimal digits, found an empty string".into()),
            Err(_) => f.push(0),
        }
        Ok(())
    }),
    CONCATENATE,
    Word::new("$len", "S -- n", "The length in bytes.", |f| look(f, |[text]| text.len())),
    Word::new("$Len", "S -- n", "The length in characters.", |f| look(f, |[text]| count_characters(text))),
    Word::new("$=", "S S' -- ?", "Whether two strings are equal.", |f| look(f, |[a, b]| a == b)),
    Word::new("$cmp", "S S' -- x", "-1, 0 or 1, comparing byte by byte.", |f| look(f, |[a, b]| a.cmp(b) as i8)),
    Word::new("$pos", "S S' -- n", "The byte offset of S' in S, or -1.", |f| {
        look(f, |[text, part]| memmem::find(text, part).map_or(-1, |at| at as i64))
    }),
    Word::new("$Pos", "S S' -- n", "The offset of S' in S in characters, or -1.", |f| {
        look(f, |[text, part]| memmem::find(text, part).map_or(-1, |at| count_characters(&text[..at]) as i64))
    }),
    Word::new("$|", "S n -- S' S''", "Splits after n bytes.", |f| split(f, Interpreter::pop_text, value::string)),
    Word::new("$Split", "S n -- S' S''", "Splits after n characters.", |f| {
        let (count, mut text) = (f.pop_size(MAX_CHARACTERS)?, f.pop_text()?);
        let mut starts = (0..=text.len()).filter(|&at| text.get(at).is_none_or(|&byte| !is_continuation(byte)));
        let at = starts.nth(count).ok_or_else(|| too_short(count, count_characters(&text), "characters"))?;
        let rest = text.split_off(at);
        f.push_string(text);
        f.give_string(rest)
    }),
    REVERSE,
    Word::new("(-trailing)", "S x -- S'", "Removes the character x from the end, as often as it is there.", |f| {
        let code = f.pop_size(127)?;
        trim(f, code as u8)
    }),
    Word::new("-trailing", "S -- S'", "Removes the spaces at the end.", |f| trim(f, b' ')),
    Word::new("-trailing0", "S -- S'", "Removes the zeros at the end.", |f| trim(f, b'0')),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("+\"", "S -- S'", "`+\"text\"` appends the text.", |f| {
        super::parsing::quoted_argument(f, b'"', &CONCATENATE)
    })
    .active()
    .prefix(),
    Word::new("+cr", "S -- S'", "Appends a line end.", |f| append(f, b"\n")),
    Word::new("+tab", "S -- S'", "Appends a tab.", |f| append(f, b"\t")),
];

const CONCATENATE: Word = Word::new("$+", "S S' -- S''", "Joins two strings.", |f| {
    let end = f.pop_text()?;
    append(f, &end)
});

pub(crate) const REVERSE: Word = Word::new("$reverse", "S -- S'", "Reverses the characters.", |f| {
    let mut text = f.pop_text()?;
    let mut rest = &mut text[..];
    while let Some(&first) = rest.first() {
        let tail = if first >= 0xC0 { rest[1..].iter().take_while(|&&byte| is_continuation(byte)).count() } else { 0 };
        let (character, after) = rest.split_at_mut(1 + tail);
        character.reverse();
        rest = after;
    }
    text.reverse();
    f.give_string(text)
});

/// Appends to the string on top of the stack.
pub(crate) fn append(f: &mut Interpreter, end: &[u8]) -> Result<()> {
    let limits = f.limits;
    let [top] = f.top()?;
    let length = value::as_string(top).ok_or_else(|| mismatch("a string", top))?.len();
    limits.check(Limit::String, length + end.len())?;
    if let Some(Text(text)) = value::make_mut(top) {
        text.extend_from_slice(end);
    }
    Ok(())
}

/// Replaces the top `N` strings with what `answer` says about them.
pub(crate) fn look<const N: usize, T: Into<Value>>(f: &mut Interpreter, answer: fn([&[u8]; N]) -> T) -> Result<()> {
    super::inspect(f, "a string", value::as_string, answer)
}

/// `S n -- S' S''`, for strings and for bytes.
pub(crate) fn split(
    f: &mut Interpreter,
    pop: fn(&mut Interpreter) -> Result<Vec<u8>>,
    make: fn(Vec<u8>) -> Value,
) -> Result<()> {
    let (at, mut whole) = (f.pop_size(i32::MAX as usize)?, pop(f)?);
    if at > whole.len() {
        return Err(too_short(at, whole.len(), "bytes"));
    }
    f.push(make(whole.drain(..at).collect()));
    f.give(make(whole))
}

pub(crate) fn too_short(wanted: usize, held: usize, unit: &str) -> Error {
    Error::new(format!("cannot take {wanted} {unit} from {held}"))
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

fn count_characters(text: &[u8]) -> usize {
    text.iter().filter(|&&byte| !is_continuation(byte)).count()
}

pub(crate) fn pop_character(f: &mut Interpreter) -> Result<i64> {
    f.pop_range(i8::MIN.into()..=MAX_CODE)
}

/// Appends a code in UTF-8. Unlike `char`, this takes surrogates, and raw bytes as negative codes.
pub(crate) fn append_character(text: &mut Vec<u8>, code: i64) {
    let (lead, tail_bytes) = match code {
        ..0x80 => (0, 0),
        0x80..0x800 => (0xC0, 1),
        0x800..0x1_0000 => (0xE0, 2),
        _ => (0xF0, 3),
    };
    text.push(lead | (code >> (6 * tail_bytes)) as u8);
    text.extend((0..tail_bytes).rev().map(|index| 0x80 | (code >> (6 * index)) as u8 & 0x3F));
}

/// The inverse of [`append_character`], for a string of one character.
pub(crate) fn sole_character(text: &[u8]) -> Result<u32> {
    match *text {
        [code @ ..0x80] => Ok(code.into()),
        [lead, ref tail @ ..]
            if (1..=3).contains(&tail.len())
                && lead.leading_ones() as usize == text.len()
                && tail.iter().all(|&byte| is_continuation(byte)) =>
        {
            Ok(tail.iter().fold(u32::from(lead & 0x7F >> text.len()), |code, byte| code << 6 | u32::from(byte & 0x3F)))
        }
        _ => Err(mismatch("exactly one character", &value::string(text))),
    }
}

pub(crate) fn trim_end(text: &mut Vec<u8>, unwanted: u8) {
    text.truncate(text.iter().rposition(|&byte| byte != unwanted).map_or(0, |last| last + 1));
}

fn trim(f: &mut Interpreter, unwanted: u8) -> Result<()> {
    let mut text = f.pop_text()?;
    trim_end(&mut text, unwanted);
    f.give_string(text)
}
