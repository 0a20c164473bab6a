//! Making continuations, binding arguments to them, and composing them.

use std::mem;

use super::prelude::*;
use crate::value::continuation::{ControlData, Node};

pub(super) const ROWS: &[Instruction] = &[
    op("EC", "SETCONTARGS", &[U4, ARITY], |vm, op| set_arguments(vm, op.index(0), op.arity(1))),
    op("ED0", "RETURNARGS", &[U4], |vm, op| return_arguments(vm, op.index(0))),
    op("ED10", "RETURNVARARGS", &[], |vm, _| vm.stack.pop_up_to(MAX_COUNT).and_then(|kept| return_arguments(vm, kept))),
    op("ED11", "SETCONTVARARGS", &[], |vm, _| pop_counts(vm).and_then(|(bound, more)| set_arguments(vm, bound, more))),
    op("ED12", "SETNUMVARARGS", &[], |vm, _| pop_more(vm).and_then(|more| set_arguments(vm, 0, more))),
    op("ED1E", "BLESS", &[], |vm, _| bless(vm, 0, None)),
    op("ED1F", "BLESSVARARGS", &[], |vm, _| pop_counts(vm).and_then(|(bound, more)| bless(vm, bound, more))),
    op("EDF0", "COMPOS", &[], |vm, _| compose(vm, &[0])),
    op("EDF1", "COMPOSALT", &[], |vm, _| compose(vm, &[1])),
    op("EDF2", "COMPOSBOTH", &[], |vm, _| compose(vm, &[0, 1])),
    op("EDF3", "ATEXIT", &[], |vm, _| pop_saving(vm, &[0]).map(|c0| vm.set_c0(c0))),
    op("EDF4", "ATEXITALT", &[], |vm, _| pop_saving(vm, &[1]).map(|c1| vm.registers.c1 = c1)),
    op("EDF5", "SETEXITALT", &[], |vm, _| pop_saving(vm, &[0, 1]).map(|c1| vm.registers.c1 = c1)),
    op("EDF6", "THENRET", &[], |vm, _| pop_saving(vm, &[0]).and_then(|target| vm.stack.give(target))),
    op("EDF7", "THENRETALT", &[], thenretalt),
    op("EDF8", "INVERT", &[], invert),
    op("EDF9", "BOOLEVAL", &[], booleval),
    op("EE", "BLESSARGS", &[U4, ARITY], |vm, op| bless(vm, op.index(0), op.arity(1))),
];

const MAX_COUNT: usize = 255;
/// The arity of a continuation that was allowed fewer arguments than it needs. No stack is so deep, so it cannot run.
const IMPOSSIBLE_ARITY: u32 = 1 << 30;

#[inline(always)]
fn pop_more(vm: &mut Machine) -> Step<Option<usize>> {
    vm.stack.require(2)?;
    vm.stack.pop_arity(MAX_COUNT as i64)
}

/// Pops how many arguments to bind now, and how many more will come.
#[inline(always)]
fn pop_counts(vm: &mut Machine) -> Step<(usize, Option<usize>)> {
    let more = pop_more(vm)?;
    Ok((vm.stack.pop_up_to(MAX_COUNT)?, more))
}

/// Adds `values` to a continuation's own stack, and returns that stack's new depth.
fn bind(data: &mut ControlData, values: impl ExactSizeIterator<Item = Value>) -> Step<usize> {
    if let Some(arity) = &mut data.arity {
        *arity = (*arity as usize).checked_sub(values.len()).ok_or(StackOverflow)? as u32;
    }
    data.stack.extend(values.map(Value::by_words));
    Ok(data.stack.len())
}

/// Binds the top `count` values to `target`, lets it take `more` later, and pushes it.
fn give_closure(vm: &mut Machine, mut target: Continuation, count: usize, more: Option<usize>) -> Step {
    if count > 0 {
        let depth = bind(target.data_mut(), vm.stack.take_top(count)?)?;
        vm.charge_stack(depth)?;
    }
    if let Some(more) = more.map(|more| more as u32) {
        let arity = &mut target.data_mut().arity;
        *arity = Some(arity.map_or(more, |needed| if needed > more { IMPOSSIBLE_ARITY } else { needed }));
    }
    vm.stack.give(target)
}

fn set_arguments(vm: &mut Machine, count: usize, more: Option<usize>) -> Step {
    vm.stack.require(count + 1)?;
    let target = vm.stack.pop_continuation()?;
    give_closure(vm, target, count, more)
}

fn bless(vm: &mut Machine, count: usize, more: Option<usize>) -> Step {
    vm.stack.require(count + 1)?;
    let code = vm.stack.pop_slice()?;
    give_closure(vm, code.into(), count, more)
}

/// Binds all but the top `kept` values to c0.
fn return_arguments(vm: &mut Machine, kept: usize) -> Step {
    if vm.stack.len() == kept {
        return Ok(());
    }
    vm.c0();
    let values = vm.stack.take_below(kept)?;
    let depth = bind(vm.registers.c0.data_mut(), values)?;
    vm.charge_stack(depth)
}

#[inline(always)]
fn compose(vm: &mut Machine, registers: &[usize]) -> Step {
    vm.stack.require(2)?;
    let (next, mut first) = (vm.stack.pop_continuation()?, vm.stack.pop_continuation()?);
    registers.iter().for_each(|&register| first.save(register, next.clone()));
    vm.stack.give(first)
}

/// Pops a continuation, and saves the current values of `registers` in it.
fn pop_saving(vm: &mut Machine, registers: &[usize]) -> Step<Continuation> {
    let mut target = vm.stack.pop_continuation()?;
    registers.iter().for_each(|&register| target.save(register, vm.register(register)));
    Ok(target)
}

fn thenretalt(vm: &mut Machine, _: &Op) -> Step {
    let mut target = vm.stack.pop_continuation()?;
    target.save(0, vm.registers.c1.clone());
    vm.stack.give(target)
}

fn invert(vm: &mut Machine, _: &Op) -> Step {
    let c0 = vm.take_c0();
    let c1 = mem::replace(&mut vm.registers.c1, c0);
    vm.set_c0(c1);
    Ok(())
}

fn booleval(vm: &mut Machine, _: &Op) -> Step {
    let target = vm.stack.pop_continuation()?;
    let next = vm.capture(None, None)?;
    vm.set_c0(Node::PushInt { value: -1, next: next.clone() }.into());
    vm.registers.c1 = Node::PushInt { value: 0, next }.into();
    vm.jump(target)
}
