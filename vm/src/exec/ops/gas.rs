//! Gas limits and committing.

use super::prelude::*;

pub(super) const ROWS: &[Instruction] = &[
    op("F800", "ACCEPT", &[], |vm, _| set_limit(vm, i64::MAX)),
    op("F801", "SETGASLIMIT", &[], set_gas_limit),
    op("F807", "GASCONSUMED", &[], |vm, _| vm.stack.give(vm.gas.consumed())).since(4),
    op("F80F", "COMMIT", &[], |vm, _| vm.commit()),
];

pub(super) fn set_limit(vm: &mut Machine, limit: i64) -> Step {
    ensure(limit >= vm.gas.consumed(), OutOfGas)?;
    vm.gas.set_limit(limit);
    vm.events.new_gas_limit = Some(vm.gas.limit);
    Ok(())
}

/// The nearest amount of gas to a number.
pub(super) fn clamped(number: &Int) -> i64 {
    if number.is_negative() { 0 } else { number.to_i64().unwrap_or(i64::MAX) }
}

fn set_gas_limit(vm: &mut Machine, _: &Op) -> Step {
    let limit = clamped(&vm.stack.pop_finite()?);
    set_limit(vm, limit)
}
