//! Kernels for cells and tuples.

use std::mem;

use super::lane::{Done, Lane};
use crate::decode::Op;
use crate::exec::loader::{FIRST_LOAD_GAS, RELOAD_GAS};
use crate::{Cell, Slice, Tuple, Value};

/// Loads an ordinary cell. The kernel must not decline afterwards.
#[inline(always)]
pub(super) fn load(lane: &mut Lane, cell: &Cell) -> Done {
    lane.afford(FIRST_LOAD_GAS).filter(|()| !cell.is_exotic())?;
    let first = lane.vm.mark_loaded(cell);
    lane.pay(if first { FIRST_LOAD_GAS } else { RELOAD_GAS })
}

#[inline(always)]
pub(super) fn open_cell(lane: &mut Lane, _: &Op) -> Done {
    let cell = lane.values().last()?.as_cell()?.clone();
    load(lane, &cell)?;
    mem::replace(lane.values().last_mut()?, Slice::new(cell).into()).release_shared();
    Some(())
}

/// Puts what `read` takes from the slice on top under that slice.
#[inline(always)]
fn load_with(lane: &mut Lane, read: impl FnOnce(&mut Slice) -> Option<Value>) -> Done {
    lane.room(1)?;
    let [top] = lane.top()?;
    let value = read(top.as_slice_mut()?)?;
    let rest = mem::replace(top, value);
    lane.push(rest);
    Some(())
}

/// The next bits, if they make a small integer.
#[inline(always)]
fn peek_small(slice: &Slice, bits: usize) -> Option<i64> {
    slice.peek_uint(bits).ok()?.try_into().ok()
}

#[inline(always)]
pub(super) fn load_uint(lane: &mut Lane, op: &Op) -> Done {
    load_with(lane, |slice| {
        let number = peek_small(slice, op.index(0))?;
        slice.skip(op.index(0), 0).ok().map(|()| number.into())
    })
}

#[inline(always)]
pub(super) fn load_ref(lane: &mut Lane, _: &Op) -> Done {
    load_with(lane, |slice| slice.load_ref().ok().map(Value::from))
}

#[inline(always)]
pub(super) fn preload_uint(lane: &mut Lane, op: &Op) -> Done {
    let [top] = lane.top()?;
    *top = peek_small(top.as_slice()?, op.index(0))?.into();
    Some(())
}

#[inline(always)]
pub(super) fn store_uint(lane: &mut Lane, op: &Op) -> Done {
    let [number, builder] = lane.top()?;
    let value = number.as_i64()?.try_into().ok()?;
    builder.as_unique_builder()?.store_uint(value, op.index(0)).ok()?;
    let builder = lane.pop()?;
    mem::replace(lane.values().last_mut()?, builder).release_shared();
    Some(())
}

#[inline(always)]
fn item(lane: &mut Lane, index: usize) -> Done {
    let [top] = lane.top()?;
    let tuple = top.as_tuple().filter(|tuple| tuple.len() <= Tuple::MAX_LEN && !top.is_last_handle())?;
    let item = tuple.get(index)?.clone();
    mem::replace(top, item).release_shared();
    Some(())
}

#[inline(always)]
pub(super) fn index(lane: &mut Lane, op: &Op) -> Done {
    item(lane, op.index(0))
}

#[inline(always)]
pub(super) fn index_var(lane: &mut Lane, _: &Op) -> Done {
    let index = lane.pop_small()?;
    item(lane, index as usize)
}

#[inline(always)]
pub(super) fn set_index_var(lane: &mut Lane, _: &Op) -> Done {
    let index = lane.pop_small()? as usize;
    let len = lane.top::<2>()?[0].as_tuple().map(|tuple| tuple.len()).filter(|&len| len <= Tuple::MAX_LEN)?;
    lane.pay(len as i64)?;
    let [tuple, item] = lane.top()?;
    let slot = tuple.as_tuple_mut()?.unique_items()?.get_mut(index).filter(|old| !old.is_last_handle())?;
    mem::replace(slot, mem::take(item)).release_shared();
    lane.pop().map(Value::release_shared)
}
