//! Well-formed values from a supply of numbers. Smaller numbers give simpler values, so a case shrinks field by field.
//!
//! Saved failures hold those numbers, so what is made of them must stay the same in every release.

use std::rc::Rc;

use fift_vm::{Address, Builder, Cell, Int};

use crate::codec::slice_of;
use crate::model::{AddressForm, Argument, Constructor, Dictionary, Schema, Shape, Type, UnionKind};
use crate::work::Work;
use crate::{Datum, Error, Record, Result};

/// Records further down than this get their initial value, which ends a recursive type.
const MAX_DEPTH: usize = 5;
/// How often a value that does not fit its cell is made again, before the initial one is taken.
const ATTEMPTS: usize = 4;
const MAX_ITEMS: usize = 4;
const MAX_TEXT_BYTES: usize = 160;
/// Of data that has no type. It is short, since it shares its cell with other fields.
const MAX_LOOSE_BITS: usize = 96;
const CHUNK_BITS: usize = 256;

/// The supply of numbers.
pub trait Entropy {
    /// A number from `low` to `high`. The one nearest to zero is the simplest.
    fn number(&mut self, low: &Int, high: &Int) -> Int;

    /// One of `count` alternatives, of which the first is the simplest. It decides what later numbers mean.
    fn choice(&mut self, count: usize) -> usize;

    /// An account's address.
    fn address(&mut self) -> Address;
}

impl Type {
    /// A record that fits its cell and passes the schema's checks. It fails only for a type that has a custom
    /// serializer or no value at all.
    pub fn generate(&self, entropy: &mut dyn Entropy) -> Result<Record> {
        self.generate_except(&[], entropy)
    }

    /// Like [`Type::generate`], for a caller who then sets the fields at these paths. They may have custom serializers.
    pub fn generate_except(&self, kept: &[&str], entropy: &mut dyn Entropy) -> Result<Record> {
        let mut generator = Generator { work: Work::new(), schema: &self.schema, entropy, kept, path: Vec::new() };
        let made = generator.attempt(|generator| {
            let record = generator.record(&self.declaration.constructors, &self.arguments)?;
            if !record.0.constructor.is_for_method {
                record.encode()?;
            }
            Ok(record)
        })?;
        made.map_or_else(|| self.new_record(), Ok)
    }
}

struct Generator<'a> {
    work: Work,
    schema: &'a Schema,
    entropy: &'a mut dyn Entropy,
    /// The paths that the caller sets.
    kept: &'a [&'a str],
    /// The fields that lead to the value being made.
    path: Vec<Rc<str>>,
}

