//! Whole dictionaries in slices, builders and code: a bit, and a reference if it is 1.

use crate::exec::ops::prelude::*;

pub(super) fn store_dict(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let mut builder = vm.stack.pop_builder()?;
    let root = vm.stack.pop_maybe_cell()?;
    builder.make_mut().store_maybe_ref(root)?;
    vm.stack.give(builder)
}

pub(super) fn skip_dict(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.top_slice()?.load_maybe_ref().map(drop)
}

pub(super) fn root_as_slice(slice: &mut Slice) -> Step<Slice> {
    slice.load_slice(1, slice.peek_uint(1)? as usize)
}

pub(super) fn push_constant(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.push(op.reference(0).clone());
    vm.stack.give(op.number(0))
}
