//! Reaching a field by a path such as `order.items.0.price`.
//!
//! A step of a path is a field, an index, a number as a dictionary's key, or a union's variant. References, and the
//! variant that a union holds, are passed through without a step.

use std::fmt;

use fift_vm::Int;

use crate::model::{Dictionary, Schema, Shape, Union};
use crate::work::Work;
use crate::{Datum, Error, Record, Result};

#[derive(Clone, Copy)]
enum Segment<'a> {
    Name(&'a str),
    Key(&'a Datum),
}

impl fmt::Display for Segment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Key(key) => write!(f, "[{}]", key.describe()),
        }
    }
}

fn segments<'a>(path: &'a str, key: Option<&'a Datum>) -> Vec<Segment<'a>> {
    path.split('.').map(Segment::Name).chain(key.map(Segment::Key)).collect()
}

/// A value with its type.
#[derive(Clone)]
pub struct Selection {
    pub(crate) schema: Schema,
    pub(crate) shape: Shape,
    pub(crate) datum: Datum,
}

impl Record {
    /// The value at a path. A typed reference gives what it holds, and a dictionary its root.
    pub fn get(&self, path: &str) -> Result<Datum> {
        self.select(path)?.to_datum()
    }

    /// The value under a key of the dictionary at a path, or null.
    pub fn get_entry(&self, path: &str, key: &Datum) -> Result<Datum> {
        Work::new().select_field(self, &segments(path, Some(key)))?.to_datum()
    }

    /// The value at a path, with its type.
    pub fn select(&self, path: &str) -> Result<Selection> {
        Work::new().select_field(self, &segments(path, None))
    }

    /// The record with another value at a path. A later field whose type depends on that one, and whose value no longer
    /// fits, starts anew.
    pub fn with(&self, path: &str, value: &Datum) -> Result<Self> {
        self.with_segments(&segments(path, None), value)
    }

    /// The record with a value under a key of the dictionary at a path. Null removes the key.
    pub fn with_entry(&self, path: &str, key: &Datum, value: &Datum) -> Result<Self> {
        self.with_segments(&segments(path, Some(key)), value)
    }

    fn with_segments(&self, path: &[Segment], value: &Datum) -> Result<Self> {
        let changed = Work::new().set_field(self, path, value)?;
        match changed.encode() {
            Err(error) if !self.0.constructor.is_for_method && self.encode().is_ok() => Err(error),
            _ => Ok(changed),
        }
    }
}

impl Selection {
    /// The value without its type.
    pub fn to_datum(&self) -> Result<Datum> {
        Work::new().plain(&self.schema, &self.shape, &self.datum)
    }

    /// `other` as a value of this one's type, to compare the two. It takes this one's variant of a union where it can,
    /// so that a payload is the same whether it lies inline or under a reference.
    pub fn counterpart(&self, other: &Datum) -> Result<Self> {
        let datum = Work::new().fit_like(&self.schema, &self.shape, &self.datum, other)?;
        Ok(Self { datum, ..self.clone() })
    }

    /// Whether it is the same value as its [`Selection::counterpart`].
    pub fn is_same(&self, counterpart: &Self) -> bool {
        let bits = |of: &Self| Work::new().write(&of.schema, &of.shape, &of.datum).ok();
        self.datum == counterpart.datum || bits(self).is_some_and(|ours| Some(ours) == bits(counterpart))
    }
}

impl Work {
    pub(super) fn plain(&mut self, schema: &Schema, shape: &Shape, datum: &Datum) -> Result<Datum> {
        self.nested(|work| match (shape, datum) {
            (_, Datum::Unlocated) => Err(unlocated()),
            (Shape::Union(union), Datum::Variant(index, inner)) => {
                work.plain(schema, &union.variants[*index].shape, inner)
            }
            (Shape::Ref(inner, _), Datum::Cell(cell)) if **inner != Shape::Rest => match work.open(schema, inner, cell)
            {
                Ok(content) => work.plain(schema, inner, &content),
                Err(_) => Ok(datum.clone()),
            },
            (Shape::Tensor(_) | Shape::Tuple(_) | Shape::List(..), Datum::List(items)) => {
                let plain = |(index, item)| work.plain(schema, shape.item(index), item);
                Ok(Datum::List(items.iter().enumerate().map(plain).collect::<Result<_>>()?))
            }
            _ => Ok(datum.clone()),
        })
    }

