//! How a value lies in a cell, and on the stack.

use std::rc::Rc;

use super::{Argument, Integer, Tag, Width};

/// A type with nothing left open. Each variant's doc ends with the `Datum` that a value of it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// No bits at all. `Null`.
    Nothing,
    /// `Int`, -1 or 0.
    Bool,
    /// `Int`.
    Int(Rc<Integer>),
    /// This many bits. `Slice`.
    Bits(usize),
    /// `Slice`, or `Null` for none.
    Address(AddressForm),
    /// All that is left of the cell. `Slice`.
    Rest,
    /// Bytes to the end of the cell, and on through a chain of references. `Text`.
    Text,
    /// `Cell`, which is read only when something looks inside.
    Ref(Rc<Shape>, StackForm),
    /// `Variant`.
    Union(Rc<Union>),
    /// Items one after another, which the stack holds side by side. `List`.
    Tensor(Rc<[Shape]>),
    /// Items one after another, which the stack holds in a tuple. `List`.
    Tuple(Rc<[Shape]>),
    /// Any number of items. `List`.
    List(ListLayout, Rc<Shape>),
    /// `Cell` for the root, or `Null`. It too is read only when something looks inside.
    Dictionary(Rc<Dictionary>),
    /// A declaration of the schema by its index, with its arguments. `Record`.
    Declared(usize, Rc<[Argument]>),
    /// A layout that only the contract's code knows, with the type's name and its number of stack entries.
    /// `Slice`, or `Other` on the stack.
    Custom(Rc<str>, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AddressForm {
    /// An account in a workchain of one byte, without anycast.
    Standard,
    StandardOrNone,
    /// Any account.
    Internal,
    ExternalOrNone,
    Any,
}

/// What the stack holds for a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StackForm {
    Cell,
    Slice,
    Builder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListLayout {
    /// Tolk's array: a count in one byte, and a chain of optional references to cells of several items.
    Chunked,
    /// A reference to the last item's cell. Each such cell begins with a reference to the one before, or to an empty one.
    Linked,
    /// Items until the cell ends.
    ToEnd,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Dictionary {
    pub key: Shape,
    pub value: Shape,
    /// Whether the root lies in the cell itself, so that there must be an entry.
    pub is_inline: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Union {
    pub kind: UnionKind,
    pub variants: Vec<Variant>,
    /// Its number of stack entries, if the top one is a variant's `stack_id`.
    pub stack_width: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnionKind {
    /// Null, or a value.
    Optional,
    Choice,
    /// The same bits read in two ways: as the first variant where that works, and else as the second.
    View,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Variant {
    pub name: Rc<str>,
    pub tag: Tag,
    pub shape: Shape,
    pub stack_id: i64,
}

impl Variant {
    pub fn new(name: &str, tag: Tag, shape: Shape) -> Self {
        Self { name: name.into(), tag, shape, stack_id: 0 }
    }
}

impl Union {
    pub fn new(kind: UnionKind, variants: Vec<Variant>) -> Self {
        Self { kind, variants, stack_width: None }
    }

    pub fn optional(inner: Shape) -> Self {
        let null = Variant::new("null", Tag::bit(false), Shape::Nothing);
        Self::new(UnionKind::Optional, vec![null, Variant::new("just", Tag::bit(true), inner)])
    }

    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.variants.iter().position(|variant| &*variant.name == name)
    }
}

impl From<Union> for Shape {
    fn from(union: Union) -> Self {
        Self::Union(Rc::new(union))
    }
}

impl From<Integer> for Shape {
    fn from(integer: Integer) -> Self {
        Self::Int(Rc::new(integer))
    }
}

impl Shape {
    pub fn integer(bits: usize, is_signed: bool) -> Self {
        Integer::new(Width::Bits(bits), is_signed).into()
    }

    pub fn reference(inner: Self) -> Self {
        Self::Ref(Rc::new(inner), StackForm::Cell)
    }

    /// A reference to any cell.
    pub fn cell() -> Self {
        Self::reference(Self::Rest)
    }

    pub fn declared(index: usize) -> Self {
        Self::Declared(index, Rc::default())
    }

    pub fn dictionary(key: Self, value: Self) -> Self {
        Self::Dictionary(Rc::new(Dictionary { key, value, is_inline: false }))
    }

    pub fn view(preferred: Self, raw: Self) -> Self {
        let variants = vec![Variant::new("typed", Tag::NONE, preferred), Variant::new("raw", Tag::NONE, raw)];
        Union::new(UnionKind::View, variants).into()
    }

    /// The shape of one item of a tensor, a tuple or a list.
    pub fn item(&self, index: usize) -> &Self {
        match self {
            Self::Tensor(shapes) | Self::Tuple(shapes) => &shapes[index],
            Self::List(_, item) => item,
            other => other,
        }
    }
}
