//! Takes what a user gives as a value of a field's type, or says why it is none.

use std::rc::Rc;

use fift_vm::{Builder, Cell, Int, Slice};

use crate::codec::{comment_cell, load_address, slice_of};
use crate::model::{AddressForm, Argument, Constructor, Integer, ListLayout, Schema, Shape, Union, Width};
use crate::work::Work;
use crate::{Datum, Error, Record, Result};

/// The most items that an array's count can tell.
const MAX_ARRAY_ITEMS: usize = 255;
/// How many records of one field a value is wrapped in to make it fit.
const MAX_WRAPPERS: usize = 3;

/// How far a value had to be changed to fit. A union takes the variant that changes it least.
type Effort = u32;
const AS_GIVEN: Effort = 0;
/// It was put into a cell, or read as another kind.
const CONVERTED: Effort = 1;
/// It became the one field of a record.
const WRAPPED: Effort = 2;
/// A whole cell's worth was laid among the other fields, where it may have no room.
const SPREAD: Effort = 4;

impl Work {
    pub(crate) fn fit(&mut self, schema: &Schema, shape: &Shape, given: &Datum) -> Result<Datum> {
        match self.nested(|work| work.fit_shape(schema, shape, given))? {
            Some((datum, _)) => Ok(datum),
            None => Err(Error::new(format!("expected {}, found {}", expectation(schema, shape), given.describe()))),
        }
    }

    /// Nothing if the value is of the wrong kind, and an error if it is of the right kind and still does not fit.
    fn fit_shape(&mut self, schema: &Schema, shape: &Shape, given: &Datum) -> Result<Option<(Datum, Effort)>> {
        let as_given = Ok(Some((given.clone(), AS_GIVEN)));
        let converted = |datum| Ok(Some((datum, CONVERTED)));
        match (shape, given) {
            (Shape::Nothing, Datum::Null) | (Shape::Text, Datum::Text(_)) => as_given,
            (Shape::Bool, Datum::Int(flag)) if matches!(flag.to_i64(), Some(-1..=1)) => {
                converted(Datum::Int((!flag.is_zero()).into()))
            }
            (Shape::Int(integer), Datum::Int(value)) if integer.allows(value) => as_given,
            (Shape::Int(integer), _) => Ok(integer_from(integer, given)?.map(|value| (Datum::Int(value), CONVERTED))),
            (Shape::Bits(count), Datum::Int(value)) if value.fits(*count, false) => {
                converted(Datum::Slice(slice_of(Builder::new().store_int(value, *count, false)?)?))
            }
            (Shape::Bits(count), _) => {
                let bits = bits_of(given).filter(|bits| bits.bit_len() == *count && bits.ref_count() == 0);
                Ok(bits.map(|bits| (Datum::Slice(bits), AS_GIVEN)))
            }
            (Shape::Address(AddressForm::Standard | AddressForm::Internal), Datum::Null) => Ok(None),
            (Shape::Address(_), Datum::Null) => as_given,
            (Shape::Address(form), _) => Ok(address_from(given, *form).map(|address| (address, AS_GIVEN))),
            (Shape::Custom(..), Datum::Int(_) | Datum::Null | Datum::Cell(_)) => as_given,
            (Shape::Rest | Shape::Custom(..), _) if let Some(bits) = bits_of(given) => {
                Ok(Some((Datum::Slice(bits), AS_GIVEN)))
            }
            (Shape::Custom(..), Datum::Other(_)) => as_given,
            (Shape::Rest, _) => Ok(content_of(given)?.map(|content| (Datum::Slice(content), SPREAD))),
            (Shape::Ref(..), Datum::Cell(_)) => as_given,
            (Shape::Ref(..), Datum::Null) => Ok(None),
            (Shape::Ref(inner, _), _) => self.fit_reference(schema, inner, given),
            (Shape::Union(union), _) => self.fit_union(schema, union, given),
            (Shape::Tensor(shapes) | Shape::Tuple(shapes), Datum::List(items)) if items.len() == shapes.len() => {
                self.fit_items(schema, shapes.iter(), items)
            }
            (Shape::List(ListLayout::Chunked, _), Datum::List(items)) if items.len() > MAX_ARRAY_ITEMS => {
                Err(Error::new(format!("an array holds at most {MAX_ARRAY_ITEMS} items, and this has {}", items.len())))
            }
            (Shape::List(_, item), Datum::List(items)) => self.fit_items(schema, std::iter::repeat(&**item), items),
            (Shape::Dictionary(map), Datum::Null) if !map.is_inline => as_given,
            (Shape::Dictionary(_), Datum::Cell(root)) if !root.is_exotic() => as_given,
            (Shape::Declared(index, arguments), _) => self.fit_declared(schema, shape, *index, arguments, given),
            _ => Ok(None),
        }
    }

