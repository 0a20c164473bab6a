//! The entries of a dictionary, read and written one at a time.

use std::cmp::Ordering;

use fift_vm::internal::dict::{Dict, Direction, Free, Key, Mode};
use fift_vm::{Builder, Cell, Exception, Slice};

use super::cursor::Cursor;
use super::slice_of;
use crate::model::{Dictionary, Schema, Shape, Width};
use crate::work::Work;
use crate::{Datum, Error, Result};

/// A key with its value in each of two dictionaries.
pub(crate) struct Row {
    pub key: Slice,
    pub old: Option<Slice>,
    pub new: Option<Slice>,
}

impl Work {
    /// The value under `key`, which has the key's shape.
    pub(crate) fn entry(
        &mut self,
        schema: &Schema,
        map: &Dictionary,
        root: &Datum,
        key: &Datum,
    ) -> Result<Option<Datum>> {
        let key = self.key(schema, map, key)?;
        let found = self.dict(schema, map, root)?.get(&key, &mut Free).map_err(malformed)?;
        found.map(|value| self.decode_whole(schema, &map.value, value)).transpose()
    }

    /// The root after writing a value under `key`, or removing the key.
    pub(crate) fn with_entry(
        &mut self,
        schema: &Schema,
        map: &Dictionary,
        root: &Datum,
        key: &Datum,
        value: Option<&Datum>,
    ) -> Result<Datum> {
        let key = self.key(schema, map, key)?;
        let mut dict = self.dict(schema, map, root)?;
        match value {
            Some(value) => dict.set(&key, &self.write(schema, &map.value, value)?, Mode::Set, &mut Free),
            None => dict.remove(&key, &mut Free),
        }
        .map_err(malformed)?;
        if map.is_inline && dict.root().is_none() {
            return Err(Error::new("this dictionary cannot be empty"));
        }
        Ok(dict.into_root().map_or(Datum::Null, Datum::Cell))
    }

    /// The first `limit` entries that differ, and whether they are all that tells the two roots apart.
    ///
    /// A branch that both share is passed in one step, so the cost follows the change and not the size.
    pub(crate) fn changed_entries(
        &mut self,
        schema: &Schema,
        map: &Dictionary,
        [old, new]: [&Datum; 2],
        limit: usize,
    ) -> Result<(Vec<Row>, bool)> {
        let old = self.dict(schema, map, old)?;
        let new = self.dict(schema, map, new)?;
        let mut replayed = old.clone();
        let mut rows = Vec::new();
        let mut passed: Option<Key> = None;
        while rows.len() < limit {
            self.large_step()?;
            let Some((key, row)) = next_row(&old, &new, passed.as_ref()).map_err(malformed)? else { break };
            if row.old == row.new {
                passed = Some(old.end_of_shared_branch(&new, &key).map_err(malformed)?);
                continue;
            }
            match &row.new {
                Some(value) => replayed.set(&key, value, Mode::Set, &mut Free),
                None => replayed.remove(&key, &mut Free),
            }
            .map_err(malformed)?;
            rows.push(row);
            passed = Some(key);
        }
        Ok((rows, replayed == new))
    }

    /// Reads the root of a dictionary that lies in the cell itself: a label, and then a value or two branches.
    pub(super) fn load_inline_root(&mut self, schema: &Schema, map: &Dictionary, from: &mut Cursor) -> Result<Cell> {
        let mut root = from.slice.clone();
        let key_bits = self.key_bits(schema, &map.key)?;
        match skip_label(&mut from.slice, key_bits)?.cmp(&key_bits) {
            Ordering::Less => from.slice.skip(0, 2)?,
            Ordering::Equal => _ = self.decode(schema, &map.value, from, false)?,
            Ordering::Greater => return Err(malformed(Exception::Dictionary)),
        }
        root.truncate(root.bit_len() - from.slice.bit_len(), root.ref_count() - from.slice.ref_count())?;
        Ok(Builder::new().store_slice(&root)?.build()?)
    }

    fn key_bits(&mut self, schema: &Schema, key: &Shape) -> Result<usize> {
        let bits = self.max_size(schema, key)?.bits;
        if bits > Cell::MAX_BITS {
            return Err(Error::new(format!("the length of a key of type {} is not known", schema.describe(key))));
        }
        Ok(bits)
    }

    fn dict(&mut self, schema: &Schema, map: &Dictionary, root: &Datum) -> Result<Dict> {
        let root = if let Datum::Cell(root) = root { Some(root.clone()) } else { None };
        Ok(Dict::new(root, self.key_bits(schema, &map.key)?))
    }

    fn key(&mut self, schema: &Schema, map: &Dictionary, key: &Datum) -> Result<Key> {
        let bits = slice_of(&self.write(schema, &map.key, key)?)?;
        let length = self.key_bits(schema, &map.key)?;
        Key::from_slice(&bits, length).ok_or_else(|| Error::new(format!("a key must have {length} bits")))
    }
}

/// The least key of either dictionary after `passed`.
fn next_row(old: &Dict, new: &Dict, passed: Option<&Key>) -> Result<Option<(Key, Row)>, Exception> {
    let next = |dict: &Dict| match passed {
        Some(key) => dict.nearest(key, Direction::Up, false, false, &mut Free),
        None => dict.iter().next().transpose(),
    };
    let bytes = |key: &Key| slice_of(&key.to_builder()).map(|bits| bits.to_bytes()).ok();
    let entries = [next(old)?, next(new)?];
    let Some(key) = entries.iter().flatten().map(|(key, _)| key).min_by_key(|key| bytes(key)).cloned() else {
        return Ok(None);
    };
    let [old, new] = entries.map(|entry| entry.filter(|(found, _)| *found == key).map(|(_, value)| value));
    let row = Row { key: key.to_builder().build()?.into(), old, new };
    Ok(Some((key, row)))
}

/// Gives the label's length. It is written in unary before its bits, in binary before them, or after the one bit that
/// the label repeats.
fn skip_label(slice: &mut Slice, key_bits: usize) -> Result<usize, Exception> {
    let mut length = 0;
    if !slice.load_bit()? {
        while slice.load_bit()? {
            length += 1;
        }
    } else {
        let is_repeated = slice.load_bit()?;
        slice.skip(is_repeated.into(), 0)?;
        length = slice.load_uint(Width::to_hold(key_bits))? as usize;
        if is_repeated {
            return Ok(length);
        }
    }
    slice.skip(length, 0)?;
    Ok(length)
}

fn malformed(exception: Exception) -> Error {
    match exception {
        Exception::CellOverflow => exception.into(),
        _ => Error::new("it is no dictionary with keys of this length"),
    }
}
