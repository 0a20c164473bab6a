//! A continuation to cells.

use super::{ARITY_BITS, NO_ARITY, NUMBER_BITS, TUPLE_LEN_BITS, kind};
use crate::dict::{Dict, Free, Key, Mode};
use crate::serialize::walk::fold;
use crate::serialize::write::store_slice;
use crate::serialize::{NAN, tag, width};
use crate::value::continuation::{Form, Node, SaveList};
use crate::{Builder, Cell, Continuation, Exception, Int, Slice, Value, View};

type Result<T> = std::result::Result<T, Exception>;

/// Bits and references, with how many cells ever-vm makes on the way to them. It makes a shared value's cells again
/// for each use, so they are counted apart from the work done here.
#[derive(Clone, Default)]
struct Priced {
    builder: Builder,
    cells: u64,
}

impl Priced {
    fn append(&mut self, other: &Self) -> Result<()> {
        self.builder.store_builder(&other.builder)?;
        self.cells = self.cells.saturating_add(other.cells);
        Ok(())
    }

    fn refer_to(&mut self, other: &Self) -> Result<()> {
        self.builder.store_ref(other.builder.build()?)?;
        self.cells = self.cells.saturating_add(other.cells).saturating_add(1);
        Ok(())
    }
}

impl From<Builder> for Priced {
    fn from(builder: Builder) -> Self {
        Self { builder, cells: 0 }
    }
}

/// A value on its way to a cell. A continuation stays in parts, since an envelope around it adds to them.
#[derive(Clone)]
enum Encoded {
    Null,
    Plain(Box<Priced>),
    Continuation(Box<Fields>),
}

/// The fields of a continuation.
#[derive(Clone)]
struct Fields {
    kind: Priced,
    arity: Option<u32>,
    depth: usize,
    stack: Priced,
    /// The list of each register's one value.
    saved: Vec<Option<Priced>>,
    code: Slice,
}

/// The continuation's fields, and how many cells they cost.
pub(crate) fn continuation_builder(continuation: &Continuation) -> Result<(Builder, u64)> {
    let whole = std::slice::from_ref(continuation.as_value());
    let Some(Encoded::Continuation(fields)) = fold(whole, encode)?.pop() else { return Err(Exception::TypeCheck) };
    let Priced { builder, cells } = fields.join()?;
    Ok((builder, cells))
}

fn encode(value: &Value, parts: &[Encoded]) -> Result<Encoded> {
    let mut plain = Priced::default();
    let builder = &mut plain.builder;
    match value.view() {
        View::Null => return Ok(Encoded::Null),
        View::Continuation(inner) => return Ok(Encoded::Continuation(Fields::of(inner, parts)?.into())),
        View::Host(_) => return Err(Exception::TypeCheck),
        View::Int(int) if int.is_nan() => {
            builder.store_uint(tag::INT, tag::BITS)?.store_uint(NAN, 8)?;
        }
        View::Int(int) => {
            builder.store_uint(tag::INT, tag::BITS)?.store_uint(0, 7)?.store_int(int, Int::BITS, true)?;
        }
        View::Cell(cell) => {
            builder.store_uint(tag::CELL, tag::BITS)?.store_ref(cell.clone())?;
        }
        View::Slice(slice) => store_slice(builder.store_uint(tag::SLICE, tag::BITS)?, slice)?,
        View::Builder(inner) => {
            builder.store_uint(tag::BUILDER, tag::BITS)?;
            plain.refer_to(&inner.clone().into())?;
        }
        View::Tuple(_) => {
            builder.store_uint(tag::TUPLE, tag::BITS)?.store_uint(parts.len() as u64, TUPLE_LEN_BITS)?;
            plain.refer_to(&list(parts)?)?;
        }
    }
    Ok(Encoded::Plain(plain.into()))
}

fn list(items: &[Encoded]) -> Result<Priced> {
    let mut rest = Priced::default();
    for item in items.iter().rev() {
        let mut link = Priced::default();
        match item {
            Encoded::Null => {
                link.builder.store_uint(tag::NULL, tag::BITS)?;
            }
            Encoded::Plain(plain) => link.append(plain)?,
            Encoded::Continuation(fields) => {
                link.builder.store_uint(tag::CONTINUATION, tag::BITS)?;
                link.refer_to(&fields.join()?)?;
            }
        }
        link.refer_to(&rest)?;
        rest = link;
    }
    Ok(rest)
}

