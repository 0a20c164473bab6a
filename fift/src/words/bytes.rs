//! Byte strings, and their forms as text and as integers.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use fift_vm::{Int, Value};

use super::strings::{split, too_short};
use crate::interpreter::mismatch;
use crate::limits::Limit;
use crate::{Error, Interpreter, Result, Word, value};

const MAX_UNSIGNED_BITS: i64 = 256;
const MAX_SIGNED_BITS: i64 = 264;

/// How an integer lies in bytes.
#[derive(Clone, Copy)]
struct Layout {
    signed: bool,
    little_endian: bool,
}

const U: Layout = Layout { signed: false, little_endian: false };
const I: Layout = Layout { signed: true, little_endian: false };
const LU: Layout = Layout { signed: false, little_endian: true };
const LI: Layout = Layout { signed: true, little_endian: true };

pub(crate) static WORDS: &[Word] = &[
    Word::new("Blen", "B -- n", "The number of bytes.", |f| look(f, |[bytes]| bytes.len())),
    Word::new("B=", "B B' -- ?", "Whether two byte strings are equal.", |f| look(f, |[a, b]| a == b)),
    Word::new("Bcmp", "B B' -- x", "-1, 0 or 1, comparing byte by byte.", |f| look(f, |[a, b]| a.cmp(b) as i8)),
    Word::new("B+", "B B' -- B''", "Joins two byte strings.", |f| {
        let (end, mut start) = (f.pop_bytes()?, f.pop_bytes()?);
        f.limits.check(Limit::String, start.len() + end.len())?;
        start.extend(end);
        f.give(value::bytes(start))
    }),
    Word::new("B|", "B n -- B' B''", "Splits after n bytes.", |f| split(f, Interpreter::pop_bytes, value::bytes)),
    Word::new("$>B", "S -- B", "The bytes of a string.", |f| f.pop_text().map(|text| f.push_bytes(text))),
    Word::new("B>$", "B -- S", "The string of these bytes.", |f| f.pop_bytes().map(|bytes| f.push_string(bytes))),
    Word::new("Bx.", "B --", "Prints in upper-case hexadecimal.", |f| {
        f.pop_bytes().and_then(|bytes| f.print(value::hex(&bytes, true)))
    }),
    Word::new("B>x", "B -- S", "Bytes in lower-case hexadecimal.", |f| encode(f, |bytes| value::hex(bytes, false))),
    Word::new("B>X", "B -- S", "Bytes in upper-case hexadecimal.", |f| encode(f, |bytes| value::hex(bytes, true))),
    Word::new("x>B", "S -- B", "Reads hexadecimal.", |f| decode(f, from_hex)),
    Word::new("x>B?", "S -- B n", "Reads as much hexadecimal as there is; n digits are used.", |f| {
        let bytes = leading_hex(&f.pop_text()?);
        let digits = 2 * bytes.len();
        f.push_bytes(bytes);
        f.give(digits)
    }),
    Word::new("B>base64", "B -- S", "Bytes in base64.", |f| encode(f, |bytes| STANDARD.encode(bytes))),
    Word::new("B>base64url", "B -- S", "Bytes in base64 for URLs.", |f| encode(f, |bytes| URL_SAFE.encode(bytes))),
    Word::new("base64>B", "S -- B", "Reads base64.", |f| decode(f, from_base64)),
    Word::new("base64url>B", "S -- B", "Reads base64 in either alphabet.", |f| decode(f, from_any_base64)),
    Word::new("u>B", "x n -- B", "An unsigned integer in n bits, big-endian.", |f| store(f, U)),
    Word::new("i>B", "x n -- B", "A signed integer in n bits, big-endian.", |f| store(f, I)),
    Word::new("Lu>B", "x n -- B", "An unsigned integer in n bits, little-endian.", |f| store(f, LU)),
    Word::new("Li>B", "x n -- B", "A signed integer in n bits, little-endian.", |f| store(f, LI)),
    Word::new("B>u@", "B n -- x", "The unsigned big-endian integer in the first n bits.", |f| load(f, U, false)),
    Word::new("B>i@", "B n -- x", "The signed big-endian integer in the first n bits.", |f| load(f, I, false)),
    Word::new("B>Lu@", "B n -- x", "As `B>u@`, little-endian.", |f| load(f, LU, false)),
    Word::new("B>Li@", "B n -- x", "As `B>i@`, little-endian.", |f| load(f, LI, false)),
    Word::new("B>u@+", "B n -- B' x", "As `B>u@`, and keeps the rest.", |f| load(f, U, true)),
    Word::new("B>i@+", "B n -- B' x", "As `B>i@`, and keeps the rest.", |f| load(f, I, true)),
    Word::new("B>Lu@+", "B n -- B' x", "As `B>Lu@`, and keeps the rest.", |f| load(f, LU, true)),
    Word::new("B>Li@+", "B n -- B' x", "As `B>Li@`, and keeps the rest.", |f| load(f, LI, true)),
];

