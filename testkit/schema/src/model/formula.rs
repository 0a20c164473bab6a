//! Types and numbers that depend on a constructor's variables.

use std::rc::Rc;

use fift_vm::Int;

use super::{Primitive, Shape};
use crate::{Error, Result};

/// What a type is applied to, or a variable holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Argument {
    /// Not known yet. The data will tell, as with TL-B's `~n`.
    #[default]
    Open,
    Number(Int),
    Shape(Shape),
}

#[derive(Clone, Debug)]
pub(crate) enum Number {
    Constant(Int),
    Variable(usize),
    Sum(Box<[Number; 2]>),
    Product(Box<[Number; 2]>),
    /// One bit of the first number, counted from the lowest.
    Bit(Box<[Number; 2]>),
}

#[derive(Debug)]
pub(crate) enum Formula {
    Shape(Shape),
    Number(Number),
    /// A variable that holds a type.
    Variable(usize),
    Apply(Head, Vec<Formula>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Head {
    Primitive(Primitive),
    Declared(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
}

#[derive(Debug)]
pub(crate) struct Comparison {
    pub left: Number,
    pub relation: Relation,
    pub right: Number,
    /// As the schema writes it.
    pub text: String,
}

impl Relation {
    /// The same relation, seen from its other side.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Equal => Self::Equal,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
        }
    }

    fn holds(self, left: &Int, right: &Int) -> bool {
        match self {
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Equal => left == right,
            Self::AtLeast => left >= right,
            Self::Greater => left > right,
        }
    }
}

impl Number {
    /// The variable that is declared last among those in it.
    pub fn last_variable(&self) -> Option<usize> {
        match self {
            Self::Constant(_) => None,
            Self::Variable(index) => Some(*index),
            Self::Sum(pair) | Self::Product(pair) | Self::Bit(pair) => {
                pair[0].last_variable().max(pair[1].last_variable())
            }
        }
    }
}

/// The variables of one constructor.
pub(crate) struct Scope(Vec<Argument>);

impl Scope {
    pub fn new(variable_count: usize) -> Self {
        Self(vec![Argument::Open; variable_count])
    }

    /// The number's value, if all its variables are known.
    pub fn number(&self, number: &Number) -> Option<Int> {
        let value = match number {
            Number::Constant(value) => value.clone(),
            Number::Variable(index) => match &self.0[*index] {
                Argument::Number(value) => value.clone(),
                _ => return None,
            },
            Number::Sum(pair) => &self.number(&pair[0])? + &self.number(&pair[1])?,
            Number::Product(pair) => &self.number(&pair[0])? * &self.number(&pair[1])?,
            Number::Bit(pair) => {
                let index = self.number(&pair[1])?.to_u64()?.min(Int::BITS as u64);
                &(&self.number(&pair[0])? >> index as usize) & &Int::from(1)
            }
        };
        Some(value)
    }

    /// Gives the unknown variable in `number` the value that makes it equal `target`. False if no value does.
    pub fn solve(&mut self, number: &Number, target: &Int) -> bool {
        if let Some(value) = self.number(number) {
            return value == *target;
        }
        let (Number::Sum(pair) | Number::Product(pair)) = number else {
            if let Number::Variable(index) = number {
                self.0[*index] = Argument::Number(target.clone());
            }
            return true;
        };
        let (known, unknown) = match (self.number(&pair[0]), self.number(&pair[1])) {
            (Some(known), _) => (known, &pair[1]),
            (_, Some(known)) => (known, &pair[0]),
            _ => return true,
        };
        let remaining = match (number, target.to_u128(), known.to_u128()) {
            (Number::Sum(_), Some(target), Some(known)) => target.checked_sub(known),
            (_, Some(target), Some(known)) if target.is_multiple_of(known) => Some(target / known.max(1)),
            _ => None,
        };
        remaining.is_some_and(|remaining| self.solve(unknown, &remaining.into()))
    }

    /// Matches a constructor's parameter with an argument.
    pub fn bind(&mut self, parameter: &Formula, argument: &Argument) -> bool {
        match (parameter, argument) {
            (Formula::Number(number), Argument::Number(value)) => self.solve(number, value),
            (Formula::Variable(index), _) => {
                self.0[*index] = argument.clone();
                true
            }
            _ => true,
        }
    }

    pub fn check(&mut self, comparison: &Comparison) -> Result<()> {
        let Comparison { left, relation, right, text } = comparison;
        let holds = match (self.number(left), self.number(right)) {
            (Some(left), Some(right)) => relation.holds(&left, &right),
            (Some(known), None) if *relation == Relation::Equal => self.solve(right, &known),
            (None, Some(known)) if *relation == Relation::Equal => self.solve(left, &known),
            _ => true,
        };
        if holds { Ok(()) } else { Err(Error::new(format!("the schema demands {text}"))) }
    }

    pub fn argument(&self, formula: &Formula) -> Result<Argument> {
        Ok(match formula {
            Formula::Number(number) => self.number(number).map_or(Argument::Open, Argument::Number),
            _ => Argument::Shape(self.shape(formula)?),
        })
    }

    /// A type variable that nobody has given stands for any bits.
    pub fn shape(&self, formula: &Formula) -> Result<Shape> {
        match formula {
            Formula::Shape(shape) => Ok(shape.clone()),
            Formula::Number(_) => Err(Error::new("expected a type, found a number")),
            Formula::Variable(index) => match &self.0[*index] {
                Argument::Shape(shape) => Ok(shape.clone()),
                _ => Ok(Shape::Rest),
            },
            // The type of an absent field may be one that cannot be worked out.
            Formula::Apply(Head::Primitive(Primitive::Conditional), operands)
                if self.argument(&operands[0])? == Argument::Number(0.into()) =>
            {
                Ok(Shape::Nothing)
            }
            Formula::Apply(head, operands) => {
                let arguments: Rc<[Argument]> =
                    operands.iter().map(|operand| self.argument(operand)).collect::<Result<_>>()?;
                match head {
                    Head::Primitive(primitive) => primitive.apply(&arguments),
                    Head::Declared(index) => Ok(Shape::Declared(*index, arguments)),
                }
            }
        }
    }
}
