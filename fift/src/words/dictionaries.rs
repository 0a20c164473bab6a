//! The machine's dictionaries: reading and changing one entry.

use fift_vm::internal::dict::{Dict, Free, Key, Mode, Payload, PrefixDict};
use fift_vm::{Cell, Exception, Int, Slice, Value};

use super::bytes::does_not_fit;
use crate::{Error, Interpreter, Result, Word};

/// The type of a word's key.
#[derive(Clone, Copy)]
enum By {
    Unsigned,
    Signed,
    Slice,
}

/// The type of a word's value.
#[derive(Clone, Copy)]
enum Of {
    Slice,
    Builder,
}

const SET_INT: &str = "s x D n -- D' -1";
const ADD_INT: &str = "s x D n -- D' -1 or D 0";

pub(crate) static WORDS: &[Word] = &[
    Word::new("dictnew", "-- D", "An empty dictionary, which is null.", |f| f.give(Value::NULL)),
    Word::new("udict!", SET_INT, "Sets the value of an unsigned key of n bits.", |f| set(f, By::Unsigned, Of::Slice)),
    Word::new("udict!+", ADD_INT, "As `udict!`, unless the key is there.", |f| add(f, By::Unsigned, Of::Slice)),
    Word::new("b>udict!", "b x D n -- D' -1", "As `udict!`, from a builder.", |f| set(f, By::Unsigned, Of::Builder)),
    Word::new("b>udict!+", "b x D n -- D' ?", "As `udict!+`, from a builder.", |f| add(f, By::Unsigned, Of::Builder)),
    Word::new("udict@", "x D n -- s -1 or 0", "The value of an unsigned key.", |f| get(f, By::Unsigned)),
    Word::new("udict-", "x D n -- D' ?", "Removes an unsigned key.", |f| discard(f, By::Unsigned)),
    Word::new("udict@-", "x D n -- D' s -1 or D 0", "As `udict-`, with the old value.", |f| take(f, By::Unsigned)),
    Word::new("idict!", SET_INT, "Sets the value of a signed key of n bits.", |f| set(f, By::Signed, Of::Slice)),
    Word::new("idict!+", ADD_INT, "As `idict!`, unless the key is there.", |f| add(f, By::Signed, Of::Slice)),
    Word::new("b>idict!", "b x D n -- D' -1", "As `idict!`, from a builder.", |f| set(f, By::Signed, Of::Builder)),
    Word::new("b>idict!+", "b x D n -- D' ?", "As `idict!+`, from a builder.", |f| add(f, By::Signed, Of::Builder)),
    Word::new("idict@", "x D n -- s -1 or 0", "The value of a signed key.", |f| get(f, By::Signed)),
    Word::new("idict-", "x D n -- D' ?", "Removes a signed key.", |f| discard(f, By::Signed)),
    Word::new("idict@-", "x D n -- D' s -1 or D 0", "As `idict-`, with the old value.", |f| take(f, By::Signed)),
    Word::new("sdict!", "s k D n -- D' -1", "Sets the value of the first n bits of k.", |f| {
        set(f, By::Slice, Of::Slice)
    }),
    Word::new("sdict!+", "s k D n -- D' ?", "As `sdict!`, unless the key is there.", |f| add(f, By::Slice, Of::Slice)),
    Word::new("b>sdict!", "b k D n -- D' -1", "As `sdict!`, from a builder.", |f| set(f, By::Slice, Of::Builder)),
    Word::new("b>sdict!+", "b k D n -- D' ?", "As `sdict!+`, from a builder.", |f| add(f, By::Slice, Of::Builder)),
    Word::new("sdict@", "k D n -- s -1 or 0", "The value of a key in a slice.", |f| get(f, By::Slice)),
    Word::new("sdict-", "k D n -- D' ?", "Removes a key in a slice.", |f| discard(f, By::Slice)),
    Word::new("sdict@-", "k D n -- D' s -1 or D 0", "As `sdict-`, with the old value.", |f| take(f, By::Slice)),
    Word::new("pfxdict!", "s k D n -- D' ?", "Sets a key of a prefix dictionary.", |f| write_prefix(f, Mode::Set)),
    Word::new("pfxdict!+", "s k D n -- D' ?", "As `pfxdict!`, unless the key is there.", |f| {
        write_prefix(f, Mode::Add)
    }),
    Word::new("pfxdict@", "k D n -- s -1 or 0", "The value of a key of a prefix dictionary.", |f| {
        let (dictionary, key) = pop_prefix_key(f)?;
        give_found(f, dictionary.get(&key, &mut Free).map_err(failed)?)
    }),
];

