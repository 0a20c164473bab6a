//! One TL-B rule as a constructor: its names become variables and types.

use std::collections::BTreeMap;
use std::rc::Rc;

use fift_vm::Int;

use super::lexer::{Position, Token};
use super::native::{self, Native};
use super::syntax::{Form, Item, Rule, Term};
use crate::model::{
    Comparison, Constructor, Declaration, Field, Formula, Head, Number, Part, Primitive, Relation, Scope, Shape,
};
use crate::{Error, Result};

const MAX_ITEMS: usize = 1024;

/// A declared type that a rule may use.
#[derive(Clone)]
pub(super) struct Known {
    pub index: usize,
    /// For each of its arguments, whether that is a number.
    pub takes_numbers: Vec<bool>,
}

/// What all the rules of a file share.
pub(super) struct Context {
    pub types: BTreeMap<Rc<str>, Known>,
    /// The types of `[ … ]` groups. They are declared after all named ones, from `first_group` on.
    pub groups: Vec<Rc<Declaration>>,
    pub first_group: usize,
}

#[derive(Clone, Copy)]
struct Variable<'a> {
    name: &'a str,
    is_number: bool,
}

pub(super) struct Resolver<'a, 'c> {
    context: &'c mut Context,
    variables: Vec<Variable<'a>>,
    constructor: Constructor,
}

impl<'a, 'c> Resolver<'a, 'c> {
    pub fn new(context: &'c mut Context, name: Rc<str>) -> Self {
        Self { context, variables: Vec::new(), constructor: Constructor { name, ..Constructor::default() } }
    }

    pub fn rule(mut self, rule: &Rule<'a>) -> Result<Constructor> {
        self.items(&rule.items)?;
        for parameter in &rule.parameters {
            let formula = if self.is_number(parameter) {
                Formula::Number(self.number(parameter)?)
            } else {
                self.formula(parameter)?
            };
            if !matches!(formula, Formula::Number(_) | Formula::Variable(_)) {
                return Err(Error::new("a type's parameter must be a number or a variable").at(parameter.position));
            }
            self.constructor.parameters.push(formula);
        }
        Ok(Constructor { tag: rule.tag, is_exotic: rule.is_exotic, ..self.finish() })
    }

    fn finish(self) -> Constructor {
        Constructor { variable_count: self.variables.len(), ..self.constructor }
    }

