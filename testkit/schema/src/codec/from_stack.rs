//! Values from a get-method's results.

use std::rc::Rc;

use fift_vm::{Builder, Tuple, Value};

use super::load_address;
use super::to_stack::MAX_TACT_TUPLE;
use crate::model::{
    AddressForm, Argument, Constructor, Field, Formula, ListLayout, Method, Schema, Shape, StackForm, Union, UnionKind,
};
use crate::work::Work;
use crate::{Datum, Error, Record, Result};

/// The values that are still to be read, the deepest first.
struct Entries<'a> {
    values: &'a [Value],
    /// Tact returns structs field by field, but an optional one and all those within it as tuples.
    has_tuples: bool,
}

impl<'a> Entries<'a> {
    fn new(values: &'a [Value]) -> Self {
        Self { values, has_tuples: false }
    }

    fn take(&mut self, count: usize) -> Result<&'a [Value]> {
        self.values.split_off(..count).ok_or_else(|| Error::new("there are too few values"))
    }

    fn expect_end(&self) -> Result<()> {
        match self.values.len() {
            0 => Ok(()),
            more => Err(Error::new(format!("there are more values than the type has: {more} left over"))),
        }
    }
}

impl Method {
    /// What the method returned: a record if that is a struct or several named values, and else the one value.
    pub fn from_stack(&self, stack: &[Value]) -> Result<Datum> {
        let mut entries = Entries::new(stack);
        let results = Work::new().pop_fields(&self.schema, &self.signature.results, &Rc::default(), &mut entries)?;
        entries.expect_end()?;
        if self.signature.is_single {
            return results.get(&results.0.constructor.fields[0].name);
        }
        Ok(Datum::Record(results))
    }
}

impl Work {
    fn pop_fields(
        &mut self,
        schema: &Schema,
        constructor: &Rc<Constructor>,
        arguments: &Rc<[Argument]>,
        entries: &mut Entries,
    ) -> Result<Record> {
        Record::assemble(schema, constructor, arguments, &mut |_, shape: &Shape| self.pop(schema, shape, entries))
    }

    fn pop(&mut self, schema: &Schema, shape: &Shape, entries: &mut Entries) -> Result<Datum> {
        self.nested(|work| match shape {
            Shape::Union(union) => work.pop_variant(schema, union, entries),
            Shape::Tensor(shapes) => {
                let items: Result<_> = shapes.iter().map(|shape| work.pop(schema, shape, entries)).collect();
                Ok(Datum::List(items?))
            }
            Shape::Custom(_, width) if *width != 1 => {
                Ok(Datum::Other(entries.take(*width)?.iter().cloned().collect::<Tuple>().into()))
            }
            Shape::Declared(index, arguments) => {
                let [constructor] = &schema.declaration(*index).constructors[..] else {
                    return Err(Error::new("a type of several constructors has no form on the stack"));
                };
                if !(constructor.is_tuple_on_stack && entries.has_tuples) {
                    return work.pop_fields(schema, constructor, arguments, entries).map(Datum::Record);
                }
                let fields = unchained(&entries.take(1)?[0], constructor.fields.len())?;
                let mut inner = Entries { values: &fields, has_tuples: true };
                let record = work.pop_fields(schema, constructor, arguments, &mut inner)?;
                inner.expect_end()?;
                Ok(Datum::Record(record))
            }
            _ => work.convert_entry(schema, shape, &entries.take(1)?[0]),
        })
    }

    /// A value that takes one entry.
    fn convert_entry(&mut self, schema: &Schema, shape: &Shape, value: &Value) -> Result<Datum> {
        let datum = Datum::from(value);
        match (shape, &datum) {
            (Shape::Custom(..), _) => Ok(Datum::Other(value.clone())),
            (Shape::Bool | Shape::Int(_), Datum::Int(_))
            | (Shape::Nothing | Shape::Address(_) | Shape::Dictionary(_), Datum::Null)
            | (Shape::Bits(_) | Shape::Rest, Datum::Slice(_))
            | (Shape::Ref(_, StackForm::Cell) | Shape::Dictionary(_), Datum::Cell(_)) => Ok(datum),
            (Shape::Address(_), Datum::Slice(slice)) => match load_address(&mut slice.clone(), AddressForm::Any) {
                Ok(Datum::Null) if slice.bit_len() == 2 => Ok(Datum::Null),
                _ => Ok(datum),
            },
            (Shape::Text, Datum::Slice(slice)) => self.decode_whole(schema, shape, slice.clone()),
            (Shape::Ref(_, StackForm::Slice), Datum::Slice(slice)) => {
                Ok(Datum::Cell(Builder::new().store_slice(slice)?.build()?))
            }
            (Shape::Ref(_, StackForm::Builder), _) if let Some(builder) = value.as_builder() => {
                Ok(Datum::Cell(builder.build()?))
            }
            (Shape::Tuple(shapes), _) if items_of(value)?.len() == shapes.len() => {
                self.unboxed(schema, shapes.iter(), items_of(value)?)
            }
            (Shape::List(ListLayout::Linked, item), _) => {
                let items = self.list_items(value)?;
                self.unboxed(schema, std::iter::repeat(&**item), &items)
            }
            (Shape::List(_, item), _) => self.unboxed(schema, std::iter::repeat(&**item), items_of(value)?),
            _ => Err(Error::new(format!("expected {}, found {}", schema.describe(shape), datum.describe()))),
        }
    }

