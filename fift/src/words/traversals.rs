//! Running a block over the entries of dictionaries.

use std::cmp::Ordering;

use fift_vm::internal::SliceInternals;
use fift_vm::internal::dict::Direction::{self, Down, Up};
use fift_vm::internal::dict::{Dict, Free, Key, Mode, Payload};
use fift_vm::{Builder, Slice, Value};

use super::arithmetic::checked;
use super::dictionaries::{failed, int_key, pop_key_bits};
use super::hmaps::visit_while_true;
use crate::{Block, Interpreter, Result, Word};

/// Flags of `dictforeachfromx`.
const DESCENDING: usize = 1;
const SIGNED: usize = 2;
const STRICT: usize = 4;
const SEEK_BACKWARDS: usize = 8;
const HINT: usize = 16;

pub(crate) static WORDS: &[Word] = &[
    Word::tail(
        "dictforeach",
        "D n e -- ?",
        "Runs e ( x s -- ? ) on each entry, going up, while it leaves true.",
        |f| for_each(f, Up, false),
    ),
    Word::tail("idictforeach", "D n e -- ?", "As `dictforeach`, with signed keys.", |f| for_each(f, Up, true)),
    Word::tail("dictforeachrev", "D n e -- ?", "As `dictforeach`, going down.", |f| for_each(f, Down, false)),
    Word::tail("idictforeachrev", "D n e -- ?", "As `idictforeach`, going down.", |f| for_each(f, Down, true)),
    Word::tail(
        "dictforeachfromx",
        "x D n e m -- ?",
        "As `dictforeach`, from x. Flags: 1 down, 2 signed, 4 not x itself, 8 seek backwards, 16 a hint above x.",
        for_each_from,
    ),
    Word::tail("dictmap", "D n e -- D'", "Makes each new value with e ( b s -- b' -1 or 0 ).", |f| {
        map(f, false, false)
    }),
    Word::tail("dictmapext", "D n e -- D'", "As `dictmap`, with e ( b x s -- b' -1 or 0 ).", |f| map(f, true, false)),
    Word::tail("idictmapext", "D n e -- D'", "As `dictmapext`, with signed keys.", |f| map(f, true, true)),
    Word::tail("dictmerge", "D D' n e -- D''", "Unites two; e ( b s s' -- b' -1 or 0 ) settles a shared key.", merge),
    Word::tail("dictdiff", "D D' n e -- ?", "Runs e ( x s s' -- ? ) where they differ, with null for no value.", |f| {
        let (body, (mut both, _)) = (f.pop_block()?, pop_both(f)?);
        let or_null = |value: Option<Slice>| value.map(Value::from).unwrap_or_default();
        visit_while_true(f, body, move || {
            let Some((key, [a, b])) = both.next_difference()? else { return Ok(None) };
            Ok(Some([key_value(&key, false)?, or_null(a), or_null(b)]))
        })
    }),
];

/// A place in a dictionary. Unlike a walk with a stack of its own, it is cheap to copy into a continuation.
#[derive(Clone)]
pub(crate) struct Cursor {
    dictionary: Dict,
    direction: Direction,
    signed: bool,
    entry: Option<(Key, Slice)>,
}

impl Cursor {
    pub fn new(dictionary: Dict, direction: Direction, signed: bool) -> Result<Self> {
        let entry = dictionary.extreme(direction.reversed(), signed, &mut Free).map_err(failed)?;
        Ok(Self { dictionary, direction, signed, entry })
    }

    fn seek(&mut self, key: &Key, direction: Direction, allow_equal: bool) -> Result<()> {
        self.entry = self.dictionary.nearest(key, direction, allow_equal, self.signed, &mut Free).map_err(failed)?;
        Ok(())
    }

    pub fn next(&mut self) -> Result<Option<(Key, Slice)>> {
        let Some((key, value)) = self.entry.take() else { return Ok(None) };
        self.seek(&key, self.direction, false)?;
        Ok(Some((key, value)))
    }
}

/// A key, and its value in each of two dictionaries.
type Row = (Key, [Option<Slice>; 2]);

/// Walks two dictionaries side by side.
#[derive(Clone)]
pub(crate) struct Both([Cursor; 2]);

impl Both {
    pub fn new(a: Dict, b: Dict) -> Result<Self> {
        Ok(Self([Cursor::new(a, Up, false)?, Cursor::new(b, Up, false)?]))
    }

    pub fn next(&mut self) -> Result<Option<Row>> {
        let [a, b] = &mut self.0;
        let order = match (&a.entry, &b.entry) {
            (Some((a, _)), Some((b, _))) => a.to_builder().to_slice().compare_bits(&b.to_builder().to_slice()),
            (Some(_), None) => Ordering::Less,
            (None, _) => Ordering::Greater,
        };
        let (a_key, a_value) = if order.is_le() { a.next()? } else { None }.unzip();
        let (b_key, b_value) = if order.is_ge() { b.next()? } else { None }.unzip();
        Ok(a_key.or(b_key).map(|key| (key, [a_value, b_value])))
    }

