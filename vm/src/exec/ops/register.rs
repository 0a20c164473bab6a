//! Control registers, and the lists in which continuations save them.

use super::prelude::*;

pub(super) const ROWS: &[Instruction] = &[
    op("ED4", "PUSHCTR", &[C], |vm, op| push_register(vm, op.index(0))).quick(Quick::PushRegister),
    op("ED5", "POPCTR", &[C], |vm, op| pop_register(vm, op.index(0))).quick(Quick::PopRegister),
    op("ED6", "SETCONTCTR", &[C], |vm, op| save_in_operand(vm, op.index(0))).quick(Quick::SaveRegister),
    op("ED7", "SETRETCTR", &[C], |vm, op| vm.stack.pop().and_then(|value| save_in_c0(vm, op.index(0), value))),
    op("ED8", "SETALTCTR", &[C], |vm, op| vm.stack.pop().and_then(|value| save_in_c1(vm, op.index(0), value))),
    op("ED9", "POPSAVE", &[C], popsave),
    op("EDA", "SAVE", &[C], |vm, op| save_current(vm, op.index(0), save_in_c0)),
    op("EDB", "SAVEALT", &[C], |vm, op| save_current(vm, op.index(0), save_in_c1)),
    op("EDC", "SAVEBOTH", &[C], saveboth),
    op("EDE0", "PUSHCTRX", &[], |vm, _| pop_number(vm, 0).and_then(|index| push_register(vm, index))),
    op("EDE1", "POPCTRX", &[], |vm, _| pop_number(vm, 1).and_then(|index| pop_register(vm, index))),
    op("EDE2", "SETCONTCTRX", &[], |vm, _| pop_number(vm, 2).and_then(|index| save_in_operand(vm, index))),
    op("EDE3", "SETCONTCTRMANY", &[U8], |vm, op| save_many(vm, op.index(0))).since(9),
    op("EDE4", "SETCONTCTRMANYX", &[], setcontctrmanyx).since(9),
    op("EDFA", "SAMEALT", &[], samealt),
    op("EDFB", "SAMEALTSAVE", &[], samealtsave),
];

/// From this version on, saving a register that is already saved does nothing. Before it, that is a type error.
const QUIET_RESAVE_VERSION: u32 = 14;
const ABSENT_REGISTER: usize = 6;
const LAST_REGISTER: usize = 7;

/// Pops a register's number, which lies over `operands` more values.
fn pop_number(vm: &mut Machine, operands: usize) -> Step<usize> {
    vm.stack.require(operands + 1)?;
    Some(vm.stack.pop_up_to(LAST_REGISTER)?).filter(|&index| index != ABSENT_REGISTER).ok_or(RangeCheck)
}

fn push_register(vm: &mut Machine, index: usize) -> Step {
    let value = vm.register(index);
    vm.stack.give(value)
}

fn pop_register(vm: &mut Machine, index: usize) -> Step {
    let value = vm.stack.pop()?;
    vm.set_register(index, value)
}

/// Saves `value` for a register in `target`. Nothing changes on an error.
#[inline(always)]
fn save(target: &mut Continuation, index: usize, value: Value, version: u32) -> Step {
    let taken = target.data().is_some_and(|data| !data.saved[index].is_null());
    // A second c7 has always been ignored.
    ensure(
        value.suits_register(index) && (!taken || index == LAST_REGISTER || version >= QUIET_RESAVE_VERSION),
        TypeCheck,
    )?;
    target.save(index, value);
    Ok(())
}

fn save_in_operand(vm: &mut Machine, index: usize) -> Step {
    vm.stack.require(2)?;
    let mut target = vm.stack.pop_continuation()?;
    save(&mut target, index, vm.stack.pop()?, vm.version)?;
    vm.stack.give(target)
}

fn save_in_c0(vm: &mut Machine, index: usize, value: Value) -> Step {
    let version = vm.version;
    save(vm.c0(), index, value, version)
}

fn save_in_c1(vm: &mut Machine, index: usize, value: Value) -> Step {
    save(&mut vm.registers.c1, index, value, vm.version)
}

fn save_current(vm: &mut Machine, index: usize, save_in: fn(&mut Machine, usize, Value) -> Step) -> Step {
    let value = vm.register(index);
    save_in(vm, index, value)
}

fn saveboth(vm: &mut Machine, op: &Op) -> Step {
    let value = vm.register(op.index(0));
    vm.c0().save(op.index(0), value.clone());
    vm.registers.c1.save(op.index(0), value);
    Ok(())
}

fn popsave(vm: &mut Machine, op: &Op) -> Step {
    let (index, old) = (op.index(0), vm.register(op.index(0)));
    pop_register(vm, index)?;
    // The old c0 would be saved in itself, and is then replaced.
    if index != 0 {
        vm.c0().save(index, old);
    }
    Ok(())
}

fn save_many(vm: &mut Machine, mask: usize) -> Step {
    ensure(mask >> ABSENT_REGISTER & 1 == 0, RangeCheck)?;
    let mut target = vm.stack.pop_continuation()?;
    for index in (0..=LAST_REGISTER).filter(|index| mask >> index & 1 == 1) {
        save(&mut target, index, vm.register(index), vm.version)?;
    }
    vm.stack.give(target)
}

fn setcontctrmanyx(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let mask = vm.stack.pop_up_to(u8::MAX.into())?;
    save_many(vm, mask)
}

fn samealt(vm: &mut Machine, _: &Op) -> Step {
    vm.registers.c1 = vm.c0().clone();
    Ok(())
}

pub(super) fn samealtsave(vm: &mut Machine, op: &Op) -> Step {
    let c1 = vm.registers.c1.clone();
    vm.c0().save(1, c1);
    samealt(vm, op)
}
