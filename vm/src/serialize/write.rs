//! Values to cells.

use super::walk::fold;
use super::{NAN, form, tag, width};
use crate::dict::{Dict, Key, Meter, Mode};
use crate::value::continuation::{ControlData, Form, Node};
use crate::{Builder, Continuation, Exception, Int, Slice, Value, View};

type Built = Result<Builder, Exception>;

/// A value's constructor, and what follows it. A continuation inside another is written without the former.
#[derive(Clone)]
struct Encoded {
    tag: u64,
    body: Builder,
}

impl Encoded {
    fn after(&self, mut builder: Builder) -> Built {
        builder.store_uint(self.tag, tag::BITS)?.store_builder(&self.body)?;
        Ok(builder)
    }
}

/// A `VmStack`.
pub(super) fn stack_builder(stack: &[Value], meter: &mut impl Meter) -> Built {
    let encoded = fold(stack, |value, parts| encode(value, parts, meter))?;
    join_stack(&encoded, meter)
}

/// A `VmCont`.
pub fn continuation_builder(continuation: &Continuation, meter: &mut impl Meter) -> Built {
    let whole = std::slice::from_ref(continuation.as_value());
    Ok(fold(whole, |value, parts| encode(value, parts, meter))?.remove(0).body)
}

fn join_stack(values: &[Encoded], meter: &mut impl Meter) -> Built {
    let mut list = Builder::new();
    for value in values {
        let mut link = Builder::new();
        link.store_ref(meter.build(&list)?)?;
        list = value.after(link)?;
    }
    Builder::new().store_uint(values.len() as u64, width::STACK_DEPTH)?.store_builder(&list).cloned()
}

fn encode(value: &Value, parts: &[Encoded], meter: &mut impl Meter) -> Result<Encoded, Exception> {
    let mut body = Builder::new();
    let tag = match value.view() {
        View::Null => tag::NULL,
        View::Int(int) if int.is_nan() => {
            body.store_uint(NAN, 8)?;
            tag::INT
        }
        View::Int(int) if int.fits(64, true) => {
            body.store_int(int, 64, true)?;
            tag::SMALL_INT
        }
        View::Int(int) => {
            body.store_uint(0, 7)?.store_int(int, Int::BITS, true)?;
            tag::INT
        }
        View::Cell(cell) => {
            body.store_ref(cell.clone())?;
            tag::CELL
        }
        View::Slice(slice) => {
            store_slice(&mut body, slice)?;
            tag::SLICE
        }
        View::Builder(builder) => {
            body.store_ref(meter.build(builder)?)?;
            tag::BUILDER
        }
        View::Tuple(_) => {
            store_tuple(&mut body, parts, meter)?;
            tag::TUPLE
        }
        View::Continuation(inner) => {
            store_continuation(&mut body, inner, parts, meter)?;
            tag::CONTINUATION
        }
        View::Host(_) => return Err(Exception::TypeCheck),
    };
    Ok(Encoded { tag, body })
}

/// A `VmCellSlice`.
pub(super) fn store_slice(builder: &mut Builder, slice: &Slice) -> Result<(), Exception> {
    builder.store_ref(slice.cell().clone())?;
    builder.store_uint(slice.bit_offset() as u64, width::BIT_OFFSET)?;
    builder.store_uint((slice.bit_offset() + slice.bit_len()) as u64, width::BIT_OFFSET)?;
    builder.store_uint(slice.ref_offset() as u64, width::REF_OFFSET)?;
    builder.store_uint((slice.ref_offset() + slice.ref_count()) as u64, width::REF_OFFSET).map(drop)
}

/// A tuple is a pair of references: all its items but the last, and the last. One item stands for itself.
fn store_tuple(builder: &mut Builder, items: &[Encoded], meter: &mut impl Meter) -> Result<(), Exception> {
    let mut pair = Builder::new();
    for item in items {
        if pair.refs().len() == 2 {
            let head = meter.build(&std::mem::take(&mut pair))?;
            pair.store_ref(head)?;
        }
        pair.store_ref(meter.build(&item.after(Builder::new())?)?)?;
    }
    builder.store_uint(items.len() as u64, width::TUPLE_LEN)?.store_builder(&pair).map(drop)
}

fn store_continuation(
    builder: &mut Builder,
    continuation: &Continuation,
    mut parts: &[Encoded],
    meter: &mut impl Meter,
) -> Result<(), Exception> {
    if let Some(code) = continuation.code() {
        begin(builder, form::ORDINARY)?;
        store_control_data(builder, continuation.data().unwrap_or(&ControlData::default()), parts, meter)?;
        builder.store_bit(true)?.store_uint(0, width::CODEPAGE)?;
        return store_slice(builder, &code);
    }
    match continuation.clone().into_form() {
        Form::Quit(exit_code) => begin(builder, form::QUIT)?.store_int(&exit_code.into(), 32, true),
        Form::QuitOnException | Form::Code(_) => begin(builder, form::QUIT_ON_EXCEPTION),
        Form::Node(node) => match &*node {
            Node::Envelope { data, .. } => {
                store_control_data(begin(builder, form::ENVELOPE)?, data, parts, meter)?;
                parts = &parts[parts.len() - 1..];
                let has_codepage = false;
                builder.store_bit(has_codepage)
            }
            Node::Repeat { count, .. } => {
                begin(builder, form::REPEAT)?.store_uint(*count.max(&0) as u64, width::REPEAT_COUNT)
            }
            // TON has no constructor for it.
            Node::Keep { .. } => Err(Exception::TypeCheck),
            Node::Again { .. } => begin(builder, form::AGAIN),
            Node::Until { .. } => begin(builder, form::UNTIL),
            Node::While { after_condition: true, .. } => begin(builder, form::WHILE_CONDITION),
            Node::While { .. } => begin(builder, form::WHILE_BODY),
            Node::PushInt { value, .. } => begin(builder, form::PUSH_INT)?.store_int(&(*value).into(), 32, true),
        },
    }?;
    parts.iter().try_for_each(|inner| builder.store_ref(meter.build(&inner.body)?).map(drop))
}

fn begin(builder: &mut Builder, (bits, len): form::Prefix) -> Result<&mut Builder, Exception> {
    builder.store_uint(bits, len)
}

/// `VmControlData` up to the codepage.
fn store_control_data(
    builder: &mut Builder,
    data: &ControlData,
    parts: &[Encoded],
    meter: &mut impl Meter,
) -> Result<(), Exception> {
    builder.store_bit(data.arity.is_some())?;
    if let Some(arity) = data.arity {
        builder.store_uint(arity.into(), width::ARITY)?;
    }
    let (stack, registers) = parts.split_at(data.stack.len());
    builder.store_bit(!stack.is_empty())?;
    if !stack.is_empty() {
        builder.store_builder(&join_stack(stack, meter)?)?;
    }
    let mut saved = Dict::new(None, width::REGISTER);
    for (number, register) in (0..).zip(registers).take(data.saved.len()).filter(|(_, value)| value.tag != tag::NULL) {
        saved.set(&Key::from_u64(number, width::REGISTER), &register.after(Builder::new())?, Mode::Set, meter)?;
    }
    builder.store_maybe_ref(saved.into_root()).map(drop)
}
