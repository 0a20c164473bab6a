//! Declared types: their constructors, tags and fields.

use std::fmt;
use std::rc::Rc;

use fift_vm::Slice;

use super::{Comparison, Formula, Number, Relation, Shape};
use crate::Datum;

const OP_BITS: usize = 32;

/// The bits that a constructor or a variant begins with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub value: u64,
    pub bits: usize,
}

impl Tag {
    pub const NONE: Self = Self { value: 0, bits: 0 };

    pub fn bit(bit: bool) -> Self {
        Self { value: bit.into(), bits: 1 }
    }

    pub fn of_op(op: u32) -> Self {
        Self { value: op.into(), bits: OP_BITS }
    }

    /// The tag as a message's op, if it has that length.
    pub fn op(self) -> Option<u32> {
        (self.bits == OP_BITS).then_some(self.value as u32)
    }

    pub fn begins(self, slice: &Slice) -> bool {
        slice.peek_uint(self.bits) == Ok(self.value)
    }
}

/// As TL-B writes it.
impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bits {
            0 => f.write_str("$_"),
            bits if bits % 4 == 0 => write!(f, "#{:01$x}", self.value, bits / 4),
            bits => write!(f, "${:01$b}", self.value, bits),
        }
    }
}

/// A named type: one of several constructors. A struct has just one.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub name: Rc<str>,
    pub constructors: Vec<Rc<Constructor>>,
}

impl Declaration {
    /// A constructor on its own, under its own name.
    pub fn of(constructor: &Rc<Constructor>) -> Rc<Self> {
        Rc::new(Self { name: Rc::clone(&constructor.name), constructors: vec![Rc::clone(constructor)] })
    }
}

#[derive(Debug, Default)]
pub(crate) struct Constructor {
    pub name: Rc<str>,
    pub tag: Tag,
    pub fields: Vec<Field>,
    /// What follows the tag, in order.
    pub parts: Vec<Part>,
    /// What the type's arguments must be for this constructor to apply.
    pub parameters: Vec<Formula>,
    pub variable_count: usize,
    pub is_exotic: bool,
    /// Whether it is Tact's, whose arguments and optional results hold a struct as one tuple.
    pub is_tuple_on_stack: bool,
    /// Whether it lists a get-method's arguments or results, which need not fit a cell.
    pub is_for_method: bool,
}

#[derive(Debug)]
pub(crate) enum Part {
    /// The next of the fields.
    Field,
    Check(Comparison),
    /// The parts up to the matching `Leave` lie in a cell of their own, under a reference.
    Enter,
    Leave,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub name: Rc<str>,
    pub formula: Formula,
    /// The variable through which later parts use its value.
    pub variable: Option<usize>,
    /// What checks demand of it, in terms of what comes before it.
    pub bounds: Vec<(Relation, Number)>,
    pub default: Option<Literal>,
}

/// A default as the source declares it.
#[derive(Debug)]
pub(crate) enum Literal {
    Plain(Datum),
    List(Vec<Literal>),
    /// A struct by name, with all its fields.
    Object(Rc<str>, Vec<Literal>),
    /// A value with the type that tells which variant of a union it is.
    Cast(Shape, Box<Literal>),
}

impl Field {
    pub fn new(name: Rc<str>, shape: Shape) -> Self {
        Self { name, formula: Formula::Shape(shape), variable: None, bounds: Vec::new(), default: None }
    }
}

impl Constructor {
    /// Fields that follow each other in one cell.
    pub fn flat(name: Rc<str>, tag: Tag, fields: Vec<Field>) -> Self {
        let parts = fields.iter().map(|_| Part::Field).collect();
        Self { name, tag, fields, parts, ..Self::default() }
    }

    /// Gives a name to a shape that is no record, as one field called `value`.
    pub fn around(name: Rc<str>, shape: Shape) -> Self {
        Self::flat(name, Tag::NONE, vec![Field::new("value".into(), shape)])
    }

    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| &*field.name)
    }

    /// Whether the two may be one type, declared in two schemas.
    pub fn is_namesake(&self, other: &Self) -> bool {
        self.name == other.name && self.tag == other.tag && self.field_names().eq(other.field_names())
    }
}
