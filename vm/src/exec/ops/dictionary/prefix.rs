//! Prefix dictionaries.

use super::entries::Transfer;
use crate::dict::{Key, Mode, PrefixDict};
use crate::exec::ops::prelude::*;

/// Before this version, writing checks the stack's depth for one operand too few.
const FULL_DEPTH_CHECK_VERSION: u32 = 9;

fn pop_dict(vm: &mut Machine, operands: usize) -> Step<PrefixDict> {
    vm.stack.require(operands)?;
    let max_bits = vm.stack.pop_up_to(Cell::MAX_BITS)?;
    Ok(PrefixDict::new(vm.stack.pop_maybe_cell()?, max_bits))
}

fn whole_key(slice: &Slice) -> Step<Key> {
    Key::from_slice(slice, slice.bit_len()).ok_or(CellUnderflow)
}

fn pop_for_writing(vm: &mut Machine, operands: usize) -> Step<(PrefixDict, Key)> {
    let dict = pop_dict(vm, operands - usize::from(vm.version < FULL_DEPTH_CHECK_VERSION))?;
    Ok((dict, whole_key(&vm.stack.pop_slice()?)?))
}

pub(super) fn prefix_set(vm: &mut Machine, mode: Mode) -> Step {
    let (mut dict, key) = pop_for_writing(vm, 4)?;
    let written = dict.set(&key, &vm.stack.pop_slice()?, mode, vm)?;
    vm.stack.push(dict.into_root());
    vm.stack.give(written)
}

pub(super) fn prefix_delete(vm: &mut Machine, _: &Op) -> Step {
    let (mut dict, key) = pop_for_writing(vm, 3)?;
    let old = dict.remove(&key, vm)?;
    vm.stack.push(dict.into_root());
    vm.stack.give(old.is_some())
}

/// If the slice on top begins with a key, splits it into that key and the rest, and gives the key's value.
fn split(vm: &mut Machine, dict: &PrefixDict) -> Step<Option<Slice>> {
    let mut text = vm.stack.pop_slice()?;
    let found = dict.find_prefix(&whole_key(&text)?, vm)?;
    if let Some((_, len)) = found {
        vm.stack.push(text.load_slice(len, 0)?);
    }
    vm.stack.push(text);
    Ok(found.map(|(value, _)| value))
}

fn pop_and_split(vm: &mut Machine) -> Step<Option<Slice>> {
    let dict = pop_dict(vm, 3)?;
    split(vm, &dict)
}

/// Puts a value between a key and the rest.
fn insert_value(vm: &mut Machine, value: Slice) -> Step {
    let rest = std::mem::replace(vm.stack.top()?, value.into());
    vm.stack.give(rest)
}

pub(super) fn prefix_get(vm: &mut Machine, _: &Op) -> Step {
    let value = pop_and_split(vm)?.ok_or(CellUnderflow)?;
    insert_value(vm, value)
}

pub(super) fn prefix_get_quietly(vm: &mut Machine, _: &Op) -> Step {
    let Some(value) = pop_and_split(vm)? else { return vm.stack.give(false) };
    insert_value(vm, value)?;
    vm.stack.give(true)
}

pub(super) fn prefix_jump(vm: &mut Machine, _: &Op) -> Step {
    pop_and_split(vm)?.map_or(Ok(()), |code| Transfer::Jump.to(vm, code))
}

pub(super) fn prefix_call(vm: &mut Machine, _: &Op) -> Step {
    let code = pop_and_split(vm)?.ok_or(CellUnderflow)?;
    Transfer::Call.to(vm, code)
}

pub(super) fn prefix_switch(vm: &mut Machine, op: &Op) -> Step {
    let dict = PrefixDict::new(Some(op.reference(0).clone()), op.index(0));
    split(vm, &dict)?.map_or(Ok(()), |code| Transfer::Jump.to(vm, code))
}