pub(crate) fn failed(exception: Exception) -> Error {
    match exception {
        Exception::CellOverflow => Error::new("cell overflow: the value and its key's label do not fit into one cell"),
        other => Error::new(format!("malformed dictionary: {other}")).help("check the number of bits in its keys"),
    }
}

pub(crate) fn pop_key_bits(f: &mut Interpreter) -> Result<usize> {
    f.pop_size(Cell::MAX_BITS)
}

pub(crate) fn int_key(number: &Int, bits: usize, signed: bool) -> Result<Key> {
    Key::from_int(number, bits, signed).ok_or_else(|| does_not_fit(number, bits, signed).note("it is a dictionary key"))
}

fn slice_key(slice: &Slice, bits: usize) -> Result<Key> {
    Key::from_slice(slice, bits).ok_or_else(|| format!("the key has {} bits, not {bits}", slice.bit_len()).into())
}

/// Pops `key D n`.
fn pop_key(f: &mut Interpreter, by: By) -> Result<(Dict, Key)> {
    let bits = pop_key_bits(f)?;
    let dictionary = Dict::new(f.pop_maybe_cell()?, bits);
    let key = match by {
        By::Unsigned => int_key(&f.pop_int()?, bits, false),
        By::Signed => int_key(&f.pop_int()?, bits, true),
        By::Slice => slice_key(&f.pop_slice()?, bits),
    };
    Ok((dictionary, key?))
}

fn pop_prefix_key(f: &mut Interpreter) -> Result<(PrefixDict, Key)> {
    let (bits, root, key) = (pop_key_bits(f)?, f.pop_maybe_cell()?, f.pop_slice()?);
    Ok((PrefixDict::new(root, bits), slice_key(&key, key.bit_len())?))
}

fn give_found(f: &mut Interpreter, found: Option<Slice>) -> Result<()> {
    f.give_maybe(found.map(|value| [value.into()]))
}

fn set(f: &mut Interpreter, by: By, of: Of) -> Result<()> {
    write(f, by, of, Mode::Set)
}

fn add(f: &mut Interpreter, by: By, of: Of) -> Result<()> {
    write(f, by, of, Mode::Add)
}

fn write(f: &mut Interpreter, by: By, of: Of, mode: Mode) -> Result<()> {
    let (mut dictionary, key) = pop_key(f, by)?;
    let mut put = |value: Payload<'_>| dictionary.set(&key, value, mode, &mut Free).map_err(failed);
    let old = match of {
        Of::Slice => put((&f.pop_slice()?).into())?,
        Of::Builder => put((&f.pop_builder()?).into())?,
    };
    f.push(dictionary.into_root());
    f.give(mode.writes(old.is_some()))
}

fn write_prefix(f: &mut Interpreter, mode: Mode) -> Result<()> {
    let (mut dictionary, key) = pop_prefix_key(f)?;
    let written = dictionary.set(&key, &f.pop_slice()?, mode, &mut Free).map_err(failed)?;
    f.push(dictionary.into_root());
    f.give(written)
}

fn get(f: &mut Interpreter, by: By) -> Result<()> {
    let (dictionary, key) = pop_key(f, by)?;
    give_found(f, dictionary.get(&key, &mut Free).map_err(failed)?)
}

/// Pushes the new dictionary, and returns the old value.
fn remove(f: &mut Interpreter, by: By) -> Result<Option<Slice>> {
    let (mut dictionary, key) = pop_key(f, by)?;
    let old = dictionary.remove(&key, &mut Free).map_err(failed)?;
    f.push(dictionary.into_root());
    Ok(old)
}

fn discard(f: &mut Interpreter, by: By) -> Result<()> {
    remove(f, by).map(|old| f.push(old.is_some()))
}

fn take(f: &mut Interpreter, by: By) -> Result<()> {
    remove(f, by).and_then(|old| give_found(f, old))
}
