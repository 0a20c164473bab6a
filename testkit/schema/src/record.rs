//! Values, and the one walk through a constructor that makes every record.

use std::fmt;
use std::rc::Rc;

use fift_vm::{Address, Cell, Int, Slice, Value, View};

use crate::model::{
    Argument, Constructor, Declaration, Field, Formula, Head, Integer, Number, Part, Relation, Schema, Scope, Shape,
    Type,
};
use crate::{Error, Result};

/// A value of a field.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// Nothing: an absent value, no address, or an empty dictionary.
    Null,
    /// A number, a member of an enum, or a flag as -1 or 0.
    Int(Int),
    /// An address, bits, or the rest of a cell.
    Slice(Slice),
    /// A reference, or the root of a dictionary.
    Cell(Cell),
    /// Text. When a field is set, also the name of an enum's member or of a constructor without fields.
    Text(Rc<[u8]>),
    /// A struct or a constructor.
    Record(Record),
    /// The items of an array or a tuple.
    List(Rc<[Datum]>),
    /// A stack value that no type describes.
    Other(Value),
    /// A union's variant by index, with its value. Only records hold these: [`Record::get`] gives the value alone.
    Variant(usize, Rc<Datum>),
    /// A field after one with a custom serializer, which is somewhere among that one's bits. Only records hold these.
    Unlocated,
}

impl Datum {
    pub(crate) fn variant(index: usize, value: Self) -> Self {
        Self::Variant(index, Rc::new(value))
    }

    /// What it is, for an error.
    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Null => "null".to_owned(),
            Self::Int(int) => int.to_string(),
            Self::Slice(slice) if Address::from_slice(slice).is_some() => "an address".to_owned(),
            Self::Slice(slice) => format!("a slice of {}", describe_size(slice)),
            Self::Cell(_) => "a cell".to_owned(),
            Self::Text(_) => "a string".to_owned(),
            Self::Record(record) => format!("a record of type {}", record.name()),
            Self::List(items) => format!("a tuple of {}", items.len()),
            Self::Variant(_, inner) => inner.describe(),
            Self::Other(_) | Self::Unlocated => "a value of another kind".to_owned(),
        }
    }
}

/// `12 bits`, or `12 bits and 1 reference`.
pub(crate) fn describe_size(slice: &Slice) -> String {
    let counted = |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    match slice.ref_count() {
        0 => counted(slice.bit_len(), "bit"),
        refs => format!("{} and {}", counted(slice.bit_len(), "bit"), counted(refs, "reference")),
    }
}

/// Takes a null, an integer, a cell or a slice as that, and anything else as [`Datum::Other`].
impl From<&Value> for Datum {
    fn from(value: &Value) -> Self {
        match value.view() {
            View::Null => Self::Null,
            View::Int(int) => Self::Int(int.clone()),
            View::Cell(cell) => Self::Cell(cell.clone()),
            View::Slice(slice) => Self::Slice(slice.clone()),
            _ => Self::Other(value.clone()),
        }
    }
}

/// A struct, a message or a TL-B constructor, with a value for each field. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Record(pub(crate) Rc<Filled>);

pub(crate) struct Filled {
    pub schema: Schema,
    pub constructor: Rc<Constructor>,
    /// The type's arguments as they were given.
    pub arguments: Rc<[Argument]>,
    /// The same, with the numbers that the fields have settled.
    settled: Vec<Option<Int>>,
    pub fields: Vec<(Shape, Datum)>,
}

/// Where the values of a record come from.
pub(crate) trait Source {
    /// `is_last` tells that nothing of the record follows in this cell.
    fn field(&mut self, index: usize, shape: &Shape, is_last: bool) -> Result<Datum>;

    fn enter(&mut self) -> Result<()> {
        Ok(())
    }

