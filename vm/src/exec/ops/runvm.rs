//! Running code in a child machine.

use super::prelude::*;
use crate::exec::child::{Child, Returns};

pub(super) const ROWS: &[Instruction] = &[
    op("DB4", "RUNVM", &[uint(12)], |vm, op| runvm(vm, op.index(0))).since(4),
    op("DB50", "RUNVMX", &[], |vm, _| vm.stack.pop_up_to(4095).and_then(|flags| runvm(vm, flags))).since(4),
];

const GAS: i64 = 40;
const MAX_RETURNED: usize = 1 << 30;

// The flags. The operands that they ask for are popped in the order of the code below.
const SELECTOR: usize = 1;
const PUSH_ZERO: usize = 2;
const DATA: usize = 4;
const GAS_LIMIT: usize = 8;
const CONTEXT: usize = 16;
const ACTIONS: usize = 32;
const GAS_MAX: usize = 64;
const ISOLATED: usize = 128;
const RETURN_COUNT: usize = 256;

fn runvm(vm: &mut Machine, flags: usize) -> Step {
    ensure(flags < 2 * RETURN_COUNT, RangeCheck)?;
    vm.charge(GAS)?;
    let has = |flag| flags & flag != 0;
    let gas_max = has(GAS_MAX).then(|| vm.stack.pop_in(0..=i64::MAX)).transpose()?;
    let gas_limit = has(GAS_LIMIT).then(|| vm.stack.pop_in(0..=i64::MAX)).transpose()?.unwrap_or(i64::MAX);
    let c7 = has(CONTEXT).then(|| vm.stack.pop_tuple(0..=usize::MAX)).transpose()?;
    let data = has(DATA).then(|| vm.stack.pop_cell()).transpose()?;
    let values = has(RETURN_COUNT).then(|| vm.stack.pop_up_to(MAX_RETURNED)).transpose()?;
    let code = vm.stack.pop_slice()?;
    let depth = vm.stack.len().saturating_sub(1);
    let passed = vm.stack.pop_up_to(depth)?;
    let mut stack: Vec<Value> = vm.stack.take_top(passed)?.collect();
    vm.charge_stack(passed)?;
    if has(SELECTOR) && has(PUSH_ZERO) {
        stack.push(0.into());
    }
    vm.start_child(Child {
        code,
        stack,
        selector: has(SELECTOR),
        data,
        c7,
        gas_limit,
        gas_max: gas_max.unwrap_or(0).max(gas_limit),
        isolated: has(ISOLATED),
        returns: Returns { values, data: has(DATA), actions: has(ACTIONS), gas: has(GAS_LIMIT) },
    })
}