    /// Passes over a branch that the two share in one step: it may have exponentially many entries.
    pub fn next_difference(&mut self) -> Result<Option<Row>> {
        loop {
            match self.next()? {
                Some((key, [a, b])) if a == b => {
                    let end = self.0[0].dictionary.end_of_shared_branch(&self.0[1].dictionary, &key).map_err(failed)?;
                    self.0.iter_mut().try_for_each(|cursor| cursor.seek(&end, Up, false))?;
                }
                row => return Ok(row),
            }
        }
    }
}

fn key_value(key: &Key, signed: bool) -> Result<Value> {
    checked(key.to_int(signed)).map(Value::from)
}

/// Pops `D n`. Also returns the number of bits in a key.
fn pop_cursor(f: &mut Interpreter, direction: Direction, signed: bool) -> Result<(Cursor, usize)> {
    let bits = pop_key_bits(f)?;
    Ok((Cursor::new(Dict::new(f.pop_maybe_cell()?, bits), direction, signed)?, bits))
}

/// Pops `D D' n`. Also returns the number of bits in a key.
fn pop_both(f: &mut Interpreter) -> Result<(Both, usize)> {
    let (bits, second, first) = (pop_key_bits(f)?, f.pop_maybe_cell()?, f.pop_maybe_cell()?);
    Ok((Both::new(Dict::new(first, bits), Dict::new(second, bits))?, bits))
}

fn visit(f: &mut Interpreter, body: Block, mut cursor: Cursor) -> Result<Option<Block>> {
    visit_while_true(f, body, move || {
        cursor.next()?.map(|(key, value)| Ok([key_value(&key, cursor.signed)?, value.into()])).transpose()
    })
}

fn for_each(f: &mut Interpreter, direction: Direction, signed: bool) -> Result<Option<Block>> {
    let (body, (cursor, _)) = (f.pop_block()?, pop_cursor(f, direction, signed)?);
    visit(f, body, cursor)
}

fn for_each_from(f: &mut Interpreter) -> Result<Option<Block>> {
    let (flags, body) = (f.pop_size(2 * HINT - 1)?, f.pop_block()?);
    let has = |flag: usize| flags & flag != 0;
    let direction = if has(DESCENDING) { Down } else { Up };
    let (mut cursor, bits) = pop_cursor(f, direction, has(SIGNED))?;
    let mut pop_key = || int_key(&f.pop_int()?, bits, has(SIGNED));
    if has(HINT) {
        pop_key()?;
    }
    cursor.seek(&pop_key()?, if has(SEEK_BACKWARDS) { direction.reversed() } else { direction }, !has(STRICT))?;
    visit(f, body, cursor)
}

pub(crate) fn insert<'a>(dictionary: &mut Dict, key: &Key, value: impl Into<Payload<'a>>) -> Result<()> {
    dictionary.set(key, value, Mode::Set, &mut Free).map(drop).map_err(failed)
}

/// Makes a dictionary from what `body` leaves, `b -1` or `0`, for each key that `prepare` returns. `prepare` pushes
/// the block's arguments, and may add entries itself.
fn collect(
    f: &mut Interpreter,
    bits: usize,
    body: Block,
    mut prepare: impl FnMut(&mut Interpreter, &mut Dict) -> Result<Option<Key>> + Clone + 'static,
) -> Result<Option<Block>> {
    let (mut result, mut awaited) = (Dict::new(None, bits), None);
    f.iterate(move |f| {
        if let Some(key) = &awaited
            && f.pop_bool()?
        {
            insert(&mut result, key, &f.pop_builder()?)?;
        }
        awaited = prepare(f, &mut result)?;
        if awaited.is_none() {
            f.push(result.root().cloned());
        }
        Ok(awaited.as_ref().map(|_| body.clone()))
    })
}

fn map(f: &mut Interpreter, with_key: bool, signed: bool) -> Result<Option<Block>> {
    let (body, (mut cursor, bits)) = (f.pop_block()?, pop_cursor(f, Up, signed)?);
    collect(f, bits, body, move |f, _| {
        let Some((key, value)) = cursor.next()? else { return Ok(None) };
        f.push(Builder::new());
        if with_key {
            f.push(key_value(&key, signed)?);
        }
        f.push(value);
        Ok(Some(key))
    })
}

fn merge(f: &mut Interpreter) -> Result<Option<Block>> {
    let (body, (mut both, bits)) = (f.pop_block()?, pop_both(f)?);
    collect(f, bits, body, move |f, result| {
        while let Some((key, values)) = both.next()? {
            match values {
                [Some(a), Some(b)] => {
                    f.stack.extend([Builder::new().into(), a.into(), b.into()]);
                    return Ok(Some(key));
                }
                [Some(only), None] | [None, Some(only)] => insert(result, &key, &only)?,
                [None, None] => {}
            }
            f.check_deadline()?;
        }
        Ok(None)
    })
}
