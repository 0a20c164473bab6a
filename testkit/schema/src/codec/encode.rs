//! Values to cells.

use fift_vm::{Builder, Cell, Int, Slice};

use super::decode::ARRAY_LENGTH_BITS;
use crate::model::{Integer, ListLayout, Part, Schema, Shape, Type, Width};
use crate::work::Work;
use crate::{Datum, Error, Record, Result};

impl Record {
    /// The record as a cell. It fails if the fields do not fit one.
    pub fn encode(&self) -> Result<Cell> {
        self.encode_omitting(None)
    }

    /// The cell without one field, as a signature covers it.
    pub fn encode_without(&self, field: &str) -> Result<Cell> {
        self.encode_omitting(Some(self.index_of(field)?))
    }

    /// Whether the fields say all that the slice does: an encoding that is longer than it need be, say, is not in them.
    pub fn encodes_to(&self, slice: &Slice) -> bool {
        let mut builder = Builder::new();
        Work::new().encode_record(self, None, &mut builder).is_ok() && holds(&builder, slice)
    }

    fn encode_omitting(&self, omitted: Option<usize>) -> Result<Cell> {
        let mut builder = Builder::new();
        Work::new().encode_record(self, omitted, &mut builder)?;
        finish(&builder, self.0.constructor.is_exotic)
    }
}

impl Type {
    /// Like [`Type::decode`], but only if the fields give the same bits back.
    pub fn decode_exactly(&self, slice: &Slice) -> Option<Record> {
        self.decode(slice).ok().filter(|record| record.encodes_to(slice))
    }
}

impl Datum {
    pub(crate) fn is_exotic(&self) -> bool {
        matches!(self, Self::Record(record) if record.0.constructor.is_exotic)
    }
}

impl Work {
    /// A value in a cell of its own.
    pub(crate) fn close(&mut self, schema: &Schema, shape: &Shape, datum: &Datum) -> Result<Cell> {
        finish(&self.write(schema, shape, datum)?, datum.is_exotic())
    }

    /// A value in a builder of its own.
    pub(crate) fn write(&mut self, schema: &Schema, shape: &Shape, datum: &Datum) -> Result<Builder> {
        let mut builder = Builder::new();
        self.encode(schema, shape, datum, &mut builder)?;
        Ok(builder)
    }

    /// Fails unless the value, which was read from the slice, writes the same bits back.
    pub(crate) fn expect_exact(&mut self, schema: &Schema, shape: &Shape, datum: &Datum, slice: &Slice) -> Result<()> {
        if holds(&self.write(schema, shape, datum)?, slice) {
            return Ok(());
        }
        Err(Error::new("it is not written in the usual way, so its fields would give other bits"))
    }

    fn encode(&mut self, schema: &Schema, shape: &Shape, datum: &Datum, out: &mut Builder) -> Result<()> {
        self.nested(|work| work.encode_shape(schema, shape, datum, out))
    }

    fn encode_shape(&mut self, schema: &Schema, shape: &Shape, datum: &Datum, out: &mut Builder) -> Result<()> {
        match (shape, datum) {
            (Shape::Nothing, _) | (_, Datum::Unlocated) => {}
            (Shape::Bool, Datum::Int(flag)) => _ = out.store_bit(!flag.is_zero())?,
            (Shape::Int(integer), Datum::Int(value)) => store_integer(out, integer, value)?,
            (Shape::Address(_), Datum::Null) => _ = out.store_uint(0, 2)?,
            (_, Datum::Slice(slice)) => _ = out.store_slice(slice)?,
            (Shape::Text, Datum::Text(text)) => store_text(out, text)?,
            (Shape::Ref(..), Datum::Cell(cell)) => _ = out.store_ref(cell.clone())?,
            (Shape::Union(union), Datum::Variant(index, inner)) => {
                let variant = &union.variants[*index];
                out.store_uint(variant.tag.value, variant.tag.bits)?;
                self.encode(schema, &variant.shape, inner, out)?;
            }
            (Shape::Tensor(shapes) | Shape::Tuple(shapes), Datum::List(items)) => {
                for (index, (shape, item)) in shapes.iter().zip(items.iter()).enumerate() {
                    self.encode(schema, shape, item, out).map_err(|error| error.within(index))?;
                }
            }
            (Shape::List(layout, item), Datum::List(items)) => self.encode_list(schema, *layout, item, items, out)?,
            (Shape::Dictionary(map), Datum::Cell(root)) if map.is_inline => _ = out.store_slice(&root.to_slice())?,
            (Shape::Dictionary(_), Datum::Cell(root)) => _ = out.store_maybe_ref(Some(root.clone()))?,
            (Shape::Dictionary(_), Datum::Null) => _ = out.store_bit(false)?,
            (Shape::Custom(name, _), _) => {
                return Err(Error::new(format!(
                    "{name} has a custom serializer, so it takes its bits as a slice or a builder"
                )));
            }
            (Shape::Declared(..), Datum::Record(record)) => self.encode_record(record, None, out)?,
            _ => {
                return Err(Error::new(format!("{} cannot be stored as {}", datum.describe(), schema.describe(shape))));
            }
        }
        Ok(())
    }