    fn fit_like(&mut self, schema: &Schema, shape: &Shape, model: &Datum, given: &Datum) -> Result<Datum> {
        if let (Shape::Union(union), Datum::Variant(index, inner)) = (shape, model)
            && let Ok(same) = self.fit_like(schema, &union.variants[*index].shape, inner, given)
        {
            return Ok(Datum::variant(*index, same));
        }
        self.fit(schema, shape, given)
    }

    fn select_field(&mut self, record: &Record, path: &[Segment]) -> Result<Selection> {
        let (shape, datum) = &record.0.fields[field_index(record, path[0])?];
        self.select(&record.0.schema, shape, datum, &path[1..]).map_err(|error| error.within(path[0]))
    }

    fn select(&mut self, schema: &Schema, shape: &Shape, datum: &Datum, path: &[Segment]) -> Result<Selection> {
        if *datum == Datum::Unlocated {
            return Err(unlocated());
        }
        let Some((&first, rest)) = path.split_first() else {
            return Ok(Selection { schema: schema.clone(), shape: shape.clone(), datum: datum.clone() });
        };
        self.nested(|work| match (shape, datum) {
            (Shape::Ref(inner, _), Datum::Cell(cell)) if **inner != Shape::Rest => {
                let content = work.open(schema, inner, cell)?;
                work.select(schema, inner, &content, path)
            }
            (Shape::Union(union), Datum::Variant(held, inner)) => {
                let variant = &union.variants[*held];
                match named_variant(union, first) {
                    Some(named) if named == *held => work.select(schema, &variant.shape, inner, rest),
                    Some(_) => Err(Error::new(format!("it holds `{}`, and not `{first}`", variant.name))),
                    None => work.select(schema, &variant.shape, inner, path),
                }
            }
            (_, Datum::Record(record)) => work.select_field(record, path),
            (_, Datum::List(items)) => {
                let index = item_index(first, items.len())?;
                work.select(schema, shape.item(index), &items[index], rest).map_err(|error| error.within(first))
            }
            (Shape::Dictionary(map), _) => {
                let key = work.fit_key(schema, map, first)?;
                let entry = work.entry(schema, map, datum, &key).map_err(|error| error.within(first))?;
                // As an optional, an entry can be compared with null.
                let optional = Union::optional(map.value.clone()).into();
                let entry = Datum::variant(entry.is_some().into(), entry.unwrap_or(Datum::Null));
                work.select(schema, &optional, &entry, rest).map_err(|error| error.within(first))
            }
            _ => Err(no_parts(datum, first)),
        })
    }

    fn set_field(&mut self, record: &Record, path: &[Segment], value: &Datum) -> Result<Record> {
        let schema = &record.0.schema;
        let target = field_index(record, path[0])?;
        let mut field = |index: usize, shape: &Shape| {
            let (old_shape, old) = &record.0.fields[index];
            if index == target {
                return self.set(schema, shape, old, &path[1..], value);
            }
            if shape == old_shape {
                return Ok(old.clone());
            }
            let kept = self.plain(schema, old_shape, old).and_then(|old| self.fit(schema, shape, &old));
            kept.or_else(|_| self.initial(schema, shape))
        };
        Record::assemble(schema, &record.0.constructor, &record.0.arguments, &mut field)
    }