/// Replaces the top `N` byte strings with what `answer` says about them.
pub(crate) fn look<const N: usize, T: Into<Value>>(f: &mut Interpreter, answer: fn([&[u8]; N]) -> T) -> Result<()> {
    super::inspect(f, "bytes", value::as_bytes, answer)
}

pub(crate) fn encode(f: &mut Interpreter, encoding: fn(&[u8]) -> String) -> Result<()> {
    f.pop_bytes().and_then(|bytes| f.give_string(encoding(&bytes)))
}

pub(crate) fn decode(f: &mut Interpreter, decoding: fn(&[u8]) -> Result<Vec<u8>>) -> Result<()> {
    let bytes = decoding(&f.pop_text()?)?;
    f.give(value::bytes(bytes))
}

fn leading_hex(text: &[u8]) -> Vec<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    text.chunks_exact(2).map_while(|pair| Some((digit(pair[0])? << 4 | digit(pair[1])?) as u8)).collect()
}

pub(crate) fn from_hex(text: &[u8]) -> Result<Vec<u8>> {
    Some(leading_hex(text))
        .filter(|bytes| 2 * bytes.len() == text.len())
        .ok_or_else(|| mismatch("an even number of hexadecimal digits", &value::string(text)))
}

pub(crate) fn from_base64(text: &[u8]) -> Result<Vec<u8>> {
    const LENIENT: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
    );
    LENIENT.decode(text).map_err(|error| Error::new(format!("invalid base64: {error}")))
}

pub(crate) fn from_any_base64(text: &[u8]) -> Result<Vec<u8>> {
    let standard = |&byte: &u8| match byte {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    };
    from_base64(&text.iter().map(standard).collect::<Vec<u8>>())
}

/// Pops a number of bits that makes whole bytes, and returns the number of bytes.
fn pop_width(f: &mut Interpreter, min: i64, max: i64) -> Result<usize> {
    match f.pop_range(min..=max)? {
        bits if bits % 8 == 0 => Ok(bits as usize / 8),
        bits => Err(mismatch("a number of bits that is a multiple of 8", &bits.into())),
    }
}

pub(crate) fn does_not_fit(number: &Int, bits: usize, signed: bool) -> Error {
    Error::new(format!("{number} does not fit into {bits} {} bits", if signed { "signed" } else { "unsigned" }))
}

/// The big-endian bytes of an integer.
pub(crate) fn int_to_bytes(number: &Int, length: usize, signed: bool) -> Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    if number.write_be_bytes(&mut bytes, signed) { Ok(bytes) } else { Err(does_not_fit(number, 8 * length, signed)) }
}

fn store(f: &mut Interpreter, layout: Layout) -> Result<()> {
    let length = pop_width(f, 1, if layout.signed { MAX_SIGNED_BITS } else { MAX_UNSIGNED_BITS })?;
    let mut bytes = int_to_bytes(&f.pop_int()?, length, layout.signed)?;
    if layout.little_endian {
        bytes.reverse();
    }
    f.give(value::bytes(bytes))
}

fn load(f: &mut Interpreter, layout: Layout, keep_rest: bool) -> Result<()> {
    let (length, mut bytes) = (pop_width(f, 0, MAX_UNSIGNED_BITS)?, f.pop_bytes()?);
    let held = bytes.len();
    let head = bytes.get_mut(..length).ok_or_else(|| too_short(length, held, "bytes"))?;
    if layout.little_endian {
        head.reverse();
    }
    let number = Int::from_be_bytes(head, layout.signed);
    if keep_rest {
        bytes.drain(..length);
        f.push_bytes(bytes);
    }
    f.give(number)
}
