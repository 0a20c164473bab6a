//! Debug instructions, where they are not plain mnemonics.

use std::ops::RangeInclusive;

use fift_vm::Builder;

use super::encode::encode_data;
use super::registers::NEAR;
use super::writer::write;
use crate::{Error, Interpreter, Result, Word};

/// The operands of `DEBUG`. Those above are the start of `DEBUGSTR`.
const SELECTORS: RangeInclusive<i64> = 0..=0xef;
// The first byte of `DEBUGSTR` for `LOGSTR` and `PRINTSTR`.
const LOG_TEXT: u8 = 0;
const PRINT_TEXT: u8 = 1;
const MAX_TEXT_BYTES: usize = 16;

/// The operand of `DEBUGSTR`: some text, after a selector if there is one.
pub(super) fn text(selector: Option<u8>, text: &[u8]) -> Result<Builder> {
    let bytes = [selector.as_slice(), text].concat();
    if !(1..=MAX_TEXT_BYTES).contains(&bytes.len()) {
        let (min, max) = (1 - selector.iter().len(), MAX_TEXT_BYTES - selector.iter().len());
        return Err(format!("this instruction holds from {min} to {max} bytes of text, not {}", text.len()).into());
    }
    Ok(Builder::new().store_bytes(&bytes)?.clone())
}

fn add_text(fift: &mut Interpreter, selector: Option<u8>, bytes: &[u8]) -> Result<()> {
    let instruction = encode_data("DEBUGSTR", &text(selector, bytes)?)?;
    write(fift, |code| code.append(&instruction))
}

fn add_popped_text(fift: &mut Interpreter, selector: Option<u8>) -> Result<()> {
    fift.pop_text().and_then(|bytes| add_text(fift, selector, &bytes))
}

fn add_selector(fift: &mut Interpreter, selector: i64) -> Result<()> {
    write(fift, |code| code.op_with_numbers("DEBUG", &[selector]))
}

/// The reference takes the count twice, once to check and once to store, so that is how sources are written.
fn dump_top(fift: &mut Interpreter) -> Result<()> {
    fift.pop_range(1..=*NEAR.end())?;
    let count = fift.pop_range(NEAR).map_err(|error: Error| error.help("give the count twice: `3 3 DUMPSTKTOP`"))?;
    add_selector(fift, count)
}

pub(super) static WORDS: &[Word] = &[
    Word::new("DEBUG", "b n -- b", "Appends debug instruction n, from 0 to 239.", |fift| {
        fift.pop_range(SELECTORS).and_then(|selector| add_selector(fift, selector))
    }),
    Word::new("DUMPSTKTOP", "b n n -- b", "Appends the instruction that dumps the top n values.", dump_top),
    Word::new("DUMPTOSFMT", "b S -- b", "Same as `DEBUGSTR`.", |fift| add_popped_text(fift, None)),
    Word::new("DEBUGSTRI", "b S n -- b", "Appends a DEBUGSTR of the byte n and the text.", |fift| {
        let selector = fift.pop_size(u8::MAX.into())? as u8;
        add_popped_text(fift, Some(selector))
    }),
    Word::new("LOGSTR", "b S -- b", "Appends the instruction that logs a text.", |fift| {
        add_popped_text(fift, Some(LOG_TEXT))
    }),
    Word::new("PRINTSTR", "b S -- b", "Appends the instruction that prints a text.", |fift| {
        add_popped_text(fift, Some(PRINT_TEXT))
    }),
    Word::new("LOGFLUSH", "b -- b", "Appends the instruction that writes out the log.", |fift| {
        add_text(fift, Some(LOG_TEXT), &[])
    }),
];