    fn pop_variant(&mut self, schema: &Schema, union: &Union, entries: &mut Entries) -> Result<Datum> {
        let Some(width) = union.stack_width else {
            let is_null = entries.values.first().is_some_and(Value::is_null);
            let index = match union.kind {
                UnionKind::Optional if is_null => 0,
                UnionKind::Optional | UnionKind::View => 1,
                UnionKind::Choice => return Err(Error::new("a choice of types has no form on the stack")),
            };
            let mut inner = Entries { values: entries.values, has_tuples: true };
            let datum = self.pop(schema, &union.variants[index].shape, &mut inner)?;
            entries.values = inner.values;
            return Ok(Datum::variant(index, datum));
        };
        let taken = entries.take(width)?;
        let id = taken.last().and_then(Value::as_i64);
        let Some(index) = union.variants.iter().position(|variant| Some(variant.stack_id) == id) else {
            return Err(Error::new("the value is none of the union's variants"));
        };
        let shape = &union.variants[index].shape;
        if *shape == Shape::Nothing {
            return Ok(Datum::variant(index, Datum::Null));
        }
        // The variant lies right under its id, and padding under that.
        let start = (width - 1).saturating_sub(self.stack_width(schema, shape)?);
        Ok(Datum::variant(index, self.pop(schema, shape, &mut Entries::new(&taken[start..width - 1]))?))
    }

    fn unboxed<'s>(
        &mut self,
        schema: &Schema,
        shapes: impl Iterator<Item = &'s Shape>,
        values: &[Value],
    ) -> Result<Datum> {
        let mut items = Vec::new();
        for (shape, value) in shapes.zip(values) {
            let is_bare = self.stack_width(schema, shape)? == 1;
            let mut entries = Entries::new(if is_bare { std::slice::from_ref(value) } else { items_of(value)? });
            items.push(self.pop(schema, shape, &mut entries).map_err(|error| error.within(items.len()))?);
            entries.expect_end()?;
        }
        Ok(Datum::List(items.into()))
    }

    /// The heads of nested pairs that end in null.
    fn list_items(&mut self, mut list: &Value) -> Result<Vec<Value>> {
        let mut items = Vec::new();
        while !list.is_null() {
            self.step()?;
            let [head, tail] = items_of(list)? else { return Err(Error::new("expected a list of pairs")) };
            items.push(head.clone());
            list = tail;
        }
        Ok(items)
    }

    /// How many entries a value takes.
    fn stack_width(&mut self, schema: &Schema, shape: &Shape) -> Result<usize> {
        self.nested(|work| match shape {
            Shape::Union(union) if union.kind == UnionKind::View => work.stack_width(schema, &union.variants[1].shape),
            Shape::Union(union) => Ok(union.stack_width.unwrap_or(1)),
            Shape::Tensor(shapes) => shapes.iter().map(|shape| work.stack_width(schema, shape)).sum(),
            Shape::Custom(_, width) => Ok(*width),
            Shape::Declared(index, _) => match &schema.declaration(*index).constructors[..] {
                [only] if !only.is_tuple_on_stack => {
                    let width = |field: &Field| match &field.formula {
                        Formula::Shape(shape) => work.stack_width(schema, shape),
                        _ => Ok(1),
                    };
                    only.fields.iter().map(width).sum()
                }
                _ => Ok(1),
            },
            _ => Ok(1),
        })
    }
}

fn unchained(tuple: &Value, field_count: usize) -> Result<Vec<Value>> {
    let mut fields = Vec::new();
    let mut part = items_of(tuple)?;
    while field_count > MAX_TACT_TUPLE && part.len() == MAX_TACT_TUPLE && fields.len() < field_count {
        fields.extend_from_slice(&part[..MAX_TACT_TUPLE - 1]);
        part = items_of(&part[MAX_TACT_TUPLE - 1])?;
    }
    fields.extend_from_slice(part);
    Ok(fields)
}

fn items_of(value: &Value) -> Result<&[Value]> {
    match value.as_tuple() {
        Some(tuple) => Ok(tuple),
        None => Err(Error::new(format!("expected a tuple, found {}", Datum::from(value).describe()))),
    }
}