    fn fit_reference(&mut self, schema: &Schema, inner: &Shape, given: &Datum) -> Result<Option<(Datum, Effort)>> {
        let Some((content, effort)) = self.nested(|work| work.fit_shape(schema, inner, given))? else {
            return Ok(None);
        };
        let effort = if *inner == Shape::Rest { CONVERTED } else { effort + CONVERTED };
        Ok(Some((Datum::Cell(self.close(schema, inner, &content)?), effort)))
    }

    fn fit_union(&mut self, schema: &Schema, union: &Union, given: &Datum) -> Result<Option<(Datum, Effort)>> {
        let mut best: Option<(Datum, Effort)> = None;
        let mut failure = None;
        for (index, variant) in union.variants.iter().enumerate() {
            match self.nested(|work| work.fit_shape(schema, &variant.shape, given)) {
                Ok(Some((datum, effort))) if best.as_ref().is_none_or(|(_, least)| effort < *least) => {
                    best = Some((Datum::variant(index, datum), effort));
                }
                Ok(_) => {}
                Err(error) if error.is_final() => return Err(error),
                Err(error) => failure = Some(error),
            }
        }
        match (best, failure) {
            (None, Some(error)) => Err(error),
            (best, _) => Ok(best),
        }
    }

    fn fit_items<'s>(
        &mut self,
        schema: &Schema,
        shapes: impl Iterator<Item = &'s Shape>,
        items: &[Datum],
    ) -> Result<Option<(Datum, Effort)>> {
        let mut fitted = Vec::new();
        for (shape, item) in shapes.zip(items) {
            fitted.push(self.fit(schema, shape, item).map_err(|error| error.within(fitted.len()))?);
        }
        Ok(Some((Datum::List(fitted.into()), AS_GIVEN)))
    }

    fn fit_declared(
        &mut self,
        schema: &Schema,
        shape: &Shape,
        index: usize,
        arguments: &Rc<[Argument]>,
        given: &Datum,
    ) -> Result<Option<(Datum, Effort)>> {
        let constructors = &schema.declaration(index).constructors;
        if let Datum::Record(record) = given
            && let Some(own) = constructors.iter().find(|own| own.is_namesake(&record.0.constructor))
        {
            if Rc::ptr_eq(own, &record.0.constructor) && *arguments == record.0.arguments {
                return Ok(Some((given.clone(), AS_GIVEN)));
            }
            // It is from another schema, or was made without the type's arguments.
            return Ok(Some((self.decode_whole(schema, shape, record.encode()?.into())?, AS_GIVEN)));
        }
        let is_meant = |constructor: &&Rc<Constructor>| match given {
            Datum::Text(name) => **name == *constructor.name.as_bytes(),
            Datum::Int(flag) => constructors.len() == 1 && *flag == Int::from(true),
            _ => false,
        };
        if let Some(bare) = constructors.iter().filter(|constructor| constructor.fields.is_empty()).find(is_meant) {
            let record = Record::assemble(schema, bare, arguments, &mut |_, _: &Shape| Ok(Datum::Null))?;
            return Ok(Some((Datum::Record(record), CONVERTED)));
        }
        match &constructors[..] {
            [only] if only.fields.len() == 1 => self.wrap(schema, only, arguments, given),
            _ => Ok(None),
        }
    }

    fn wrap(
        &mut self,
        schema: &Schema,
        constructor: &Rc<Constructor>,
        arguments: &Rc<[Argument]>,
        given: &Datum,
    ) -> Result<Option<(Datum, Effort)>> {
        // Such a record may hold itself, so a wrong value would be wrapped without end.
        if self.wrappers == MAX_WRAPPERS {
            return Ok(None);
        }
        self.wrappers += 1;
        let mut effort = None;
        let record = Record::assemble(schema, constructor, arguments, &mut |_, shape: &Shape| {
            let (datum, inner) = self.nested(|work| work.fit_shape(schema, shape, given))?.unzip();
            effort = inner;
            Ok(datum.unwrap_or(Datum::Null))
        });
        self.wrappers -= 1;
        let record = Datum::Record(record?);
        Ok(effort.map(|effort| (record, effort + WRAPPED)))
    }
}

