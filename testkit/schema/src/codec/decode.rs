//! Cells to values.

use std::rc::Rc;

use fift_vm::{Cell, Int, Slice};

use super::cursor::{Cursor, CustomField, exotic};
use super::load_address;
use crate::model::{Argument, Constructor, Integer, ListLayout, Schema, Shape, Tag, Type, Union, Variant, Width};
use crate::record::{Source, describe_size};
use crate::work::{Work, first_success};
use crate::{Datum, Error, Record, Result};

pub(super) const ARRAY_LENGTH_BITS: usize = 8;

impl Type {
    /// Reads all of a slice. What lies behind its references is read when it is asked for.
    pub fn decode(&self, slice: &Slice) -> Result<Record> {
        let constructors = &self.declaration.constructors;
        Work::new().decode_record(&self.schema, constructors, &self.arguments, &mut Cursor::new(slice.clone()), true)
    }

    /// Like [`Type::decode`]. An exotic cell is read only by a constructor that is declared exotic.
    pub fn decode_cell(&self, cell: &Cell) -> Result<Record> {
        let decoded = self.decode(&cell.to_slice());
        match &decoded {
            Ok(record) if record.0.constructor.is_exotic == cell.is_exotic() => decoded,
            Err(_) if !cell.is_exotic() => decoded,
            _ => Err(exotic(cell)),
        }
    }
}

impl Schema {
    /// The first of `constructors` that reads all of the slice, and that writes the same bits back.
    pub(crate) fn decode_exactly(&self, constructors: &[Rc<Constructor>], slice: &Slice) -> Option<Record> {
        let mut work = Work::new();
        constructors.iter().filter(|constructor| constructor.tag.begins(slice)).find_map(|constructor| {
            let mut cursor = Cursor::new(slice.clone());
            let record = work.decode_fields(self, constructor, &Rc::default(), &mut cursor, true).ok()?;
            record.encodes_to(slice).then_some(record)
        })
    }
}

impl Work {
    /// Reads all of a slice.
    pub(crate) fn decode_whole(&mut self, schema: &Schema, shape: &Shape, slice: Slice) -> Result<Datum> {
        self.decode(schema, shape, &mut Cursor::new(slice), true)
    }

    /// Reads what a reference points to.
    pub(crate) fn open(&mut self, schema: &Schema, shape: &Shape, cell: &Cell) -> Result<Datum> {
        let decoded = self.decode_whole(schema, shape, cell.to_slice());
        match &decoded {
            Ok(datum) if datum.is_exotic() == cell.is_exotic() => decoded,
            Err(error) if error.is_final() || !cell.is_exotic() => decoded,
            _ => Err(exotic(cell)),
        }
    }

    /// With `must_end`, nothing may follow. That also tells alternatives apart which their tags do not.
    pub(super) fn decode(
        &mut self,
        schema: &Schema,
        shape: &Shape,
        from: &mut Cursor,
        must_end: bool,
    ) -> Result<Datum> {
        if matches!(from.custom, CustomField::TookTheRest | CustomField::HidOthers) {
            from.custom = CustomField::HidOthers;
            return Ok(Datum::Unlocated);
        }
        let datum = self.nested(|work| work.decode_shape(schema, shape, from, must_end))?;
        if must_end {
            from.expect_end()?;
        }
        Ok(datum)
    }

    fn decode_shape(&mut self, schema: &Schema, shape: &Shape, from: &mut Cursor, must_end: bool) -> Result<Datum> {
        Ok(match shape {
            Shape::Nothing => Datum::Null,
            Shape::Bool => Datum::Int(from.slice.load_bit()?.into()),
            Shape::Int(integer) => Datum::Int(load_integer(&mut from.slice, integer)?),
            Shape::Bits(count) => Datum::Slice(from.slice.load_slice(*count, 0)?),
            Shape::Address(form) => load_address(&mut from.slice, *form)?,
            Shape::Rest => Datum::Slice(from.take_rest()?),
            Shape::Text => Datum::Text(load_text(self, from.take_rest()?)?.into()),
            Shape::Ref(..) => Datum::Cell(from.slice.load_ref()?),
            Shape::Union(union) => self.decode_union(schema, union, from, must_end)?,
            Shape::Tensor(shapes) | Shape::Tuple(shapes) => {
                let mut items = Vec::new();
                for (index, shape) in shapes.iter().enumerate() {
                    let item = self.decode(schema, shape, from, must_end && index + 1 == shapes.len());
                    items.push(item.map_err(|error| error.within(index))?);
                }
                Datum::List(items.into())
            }
            Shape::List(layout, item) => Datum::List(self.decode_list(schema, *layout, item, from)?.into()),
            Shape::Dictionary(dictionary) if dictionary.is_inline => {
                Datum::Cell(self.load_inline_root(schema, dictionary, from)?)
            }
            Shape::Dictionary(_) => from.slice.load_maybe_ref()?.map_or(Datum::Null, Datum::Cell),
            Shape::Declared(index, arguments) => {
                let constructors = &schema.declaration(*index).constructors;
                Datum::Record(self.decode_record(schema, constructors, arguments, from, must_end)?)
            }
            Shape::Custom(..) => Datum::Slice(from.take_custom()?),
        })
    }

