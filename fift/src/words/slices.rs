//! Reading cells.

use fift_vm::{Cell, Slice, Value};

use crate::{Error, Interpreter, Result, Word, value};

const MAX_BYTES: usize = Cell::MAX_BITS / 8;

/// What a word reads.
#[derive(Clone, Copy)]
enum Field {
    Unsigned,
    Signed,
    String,
    Bytes,
    Reference,
    Bits,
    BitsAndReferences,
}

/// The ending of a word's name: `+` keeps the rest of the slice, and `?` gives a flag in place of an error.
#[derive(Clone, Copy)]
struct Form {
    keep_rest: bool,
    quiet: bool,
}

const PEEK: Form = Form { keep_rest: false, quiet: false };
const TAKE: Form = Form { keep_rest: true, quiet: false };
const TRY_PEEK: Form = Form { keep_rest: false, quiet: true };
const TRY_TAKE: Form = Form { keep_rest: true, quiet: true };

pub(crate) static WORDS: &[Word] = &[
    Word::new("<s", "c -- s", "A slice over an ordinary cell.", |f| f.pop_cell().and_then(|cell| f.give(open(cell)?))),
    Word::new("s>", "s --", "Fails unless the slice is empty.", |f| match f.pop_slice()? {
        slice if slice.is_empty() => Ok(()),
        slice => Err(crate::interpreter::mismatch("an empty slice", &slice.into())),
    }),
    Word::new("empty?", "s -- ?", "Whether no bits and no references are left.", |f| {
        f.pop_slice().map(|slice| f.push(slice.is_empty()))
    }),
    Word::new("sbits", "s -- n", "The bits left.", |f| f.pop_slice().map(|slice| f.push(slice.bit_len()))),
    Word::new("srefs", "s -- n", "The references left.", |f| f.pop_slice().map(|slice| f.push(slice.ref_count()))),
    Word::new("sbitrefs", "s -- n m", "The bits and references left.", sizes),
    Word::new("remaining", "s -- n m", "The bits and references left.", sizes),
    Word::new("u@", "s n -- x", "Reads an unsigned integer of n bits.", |f| read(f, Field::Unsigned, PEEK)),
    Word::new("u@+", "s n -- x s'", "As `u@`, keeping the rest.", |f| read(f, Field::Unsigned, TAKE)),
    Word::new("u@?", "s n -- x -1 or 0", "As `u@`, with a flag for success.", |f| read(f, Field::Unsigned, TRY_PEEK)),
    Word::new("u@?+", "s n -- x s' -1 or s 0", "As `u@`, with the rest and a flag.", |f| {
        read(f, Field::Unsigned, TRY_TAKE)
    }),
    Word::new("i@", "s n -- x", "Reads a signed integer of n bits.", |f| read(f, Field::Signed, PEEK)),
    Word::new("i@+", "s n -- x s'", "As `i@`, keeping the rest.", |f| read(f, Field::Signed, TAKE)),
    Word::new("i@?", "s n -- x -1 or 0", "As `i@`, with a flag for success.", |f| read(f, Field::Signed, TRY_PEEK)),
    Word::new("i@?+", "s n -- x s' -1 or s 0", "As `i@`, with the rest and a flag.", |f| {
        read(f, Field::Signed, TRY_TAKE)
    }),
    Word::new("$@", "s n -- S", "Reads a string of n bytes.", |f| read(f, Field::String, PEEK)),
    Word::new("$@+", "s n -- S s'", "As `$@`, keeping the rest.", |f| read(f, Field::String, TAKE)),
    Word::new("$@?", "s n -- S -1 or 0", "As `$@`, with a flag for success.", |f| read(f, Field::String, TRY_PEEK)),
    Word::new("$@?+", "s n -- S s' -1 or s 0", "As `$@`, with the rest and a flag.", |f| {
        read(f, Field::String, TRY_TAKE)
    }),
    Word::new("B@", "s n -- B", "Reads n bytes.", |f| read(f, Field::Bytes, PEEK)),
    Word::new("B@+", "s n -- B s'", "As `B@`, keeping the rest.", |f| read(f, Field::Bytes, TAKE)),
    Word::new("B@?", "s n -- B -1 or 0", "As `B@`, with a flag for success.", |f| read(f, Field::Bytes, TRY_PEEK)),
    Word::new("B@?+", "s n -- B s' -1 or s 0", "As `B@`, with the rest and a flag.", |f| {
        read(f, Field::Bytes, TRY_TAKE)
    }),
    Word::new("ref@", "s -- c", "Reads a reference.", |f| read(f, Field::Reference, PEEK)),
    Word::new("ref@+", "s -- s' c", "As `ref@`, keeping the rest.", |f| read(f, Field::Reference, TAKE)),
    Word::new("ref@?", "s -- c -1 or 0", "As `ref@`, with a flag for success.", |f| {
        read(f, Field::Reference, TRY_PEEK)
    }),
    Word::new("ref@?+", "s -- s' c -1 or s 0", "As `ref@`, with the rest and a flag.", |f| {
        read(f, Field::Reference, TRY_TAKE)
    }),
    Word::new("s@", "s n -- s''", "Reads a slice of n bits.", |f| read(f, Field::Bits, PEEK)),
    Word::new("s@+", "s n -- s'' s'", "As `s@`, keeping the rest.", |f| read(f, Field::Bits, TAKE)),
    Word::new("s@?", "s n -- s'' -1 or 0", "As `s@`, with a flag for success.", |f| read(f, Field::Bits, TRY_PEEK)),
    Word::new("s@?+", "s n -- s'' s' -1 or s 0", "As `s@`, with the rest and a flag.", |f| {
        read(f, Field::Bits, TRY_TAKE)
    }),
    Word::new("sr@", "s n m -- s''", "Reads a slice of n bits and m references.", |f| {
        read(f, Field::BitsAndReferences, PEEK)
    }),
    Word::new("sr@+", "s n m -- s'' s'", "As `sr@`, keeping the rest.", |f| read(f, Field::BitsAndReferences, TAKE)),
    Word::new("sr@?", "s n m -- s'' -1 or 0", "As `sr@`, with a flag for success.", |f| {
        read(f, Field::BitsAndReferences, TRY_PEEK)
    }),
    Word::new("sr@?+", "s n m -- s'' s' -1 or s 0", "As `sr@`, with the rest and a flag.", |f| {
        read(f, Field::BitsAndReferences, TRY_TAKE)
    }),
    Word::new("dict@", "s -- D", "Reads a dictionary.", |f| read_dictionary(f).map(drop)),
    Word::new("dict@+", "s -- D s'", "As `dict@`, keeping the rest.", |f| read_dictionary(f).map(|rest| f.push(rest))),
];

