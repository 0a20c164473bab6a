//! Building cells.

use fift_vm::{Builder, Cell, Exception, Int, Slice};

use super::bytes::does_not_fit;
use crate::{Error, Interpreter, Result, Word};

pub(crate) static WORDS: &[Word] = &[
    Word::new("<b", "-- b", "An empty builder.", |f| f.give(Builder::new())),
    Word::new("b>", "b -- c", "Makes a cell.", |f| f.pop_builder().and_then(|builder| f.give(build(&builder)?))),
    Word::new("b>spec", "b -- c", "Makes an exotic cell of the kind that the first byte names.", |f| {
        let cell = f.pop_builder()?.build_exotic().map_err(|error| format!("invalid exotic cell: {error}"))?;
        f.give(cell)
    }),
    Word::new("u,", "b x n -- b'", "Stores an unsigned integer in n bits.", |f| store_sized_int(f, false)),
    Word::new("i,", "b x n -- b'", "Stores a signed integer in n bits.", |f| store_sized_int(f, true)),
    Word::new("ref,", "b c -- b'", "Stores a reference.", |f| {
        f.pop_cell().and_then(|cell| store_ref(f.top_builder()?, cell))
    }),
    Word::new("$,", "b S -- b'", "Stores the bytes of a string.", |f| {
        f.pop_text().and_then(|text| store_bytes(f.top_builder()?, &text))
    }),
    Word::new("B,", "b B -- b'", "Stores bytes.", |f| {
        f.pop_bytes().and_then(|bytes| store_bytes(f.top_builder()?, &bytes))
    }),
    Word::new("s,", "b s -- b'", "Stores the bits and references of a slice.", |f| {
        f.pop_slice().and_then(|slice| store_slice(f.top_builder()?, &slice))
    }),
    Word::new("sr,", "b s -- b'", "Stores a slice as a reference.", |f| {
        let cell = slice_to_cell(&f.pop_slice()?)?;
        store_ref(f.top_builder()?, cell)
    }),
    Word::new("dict,", "b D -- b'", "Stores a dictionary: a 0 bit, or a 1 bit and a reference.", |f| {
        f.pop_maybe_cell().and_then(|root| store_maybe_ref(f.top_builder()?, root))
    }),
    Word::new("b+", "b b' -- b''", "Stores the contents of b'.", |f| {
        let other = f.pop_builder()?;
        store(f.top_builder()?, other.bit_len(), other.refs().len(), |builder| builder.store_builder(&other))
    }),
    Word::new("bbits", "b -- n", "The bits stored.", |f| measure(f, |builder| [builder.bit_len()])),
    Word::new("brefs", "b -- n", "The references stored.", |f| measure(f, |builder| [builder.refs().len()])),
    Word::new("bbitrefs", "b -- n m", "The bits and references stored.", |f| {
        measure(f, |builder| [builder.bit_len(), builder.refs().len()])
    }),
    Word::new("brembits", "b -- n", "The bits that still fit.", |f| measure(f, |builder| [room(builder)[0]])),
    Word::new("bremrefs", "b -- n", "The references that still fit.", |f| measure(f, |builder| [room(builder)[1]])),
    Word::new("brembitrefs", "b -- n m", "The bits and references that still fit.", |f| measure(f, room)),
    Word::new("$>s", "S -- s", "A slice of the bytes of a string.", |f| {
        let text = f.pop_text()?;
        give_slice(f, |builder| store_bytes(builder, &text))
    }),
    Word::new("dict>s", "D -- s", "A slice that holds a dictionary.", |f| {
        let root = f.pop_maybe_cell()?;
        give_slice(f, |builder| store_maybe_ref(builder, root))
    }),
    Word::new("|+", "s s' -- s''", "Joins two slices.", |f| {
        let (end, start) = (f.pop_slice()?, f.pop_slice()?);
        give_slice(f, |builder| store_slice(builder, &start).and_then(|()| store_slice(builder, &end)))
    }),
    Word::new("|_", "s s' -- s''", "Adds s' to s as a reference.", |f| {
        let (end, start) = (slice_to_cell(&f.pop_slice()?)?, f.pop_slice()?);
        give_slice(f, |builder| store_slice(builder, &start).and_then(|()| store_ref(builder, end)))
    }),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("s>c", "s -- c", "A cell with the contents of a slice.", |f| {
        f.pop_slice().and_then(|slice| f.give(slice_to_cell(&slice)?))
    }),
    Word::new("s-fits?", "b s -- ?", "Whether a slice fits into a builder.", |f| slice_fits(f, &0.into())),
    Word::new("s-fits-with?", "b s n -- ?", "Whether a slice and n more bits fit into a builder.", |f| {
        f.pop_finite().and_then(|extra| slice_fits(f, &extra))
    }),
];