    fn decode_union(&mut self, schema: &Schema, union: &Union, from: &mut Cursor, must_end: bool) -> Result<Datum> {
        let start = from.clone();
        let tagged = union.variants.iter().enumerate().filter(|(_, variant)| variant.tag.begins(&start.slice));
        let attempt = |(index, variant): (usize, &Variant)| {
            *from = start.clone();
            from.slice.skip(variant.tag.bits, 0)?;
            Ok(Datum::variant(index, self.decode(schema, &variant.shape, from, must_end)?))
        };
        first_success(tagged, attempt, || wrong_tag(union.variants.iter().map(|variant| variant.tag), &start.slice))
    }

    fn decode_record(
        &mut self,
        schema: &Schema,
        constructors: &[Rc<Constructor>],
        arguments: &Rc<[Argument]>,
        from: &mut Cursor,
        must_end: bool,
    ) -> Result<Record> {
        let start = from.clone();
        let applies = |constructor: &&Rc<Constructor>| constructor.scope_for(arguments).is_some();
        let tagged = constructors.iter().filter(|constructor| constructor.tag.begins(&start.slice)).filter(applies);
        let attempt = |constructor| {
            *from = start.clone();
            self.decode_fields(schema, constructor, arguments, from, must_end)
        };
        let tags = constructors.iter().filter(applies).map(|constructor| constructor.tag);
        first_success(tagged, attempt, || wrong_tag(tags, &start.slice))
    }

    fn decode_fields(
        &mut self,
        schema: &Schema,
        constructor: &Rc<Constructor>,
        arguments: &Rc<[Argument]>,
        from: &mut Cursor,
        must_end: bool,
    ) -> Result<Record> {
        let start = from.clone();
        let record = self.decode_fields_once(schema, constructor, arguments, from, must_end)?;
        if !must_end || start.custom != CustomField::NotMet || from.custom != CustomField::HidOthers {
            return Ok(record);
        }
        // If only one length of the custom field lets those after it end the cell, that is its length.
        let sizes =
            (0..=start.slice.bit_len()).flat_map(|bits| (0..=start.slice.ref_count()).map(move |refs| (bits, refs)));
        let mut readings = sizes.filter_map(|(bits, refs)| {
            let mut trial = Cursor { slice: start.slice.clone(), custom: CustomField::Assumed(bits, refs) };
            match self.decode_fields_once(schema, constructor, arguments, &mut trial, true) {
                Err(error) if !error.is_final() => None,
                reading => Some(reading),
            }
        });
        match (readings.next().transpose()?, readings.next().transpose()?) {
            (Some(only), None) => Ok(only),
            _ => Ok(record),
        }
    }

    fn decode_fields_once(
        &mut self,
        schema: &Schema,
        constructor: &Rc<Constructor>,
        arguments: &Rc<[Argument]>,
        from: &mut Cursor,
        must_end: bool,
    ) -> Result<Record> {
        self.step()?;
        from.slice.skip(constructor.tag.bits, 0)?;
        let mut source = Fields { work: self, schema, from, outer: Vec::new(), must_end };
        let record = Record::assemble(schema, constructor, arguments, &mut source)?;
        if must_end {
            from.expect_end()?;
        }
        Ok(record)
    }