impl Generator<'_> {
    /// Nothing if no attempt gives a value that fits.
    fn attempt<T>(&mut self, mut make: impl FnMut(&mut Self) -> Result<T>) -> Result<Option<T>> {
        for _ in 0..ATTEMPTS {
            match make(self) {
                Ok(made) => return Ok(Some(made)),
                Err(error) if error.is_final() => return Err(error),
                Err(_) => {}
            }
        }
        Ok(None)
    }

    fn record(&mut self, constructors: &[Rc<Constructor>], arguments: &Rc<[Argument]>) -> Result<Record> {
        let possible: Vec<_> =
            constructors.iter().filter(|constructor| constructor.scope_for(arguments).is_some()).collect();
        let constructor =
            possible.get(self.choice(possible.len())).ok_or_else(|| Error::new("the type has no values"))?;
        let schema = self.schema;
        let mut field = |index: usize, shape: &Shape| {
            self.path.push(Rc::clone(&constructor.fields[index].name));
            let is_skipped = self.path.len() == 1 && self.is_kept();
            let value = if is_skipped { self.work.initial(schema, shape) } else { self.value(shape) };
            self.path.pop();
            value
        };
        Record::assemble(schema, constructor, arguments, &mut field)
    }

    /// Whether the caller sets the value being made, or a field that holds it.
    fn is_kept(&self) -> bool {
        (1..=self.path.len()).any(|length| self.kept.contains(&&*self.path[..length].join(".")))
    }

    fn value(&mut self, shape: &Shape) -> Result<Datum> {
        self.work.step()?;
        Ok(match shape {
            Shape::Nothing => Datum::Null,
            Shape::Bool => Datum::Int((self.count(1) == 1).into()),
            Shape::Int(integer) if integer.members.is_empty() => {
                Datum::Int(self.entropy.number(&integer.min, &integer.max))
            }
            Shape::Int(integer) => Datum::Int(integer.members[self.choice(integer.members.len())].1.clone()),
            Shape::Bits(count) => Datum::Slice(slice_of(&self.bits(*count)?)?),
            Shape::Address(form) => self.address(*form)?,
            Shape::Rest => Datum::Slice(self.loose_data()?.into()),
            Shape::Text => Datum::Text(self.text().into()),
            Shape::Ref(inner, _) => {
                let made = self.attempt(|generator| {
                    let content = generator.value(inner)?;
                    generator.work.close(generator.schema, inner, &content)
                })?;
                made.map_or_else(|| self.work.initial(self.schema, shape), |cell| Ok(Datum::Cell(cell)))?
            }
            Shape::Union(union) => {
                let index = if union.kind == UnionKind::View { 0 } else { self.choice(union.variants.len()) };
                Datum::variant(index, self.value(&union.variants[index].shape)?)
            }
            Shape::Tensor(shapes) | Shape::Tuple(shapes) => {
                Datum::List(shapes.iter().map(|shape| self.value(shape)).collect::<Result<_>>()?)
            }
            Shape::List(_, item) => {
                let count = self.choice(MAX_ITEMS + 1);
                Datum::List((0..count).map(|_| self.value(item)).collect::<Result<_>>()?)
            }
            Shape::Dictionary(map) => self.dictionary(map)?,
            Shape::Declared(..) if self.path.len() > MAX_DEPTH => self.work.initial(self.schema, shape)?,
            Shape::Declared(index, arguments) => {
                Datum::Record(self.record(&self.schema.declaration(*index).constructors, arguments)?)
            }
            Shape::Custom(..) if self.is_kept() => self.work.initial(self.schema, shape)?,
            Shape::Custom(name, _) => {
                let error = Error::new(format!("{name} has a custom serializer, so its values are not known"));
                return Err(error
                    .with_help("give the field its bits, or a generator of them, with `with`")
                    .into_final());
            }
        })
    }

    fn dictionary(&mut self, map: &Dictionary) -> Result<Datum> {
        let mut root = Datum::Null;
        for _ in 0..self.choice(MAX_ITEMS) + usize::from(map.is_inline) {
            let key = self.value(&map.key)?;
            let value = self.value(&map.value)?;
            root = self.work.with_entry(self.schema, map, &root, &key, Some(&value))?;
        }
        Ok(root)
    }

    fn address(&mut self, form: AddressForm) -> Result<Datum> {
        let may_be_none = !matches!(form, AddressForm::Standard | AddressForm::Internal);
        // An account is the likelier by three to one.
        if may_be_none && self.choice(4) == 0 {
            return Ok(Datum::Null);
        }
        if form != AddressForm::ExternalOrNone {
            return Ok(Datum::Slice(self.entropy.address().to_slice()));
        }
        let length = self.count(MAX_LOOSE_BITS);
        let bits = self.bits(length)?;
        Ok(Datum::Slice(slice_of(
            Builder::new().store_uint(0b01, 2)?.store_uint(length as u64, 9)?.store_builder(&bits)?,
        )?))
    }

    /// Nothing, some bits, or some bits with a reference to more.
    fn loose_data(&mut self) -> Result<Cell> {
        let mut data: Option<Cell> = None;
        for _ in 0..self.choice(3) {
            let length = self.count(MAX_LOOSE_BITS);
            let mut builder = self.bits(length)?;
            if let Some(inner) = data {
                builder.store_ref(inner)?;
            }
            data = Some(builder.build()?);
        }
        Ok(data.unwrap_or_default())
    }

    /// A run of the alphabet: it takes two numbers whatever its length, which may need more than one cell.
    fn text(&mut self) -> Vec<u8> {
        let length = self.count(MAX_TEXT_BYTES);
        let start = self.count(25);
        (b'a'..=b'z').cycle().skip(start).take(length).collect()
    }

    fn bits(&mut self, count: usize) -> Result<Builder> {
        let mut builder = Builder::new();
        // At least one number is drawn, so that a length which shrinks to nothing moves no later number.
        for start in (0..count.max(1)).step_by(CHUNK_BITS) {
            let width = (count - start).min(CHUNK_BITS);
            let chunk = self.entropy.number(&0.into(), &!&(&Int::from(-1) << width));
            builder.store_int(&chunk, width, false)?;
        }
        Ok(builder)
    }

    fn count(&mut self, max: usize) -> usize {
        self.entropy.number(&0.into(), &max.into()).to_u64().unwrap_or(0) as usize
    }

    fn choice(&mut self, count: usize) -> usize {
        if count < 2 { 0 } else { self.entropy.choice(count) }
    }
}
