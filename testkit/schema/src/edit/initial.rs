//! The value that a field starts with: its declared default, or else zero, empty or none.

use std::rc::Rc;

use fift_vm::{Address, Builder, Cell};

use crate::codec::slice_of;
use crate::model::{AddressForm, Argument, Constructor, Literal, Schema, Shape, Type, UnionKind};
use crate::work::{Work, first_success};
use crate::{Datum, Error, Record, Result};

impl Type {
    /// A record of the first constructor that allows one, with each field at its default, or zero, empty or none.
    pub fn new_record(&self) -> Result<Record> {
        let mut maker = Maker { work: &mut Work::new(), schema: &self.schema, open: Vec::new() };
        maker.record(&self.declaration.constructors, &self.arguments)
    }
}

impl Work {
    pub(crate) fn initial(&mut self, schema: &Schema, shape: &Shape) -> Result<Datum> {
        Maker { work: self, schema, open: Vec::new() }.value(shape)
    }
}

struct Maker<'a> {
    work: &'a mut Work,
    schema: &'a Schema,
    /// The declared types that are being made. To make one again within itself would never end.
    open: Vec<Shape>,
}

impl Maker<'_> {
    fn value(&mut self, shape: &Shape) -> Result<Datum> {
        let (schema, open) = (self.schema, self.open.clone());
        self.work.nested(|work| Maker { work, schema, open }.value_of_shape(shape))
    }

    fn value_of_shape(&mut self, shape: &Shape) -> Result<Datum> {
        Ok(match shape {
            Shape::Address(AddressForm::Standard | AddressForm::Internal) => {
                Datum::Slice(Address::default().to_slice())
            }
            Shape::Nothing | Shape::Address(_) => Datum::Null,
            Shape::Bool => Datum::Int(0.into()),
            Shape::Int(integer) => Datum::Int(integer.simplest()),
            Shape::Bits(count) => Datum::Slice(slice_of(Builder::new().store_same(false, *count)?)?),
            Shape::Rest | Shape::Custom(..) => Datum::Slice(Cell::default().into()),
            Shape::Text => Datum::Text(Rc::default()),
            Shape::Ref(inner, _) => {
                let content = self.value(inner)?;
                Datum::Cell(self.work.close(self.schema, inner, &content)?)
            }
            Shape::Union(union) => {
                let mut order: Vec<usize> = (0..union.variants.len()).collect();
                order.sort_by_key(|&index| union.variants[index].shape != Shape::Nothing);
                let attempt = |index: usize| Ok(Datum::variant(index, self.value(&union.variants[index].shape)?));
                first_success(order, attempt, || Error::new("the union has no variants"))?
            }
            Shape::Tensor(shapes) | Shape::Tuple(shapes) => {
                Datum::List(shapes.iter().map(|shape| self.value(shape)).collect::<Result<_>>()?)
            }
            Shape::List(..) => Datum::List(Rc::default()),
            Shape::Dictionary(map) if map.is_inline => {
                let key = self.value(&map.key)?;
                let value = self.value(&map.value)?;
                self.work.with_entry(self.schema, map, &Datum::Null, &key, Some(&value))?
            }
            Shape::Dictionary(_) => Datum::Null,
            Shape::Declared(index, arguments) => {
                let declaration = self.schema.declaration(*index);
                if self.open.contains(shape) {
                    return Err(Error::new(format!("{} holds itself without end", declaration.name)));
                }
                self.open.push(shape.clone());
                Datum::Record(self.record(&declaration.constructors, arguments)?)
            }
        })
    }

    fn record(&mut self, constructors: &[Rc<Constructor>], arguments: &Rc<[Argument]>) -> Result<Record> {
        let schema = self.schema;
        let attempt = |constructor: &Rc<Constructor>| {
            let mut field = |index: usize, shape: &Shape| match &constructor.fields[index].default {
                Some(literal) => self.work.literal(schema, shape, literal),
                None => self.value(shape),
            };
            Record::assemble(schema, constructor, arguments, &mut field)
        };
        first_success(constructors, attempt, || Error::new("the type has no constructors"))
    }
}

impl Work {
    fn literal(&mut self, schema: &Schema, shape: &Shape, literal: &Literal) -> Result<Datum> {
        self.nested(|work| match (shape, literal) {
            (Shape::Union(union), Literal::Cast(cast, inner)) if union.kind == UnionKind::Choice => {
                match union.variants.iter().position(|variant| variant.shape == *cast) {
                    Some(index) => Ok(Datum::variant(index, work.literal(schema, cast, inner)?)),
                    None => work.literal(schema, shape, inner),
                }
            }
            (_, Literal::Cast(_, inner)) => work.literal(schema, shape, inner),
            // The default is a value of the code's own type, whose bits are not known.
            (Shape::Custom(..), _) => work.initial(schema, shape),
            (Shape::Dictionary(_), Literal::List(items)) if items.is_empty() => Ok(Datum::Null),
            _ => {
                let datum = work.plain_literal(schema, literal)?;
                work.fit(schema, shape, &datum)
            }
        })
    }

    fn plain_literal(&mut self, schema: &Schema, literal: &Literal) -> Result<Datum> {
        self.nested(|work| match literal {
            Literal::Plain(datum) => Ok(datum.clone()),
            Literal::Cast(_, inner) => work.plain_literal(schema, inner),
            Literal::List(items) => {
                Ok(Datum::List(items.iter().map(|item| work.plain_literal(schema, item)).collect::<Result<_>>()?))
            }
            Literal::Object(name, fields) => {
                let declared = schema.0.declarations.iter().flat_map(|declaration| &declaration.constructors);
                let mut matching = declared.filter(|found| found.name == *name && found.fields.len() == fields.len());
                let constructor =
                    matching.next().ok_or_else(|| Error::new(format!("its default is an unknown {name}")))?;
                let mut field = |index: usize, shape: &Shape| work.literal(schema, shape, &fields[index]);
                Record::assemble(schema, constructor, &Rc::default(), &mut field).map(Datum::Record)
            }
        })
    }
}