    fn decode_list(
        &mut self,
        schema: &Schema,
        layout: ListLayout,
        item: &Shape,
        from: &mut Cursor,
    ) -> Result<Vec<Datum>> {
        let mut items = Vec::new();
        match layout {
            ListLayout::ToEnd => self.decode_to_end(schema, item, from, &mut items)?,
            ListLayout::Chunked => {
                let length = from.slice.load_uint(ARRAY_LENGTH_BITS)? as usize;
                let mut next = from.slice.load_maybe_ref()?;
                while let Some(cell) = next {
                    let mut chunk = Cursor::of_ordinary(&cell)?;
                    next = chunk.slice.load_maybe_ref()?;
                    self.decode_to_end(schema, item, &mut chunk, &mut items)?;
                    chunk.expect_end()?;
                }
                if items.len() != length {
                    return Err(Error::new(format!(
                        "the array says that it has {length} items, and has {}",
                        items.len()
                    )));
                }
            }
            ListLayout::Linked => {
                let mut link = Cursor::of_ordinary(&from.slice.load_ref()?)?;
                while !link.slice.is_empty() {
                    let earlier = link.slice.load_ref()?;
                    items.push(self.decode(schema, item, &mut link, true)?);
                    link = Cursor::of_ordinary(&earlier)?;
                }
                items.reverse();
            }
        }
        Ok(items)
    }

    fn decode_to_end(
        &mut self,
        schema: &Schema,
        item: &Shape,
        from: &mut Cursor,
        items: &mut Vec<Datum>,
    ) -> Result<()> {
        // Items that are only references go on while there are references: bits that follow are a later field's.
        let is_over =
            |rest: &Slice| if matches!(item, Shape::Ref(..)) { rest.ref_count() == 0 } else { rest.is_empty() };
        while !is_over(&from.slice) {
            let left = (from.slice.bit_len(), from.slice.ref_count());
            items.push(self.decode(schema, item, from, false).map_err(|error| error.within(items.len()))?);
            if from.slice.has(left.0, left.1) {
                return from.expect_end();
            }
        }
        Ok(())
    }
}

/// The fields of one record, from a cell and from those that it spills into.
struct Fields<'a> {
    work: &'a mut Work,
    schema: &'a Schema,
    from: &'a mut Cursor,
    /// The cells to come back to.
    outer: Vec<Cursor>,
    must_end: bool,
}

impl Source for Fields<'_> {
    fn field(&mut self, _: usize, shape: &Shape, is_last: bool) -> Result<Datum> {
        // What is left after a plain field is the record's fault, so only alternatives are told to end.
        let has_alternatives = matches!(shape, Shape::Union(_) | Shape::Declared(..));
        let must_end = is_last && has_alternatives && (self.must_end || !self.outer.is_empty());
        self.work.decode(self.schema, shape, self.from, must_end)
    }

    fn enter(&mut self) -> Result<()> {
        let inner = Cursor::of_ordinary(&self.from.slice.load_ref()?)?;
        self.outer.push(std::mem::replace(self.from, inner));
        Ok(())
    }

    fn leave(&mut self) -> Result<()> {
        self.from.expect_end()?;
        *self.from = self.outer.pop().expect("readers pair each `Leave` with an `Enter`");
        Ok(())
    }
}

fn load_integer(slice: &mut Slice, integer: &Integer) -> Result<Int> {
    let bits = match integer.width {
        Width::Bits(bits) => bits,
        Width::UpToBytes(max) => match slice.load_uint(Width::to_hold(max))? as usize {
            bytes if bytes <= max => 8 * bytes,
            bytes => return Err(Error::new(format!("expected at most {max} bytes, found {bytes}"))),
        },
    };
    let value = slice.load_int(bits, integer.is_signed)?;
    if !integer.allows(&value) {
        return Err(Error::new(format!("expected a number {}, found {value}", integer.describe_range())));
    }
    Ok(value)
}

fn load_text(work: &mut Work, mut part: Slice) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    loop {
        if !part.bit_len().is_multiple_of(8) || part.ref_count() > 1 {
            return Err(Error::new(format!("expected text, found {}", describe_size(&part))));
        }
        work.large_step()?;
        text.extend(part.to_bytes());
        match part.refs().first() {
            Some(next) => part = Cursor::of_ordinary(next)?.slice,
            None => return Ok(text),
        }
    }
}

fn wrong_tag(tags: impl Iterator<Item = Tag>, slice: &Slice) -> Error {
    const MAX_LISTED: usize = 8;

    let tags: Vec<Tag> = tags.collect();
    let Some(longest) = tags.iter().map(|tag| tag.bits).max() else {
        return Error::new("the type has no constructor for its arguments");
    };
    let bits = longest.min(slice.bit_len());
    let found = match slice.peek_uint(bits) {
        Ok(value) if bits > 0 => Tag { value, bits }.to_string(),
        _ => "the end of the cell".to_owned(),
    };
    if tags.len() > MAX_LISTED {
        return Error::new(format!("expected one of {} tags, found {found}", tags.len()));
    }
    let tags: Vec<String> = tags.iter().map(Tag::to_string).collect();
    Error::new(format!("expected the tag {}, found {found}", tags.join(" or ")))
}
