//! TL-B tokens as declarations.

use std::collections::BTreeSet;
use std::fmt;

use super::lexer::{Kind, Position, Token};
use crate::model::{Relation, Tag};
use crate::{Error, Result};

/// How many levels an expression may have, which bounds every walk through one.
const MAX_NESTING: usize = 32;
const MAX_TAG_BITS: usize = 63;

/// `name#tag items = Type parameters;`
pub(super) struct Rule<'a> {
    pub name: Token<'a>,
    pub tag: Tag,
    pub is_exotic: bool,
    pub items: Vec<Item<'a>>,
    pub type_name: Token<'a>,
    pub parameters: Vec<Term<'a>>,
}

pub(super) enum Item<'a> {
    /// `{n:#}` or `{X:Type}`.
    Variable {
        name: Token<'a>,
        is_number: bool,
    },
    /// `{a <= b}`.
    Check {
        left: Term<'a>,
        relation: Relation,
        right: Term<'a>,
        text: String,
    },
    Field {
        name: Option<Token<'a>>,
        term: Term<'a>,
    },
}

pub(super) struct Term<'a> {
    pub form: Form<'a>,
    pub position: Position,
}

pub(super) enum Form<'a> {
    Number(&'a str),
    /// A name, `#`, `##`, `#<` or `#<=`, with its arguments.
    Apply(&'a str, Vec<Term<'a>>),
    Ref(Box<Term<'a>>),
    /// `+`, `*`, `.` or `?`.
    Binary(char, Box<[Term<'a>; 2]>),
    /// `[ items ]`.
    Group(Vec<Item<'a>>),
}

/// A term with its names, for comparing a declaration with the usual one.
impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Number(digits) => f.write_str(digits),
            Form::Apply(name, arguments) if arguments.is_empty() => f.write_str(name),
            Form::Apply(name, arguments) => {
                write!(f, "({name}")?;
                arguments.iter().try_for_each(|argument| write!(f, " {argument}"))?;
                f.write_str(")")
            }
            Form::Ref(inner) => write!(f, "^{inner}"),
            Form::Binary(operator, pair) => write!(f, "({} {operator} {})", pair[0], pair[1]),
            Form::Group(items) => write!(f, "[{} items]", items.len()),
        }
    }
}

pub(super) struct Parser<'a, 't> {
    tokens: &'t [Token<'a>],
    next: usize,
    nesting: usize,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(tokens: &'t [Token<'a>]) -> Self {
        Self { tokens, next: 0, nesting: 0 }
    }

    pub fn rules(mut self) -> Result<Vec<Rule<'a>>> {
        let mut rules = Vec::new();
        while self.peek().kind != Kind::End {
            rules.push(self.rule()?);
        }
        Ok(rules)
    }

    /// A text that is one expression.
    pub fn whole_expression(mut self) -> Result<Term<'a>> {
        let term = self.expression()?;
        self.expect_kind(Kind::End, "the end of the type")?;
        Ok(term)
    }

    fn rule(&mut self) -> Result<Rule<'a>> {
        let is_exotic = self.take("!");
        let start = self.next;
        let name = self.expect_kind(Kind::Name, "the name of a constructor")?;
        let declared_tag = if self.peek().kind == Kind::Tag { Some(tag(self.advance())?) } else { None };
        let written_items = self.items("=")?;
        let type_name = self.expect_kind(Kind::Name, "the name of a type")?;
        let mut parameters = Vec::new();
        while self.starts_operand() && self.tokens[self.next + 1].kind != Kind::Tag {
            parameters.push(self.operand()?);
        }
        let tag = match declared_tag {
            Some(tag) => tag,
            None if name.text == "_" => Tag::NONE,
            None => implicit_tag(&self.tokens[start..self.next]),
        };
        self.expect(";")?;
        let items = undeclared_outputs(&self.tokens[start..self.next]).chain(written_items).collect();
        Ok(Rule { name, tag, is_exotic, items, type_name, parameters })
    }

    /// Also takes the symbol that ends them.
    fn items(&mut self, end: &str) -> Result<Vec<Item<'a>>> {
        let mut items = Vec::new();
        while !self.take(end) {
            if self.take("{") {
                items.push(self.braced()?);
                self.expect("}")?;
            } else if self.starts_operand() {
                let name = self.field_name();
                items.push(Item::Field { name: name.filter(|name| name.text != "_"), term: self.conditional()? });
            } else {
                return Err(self.unexpected(&format!("a field or `{end}`")));
            }
        }
        Ok(items)
    }

    /// Takes `name:`, if that comes next.
    fn field_name(&mut self) -> Option<Token<'a>> {
        let name =
            Some(self.peek()).filter(|name| name.kind == Kind::Name && self.tokens[self.next + 1].text == ":")?;
        self.next += 2;
        Some(name)
    }

    fn braced(&mut self) -> Result<Item<'a>> {
        if let Some(name) = self.field_name() {
            let is_number = self.take("#");
            if !is_number && !self.take("Type") {
                return Err(self.unexpected("`#` or `Type`"));
            }
            return Ok(Item::Variable { name, is_number });
        }
        let start = self.next;
        let left = self.expression()?;
        let relation = match self.peek().text {
            "<" => Relation::Less,
            "<=" => Relation::AtMost,
            "=" => Relation::Equal,
            ">=" => Relation::AtLeast,
            ">" => Relation::Greater,
            _ => return Err(self.unexpected("a comparison")),
        };
        self.advance();
        let right = self.expression()?;
        let words: Vec<&str> = self.tokens[start..self.next].iter().map(|token| token.text).collect();
        Ok(Item::Check { left, relation, right, text: words.join(" ") })
    }

    fn expression(&mut self) -> Result<Term<'a>> {
        self.binary('+', |parser| parser.binary('*', Self::application))
    }

    fn application(&mut self) -> Result<Term<'a>> {
        let mut term = self.conditional()?;
        while self.starts_operand() {
            let Form::Apply(_, arguments) = &mut term.form else { return Err(self.unexpected("an operator or `)`")) };
            arguments.push(self.conditional()?);
        }
        Ok(term)
    }

    fn conditional(&mut self) -> Result<Term<'a>> {
        self.binary('?', |parser| parser.binary('.', Self::operand))
    }

    /// Operands with an operator between them, grouped from the right.
    fn binary(&mut self, operator: char, operand: fn(&mut Self) -> Result<Term<'a>>) -> Result<Term<'a>> {
        let left = operand(self)?;
        if !self.take(operator.encode_utf8(&mut [0; 4])) {
            return Ok(left);
        }
        let right = self.deeper(|parser| parser.binary(operator, operand))?;
        Ok(Term { position: left.position, form: Form::Binary(operator, Box::new([left, right])) })
    }

    fn starts_operand(&self) -> bool {
        let token = self.peek();
        matches!(token.kind, Kind::Name | Kind::Number)
            || ["(", "[", "^", "~", "#", "##", "#<", "#<="].contains(&token.text)
    }

    fn operand(&mut self) -> Result<Term<'a>> {
        if !self.starts_operand() {
            return Err(self.unexpected("a type"));
        }
        let Token { kind, text, position } = self.advance();
        let form = match text {
            "(" => {
                let inner = self.deeper(Self::expression)?;
                self.expect(")")?;
                return Ok(inner);
            }
            // Whether a number is given or found shows when it is used, so the mark adds nothing.
            "~" => return self.deeper(Self::operand),
            "^" => Form::Ref(Box::new(self.deeper(Self::operand)?)),
            "[" => Form::Group(self.deeper(|parser| parser.items("]"))?),
            _ if kind == Kind::Number => Form::Number(text),
            _ => Form::Apply(text, Vec::new()),
        };
        Ok(Term { form, position })
    }

    fn deeper<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting == MAX_NESTING {
            return Err(Error::new(format!("this nests more than {MAX_NESTING} deep")).at(self.peek().position));
        }
        self.nesting += 1;
        let result = inner(self);
        self.nesting -= 1;
        result
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next += usize::from(token.kind != Kind::End);
        token
    }

    fn take(&mut self, text: &str) -> bool {
        let is_next = self.peek().text == text;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.take(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn expect_kind(&mut self, kind: Kind, what: &str) -> Result<Token<'a>> {
        if self.peek().kind == kind { Ok(self.advance()) } else { Err(self.unexpected(what)) }
    }

    fn unexpected(&self, expected: &str) -> Error {
        let token = self.peek();
        let found =
            if token.kind == Kind::End { "the end of the text".to_owned() } else { format!("`{}`", token.text) };
        Error::new(format!("expected {expected}, found {found}")).at(token.position)
    }
}

