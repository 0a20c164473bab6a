//! Number literals.

use fift_vm::Int;

/// An integer, or a fraction such as `3/4` or `1.5`.
pub(crate) struct Number {
    pub numerator: Int,
    pub denominator: Option<Int>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NotANumber {
    Malformed,
    TooLarge,
}

impl Number {
    /// The one or two values that the literal stands for.
    pub fn parts(self) -> impl Iterator<Item = Int> {
        std::iter::once(self.numerator).chain(self.denominator)
    }
}

pub(crate) fn parse(text: &[u8]) -> Result<Number, NotANumber> {
    let text = str::from_utf8(text).map_err(|_| NotANumber::Malformed)?;
    if let Some((numerator, denominator)) = text.split_once('/') {
        return Ok(Number { numerator: integer(numerator)?, denominator: Some(integer(denominator)?) });
    }
    let Some((whole, fraction)) = text.split_once('.') else {
        return Ok(Number { numerator: integer(text)?, denominator: None });
    };
    let (negative, radix, whole) = split_prefix(whole);
    if fraction.starts_with('-') {
        return Err(NotANumber::Malformed);
    }
    let numerator = digits(&format!("{whole}{fraction}"), radix, negative)?;
    let denominator = digits(&format!("1{}", "0".repeat(fraction.len())), radix, false)?;
    Ok(Number { numerator, denominator: Some(denominator) })
}

/// Reads text that must be one integer.
pub fn parse_integer(text: &[u8]) -> Option<Int> {
    integer(str::from_utf8(text).ok()?).ok()
}

fn integer(text: &str) -> Result<Int, NotANumber> {
    let (negative, radix, rest) = split_prefix(text);
    digits(rest, radix, negative)
}

/// Takes off `0x` or `0b`, and a minus sign before it.
fn split_prefix(text: &str) -> (bool, u32, &str) {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    match unsigned.split_at_checked(2) {
        Some(("0x", rest)) => (unsigned != text, 16, rest),
        Some(("0b", rest)) => (unsigned != text, 2, rest),
        _ => (false, 10, text),
    }
}

/// Reads digits, which may have a minus sign of their own.
pub(crate) fn digits(text: &str, radix: u32, negate: bool) -> Result<Int, NotANumber> {
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    if magnitude.is_empty() || !magnitude.chars().all(|digit| digit.is_digit(radix)) {
        return Err(NotANumber::Malformed);
    }
    let number = match (negate, magnitude.len() < text.len()) {
        (false, _) => Int::from_str_radix(text, radix),
        (true, true) => Int::from_str_radix(magnitude, radix),
        (true, false) => Int::from_str_radix(&format!("-{text}"), radix),
    };
    number.ok_or(NotANumber::TooLarge)
}