    fn leave(&mut self) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(usize, &Shape) -> Result<Datum>> Source for F {
    fn field(&mut self, index: usize, shape: &Shape, _: bool) -> Result<Datum> {
        self(index, shape)
    }
}

impl Constructor {
    /// Its variables as the type's arguments set them, unless those rule it out.
    pub(crate) fn scope_for(&self, arguments: &[Argument]) -> Option<Scope> {
        let mut scope = Scope::new(self.variable_count);
        let applies = self.parameters.iter().zip(arguments).all(|(parameter, given)| scope.bind(parameter, given));
        applies.then_some(scope)
    }
}

impl Record {
    /// Works out each field's shape from what comes before it, and asks `source` for its value.
    pub(crate) fn assemble(
        schema: &Schema,
        constructor: &Rc<Constructor>,
        arguments: &Rc<[Argument]>,
        source: &mut impl Source,
    ) -> Result<Self> {
        let Some(mut scope) = constructor.scope_for(arguments) else {
            return Err(Error::new(format!("{} is not for this type's arguments", constructor.name)));
        };
        let mut fields = Vec::with_capacity(constructor.fields.len());
        for (position, part) in constructor.parts.iter().enumerate() {
            match part {
                Part::Field => {
                    let field = &constructor.fields[fields.len()];
                    let next = constructor.parts[position + 1..].iter().find(|part| !matches!(part, Part::Check(_)));
                    let is_last = matches!(next, None | Some(Part::Leave));
                    let filled = fill(field, &mut scope, |shape| source.field(fields.len(), shape, is_last));
                    fields.push(filled.map_err(|error| error.within(&field.name))?);
                }
                Part::Check(comparison) => scope.check(comparison)?,
                Part::Enter => source.enter()?,
                Part::Leave => source.leave()?,
            }
        }
        let settle = |parameter: &Formula| match parameter {
            Formula::Number(number) => scope.number(number),
            _ => None,
        };
        Ok(Self(Rc::new(Filled {
            schema: schema.clone(),
            constructor: Rc::clone(constructor),
            arguments: Rc::clone(arguments),
            settled: constructor.parameters.iter().map(settle).collect(),
            fields,
        })))
    }

    /// The name of its struct or constructor.
    pub fn name(&self) -> &str {
        &self.0.constructor.name
    }

    /// Its struct or constructor, as a type.
    pub fn type_of(&self) -> Type {
        let declaration = Declaration::of(&self.0.constructor);
        Type { schema: self.0.schema.clone(), declaration, arguments: Rc::clone(&self.0.arguments) }
    }

    /// The names of its fields, in order.
    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        self.0.constructor.field_names()
    }

    pub(crate) fn index_of(&self, name: &str) -> Result<usize> {
        let unknown = || Error::unknown(format!("{} has no field `{name}`", self.name()), name, self.field_names());
        self.field_names().position(|known| known == name).ok_or_else(unknown)
    }

    /// Each field's name, shape and value.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (&Rc<str>, &Shape, &Datum)> {
        let declared = self.0.constructor.fields.iter();
        declared.zip(&self.0.fields).map(|(field, (shape, datum))| (&field.name, shape, datum))
    }
}

/// Gets one field's value, and notes what it tells about the variables.
fn fill(field: &Field, scope: &mut Scope, get: impl FnOnce(&Shape) -> Result<Datum>) -> Result<(Shape, Datum)> {
    let mut shape = scope.shape(&field.formula)?;
    if let Shape::Int(integer) = &shape
        && !field.bounds.is_empty()
    {
        shape = narrowed(integer, field, scope)?.into();
    }
    let datum = get(&shape)?;
    let is_consistent = match (&datum, field.variable, &field.formula) {
        (Datum::Int(value), Some(variable), _) => {
            let value = if shape == Shape::Bool { -value } else { value.clone() };
            scope.solve(&Number::Variable(variable), &value)
        }
        (Datum::Record(inner), _, Formula::Apply(Head::Declared(_), operands)) => {
            operands.iter().zip(&inner.0.settled).all(|pair| match pair {
                (Formula::Number(number), Some(value)) => scope.solve(number, value),
                _ => true,
            })
        }
        _ => true,
    };
    if !is_consistent {
        return Err(Error::new("it does not agree with the type's arguments"));
    }
    Ok((shape, datum))
}

/// The integers that pass the checks on a field. So a default, a generated value and an error all know its true range.
fn narrowed(integer: &Integer, field: &Field, scope: &Scope) -> Result<Integer> {
    let mut integer = integer.clone();
    let one = Int::from(1);
    for (relation, number) in &field.bounds {
        let Some(bound) = scope.number(number) else { continue };
        let (min, max) = match relation {
            Relation::Less => (None, Some(&bound - &one)),
            Relation::AtMost => (None, Some(bound)),
            Relation::Equal => (Some(bound.clone()), Some(bound)),
            Relation::AtLeast => (Some(bound), None),
            Relation::Greater => (Some(&bound + &one), None),
        };
        if let Some(min) = min.filter(|min| *min > integer.min) {
            integer.min = min;
        }
        if let Some(max) = max.filter(|max| *max < integer.max) {
            integer.max = max;
        }
    }
    if integer.min > integer.max {
        return Err(Error::new("no value passes the schema's checks"));
    }
    Ok(integer)
}

/// Records are equal when their names, tags and fields are, whichever schema declares them.
impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.0, &other.0);
        let has_same_fields = || ours.fields.iter().zip(&theirs.fields).all(|(a, b)| a.1 == b.1);
        Rc::ptr_eq(ours, theirs) || (ours.constructor.is_namesake(&theirs.constructor) && has_same_fields())
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct(self.name());
        for (name, _, datum) in self.fields() {
            shown.field(name, datum);
        }
        shown.finish()
    }
}