/// A member of an enum by name, or bits of just the integer's width, such as a public key.
fn integer_from(integer: &Integer, given: &Datum) -> Result<Option<Int>> {
    if let Datum::Text(name) = given
        && !integer.members.is_empty()
    {
        let name = String::from_utf8_lossy(name);
        let Some((_, value)) = integer.members.iter().find(|(member, _)| **member == *name) else {
            let known = integer.members.iter().map(|(member, _)| &**member);
            return Err(Error::unknown(format!("the enum has no member `{name}`"), &name, known));
        };
        return Ok(Some(value.clone()));
    }
    let bits = bits_of(given).filter(|bits| integer.width == Width::Bits(bits.bit_len()) && bits.ref_count() == 0);
    let value = bits.and_then(|bits| bits.peek_int(bits.bit_len(), integer.is_signed).ok());
    Ok(value.filter(|value| integer.allows(value)))
}

fn address_from(given: &Datum, form: AddressForm) -> Option<Datum> {
    let mut bits = bits_of(given)?;
    let address = load_address(&mut bits, form).ok()?;
    bits.is_empty().then_some(address)
}

/// A slice, or what a builder holds.
fn bits_of(given: &Datum) -> Option<Slice> {
    match given {
        Datum::Slice(slice) => Some(slice.clone()),
        Datum::Other(value) => slice_of(value.as_builder()?).ok(),
        _ => None,
    }
}

/// What a value stands for as a message's body does.
fn content_of(given: &Datum) -> Result<Option<Slice>> {
    let cell = match given {
        Datum::Null => Cell::default(),
        Datum::Cell(cell) => cell.clone(),
        Datum::Text(text) => comment_cell(text)?,
        Datum::Record(record) => record.encode()?,
        _ => return Ok(None),
    };
    Ok((!cell.is_exotic()).then(|| cell.into()))
}

fn expectation(schema: &Schema, shape: &Shape) -> String {
    let name = schema.describe(shape);
    match shape {
        Shape::Nothing => "null, since the fields before it leave it out".to_owned(),
        Shape::Bool => "true or false".to_owned(),
        Shape::Int(integer) if integer.members.is_empty() => format!("{name}, {}", integer.describe_range()),
        Shape::Int(integer) => integer.describe_range(),
        Shape::Bits(count) => format!("{count} bits"),
        Shape::Address(AddressForm::Standard | AddressForm::Internal) => "an account's address".to_owned(),
        Shape::Address(AddressForm::ExternalOrNone) => "an external address or null".to_owned(),
        Shape::Address(_) => "an address or null".to_owned(),
        Shape::Rest => "a slice, a cell, a record or a comment".to_owned(),
        Shape::Text => "a string".to_owned(),
        Shape::Ref(inner, _) if **inner == Shape::Rest => "a cell, a slice, a record or a comment".to_owned(),
        Shape::Ref(inner, _) if matches!(**inner, Shape::Int(_)) => expectation(schema, inner),
        Shape::Union(union) => match &union.variants[..] {
            [null, just] if null.shape == Shape::Nothing && !matches!(just.shape, Shape::Union(_)) => {
                format!("null or {}", expectation(schema, &just.shape))
            }
            _ => name,
        },
        Shape::Tensor(_) | Shape::Tuple(_) | Shape::List(..) => format!("a tuple for {name}"),
        Shape::Dictionary(_) => format!("the root cell of a {name}"),
        Shape::Custom(..) => format!("the bits of a {name}, which has a custom serializer"),
        Shape::Ref(..) | Shape::Declared(..) => name,
    }
}