    fn encode_record(&mut self, record: &Record, omitted: Option<usize>, out: &mut Builder) -> Result<()> {
        let constructor = &record.0.constructor;
        out.store_uint(constructor.tag.value, constructor.tag.bits)?;
        let mut fields = record.fields().enumerate();
        let mut outer = Vec::new();
        for part in &constructor.parts {
            match part {
                Part::Field => {
                    if let Some((_, (name, shape, datum))) = fields.next().filter(|(index, _)| Some(*index) != omitted)
                    {
                        self.encode(&record.0.schema, shape, datum, out).map_err(|error| error.within(name))?;
                    }
                }
                Part::Check(_) => {}
                Part::Enter => outer.push(std::mem::take(out)),
                Part::Leave => {
                    let inner = out.build()?;
                    *out = outer.pop().expect("readers pair each `Leave` with an `Enter`");
                    out.store_ref(inner)?;
                }
            }
        }
        Ok(())
    }

    fn encode_list(
        &mut self,
        schema: &Schema,
        layout: ListLayout,
        shape: &Shape,
        items: &[Datum],
        out: &mut Builder,
    ) -> Result<()> {
        match layout {
            ListLayout::ToEnd => items.iter().try_for_each(|item| self.encode(schema, shape, item, out))?,
            ListLayout::Chunked => {
                // The compiler fills the chunks from the last, so only the first can be short.
                let mut next = None;
                for chunk in items.rchunks(self.items_in_a_chunk(schema, shape)?) {
                    let mut builder = Builder::new();
                    builder.store_maybe_ref(next)?;
                    chunk.iter().try_for_each(|item| self.encode(schema, shape, item, &mut builder))?;
                    next = Some(builder.build()?);
                }
                out.store_uint(items.len() as u64, ARRAY_LENGTH_BITS)?.store_maybe_ref(next)?;
            }
            ListLayout::Linked => {
                let mut earlier = Cell::default();
                for item in items {
                    let mut link = Builder::new();
                    link.store_ref(earlier)?;
                    self.encode(schema, shape, item, &mut link)?;
                    earlier = link.build()?;
                }
                out.store_ref(earlier)?;
            }
        }
        Ok(())
    }
}

fn finish(builder: &Builder, is_exotic: bool) -> Result<Cell> {
    Ok(if is_exotic { builder.build_exotic()? } else { builder.build()? })
}

pub(crate) fn slice_of(builder: &Builder) -> Result<Slice> {
    Ok(builder.build()?.into())
}

fn holds(builder: &Builder, slice: &Slice) -> bool {
    Builder::new().store_slice(slice).is_ok_and(|copy| copy == builder)
}

fn store_integer(out: &mut Builder, integer: &Integer, value: &Int) -> Result<()> {
    // A get-method's result need not be in its type's range.
    if !integer.allows(value) {
        return Err(Error::new(format!("expected a number {}, found {value}", integer.describe_range())));
    }
    let bits = match integer.width {
        Width::Bits(bits) => bits,
        Width::UpToBytes(max) => {
            let bytes = value.bit_size(integer.is_signed).unwrap_or(0).div_ceil(8);
            out.store_uint(bytes as u64, Width::to_hold(max))?;
            8 * bytes
        }
    };
    out.store_int(value, bits, integer.is_signed)?;
    Ok(())
}

/// Fills the builder, and then a chain of full cells.
fn store_text(out: &mut Builder, text: &[u8]) -> Result<()> {
    let room = (Cell::MAX_BITS - out.bit_len()) / 8;
    let (head, tail) = text.split_at(room.min(text.len()));
    let mut next = None;
    for part in tail.chunks(Cell::MAX_BITS / 8).rev() {
        let mut builder = Builder::new();
        builder.store_bytes(part)?;
        if let Some(next) = next {
            builder.store_ref(next)?;
        }
        next = Some(builder.build()?);
    }
    out.store_bytes(head)?;
    if let Some(next) = next {
        out.store_ref(next)?;
    }
    Ok(())
}

/// Text as a comment: an op of zero, and the bytes.
pub(crate) fn comment_cell(text: &[u8]) -> Result<Cell> {
    let mut builder = Builder::new();
    store_text(builder.store_uint(0, 32)?, text)?;
    Ok(builder.build()?)
}