pub(crate) fn open(cell: Cell) -> Result<Slice> {
    if cell.is_exotic() { Err("cannot read an exotic cell as an ordinary one".into()) } else { Ok(cell.into()) }
}

fn sizes(f: &mut Interpreter) -> Result<()> {
    let slice = f.pop_slice()?;
    f.push(slice.bit_len());
    f.give(slice.ref_count())
}

fn underflow(slice: &Slice, bits: usize, refs: usize) -> Error {
    let (unit, wanted, held) =
        if bits > slice.bit_len() { ("bits", bits, slice.bit_len()) } else { ("references", refs, slice.ref_count()) };
    Error::new(format!("cell underflow: cannot read {wanted} {unit} when {held} are left"))
}

/// Reads an integer, and gives the sizes if the slice is too short.
pub(crate) fn load_int(slice: &mut Slice, bits: usize, signed: bool) -> Result<fift_vm::Int> {
    slice.load_int(bits, signed).map_err(|_| underflow(slice, bits, 0))
}

fn read(f: &mut Interpreter, field: Field, form: Form) -> Result<()> {
    let refs = match field {
        Field::Reference => 1,
        Field::BitsAndReferences => f.pop_size(Cell::MAX_REFS)?,
        _ => 0,
    };
    let bits = match field {
        Field::Reference => 0,
        Field::Unsigned => f.pop_size(256)?,
        Field::Signed => f.pop_size(257)?,
        Field::String | Field::Bytes => 8 * f.pop_size(MAX_BYTES)?,
        Field::Bits | Field::BitsAndReferences => f.pop_size(Cell::MAX_BITS)?,
    };
    let mut rest = f.pop_slice()?;
    let found: Option<Value> = match (rest.load_slice(bits, refs), field) {
        (Err(_), _) if form.quiet => None,
        (Err(_), _) => return Err(underflow(&rest, bits, refs)),
        (Ok(part), Field::Unsigned) => Some(part.peek_int(bits, false)?.into()),
        (Ok(part), Field::Signed) => Some(part.peek_int(bits, true)?.into()),
        (Ok(part), Field::String) => Some(value::string(part.to_bytes())),
        (Ok(part), Field::Bytes) => Some(value::bytes(part.to_bytes())),
        (Ok(mut part), Field::Reference) => Some(part.load_ref()?.into()),
        (Ok(part), Field::Bits | Field::BitsAndReferences) => Some(part.into()),
    };
    let flag = form.quiet.then(|| found.is_some().into());
    let rest = form.keep_rest.then(|| rest.into());
    let results = if matches!(field, Field::Reference) { [rest, found, flag] } else { [found, rest, flag] };
    f.stack.extend(results.into_iter().flatten());
    Ok(())
}

fn read_dictionary(f: &mut Interpreter) -> Result<Slice> {
    let mut slice = f.pop_slice()?;
    let root = slice.load_maybe_ref().map_err(|_| underflow(&slice, 1, 1))?;
    f.push(root);
    Ok(slice)
}