/// A kind's first bits, then a reference to the code of its loop and its number, where it has those.
fn kind_with(kind: u64, code: &[&Continuation], number: Option<i64>) -> Result<Priced> {
    let mut written = Priced::default();
    written.builder.store_uint(kind, kind::BITS)?;
    if !code.is_empty() {
        let mut slices = Builder::new();
        for continuation in code {
            store_slice(&mut slices, &continuation.code().ok_or(Exception::TypeCheck)?)?;
        }
        written.refer_to(&slices.into())?;
    }
    if let Some(number) = number {
        written.builder.store_uint((number as u32).into(), NUMBER_BITS)?;
    }
    Ok(written)
}

impl Fields {
    fn new(kind: Priced, code: Slice) -> Self {
        let saved = vec![None; SaveList::default().len()];
        Self { kind, arity: None, depth: 0, stack: Priced::default(), saved, code }
    }

    fn ordinary(code: Slice) -> Result<Self> {
        let mut kind = Priced::default();
        kind.builder.store_uint(kind::ORDINARY, kind::ORDINARY_BITS)?;
        Ok(Self::new(kind, code))
    }

    fn without_code(kind: Priced) -> Self {
        Self::new(kind, Cell::default().into())
    }

    fn returning_to(mut self, c0: &[Encoded]) -> Result<Self> {
        self.saved[0] = Some(list(c0)?);
        Ok(self)
    }

    /// `parts` are the values directly inside the continuation. The last is the one that it goes on to.
    fn of(continuation: &Continuation, parts: &[Encoded]) -> Result<Self> {
        let node = match continuation.clone().into_form() {
            Form::Code(code) => return Self::ordinary(code),
            Form::Quit(code) => return Ok(Self::without_code(kind_with(kind::QUIT, &[], Some(code.into()))?)),
            Form::QuitOnException => return Ok(Self::without_code(kind_with(kind::QUIT_ON_EXCEPTION, &[], None)?)),
            Form::Node(node) => node,
        };
        let (own, next) = parts.split_at(parts.len() - 1);
        let kind = match &*node {
            Node::Envelope { data, .. } => return Self::enveloped(data.arity, own.split_at(data.stack.len()), next),
            Node::Again { body } => return Ok(Self::without_code(kind_with(kind::AGAIN, &[body], None)?)),
            Node::Repeat { count, body, .. } => kind_with(kind::REPEAT, &[body], Some(count.saturating_add(1)))?,
            Node::Until { body, .. } => kind_with(kind::UNTIL, &[body], None)?,
            Node::While { condition, body, .. } => kind_with(kind::WHILE, &[condition, body], None)?,
            Node::PushInt { value, .. } => kind_with(kind::PUSH_INT, &[], Some((*value).into()))?,
            Node::Keep { depth, .. } => kind_with(kind::KEEP, &[], Some((*depth).into()))?,
        };
        let fields = Self::without_code(kind).returning_to(next)?;
        match &*node {
            // The end of a body is, in ever-vm, a call of the condition that returns to the loop.
            Node::While { condition, after_condition: false, .. } => {
                let condition = Self::ordinary(condition.code().ok_or(Exception::TypeCheck)?)?;
                condition.returning_to(&[Encoded::Continuation(fields.into())])
            }
            _ => Ok(fields),
        }
    }

    fn enveloped(arity: Option<u32>, (stack, saved): (&[Encoded], &[Encoded]), inner: &[Encoded]) -> Result<Self> {
        let [Encoded::Continuation(inner)] = inner else { return Err(Exception::TypeCheck) };
        let mut fields = Self { arity, depth: stack.len(), stack: list(stack)?, ..(**inner).clone() };
        for (register, value) in fields.saved.iter_mut().zip(saved) {
            if register.is_none() && !matches!(value, Encoded::Null) {
                *register = Some(list(std::slice::from_ref(value))?);
            }
        }
        Ok(fields)
    }

    fn join(&self) -> Result<Priced> {
        let mut joined = self.kind.clone();
        let arity = self.arity.map_or(NO_ARITY, |arity| u64::from(arity) & NO_ARITY);
        joined.builder.store_uint(arity, ARITY_BITS)?.store_bit(self.depth > 0)?;
        if self.depth > 0 {
            joined.builder.store_uint(self.depth as u64, width::STACK_DEPTH)?;
            joined.refer_to(&self.stack)?;
        }
        // The dictionary's own cells are free.
        let mut saved = Dict::new(None, width::REGISTER);
        for (register, value) in (0..).zip(&self.saved) {
            let Some(value) = value else { continue };
            saved.set(&Key::from_u64(register, width::REGISTER), &value.builder, Mode::Set, &mut Free)?;
            joined.cells = joined.cells.saturating_add(value.cells);
        }
        joined.builder.store_maybe_ref(saved.into_root())?.store_uint(0, width::CODEPAGE)?;
        store_slice(&mut joined.builder, &self.code)?;
        Ok(joined)
    }
}