    fn items(&mut self, items: &[Item<'a>]) -> Result<()> {
        for item in items {
            match item {
                Item::Variable { name, is_number } => _ = self.declare(*name, *is_number)?,
                Item::Check { left, relation, right, text } => {
                    let (left, right) = (self.number(left)?, self.number(right)?);
                    self.add_bound(&left, *relation, &right);
                    self.add_bound(&right, relation.mirrored(), &left);
                    self.constructor.parts.push(Part::Check(Comparison {
                        left,
                        relation: *relation,
                        right,
                        text: text.clone(),
                    }));
                }
                // The fields of a group without a name are the constructor's own.
                Item::Field { name: None, term: Term { form: Form::Group(inner), .. } } => self.items(inner)?,
                Item::Field { name: None, term: Term { form: Form::Ref(target), .. } }
                    if let Form::Group(inner) = &target.form =>
                {
                    self.constructor.parts.push(Part::Enter);
                    self.items(inner)?;
                    self.constructor.parts.push(Part::Leave);
                }
                Item::Field { name, term } => self.field(*name, term)?,
            }
        }
        Ok(())
    }

    fn field(&mut self, name: Option<Token<'a>>, term: &Term<'a>) -> Result<()> {
        self.check_count(term.position)?;
        let formula = self.formula_named(term, name.map_or("value", |name| name.text))?;
        let is_number = match &formula {
            Formula::Shape(shape) => matches!(shape, Shape::Int(_) | Shape::Bool),
            Formula::Apply(Head::Primitive(primitive), _) => {
                matches!(
                    primitive,
                    Primitive::Int { .. } | Primitive::VariableInt { .. } | Primitive::AtMost | Primitive::Below
                )
            }
            _ => false,
        };
        let is_taken = |name: &str| self.constructor.field_names().any(|other| other == name);
        let field_name: Rc<str> = match (name, &term.form) {
            (Some(name), _) if is_taken(name.text) => return Err(twice(name)),
            (Some(name), _) => name.text.into(),
            (None, Form::Apply(head, _)) if self.context.types.contains_key(*head) && !is_taken(head) => (*head).into(),
            (None, _) if !is_taken("value") => "value".into(),
            (None, _) => format!("value#{}", self.constructor.fields.len() + 1).into(),
        };
        let variable = name.filter(|_| is_number).map(|name| self.declare(name, true)).transpose()?;
        self.constructor.fields.push(Field { name: field_name, formula, variable, bounds: Vec::new(), default: None });
        self.constructor.parts.push(Part::Field);
        Ok(())
    }

    fn declare(&mut self, name: Token<'a>, is_number: bool) -> Result<usize> {
        self.check_count(name.position)?;
        if self.variable(name.text).is_some() {
            return Err(twice(name));
        }
        self.variables.push(Variable { name: name.text, is_number });
        Ok(self.variables.len() - 1)
    }

    fn check_count(&self, position: Position) -> Result<()> {
        if self.constructor.parts.len().max(self.variables.len()) >= MAX_ITEMS {
            return Err(Error::new(format!("a constructor may have at most {MAX_ITEMS} fields")).at(position));
        }
        Ok(())
    }

    /// If a check compares a field with what comes before it, the field's range can follow the check.
    fn add_bound(&mut self, subject: &Number, relation: Relation, limit: &Number) {
        let Number::Variable(variable) = *subject else { return };
        let field = self.constructor.fields.iter_mut().find(|field| field.variable == Some(variable));
        if let Some(field) = field.filter(|_| limit.last_variable() < Some(variable)) {
            field.bounds.push((relation, limit.clone()));
        }
    }

    fn variable(&self, name: &str) -> Option<(usize, bool)> {
        let index = self.variables.iter().position(|variable| variable.name == name)?;
        Some((index, self.variables[index].is_number))
    }

    fn is_number(&self, term: &Term) -> bool {
        match &term.form {
            Form::Number(_) | Form::Binary('+' | '.', _) => true,
            Form::Binary('*', pair) => self.is_number(&pair[1]),
            Form::Apply(name, _) => self.variable(name).is_some_and(|(_, is_number)| is_number),
            _ => false,
        }
    }

    fn number(&self, term: &Term) -> Result<Number> {
        let fail = |message: String| Error::new(message).at(term.position);
        match &term.form {
            Form::Number(digits) => Int::from_str_radix(digits, 10)
                .map(Number::Constant)
                .ok_or_else(|| fail("this number is too large".into())),
            Form::Apply(name, arguments) if arguments.is_empty() => match self.variable(name) {
                Some((index, true)) => Ok(Number::Variable(index)),
                _ => {
                    let known =
                        self.variables.iter().filter(|variable| variable.is_number).map(|variable| variable.name);
                    let message =
                        format!("expected a number, and `{name}` is no earlier field or variable that holds one");
                    Err(Error::unknown(message, name, known).at(term.position))
                }
            },
            Form::Binary(operator @ ('+' | '*' | '.'), pair) => {
                let pair = Box::new([self.number(&pair[0])?, self.number(&pair[1])?]);
                Ok(match operator {
                    '+' => Number::Sum(pair),
                    '*' => Number::Product(pair),
                    _ => Number::Bit(pair),
                })
            }
            _ => Err(fail("expected a number, found a type".into())),
        }
    }

    pub fn formula(&mut self, term: &Term<'a>) -> Result<Formula> {
        self.formula_named(term, "value")
    }

    /// `field` names a group's type.
    fn formula_named(&mut self, term: &Term<'a>, field: &str) -> Result<Formula> {
        let primitive = |primitive: Primitive| (Head::Primitive(primitive), primitive.takes_numbers().to_vec());
        let ((head, takes_numbers), arguments): (_, &[Term]) = match &term.form {
            _ if self.is_number(term) => return Err(Error::new("expected a type, found a number").at(term.position)),
            Form::Group(items) => return self.group(items, field),
            Form::Ref(inner) => (primitive(Primitive::Ref), std::slice::from_ref(inner)),
            Form::Binary('?', pair) => (primitive(Primitive::Conditional), &pair[..]),
            Form::Binary(_, pair) => (primitive(Primitive::Repeated), &pair[..]),
            Form::Number(_) => unreachable!("it is a number"),
            Form::Apply(name, arguments) => {
                match (self.variable(name), self.context.types.get(*name), native::find(name)) {
                    (Some((index, _)), ..) if arguments.is_empty() => return Ok(Formula::Variable(index)),
                    (None, Some(known), _) => ((Head::Declared(known.index), known.takes_numbers.clone()), arguments),
                    (None, _, Some(Native::Primitive(found))) => (primitive(found), arguments),
                    (None, _, Some(Native::Shape(shape))) if arguments.is_empty() => return Ok(Formula::Shape(shape)),
                    (None, None, None) => {
                        let known = self.context.types.keys().map(|name| &**name).chain(native::NAMES.iter().copied());
                        return Err(Error::unknown(format!("there is no type `{name}`"), name, known).at(term.position));
                    }
                    _ => return Err(wrong_count(term, 0, arguments.len())),
                }
            }
        };
        if arguments.len() != takes_numbers.len() {
            return Err(wrong_count(term, takes_numbers.len(), arguments.len()));
        }
        let mut operands = Vec::new();
        for (argument, is_number) in arguments.iter().zip(takes_numbers) {
            operands.push(if is_number {
                Formula::Number(self.number(argument)?)
            } else {
                self.formula_named(argument, field)?
            });
        }
        settle(head, operands).map_err(|error| error.at(term.position))
    }

    /// A type of its own, which takes all the variables so far as its arguments.
    fn group(&mut self, items: &[Item<'a>], name: &str) -> Result<Formula> {
        let variables = self.variables.iter().enumerate();
        let formula_of = |(index, variable): (usize, &Variable)| {
            if variable.is_number { Formula::Number(Number::Variable(index)) } else { Formula::Variable(index) }
        };
        let arguments = variables.clone().map(formula_of).collect();
        let mut inner = Resolver::new(self.context, format!("[{name}]").into());
        inner.constructor.parameters = variables.map(formula_of).collect();
        inner.variables = self.variables.iter().map(|outer| outer.hidden_by(items)).collect();
        inner.items(items)?;
        let declaration = Declaration::of(&Rc::new(inner.finish()));
        self.context.groups.push(declaration);
        settle(Head::Declared(self.context.first_group + self.context.groups.len() - 1), arguments)
    }
}

impl Variable<'_> {
    /// Without its name, if one of a group's own fields has that.
    fn hidden_by(self, items: &[Item]) -> Self {
        let is_hidden =
            items.iter().any(|item| matches!(item, Item::Field { name: Some(name), .. } if name.text == self.name));
        if is_hidden { Self { name: "", ..self } } else { self }
    }
}

/// Works an application out now, unless it has variables.
fn settle(head: Head, operands: Vec<Formula>) -> Result<Formula> {
    let is_constant = |operand: &Formula| match operand {
        Formula::Shape(_) => true,
        Formula::Number(number) => number.last_variable().is_none(),
        _ => false,
    };
    let is_settled = operands.iter().all(is_constant);
    let formula = Formula::Apply(head, operands);
    if is_settled { Scope::new(0).shape(&formula).map(Formula::Shape) } else { Ok(formula) }
}

fn twice(name: Token) -> Error {
    Error::new(format!("`{}` is declared twice in this constructor", name.text)).at(name.position)
}

fn wrong_count(term: &Term, expected: usize, found: usize) -> Error {
    let name = if let Form::Apply(name, _) = &term.form { name } else { "this" };
    let plural = if expected == 1 { "" } else { "s" };
    let error = Error::new(format!("`{name}` takes {expected} argument{plural}, and has {found}")).at(term.position);
    if found == 0 {
        error.with_help(format!("a type with arguments stands in parentheses, as in `x:({name} …)`"))
    } else {
        error
    }
}
