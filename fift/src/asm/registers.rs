//! Stack and control registers as Fift values: small cells that start with a tag.

use std::ops::RangeInclusive;

use fift_vm::internal::isa::Operand;
use fift_vm::{Builder, Cell, Value};

use super::writer::build;
use crate::{Error, Interpreter, Result, Word, value};

const TAG_BITS: usize = 8;
/// The stack registers that have a name, and those that a short operand can hold.
pub(super) const NEAR: RangeInclusive<i64> = 0..=15;
const FAR: RangeInclusive<i64> = 0..=255;
/// The only number below 8 that names no control register.
const MISSING_CONTROL: i64 = 6;
const CONTROL: RangeInclusive<i64> = 0..=7;

/// How one kind of register is written as a cell.
struct Kind {
    tag: u64,
    bits: usize,
    signed: bool,
}

const STACK_KIND: Kind = Kind { tag: 0xef, bits: 12, signed: true };
const CONTROL_KIND: Kind = Kind { tag: 0xcc, bits: 4, signed: false };

impl Kind {
    fn cell(&self, index: i64) -> Result<Cell> {
        build(Builder::new().store_uint(self.tag, TAG_BITS)?.store_int(&index.into(), self.bits, self.signed)?)
    }

    fn index(&self, value: &Value) -> Option<i64> {
        let cell = value.as_cell().filter(|cell| cell.bit_len() == TAG_BITS + self.bits && cell.refs().is_empty())?;
        let mut slice = cell.to_slice();
        slice.load_uint(TAG_BITS).ok().filter(|&tag| tag == self.tag)?;
        slice.peek_int(self.bits, self.signed).ok()?.to_i64()
    }
}

/// A stack register as it is written.
pub(crate) fn stack_name(index: i64) -> String {
    match index {
        ..0 => format!("s({index})"),
        _ if NEAR.contains(&index) => format!("s{index}"),
        _ => format!("{index} s()"),
    }
}

fn describe(value: &Value) -> String {
    let stack = STACK_KIND.index(value).map(stack_name);
    let name = stack.or_else(|| CONTROL_KIND.index(value).map(|index| format!("c{index}")));
    name.map_or_else(|| value::describe(value), |name| format!("`{name}`"))
}

pub(super) fn pop_stack(fift: &mut Interpreter) -> Result<i64> {
    let value = fift.pop()?;
    STACK_KIND
        .index(&value)
        .ok_or_else(|| Error::misuse(format!("expected a stack register such as `s1`, found {}", describe(&value))))
}

pub(super) fn pop_control(fift: &mut Interpreter) -> Result<i64> {
    let value = fift.pop()?;
    let index = CONTROL_KIND.index(&value).filter(|index| CONTROL.contains(index) && *index != MISSING_CONTROL);
    index.ok_or_else(|| Error::misuse(format!("expected one of `c0` to `c5` or `c7`, found {}", describe(&value))))
}

pub(super) fn top_is_control(fift: &Interpreter) -> bool {
    fift.stack().last().and_then(|top| CONTROL_KIND.index(top)).is_some()
}

/// Defines `s0`, `c0` and the rest.
pub(super) fn define_names(fift: &mut Interpreter) -> Result<()> {
    for index in -2..=*NEAR.end() {
        fift.define_constant(&stack_name(index), STACK_KIND.cell(index)?);
    }
    for index in CONTROL.filter(|&index| index != MISSING_CONTROL) {
        fift.define_constant(&format!("c{index}"), CONTROL_KIND.cell(index)?);
    }
    Ok(())
}

/// Advice for a word such as `s18` or `c6`, which looks like a register and is none.
pub(super) fn explain(name: &str) -> Option<String> {
    let (kind, number) = name.split_at_checked(1)?;
    match (kind, number.parse::<i64>().ok()?) {
        ("s", index @ (-2..0 | 16..=255)) => {
            Some(format!("only `s0` to `s15` are written this way: write `{}`", stack_name(index)))
        }
        ("s", 256..) => Some(format!("instructions reach no deeper than `{}`", stack_name(*FAR.end()))),
        ("c", MISSING_CONTROL | 8..) => Some("the control registers are `c0` to `c5`, and `c7`".to_owned()),
        _ => None,
    }
}

fn make(fift: &mut Interpreter, kind: &Kind, range: RangeInclusive<i64>) -> Result<()> {
    let cell = kind.cell(fift.pop_range(range)?)?;
    fift.push(cell);
    Ok(())
}

/// Pops a stack register, and gives its number plus `offset` if that fits four bits.
pub(super) fn pop_near(fift: &mut Interpreter, offset: i64) -> Result<i64> {
    let index = pop_stack(fift)?;
    if !NEAR.contains(&(index + offset)) {
        let [first, last] = [NEAR.start() - offset, NEAR.end() - offset].map(stack_name);
        return Err(Error::misuse(format!("expected one of `{first}` to `{last}`, found `{}`", stack_name(index))));
    }
    Ok(index + offset)
}

pub(super) fn make_any_stack(fift: &mut Interpreter) -> Result<()> {
    let limit = 1 << (STACK_KIND.bits - 1);
    make(fift, &STACK_KIND, -limit..=limit - 1)
}

pub(super) fn make_control(fift: &mut Interpreter) -> Result<()> {
    make(fift, &CONTROL_KIND, CONTROL)
}

/// The Fift value of a register operand.
pub(crate) fn register_value(operand: &Operand, index: i32) -> Option<Cell> {
    if matches!(operand, Operand::Control(_)) { CONTROL_KIND } else { STACK_KIND }.cell(index.into()).ok()
}

pub(super) static WORDS: &[Word] = &[
    Word::new("s()", "n -- r", "Stack register n, from 0 to 255.", |fift| make(fift, &STACK_KIND, FAR)),
    Word::new("si()", "n -- r", "Stack register n, which may be negative.", make_any_stack),
    Word::new("c()", "n -- r", "Control register n.", make_control),
    Word::new("@bigsridx", "r -- n", "The number of a stack register.", |fift| {
        pop_stack(fift).map(|index| fift.push_int(index))
    }),
    Word::new("@sridx", "r -- n", "The number of one of `s0` to `s15`.", |fift| {
        pop_near(fift, 0).and_then(|index| fift.give(index))
    }),
    Word::new("@sridx+", "r k -- n", "The number of a stack register plus k, which must be from 0 to 15.", |fift| {
        let offset = fift.pop_range(i32::MIN.into()..=i32::MAX.into())?;
        pop_near(fift, offset).and_then(|index| fift.give(index))
    }),
    Word::new("@cridx", "r -- n", "The number of a control register.", |fift| {
        pop_control(fift).map(|index| fift.push_int(index))
    }),
    Word::new("@iscr?", "r -- ?", "Whether a register is a control register.", |fift| {
        let tag = fift.pop_cell()?.to_slice().peek_uint(TAG_BITS)?;
        fift.push_bool(tag == CONTROL_KIND.tag);
        Ok(())
    }),
];
