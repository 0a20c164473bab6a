//! Cells to a continuation.

use super::{ARITY_BITS, NO_ARITY, NUMBER_BITS, TUPLE_LEN_BITS, kind};
use crate::dict::{Dict, Meter};
use crate::exception::ensure;
use crate::serialize::read::load_slice_value;
use crate::serialize::{NAN, tag, width};
use crate::value::continuation::{ControlData, Node};
use crate::{Builder, Cell, Continuation, Exception, Int, Slice, Tuple, Value};

type Result<T> = std::result::Result<T, Exception>;

/// No instruction gives a continuation a larger arity, unless it is to make it unusable.
const MAX_ARITY: u64 = 255;

/// Whether `slice` starts with a kind and an arity that a run can have written. A `VmCont` of TON's has other bits there.
pub(crate) fn begins(slice: &Slice) -> bool {
    let mut slice = slice.clone();
    let arity = load_kind(&mut slice).and_then(|_| slice.load_uint(ARITY_BITS));
    arity.is_ok_and(|arity| arity <= MAX_ARITY || arity == NO_ARITY)
}

/// Reads a continuation from the start of `slice`.
pub(crate) fn load_continuation(slice: &mut Slice, meter: &mut impl Meter) -> Result<Continuation> {
    Reader { meter, nesting: 0 }.continuation(slice)
}

/// The kind, and its number or else zero.
fn load_kind(slice: &mut Slice) -> Result<(u64, u32)> {
    let is_ordinary = slice.peek_uint(kind::ORDINARY_BITS)? == kind::ORDINARY;
    let found = slice.load_uint(if is_ordinary { kind::ORDINARY_BITS } else { kind::BITS })?;
    ensure(is_ordinary || found >= kind::KEEP, Exception::Unknown)?;
    let has_number = matches!(found, kind::KEEP | kind::QUIT | kind::REPEAT | kind::PUSH_INT);
    let number = if has_number { slice.load_uint(NUMBER_BITS)? } else { 0 };
    Ok((found, number as u32))
}

struct Reader<'m, M> {
    meter: &'m mut M,
    /// How many lists enclose the one being read. Library cells could take that beyond the depth of any tree.
    nesting: u16,
}

impl<M: Meter> Reader<'_, M> {
    fn open(&mut self, slice: &mut Slice) -> Result<Slice> {
        let cell = self.meter.load(&slice.load_ref()?)?;
        Ok(cell.into())
    }

    fn continuation(&mut self, slice: &mut Slice) -> Result<Continuation> {
        let (kind, number) = load_kind(slice)?;
        let is_loop = matches!(kind, kind::UNTIL | kind::WHILE | kind::AGAIN | kind::REPEAT);
        let loop_code = if is_loop { self.open(slice)? } else { Cell::default().into() };
        let mut data = self.control_data(slice)?;
        slice.skip(width::CODEPAGE, 0)?;
        let code = load_slice_value(slice)?;

        let next = match kind {
            kind::ORDINARY | kind::HANDLER => code.into(),
            _ => special(kind, number, loop_code, &mut data)?,
        };
        let is_bare = data.arity.is_none() && data.stack.is_empty() && data.saved.iter().all(Value::is_null);
        Ok(if is_bare { next } else { Node::Envelope { data, next }.into() })
    }

    fn control_data(&mut self, slice: &mut Slice) -> Result<ControlData> {
        let arity = slice.load_uint(ARITY_BITS)?;
        let mut data = ControlData { arity: (arity != NO_ARITY).then_some(arity as u32), ..ControlData::default() };
        if slice.load_bit()? {
            let depth = slice.load_uint(width::STACK_DEPTH)?;
            let first = self.open(slice)?;
            data.stack = self.list(first, depth)?;
        }
        for entry in Dict::new(slice.load_maybe_ref()?, width::REGISTER).iter() {
            let (key, first) = entry?;
            let register = key.to_u64() as usize;
            let value = self.list(first, 1)?.remove(0);
            ensure(value.suits_register(register), Exception::TypeCheck)?;
            data.saved[register] = value;
        }
        Ok(data)
    }

    fn list(&mut self, mut link: Slice, len: u64) -> Result<Vec<Value>> {
        ensure(self.nesting < Cell::MAX_DEPTH, Exception::CellOverflow)?;
        self.nesting += 1;
        let mut values = Vec::new();
        for _ in 0..len {
            values.push(self.value(&mut link)?);
            if link.ref_count() > 0 {
                link = self.open(&mut link)?;
            }
        }
        self.nesting -= 1;
        Ok(values)
    }

    fn value(&mut self, slice: &mut Slice) -> Result<Value> {
        match slice.load_uint(tag::BITS)? {
            tag::CONTINUATION => {
                let mut fields = self.open(slice)?;
                Ok(self.continuation(&mut fields)?.into())
            }
            tag::TUPLE => {
                let len = slice.load_uint(TUPLE_LEN_BITS)?;
                let first = self.open(slice)?;
                Ok(Tuple::from(self.list(first, len)?).into())
            }
            other => flat_value(other, slice),
        }
    }
}

/// A value that holds no others.
fn flat_value(tag: u64, slice: &mut Slice) -> Result<Value> {
    Ok(match tag {
        tag::NULL => Value::NULL,
        tag::INT if slice.peek_uint(8)? == NAN => {
            slice.skip(8, 0)?;
            Int::NAN.into()
        }
        tag::INT if slice.load_uint(7)? == 0 => slice.load_int(Int::BITS, true)?.into(),
        tag::CELL => slice.load_ref()?.into(),
        tag::SLICE => load_slice_value(slice)?.into(),
        tag::BUILDER => Builder::new().store_slice(&slice.load_ref()?.into())?.clone().into(),
        _ => return Err(Exception::Unknown),
    })
}

/// A continuation that is not code. One that goes on to another takes that out of `data`.
fn special(kind: u64, number: u32, mut loop_code: Slice, data: &mut ControlData) -> Result<Continuation> {
    let mut code = || load_slice_value(&mut loop_code).map(Continuation::from);
    // With no c0 of its own it goes on to the machine's, which empty code does too.
    let mut next = || {
        let saved = Continuation::from_value(std::mem::take(&mut data.saved[0]));
        saved.unwrap_or_else(|_| Slice::from(Cell::default()).into())
    };
    let node = match kind {
        kind::QUIT => return Ok(Continuation::quit(number.cast_signed())),
        kind::QUIT_ON_EXCEPTION => return Ok(Continuation::QUIT_ON_EXCEPTION),
        kind::KEEP => Node::Keep { depth: number, next: next() },
        kind::PUSH_INT => Node::PushInt { value: number.cast_signed(), next: next() },
        kind::AGAIN => Node::Again { body: code()? },
        kind::UNTIL => Node::Until { body: code()?, after: next() },
        kind::REPEAT => Node::Repeat { count: i64::from(number) - 1, body: code()?, after: next() },
        _ => Node::While { condition: code()?, body: code()?, after: next(), after_condition: true },
    };
    Ok(node.into())
}
