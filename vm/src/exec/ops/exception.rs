//! Throwing and catching exceptions.

use super::prelude::*;
use crate::Fault;

pub(super) const ROWS: &[Instruction] = &[
    op("F22_", "THROW", &[uint(6)], |vm, op| fixed(vm, op, ALWAYS, BARE)),
    op("F26_", "THROWIF", &[uint(6)], |vm, op| fixed(vm, op, IF, BARE)).quick(Quick::ThrowIf),
    op("F2A_", "THROWIFNOT", &[uint(6)], |vm, op| fixed(vm, op, IF_NOT, BARE)).quick(Quick::ThrowIfNot),
    op("F2C4_", "THROW", &[uint(11)], |vm, op| fixed(vm, op, ALWAYS, BARE)),
    op("F2CC_", "THROWARG", &[uint(11)], |vm, op| fixed(vm, op, ALWAYS, WITH_ARGUMENT)),
    op("F2D4_", "THROWIF", &[uint(11)], |vm, op| fixed(vm, op, IF, BARE)).quick(Quick::ThrowIf),
    op("F2DC_", "THROWARGIF", &[uint(11)], |vm, op| fixed(vm, op, IF, WITH_ARGUMENT)),
    op("F2E4_", "THROWIFNOT", &[uint(11)], |vm, op| fixed(vm, op, IF_NOT, BARE)).quick(Quick::ThrowIfNot),
    op("F2EC_", "THROWARGIFNOT", &[uint(11)], |vm, op| fixed(vm, op, IF_NOT, WITH_ARGUMENT)),
    op("F2F0", "THROWANY", &[], |vm, op| throw(vm, op, None, ALWAYS, BARE)),
    op("F2F1", "THROWARGANY", &[], |vm, op| throw(vm, op, None, ALWAYS, WITH_ARGUMENT)),
    op("F2F2", "THROWANYIF", &[], |vm, op| throw(vm, op, None, IF, BARE)).quick(Quick::ThrowAnyIf),
    op("F2F3", "THROWARGANYIF", &[], |vm, op| throw(vm, op, None, IF, WITH_ARGUMENT)),
    op("F2F4", "THROWANYIFNOT", &[], |vm, op| throw(vm, op, None, IF_NOT, BARE)).quick(Quick::ThrowAnyIfNot),
    op("F2F5", "THROWARGANYIFNOT", &[], |vm, op| throw(vm, op, None, IF_NOT, WITH_ARGUMENT)),
    op("F2FF", "TRY", &[], |vm, _| try_with(vm, None, None)),
    op("F3", "TRYARGS", &[U4, U4], |vm, op| try_with(vm, op.arity(0), op.arity(1))),
];

/// The flag on which to throw, if a flag is popped.
type Condition = Option<bool>;

const ALWAYS: Condition = None;
const IF: Condition = Some(true);
const IF_NOT: Condition = Some(false);
const BARE: bool = false;
const WITH_ARGUMENT: bool = true;

fn fixed(vm: &mut Machine, op: &Op, condition: Condition, has_argument: bool) -> Step {
    throw(vm, op, Some(op.number(0)), condition, has_argument)
}

/// Throws exception `number`, or else the one whose number is on the stack.
#[inline]
fn throw(vm: &mut Machine, op: &Op, number: Option<i64>, condition: Condition, has_argument: bool) -> Step {
    vm.stack.require(usize::from(condition.is_some()) + usize::from(number.is_none()) + usize::from(has_argument))?;
    let throws = condition.is_none() || condition == Some(vm.stack.pop_bool()?);
    let code = number.map_or_else(|| vm.stack.pop_in(0..=u16::MAX.into()), Ok)? as i32;
    let argument = if has_argument { vm.stack.pop()? } else { 0.into() };
    if !throws {
        return Ok(());
    }
    vm.fault = Some(Fault { code, thrown: true, place: op.at.clone() });
    vm.raise(code, argument)
}

fn try_with(vm: &mut Machine, passed: Option<usize>, returns: Option<usize>) -> Step {
    vm.stack.require(passed.unwrap_or(0) + 2)?;
    let (mut handler, body) = (vm.stack.pop_continuation()?, vm.stack.pop_continuation()?);
    let mut after = vm.capture(passed, returns)?;
    after.save(2, vm.registers.c2.clone());
    handler.save(2, vm.registers.c2.clone());
    handler.save(0, after.clone());
    vm.set_c0(after);
    vm.registers.c2 = handler;
    vm.jump(body)
}
