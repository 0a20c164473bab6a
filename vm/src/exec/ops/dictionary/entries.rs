//! Reading and changing the entries of a dictionary with keys of one length.

use super::operands::{KeyForm, ValueForm, pop_dict};
use crate::dict::{Direction, Key, Mode, sole_ref};
use crate::exec::ops::prelude::*;

/// Whether a search may find the key that it starts from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    Included,
    Excluded,
}

/// Whether the keys of a subdictionary keep their common prefix.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Prefix {
    Kept,
    Dropped,
}

/// How control passes to code that was found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Transfer {
    Jump,
    Call,
}

#[inline(always)]
fn look_up(vm: &mut Machine, keys: KeyForm) -> Step<Option<Slice>> {
    let (dict, bits) = pop_dict(vm, 3, Cell::MAX_BITS)?;
    match &keys.pop(vm, bits)? {
        Some(key) => dict.get(key, vm),
        None => Ok(None),
    }
}

pub(super) fn get(vm: &mut Machine, keys: KeyForm, values: ValueForm) -> Step {
    let found = look_up(vm, keys)?;
    let present = values.push(vm, found)?;
    vm.stack.give(present)
}

pub(super) fn get_optional_ref(vm: &mut Machine, keys: KeyForm) -> Step {
    let found = look_up(vm, keys)?;
    vm.stack.give(found.as_ref().map(sole_ref).transpose()?)
}

/// Writes, pushes the new root, and gives the old value.
fn write(vm: &mut Machine, keys: KeyForm, values: ValueForm, mode: Mode) -> Step<Option<Slice>> {
    let (mut dict, bits) = pop_dict(vm, 4, Cell::MAX_BITS)?;
    let key = keys.pop_for_writing(vm, bits)?;
    let value = vm.stack.pop()?;
    let payload = values.payload(&value)?;
    let old = dict.set(key.as_ref().ok_or(CellUnderflow)?, payload, mode, vm)?;
    vm.stack.push(dict.into_root());
    Ok(old)
}

pub(super) fn set(vm: &mut Machine, keys: KeyForm, values: ValueForm, mode: Mode) -> Step {
    let old = write(vm, keys, values, mode)?;
    if mode == Mode::Set { Ok(()) } else { vm.stack.give(mode.writes(old.is_some())) }
}

pub(super) fn set_get(vm: &mut Machine, keys: KeyForm, values: ValueForm, mode: Mode) -> Step {
    let old = write(vm, keys, values, mode)?;
    let present = values.push(vm, old)?;
    vm.stack.give(present != (mode == Mode::Add))
}

pub(super) fn swap_optional_ref(vm: &mut Machine, keys: KeyForm) -> Step {
    let (mut dict, bits) = pop_dict(vm, 4, Cell::MAX_BITS)?;
    let key = keys.pop_for_writing(vm, bits)?;
    let old = match (vm.stack.pop_maybe_cell()?, key.ok_or(CellUnderflow)?) {
        (Some(cell), key) => dict.set(&key, &cell, Mode::Set, vm)?,
        (None, key) => dict.remove(&key, vm)?,
    };
    vm.stack.push(dict.into_root());
    vm.stack.give(old.as_ref().map(sole_ref).transpose()?)
}

/// Removes, pushes the new root, and gives the old value.
fn remove(vm: &mut Machine, keys: KeyForm) -> Step<Option<Slice>> {
    let (mut dict, bits) = pop_dict(vm, 3, Cell::MAX_BITS)?;
    let old = dict.remove(&keys.pop(vm, bits)?.ok_or(RangeCheck)?, vm)?;
    vm.stack.push(dict.into_root());
    Ok(old)
}

pub(super) fn delete(vm: &mut Machine, keys: KeyForm) -> Step {
    let old = remove(vm, keys)?;
    vm.stack.give(old.is_some())
}

pub(super) fn delete_get(vm: &mut Machine, keys: KeyForm, values: ValueForm) -> Step {
    let old = remove(vm, keys)?;
    let present = values.push(vm, old)?;
    vm.stack.give(present)
}

#[inline(always)]
fn push_entry(vm: &mut Machine, keys: KeyForm, values: ValueForm, entry: Option<(Key, Slice)>) -> Step {
    let Some((key, value)) = entry else { return vm.stack.give(false) };
    let entry = [values.value_of(value)?, keys.value_of(&key, vm)?, true.into()];
    vm.stack.extend(entry);
    Ok(())
}

pub(super) fn extreme(vm: &mut Machine, keys: KeyForm, values: ValueForm, direction: Direction) -> Step {
    let (dict, _) = pop_dict(vm, 2, keys.max_bits())?;
    let entry = dict.extreme(direction, keys.is_signed(), vm)?;
    push_entry(vm, keys, values, entry)
}

pub(super) fn remove_extreme(vm: &mut Machine, keys: KeyForm, values: ValueForm, direction: Direction) -> Step {
    let (mut dict, _) = pop_dict(vm, 2, keys.max_bits())?;
    let entry = dict.extreme(direction, keys.is_signed(), vm)?;
    if let Some((key, _)) = &entry {
        dict.remove(key, vm)?;
    }
    vm.stack.push(dict.into_root());
    push_entry(vm, keys, values, entry)
}

pub(super) fn nearest(vm: &mut Machine, keys: KeyForm, direction: Direction, start: Start) -> Step {
    let (dict, bits) = pop_dict(vm, 3, keys.max_bits())?;
    let is_negative = vm.stack.top()?.as_int().is_some_and(Int::is_negative);
    let entry = match &keys.pop(vm, bits)? {
        Some(key) => dict.nearest(key, direction, start == Start::Included, keys.is_signed(), vm)?,
        // A start out of range lies before all keys, or after them.
        None if is_negative == (direction == Direction::Up) => {
            dict.extreme(direction.reversed(), keys.is_signed(), vm)?
        }
        None => None,
    };
    push_entry(vm, keys, ValueForm::Inline, entry)
}

pub(super) fn subdict(vm: &mut Machine, keys: KeyForm, prefix: Prefix) -> Step {
    let (dict, bits) = pop_dict(vm, 4, Cell::MAX_BITS)?;
    let prefix_bits = vm.stack.pop_up_to(bits.min(keys.max_bits()))?;
    let subdict = dict.subdict(&keys.pop(vm, prefix_bits)?.ok_or(CellUnderflow)?, prefix == Prefix::Dropped, vm)?;
    vm.stack.give(subdict.into_root())
}

impl Transfer {
    #[inline(always)]
    pub fn to(self, vm: &mut Machine, code: Slice) -> Step {
        if self == Self::Call {
            vm.call_code(code)
        } else {
            vm.enter(code)
        }
        Ok(())
    }
}

pub(super) fn dispatch(vm: &mut Machine, keys: KeyForm, transfer: Transfer) -> Step {
    look_up(vm, keys)?.map_or(Ok(()), |code| transfer.to(vm, code))
}

/// Leaves the key on the stack if it has no entry.
pub(super) fn dispatch_or_keep(vm: &mut Machine, keys: KeyForm, transfer: Transfer) -> Step {
    let key = vm.stack.peek(2)?.clone();
    match look_up(vm, keys)? {
        Some(code) => transfer.to(vm, code),
        None => vm.stack.give(key),
    }
}
