//! The types that TL-B makes from arguments without a declaration.

use std::rc::Rc;

use fift_vm::{Cell, Int};

use super::{AddressForm, Argument, Dictionary, Integer, ListLayout, Shape, Tag, Union, UnionKind, Variant, Width};
use crate::{Error, Result};

const ADDRESS_BITS: usize = 267;
/// The greatest `n` of `VarUInteger n` whose values the machine can hold.
const MAX_VARIABLE_BYTES: usize = 33;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Primitive {
    /// `uint n` and `int n`.
    Int {
        is_signed: bool,
    },
    /// `VarUInteger n` and `VarInteger n`.
    VariableInt {
        is_signed: bool,
    },
    /// `#<= n`.
    AtMost,
    /// `#< n`.
    Below,
    Bits,
    Ref,
    /// `n ? X`.
    Conditional,
    /// `n * X`.
    Repeated,
    Maybe,
    Either,
    Dictionary {
        is_inline: bool,
    },
    List(ListLayout),
    /// `SnakeData n`: text, through however many references the data has.
    Snake,
}

impl Primitive {
    /// For each of its arguments, whether that is a number.
    pub fn takes_numbers(self) -> &'static [bool] {
        match self {
            Self::Int { .. } | Self::VariableInt { .. } | Self::AtMost | Self::Below | Self::Bits | Self::Snake => {
                &[true]
            }
            Self::Ref | Self::Maybe | Self::List(_) => &[false],
            Self::Conditional | Self::Repeated | Self::Dictionary { .. } => &[true, false],
            Self::Either => &[false, false],
        }
    }

    /// The reader has checked the arguments against [`Primitive::takes_numbers`].
    pub fn apply(self, arguments: &[Argument]) -> Result<Shape> {
        let size = |max: usize| size(&arguments[0], max);
        let shape = |index: usize| match &arguments[index] {
            Argument::Shape(shape) => shape.clone(),
            _ => Shape::Rest,
        };
        Ok(match self {
            Self::Int { is_signed } => Shape::integer(size(Int::BITS)?, is_signed),
            Self::VariableInt { is_signed } => {
                Integer::new(Width::UpToBytes(before(size(MAX_VARIABLE_BYTES)?)?), is_signed).into()
            }
            Self::AtMost => up_to(size(u32::MAX as usize)?),
            Self::Below => up_to(before(size(u32::MAX as usize)?)?),
            Self::Bits => Shape::Bits(size(Cell::MAX_BITS)?),
            Self::Ref => Shape::reference(shape(0)),
            Self::Conditional if number(&arguments[0])?.is_zero() => Shape::Nothing,
            Self::Conditional => shape(1),
            Self::Repeated if shape(1) == Shape::integer(1, false) => Shape::Bits(size(Cell::MAX_BITS)?),
            Self::Repeated => Shape::Tuple(vec![shape(1); size(Cell::MAX_BITS)?].into()),
            Self::Maybe => Union::optional(shape(0)).into(),
            Self::Either => either(shape(0), shape(1)),
            Self::Dictionary { is_inline } => {
                let key = key(size(Cell::MAX_BITS)?);
                Shape::Dictionary(Rc::new(Dictionary { key, value: shape(1), is_inline }))
            }
            Self::List(layout) => Shape::List(layout, Rc::new(shape(0))),
            Self::Snake => Shape::Text,
        })
    }
}

fn number(argument: &Argument) -> Result<&Int> {
    match argument {
        Argument::Number(number) => Ok(number),
        _ => Err(Error::new("its type depends on a number that is not known")
            .with_help("give the type with its arguments, as in `Name 8`")),
    }
}

fn size(argument: &Argument, max: usize) -> Result<usize> {
    let number = number(argument)?;
    let size = number.to_u64().filter(|&size| size <= max as u64);
    size.map(|size| size as usize).ok_or_else(|| Error::new(format!("its size is {number}, and can be at most {max}")))
}

fn before(limit: usize) -> Result<usize> {
    limit.checked_sub(1).ok_or_else(|| Error::new("no number is below 0"))
}

fn up_to(max: usize) -> Shape {
    Integer { max: max.into(), ..Integer::new(Width::Bits(Width::to_hold(max)), false) }.into()
}

fn either(left: Shape, right: Shape) -> Shape {
    let is_about_placing = matches!(right, Shape::Ref(..)) && !matches!(left, Shape::Ref(..));
    let [first, second] = if is_about_placing { ["inline", "ref"] } else { ["left", "right"] };
    let variants = vec![Variant::new(first, Tag::bit(false), left), Variant::new(second, Tag::bit(true), right)];
    Union::new(UnionKind::Choice, variants).into()
}

/// TL-B gives only a key's length, which has to say what the key is.
fn key(bits: usize) -> Shape {
    match bits {
        ADDRESS_BITS => Shape::view(Shape::Address(AddressForm::Standard), Shape::Bits(bits)),
        _ if bits < Int::BITS => Shape::integer(bits, false),
        _ => Shape::Bits(bits),
    }
}