/// A `{n:#}` for each `~n` of a rule that lacks one, as the standard for token data does.
fn undeclared_outputs<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = Item<'a>> {
    let mut declared: BTreeSet<&str> =
        tokens.windows(2).filter(|pair| pair[1].text == ":").map(|pair| pair[0].text).collect();
    let outputs = tokens.windows(2).filter(|pair| pair[0].text == "~" && pair[1].kind == Kind::Name);
    let names = outputs.map(|pair| pair[1]).filter(move |name| declared.insert(name.text));
    names.map(|name| Item::Variable { name, is_number: true })
}

/// `$` and binary digits, or `#` and hexadecimal ones. After those, a `_` takes off the last 1 bit and what follows it.
fn tag(token: Token) -> Result<Tag> {
    let invalid = |cause: &str| Error::new(format!("the tag `{}` {cause}", token.text)).at(token.position);
    let (radix, digit_bits) = if token.text.starts_with('#') { (16, 4) } else { (2, 1) };
    let digits = token.text[1..].strip_suffix('_').unwrap_or(&token.text[1..]);
    if &token.text[1..] == "_" {
        return Ok(Tag::NONE);
    }
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(invalid(if radix == 2 { "needs binary digits" } else { "needs hexadecimal digits" }));
    }
    let too_long = || invalid(&format!("has more than {MAX_TAG_BITS} bits"));
    let mut tag =
        Tag { value: u64::from_str_radix(digits, radix).map_err(|_| too_long())?, bits: digits.len() * digit_bits };
    if token.text.ends_with('_') {
        let dropped = (tag.value.trailing_zeros() as usize + 1).min(tag.bits);
        tag = Tag { value: tag.value.unbounded_shr(dropped as u32), bits: tag.bits - dropped };
    }
    if tag.bits > MAX_TAG_BITS { Err(too_long()) } else { Ok(tag) }
}

/// A constructor without a tag has the CRC-32 of its text, written with single spaces and no parentheses or braces.
fn implicit_tag(tokens: &[Token]) -> Tag {
    let mut text = String::new();
    for token in tokens.iter().filter(|token| !["(", ")", "{", "}"].contains(&token.text)) {
        let is_joined =
            text.is_empty() || text.ends_with([':', '^', '~', '?', '.']) || [":", "?", "."].contains(&token.text);
        text.extend([if is_joined { "" } else { " " }, token.text]);
    }
    Tag::of_op(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(text.as_bytes()))
}