pub(crate) fn build(builder: &Builder) -> Result<Cell> {
    builder.build().map_err(|error| format!("cannot make a cell: {error}").into())
}

pub(crate) fn slice_to_cell(slice: &Slice) -> Result<Cell> {
    build(Builder::new().store_slice(slice)?)
}

/// Runs a store of `bits` and `refs`, and gives the sizes if they do not fit.
fn store(
    builder: &mut Builder,
    bits: usize,
    refs: usize,
    write: impl FnOnce(&mut Builder) -> std::result::Result<&mut Builder, Exception>,
) -> Result<()> {
    let overflow = |unit: &str, added: usize, held: usize, most: usize| {
        Error::new(format!("cell overflow: {added} more {unit} do not fit after {held}; the most is {most}"))
    };
    if !builder.has_room(bits, 0) {
        return Err(overflow("bits", bits, builder.bit_len(), Cell::MAX_BITS));
    }
    if !builder.has_room(0, refs) {
        return Err(overflow("references", refs, builder.refs().len(), Cell::MAX_REFS));
    }
    Ok(write(builder).map(drop)?)
}

pub(crate) fn store_int(builder: &mut Builder, number: &Int, bits: usize, signed: bool) -> Result<()> {
    if !number.fits(bits, signed) {
        return Err(does_not_fit(number, bits, signed));
    }
    store(builder, bits, 0, |builder| builder.store_int(number, bits, signed))
}

pub(crate) fn store_bytes(builder: &mut Builder, bytes: &[u8]) -> Result<()> {
    store(builder, 8 * bytes.len(), 0, |builder| builder.store_bytes(bytes))
}

pub(crate) fn store_slice(builder: &mut Builder, slice: &Slice) -> Result<()> {
    store(builder, slice.bit_len(), slice.ref_count(), |builder| builder.store_slice(slice))
}

pub(crate) fn store_ref(builder: &mut Builder, cell: Cell) -> Result<()> {
    store(builder, 0, 1, |builder| builder.store_ref(cell))
}

pub(crate) fn store_maybe_ref(builder: &mut Builder, cell: Option<Cell>) -> Result<()> {
    store(builder, 1, cell.is_some().into(), |builder| builder.store_maybe_ref(cell))
}

fn store_sized_int(f: &mut Interpreter, signed: bool) -> Result<()> {
    let (bits, number) = (f.pop_size(Cell::MAX_BITS)?, f.pop_int()?);
    store_int(f.top_builder()?, &number, bits, signed)
}

fn give_slice(f: &mut Interpreter, fill: impl FnOnce(&mut Builder) -> Result<()>) -> Result<()> {
    let mut builder = Builder::new();
    fill(&mut builder)?;
    f.give(build(&builder)?.to_slice())
}

fn room(builder: &Builder) -> [usize; 2] {
    [Cell::MAX_BITS - builder.bit_len(), Cell::MAX_REFS - builder.refs().len()]
}

fn measure<const N: usize>(f: &mut Interpreter, sizes: fn(&Builder) -> [usize; N]) -> Result<()> {
    let sizes = f.pop_as("a builder", |value| value.as_builder().map(sizes))?;
    sizes.into_iter().try_for_each(|size| f.give(size))
}

fn slice_fits(f: &mut Interpreter, extra_bits: &Int) -> Result<()> {
    let (slice, [bits, refs]) = (f.pop_slice()?, room(&f.pop_builder()?));
    f.give(*extra_bits <= Int::from(bits as i64 - slice.bit_len() as i64) && slice.ref_count() <= refs)
}