    fn set(&mut self, schema: &Schema, shape: &Shape, old: &Datum, path: &[Segment], value: &Datum) -> Result<Datum> {
        if *old == Datum::Unlocated {
            return Err(unlocated());
        }
        let Some((&first, rest)) = path.split_first() else { return self.fit(schema, shape, value) };
        self.nested(|work| match (shape, old) {
            (Shape::Ref(inner, _), Datum::Cell(cell)) if **inner != Shape::Rest => {
                let content = work.open(schema, inner, cell)?;
                let changed = work.set(schema, inner, &content, path, value)?;
                Ok(Datum::Cell(work.close(schema, inner, &changed)?))
            }
            (Shape::Union(union), Datum::Variant(held, inner)) => {
                let has_parts = |index: &usize| union.variants[*index].shape != Shape::Nothing;
                let (index, path) = match named_variant(union, first) {
                    Some(named) => (named, rest),
                    None => ([*held].into_iter().chain(0..union.variants.len()).find(has_parts).unwrap_or(*held), path),
                };
                let shape = &union.variants[index].shape;
                let start = if index == *held { Datum::clone(inner) } else { work.initial(schema, shape)? };
                Ok(Datum::variant(index, work.set(schema, shape, &start, path, value)?))
            }
            (_, Datum::Record(record)) => work.set_field(record, path, value).map(Datum::Record),
            (_, Datum::List(items)) => {
                let index = item_index(first, items.len())?;
                let mut items = items.to_vec();
                let changed = work.set(schema, shape.item(index), &items[index], rest, value);
                items[index] = changed.map_err(|error| error.within(first))?;
                Ok(Datum::List(items.into()))
            }
            (Shape::Dictionary(map), _) => {
                let key = work.fit_key(schema, map, first)?;
                let entry =
                    work.changed_entry(schema, map, old, &key, rest, value).map_err(|error| error.within(first))?;
                work.with_entry(schema, map, old, &key, entry.as_ref()).map_err(|error| error.within(first))
            }
            _ => Err(no_parts(old, first)),
        })
    }

    /// What a key is to hold, or nothing to remove it.
    fn changed_entry(
        &mut self,
        schema: &Schema,
        map: &Dictionary,
        root: &Datum,
        key: &Datum,
        path: &[Segment],
        value: &Datum,
    ) -> Result<Option<Datum>> {
        if path.is_empty() {
            return (*value != Datum::Null).then(|| self.fit(schema, &map.value, value)).transpose();
        }
        let start = match self.entry(schema, map, root, key)? {
            Some(found) => found,
            None => self.initial(schema, &map.value)?,
        };
        self.set(schema, &map.value, &start, path, value).map(Some)
    }

    fn fit_key(&mut self, schema: &Schema, map: &Dictionary, segment: Segment) -> Result<Datum> {
        match segment {
            Segment::Key(key) => self.fit(schema, &map.key, key).map_err(|error| error.within("(key)")),
            Segment::Name(name) => self.fit_key_named(schema, map, name),
        }
    }

    /// A key as a path spells it: a number, or a member of an enum.
    pub(super) fn fit_key_named(&mut self, schema: &Schema, map: &Dictionary, name: &str) -> Result<Datum> {
        let number = match name.strip_prefix("0x") {
            Some(digits) => Int::from_str_radix(digits, 16),
            None => Int::from_str_radix(name, 10),
        };
        let key = number.map_or_else(|| Datum::Text(name.as_bytes().into()), Datum::Int);
        self.fit_key(schema, map, Segment::Key(&key))
    }
}

fn field_index(record: &Record, segment: Segment) -> Result<usize> {
    match segment {
        Segment::Name(name) => record.index_of(name),
        Segment::Key(_) => Err(Error::new(format!("expected a dictionary, found a record of type {}", record.name()))),
    }
}

fn named_variant(union: &Union, segment: Segment) -> Option<usize> {
    match segment {
        Segment::Name(name) => union.index_of(name),
        Segment::Key(_) => None,
    }
}

fn item_index(segment: Segment, count: usize) -> Result<usize> {
    let index = match segment {
        Segment::Name(name) => name.parse().ok(),
        Segment::Key(Datum::Int(index)) => index.to_u64().map(|index| index as usize),
        Segment::Key(_) => None,
    };
    index
        .filter(|&index| index < count)
        .ok_or_else(|| Error::new(format!("it has {count} items, and no item `{segment}`")))
}

fn no_parts(datum: &Datum, segment: Segment) -> Error {
    Error::new(format!("it is {}, which has no `{segment}`", datum.describe()))
}

fn unlocated() -> Error {
    Error::new("it follows a field with a custom serializer, so its place is not known")
}
