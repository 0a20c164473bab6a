//! Whole trees of cells: hashes, sizes and bags.

use fift_vm::{Cell, Int, Value, View, boc};
use rustc_hash::FxHashSet;

use super::builders::slice_to_cell;
use crate::limits::Limit;
use crate::{Interpreter, Result, Word, value};

const MAX_BAG_FLAGS: usize = 31;

pub(crate) static WORDS: &[Word] = &[
    HASH,
    HASH.renamed("hash", "An older name of `hashu`."),
    Word::new("hashB", "c -- B", "A cell's hash, as bytes.", |f| f.pop_cell().map(|cell| f.push_bytes(cell.hash()))),
    Word::new("totalcsize", "c -- n m k", "The distinct cells of a tree, and their bits and references.", |f| {
        let root = f.pop_maybe_cell()?;
        give_size(f, root.as_slice(), [0, 0])
    }),
    Word::new("totalssize", "s -- n m k", "As `totalcsize`; the slice itself counts as no cell.", |f| {
        let slice = f.pop_slice()?;
        give_size(f, slice.refs(), [slice.bit_len(), slice.ref_count()])
    }),
    Word::new("boc>B", "c -- B", "Serializes a tree as a bag of cells.", |f| serialize(f, 0)),
    Word::new("boc+>B", "c x -- B", "As `boc>B`. Flags: 1 index, 2 checksum, 4 and 8 hashes, 16 cache bits.", |f| {
        let flags = f.pop_size(MAX_BAG_FLAGS)?;
        serialize(f, flags as u32)
    }),
    Word::new("B>boc", "B -- c", "The first root of a bag of cells.", |f| {
        let roots = boc::decode_roots(&f.pop_bytes()?, f.limits.cells);
        let roots = roots.map_err(|error| format!("cannot read the bag of cells: {error}"))?;
        f.give(roots.into_iter().next().ok_or("the bag of cells has no root")?)
    }),
];

pub(crate) static PREAMBLE: &[Word] =
    &[Word::new("shash", "s -- B", "The hash of a slice's contents, as bytes.", |f| {
        let cell = slice_to_cell(&f.pop_slice()?)?;
        f.give(value::bytes(cell.hash()))
    })];

const HASH: Word = Word::new("hashu", "c -- x", "A cell's hash, as an integer.", |f| {
    f.pop_cell().map(|cell| f.push(Int::from(cell.hash())))
});

fn distinct_cells<'a>(roots: impl IntoIterator<Item = &'a Cell>) -> impl Iterator<Item = &'a Cell> {
    let (mut pending, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
    std::iter::from_fn(move || {
        let cell = std::iter::from_fn(|| pending.pop()).find(|&cell| seen.insert(cell.hash()))?;
        pending.extend(cell.refs());
        Some(cell)
    })
}

fn give_size(f: &mut Interpreter, roots: &[Cell], [bits, refs]: [usize; 2]) -> Result<()> {
    let add =
        |[cells, bits, refs]: [usize; 3], cell: &Cell| [cells + 1, bits + cell.bit_len(), refs + cell.refs().len()];
    f.stack.extend(distinct_cells(roots).fold([0, bits, refs], add).map(Value::from));
    Ok(())
}

pub(crate) fn count_cells_on_stack(f: &Interpreter) -> usize {
    let roots = f.stack.iter().flat_map(|value| match value.view() {
        View::Cell(cell) => std::slice::from_ref(cell),
        View::Slice(slice) => std::slice::from_ref(slice.cell()),
        View::Builder(builder) => builder.refs(),
        _ => &[],
    });
    distinct_cells(roots).count()
}

fn serialize(f: &mut Interpreter, flags: u32) -> Result<()> {
    let root = f.pop_cell()?;
    // Flags that contradict each other give no bytes, as in the reference.
    let bytes =
        fift_vm::internal::bag_options(flags).map(|options| boc::encode_roots(&[root], options)).unwrap_or_default();
    f.limits.check(Limit::String, bytes.len())?;
    f.give(value::bytes(bytes))
}
