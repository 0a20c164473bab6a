//! Tuples and null.

use std::ops::RangeInclusive;

use super::prelude::*;

pub(super) const ROWS: &[Instruction] = &[
    op("6D", "PUSHNULL", &[], |vm, _| vm.stack.give(Value::NULL)).quick(Quick::PushConstant),
    op("6E", "ISNULL", &[], |vm, _| inspect(vm, |value| value.is_null().into())).quick(Quick::IsNull),
    op("6F0", "TUPLE", &[U4], |vm, op| pack(vm, op.index(0))),
    op("6F1", "INDEX", &[U4], |vm, op| index(vm, op.index(0))).quick(Quick::Index),
    op("6F2", "UNTUPLE", &[U4], |vm, op| untuple(vm, op.index(0))),
    op("6F3", "UNPACKFIRST", &[U4], |vm, op| unpack_first(vm, op.index(0))),
    op("6F4", "EXPLODE", &[U4], |vm, op| explode(vm, op.index(0))),
    op("6F5", "SETINDEX", &[U4], |vm, op| set_index(vm, op.index(0))),
    op("6F6", "INDEXQ", &[U4], |vm, op| index_quietly(vm, op.index(0))),
    op("6F7", "SETINDEXQ", &[U4], |vm, op| set_index_quietly(vm, op.index(0))),
    op("6F80", "TUPLEVAR", &[], |vm, _| with_number(vm, 0, MAX_LEN, pack)),
    op("6F81", "INDEXVAR", &[], |vm, _| with_number(vm, 1, MAX_INDEX, index)).quick(Quick::IndexVar),
    op("6F82", "UNTUPLEVAR", &[], |vm, _| with_number(vm, 1, MAX_LEN, untuple)),
    op("6F83", "UNPACKFIRSTVAR", &[], |vm, _| with_number(vm, 1, MAX_LEN, unpack_first)),
    op("6F84", "EXPLODEVAR", &[], |vm, _| with_number(vm, 1, MAX_LEN, explode)),
    op("6F85", "SETINDEXVAR", &[], |vm, _| with_number(vm, 2, MAX_INDEX, set_index)).quick(Quick::SetIndexVar),
    op("6F86", "INDEXVARQ", &[], |vm, _| with_number(vm, 1, MAX_INDEX, index_quietly)),
    op("6F87", "SETINDEXVARQ", &[], |vm, _| with_number(vm, 2, MAX_INDEX, set_index_quietly)),
    op("6F88", "TLEN", &[], |vm, _| vm.stack.pop_tuple(ANY).and_then(|tuple| vm.stack.give(tuple.len()))),
    op("6F89", "QTLEN", &[], |vm, _| {
        inspect(vm, |value| value.as_tuple().map_or(-1, |tuple| tuple.len() as i64).into())
    }),
    op("6F8A", "ISTUPLE", &[], |vm, _| inspect(vm, |value| value.as_tuple().is_some().into())),
    op("6F8B", "LAST", &[], last),
    op("6F8C", "TPUSH", &[], tpush),
    op("6F8D", "TPOP", &[], tpop),
    op("6FA0", "NULLSWAPIF", &[], |vm, _| insert_if(vm, true, 0, &[Value::NULL])),
    op("6FA1", "NULLSWAPIFNOT", &[], |vm, _| insert_if(vm, false, 0, &[Value::NULL])).quick(Quick::NullUnderFalse),
    op("6FA2", "NULLROTRIF", &[], |vm, _| insert_if(vm, true, 1, &[Value::NULL])),
    op("6FA3", "NULLROTRIFNOT", &[], |vm, _| insert_if(vm, false, 1, &[Value::NULL])),
    op("6FA4", "NULLSWAPIF2", &[], |vm, _| insert_if(vm, true, 0, &[Value::NULL; 2])),
    op("6FA5", "NULLSWAPIFNOT2", &[], |vm, _| insert_if(vm, false, 0, &[Value::NULL; 2]))
        .quick(Quick::TwoNullsUnderFalse),
    op("6FA6", "NULLROTRIF2", &[], |vm, _| insert_if(vm, true, 1, &[Value::NULL; 2])),
    op("6FA7", "NULLROTRIFNOT2", &[], |vm, _| insert_if(vm, false, 1, &[Value::NULL; 2])),
    op("6FB", "INDEX2", &[uint(2), uint(2)], |vm, op| (0..2).try_for_each(|level| index(vm, op.index(level)))),
    op("6FE_", "INDEX3", &[uint(2), uint(2), uint(2)], |vm, op| {
        (0..3).try_for_each(|level| index(vm, op.index(level)))
    }),
];

