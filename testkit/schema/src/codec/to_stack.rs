//! Values to a get-method's arguments.

use fift_vm::{Builder, Tuple, Value};

use super::slice_of;
use crate::model::{AddressForm, ListLayout, Method, Schema, Shape, StackForm, Union, UnionKind};
use crate::work::Work;
use crate::{Datum, Error, Record, Result};

pub(super) const MAX_TACT_TUPLE: usize = 15;

#[derive(Default)]
struct Stack {
    values: Vec<Value>,
    /// Whether even Tact's structs lie field by field, as they do in a result.
    is_flat: bool,
}

impl Method {
    /// The stack for a record of [`Method::arguments`], or of a namesake's from another schema.
    pub fn to_stack(&self, arguments: &Record) -> Result<Vec<Value>> {
        let own = &self.signature.arguments;
        if arguments.0.fields.len() != own.fields.len() {
            return Err(Error::new(format!("this contract's {} takes {} arguments", own.name, own.fields.len())));
        }
        let mut stack = Stack::default();
        Work::new().push_fields(arguments, &mut stack)?;
        Ok(stack.values)
    }

    /// The results by name, if there are several and the record gives just this stack back.
    pub fn named_results(&self, stack: &[Value]) -> Option<Record> {
        let Ok(Datum::Record(results)) = self.from_stack(stack) else { return None };
        let mut again = Stack { values: Vec::new(), is_flat: true };
        Work::new().push_fields(&results, &mut again).ok()?;
        (again.values == stack).then_some(results)
    }
}

impl Work {
    fn push_fields(&mut self, record: &Record, stack: &mut Stack) -> Result<()> {
        for (name, shape, datum) in record.fields() {
            self.push(&record.0.schema, shape, datum, stack).map_err(|error| error.within(name))?;
        }
        Ok(())
    }

    fn push(&mut self, schema: &Schema, shape: &Shape, datum: &Datum, stack: &mut Stack) -> Result<()> {
        self.nested(|work| work.push_shape(schema, shape, datum, stack))
    }

    fn push_shape(&mut self, schema: &Schema, shape: &Shape, datum: &Datum, stack: &mut Stack) -> Result<()> {
        let value: Value = match (shape, datum) {
            (Shape::Union(union), Datum::Variant(index, inner)) => {
                return self.push_variant(schema, union, *index, inner, stack);
            }
            (Shape::Tensor(shapes), Datum::List(items)) => {
                return shapes
                    .iter()
                    .zip(items.iter())
                    .try_for_each(|(shape, item)| self.push(schema, shape, item, stack));
            }
            (Shape::Custom(_, 2..), Datum::Other(entries)) => {
                stack.values.extend(entries.as_tuple().into_iter().flat_map(|tuple| tuple.iter().cloned()));
                return Ok(());
            }
            (_, Datum::Record(record)) if stack.is_flat || !record.0.constructor.is_tuple_on_stack => {
                return self.push_fields(record, stack);
            }
            (_, Datum::Record(record)) => {
                let mut fields = Stack::default();
                self.push_fields(record, &mut fields)?;
                chained(fields.values)
            }
            (Shape::Tuple(shapes), Datum::List(items)) => Tuple::from(self.boxed(schema, shapes.iter(), items)?).into(),
            (Shape::List(layout, shape), Datum::List(items)) => {
                let items = self.boxed(schema, std::iter::repeat(&**shape), items)?;
                match layout {
                    ListLayout::Linked => {
                        items.into_iter().rfold(Value::NULL, |tail, head| Tuple::from(vec![head, tail]).into())
                    }
                    _ => Tuple::from(items).into(),
                }
            }
            (Shape::Ref(_, StackForm::Slice), Datum::Cell(cell)) => cell.to_slice().into(),
            (Shape::Ref(_, StackForm::Builder), Datum::Cell(cell)) => {
                Builder::new().store_slice(&cell.to_slice())?.clone().into()
            }
            (Shape::Address(AddressForm::StandardOrNone), Datum::Null) => Value::NULL,
            (Shape::Address(_) | Shape::Text, _) => slice_of(&self.write(schema, shape, datum)?)?.into(),
            (_, Datum::Null) => Value::NULL,
            (_, Datum::Int(int)) => int.clone().into(),
            (_, Datum::Slice(slice)) => slice.clone().into(),
            (_, Datum::Cell(cell)) => cell.clone().into(),
            (_, Datum::Other(value)) => value.clone(),
            _ => return Err(Error::new(format!("{} cannot be an argument", datum.describe()))),
        };
        stack.values.push(value);
        Ok(())
    }

    fn push_variant(
        &mut self,
        schema: &Schema,
        union: &Union,
        index: usize,
        datum: &Datum,
        stack: &mut Stack,
    ) -> Result<()> {
        let variant = &union.variants[index];
        if union.kind == UnionKind::View && index == 0 {
            let raw = &union.variants[1].shape;
            let bits = slice_of(&self.write(schema, &variant.shape, datum)?)?;
            let datum = self.decode_whole(schema, raw, bits)?;
            return self.push(schema, raw, &datum, stack);
        }
        let mut payload = Stack::default();
        if variant.shape != Shape::Nothing || union.stack_width.is_none() {
            self.push(schema, &variant.shape, datum, &mut payload)?;
        }
        payload.values.extend(union.stack_width.map(|_| variant.stack_id.into()));
        let padding = union.stack_width.unwrap_or(0).saturating_sub(payload.values.len());
        stack.values.extend(std::iter::repeat_n(Value::NULL, padding).chain(payload.values));
        Ok(())
    }

    /// Each item as one value: a tuple, unless it takes just one entry.
    fn boxed<'s>(
        &mut self,
        schema: &Schema,
        shapes: impl Iterator<Item = &'s Shape>,
        items: &[Datum],
    ) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for (shape, item) in shapes.zip(items) {
            let mut pushed = Stack::default();
            self.push(schema, shape, item, &mut pushed)?;
            let mut entries = pushed.values;
            values.push(if entries.len() == 1 { entries.remove(0) } else { Tuple::from(entries).into() });
        }
        Ok(values)
    }
}

/// A struct's fields as Tact's tuple. One that would be too long is a chain, in which each tuple ends with the next.
fn chained(fields: Vec<Value>) -> Value {
    if fields.len() <= MAX_TACT_TUPLE {
        return Tuple::from(fields).into();
    }
    let link = |next: Option<Value>, part: &[Value]| Some(part.iter().cloned().chain(next).collect::<Tuple>().into());
    fields.chunks(MAX_TACT_TUPLE - 1).rfold(None, link).unwrap_or_default()
}
