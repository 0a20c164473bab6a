//! Whether any value of a type could have a given value at a path. A condition that none could meet is a slip, and would
//! let a check that nothing matches pass.

use std::rc::Rc;

use crate::model::{Constructor, Formula, Schema, Shape, Type};
use crate::work::{Work, first_success};
use crate::{Datum, Error, Result};

impl Type {
    /// Fails if no record of this type has the path, or none can hold the value there.
    pub fn expect_possible(&self, path: &str, value: Option<&Datum>) -> Result<()> {
        let path: Vec<&str> = path.split('.').collect();
        Work::new().possible_in_record(&self.schema, &self.declaration.constructors, &path, value)
    }
}

impl Work {
    fn possible_in_record(
        &mut self,
        schema: &Schema,
        constructors: &[Rc<Constructor>],
        path: &[&str],
        value: Option<&Datum>,
    ) -> Result<()> {
        let name = path[0];
        let fields = constructors.iter().flat_map(|constructor| &constructor.fields);
        let unknown = || {
            let owner = if let [only] = constructors { &only.name } else { "the type" };
            Error::unknown(format!("{owner} has no field `{name}`"), name, fields.clone().map(|field| &*field.name))
        };
        let attempt = |formula: &Formula| match formula {
            Formula::Shape(shape) => {
                self.possible(schema, shape, &path[1..], value).map_err(|error| error.within(name))
            }
            // It depends on other fields.
            _ => Ok(()),
        };
        first_success(fields.clone().filter(|field| &*field.name == name).map(|field| &field.formula), attempt, unknown)
    }

    fn possible(&mut self, schema: &Schema, shape: &Shape, path: &[&str], value: Option<&Datum>) -> Result<()> {
        let Some((first, rest)) = path.split_first() else {
            return value.map_or(Ok(()), |value| self.fit(schema, shape, value).map(drop));
        };
        let no_parts = || Error::new(format!("it is of type {}, which has no `{first}`", schema.describe(shape)));
        self.nested(|work| match shape {
            Shape::Ref(inner, _) => work.possible(schema, inner, path, value),
            Shape::Union(union) => match union.index_of(first) {
                Some(index) => work.possible(schema, &union.variants[index].shape, rest, value),
                None => {
                    let shapes =
                        union.variants.iter().map(|variant| &variant.shape).filter(|shape| **shape != Shape::Nothing);
                    first_success(shapes, |shape| work.possible(schema, shape, path, value), no_parts)
                }
            },
            Shape::Declared(index, _) => {
                work.possible_in_record(schema, &schema.declaration(*index).constructors, path, value)
            }
            Shape::Tensor(items) | Shape::Tuple(items) => {
                let item = first.parse().ok().and_then(|index: usize| items.get(index));
                work.possible(schema, item.ok_or_else(no_parts)?, rest, value)
            }
            Shape::List(_, item) if first.parse::<usize>().is_ok() => work.possible(schema, item, rest, value),
            Shape::Dictionary(map) => {
                work.fit_key_named(schema, map, first)?;
                // An entry that is not there reads as null.
                work.possible(schema, &map.value, rest, value.filter(|value| **value != Datum::Null))
            }
            _ => Err(no_parts()),
        })
    }
}