const MAX_LEN: usize = Tuple::MAX_LEN;
const MAX_INDEX: usize = MAX_LEN - 1;
/// The lengths that instructions accept. A longer tuple can come only from outside.
const ANY: RangeInclusive<usize> = 0..=MAX_LEN;

/// Runs `action` with a number from the stack, above `operands` other values.
#[inline(always)]
fn with_number(vm: &mut Machine, operands: usize, max: usize, action: fn(&mut Machine, usize) -> Step) -> Step {
    vm.stack.require(operands + 1)?;
    let number = vm.stack.pop_up_to(max)?;
    action(vm, number)
}

#[inline(always)]
fn inspect(vm: &mut Machine, question: fn(&Value) -> Value) -> Step {
    vm.stack.top().map(|top| *top = question(top))
}

fn pop_maybe_tuple(vm: &mut Machine) -> Step<Option<Tuple>> {
    if vm.stack.top()?.is_null() { vm.stack.pop().map(|_| None) } else { vm.stack.pop_tuple(ANY).map(Some) }
}

#[inline(always)]
fn give_changed(vm: &mut Machine, tuple: Tuple) -> Step {
    vm.charge_tuple(tuple.len())?;
    vm.stack.give(tuple)
}

fn pack(vm: &mut Machine, len: usize) -> Step {
    let tuple = vm.stack.take_top(len)?.collect();
    give_changed(vm, tuple)
}

fn index(vm: &mut Machine, index: usize) -> Step {
    let item = vm.stack.pop_tuple(ANY)?.get(index).cloned().ok_or(RangeCheck)?;
    vm.stack.give(item)
}

fn index_quietly(vm: &mut Machine, index: usize) -> Step {
    let item = pop_maybe_tuple(vm)?.and_then(|tuple| tuple.get(index).cloned());
    vm.stack.give(item.unwrap_or_default())
}

#[inline(always)]
fn spread(vm: &mut Machine, items: &[Value]) -> Step {
    vm.stack.extend_from_slice(items);
    vm.charge_tuple(items.len())
}

fn untuple(vm: &mut Machine, len: usize) -> Step {
    let tuple = vm.stack.pop_tuple(len..=len)?;
    spread(vm, &tuple)
}

fn unpack_first(vm: &mut Machine, count: usize) -> Step {
    let tuple = vm.stack.pop_tuple(count..=MAX_LEN)?;
    spread(vm, &tuple[..count])
}

fn explode(vm: &mut Machine, max_len: usize) -> Step {
    let tuple = vm.stack.pop_tuple(0..=max_len)?;
    spread(vm, &tuple)?;
    vm.stack.give(tuple.len())
}

fn set_index(vm: &mut Machine, index: usize) -> Step {
    vm.stack.require(2)?;
    let (item, mut tuple) = (vm.stack.pop()?, vm.stack.pop_tuple(ANY)?);
    *tuple.make_mut().get_mut(index).ok_or(RangeCheck)? = item;
    give_changed(vm, tuple)
}

fn set_index_quietly(vm: &mut Machine, index: usize) -> Step {
    vm.stack.require(2)?;
    let (item, tuple) = (vm.stack.pop()?, pop_maybe_tuple(vm)?);
    // Past the end, every item already reads as null.
    if item.is_null() && tuple.as_ref().is_none_or(|tuple| tuple.len() <= index) {
        return vm.stack.give(tuple.map_or(Value::NULL, Value::from));
    }
    let mut tuple = tuple.unwrap_or_default();
    tuple.set_extending(index, item);
    give_changed(vm, tuple)
}

fn last(vm: &mut Machine, _: &Op) -> Step {
    let tuple = vm.stack.pop_tuple(1..=MAX_LEN)?;
    vm.stack.give(tuple[tuple.len() - 1].clone())
}

fn tpush(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (item, mut tuple) = (vm.stack.pop()?, vm.stack.pop_tuple(0..=MAX_LEN - 1)?);
    tuple.push(item);
    give_changed(vm, tuple)
}

fn tpop(vm: &mut Machine, _: &Op) -> Step {
    let mut tuple = vm.stack.pop_tuple(ANY)?;
    let item = tuple.pop().ok_or(TypeCheck)?;
    give_changed(vm, tuple)?;
    vm.stack.give(item)
}

/// If the flag on top is `wanted`, puts `fillers` under it and under `skipped` more values.
#[inline(always)]
pub(super) fn insert_if(vm: &mut Machine, wanted: bool, skipped: usize, fillers: &[Value]) -> Step {
    vm.stack.require(skipped + 1)?;
    let flag = vm.stack.pop_finite()?;
    if flag.is_zero() != wanted {
        let place = vm.stack.len() - skipped;
        fillers.iter().for_each(|filler| vm.stack.insert(place, filler.clone()));
    }
    vm.stack.give(flag)
}
