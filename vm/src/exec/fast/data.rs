//! Kernels for cells and tuples.

use super::lane::{Done, Lane};
use super::shuffle::kernels;
use crate::decode::Op;
use crate::exec::loader::{FIRST_LOAD_GAS, RELOAD_GAS};
use crate::memory::Shared;
use crate::{Address, Builder, Cell, Slice, Tuple, Value};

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
    lane.values().last_mut()?.replace(Slice::new(cell).into()).release_shared();
    Some(())
}

/// Puts what `read` takes from the slice on top under that slice.
#[inline(always)]
fn load_with(lane: &mut Lane, read: impl FnOnce(&mut Slice) -> Option<Value>) -> Done {
    lane.room(1)?;
    let [top] = lane.top()?;
    let value = read(top.as_slice_mut()?)?;
    let rest = top.replace(value);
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
    lane.values().last_mut()?.replace(builder).release_shared();
    Some(())
}

/// Stores what lies over the builder, if `reversed`, or else under it.
#[inline(always)]
fn store_with(lane: &mut Lane, reversed: bool, write: impl FnOnce(&mut Builder, &Value) -> Done) -> Done {
    let [lower, upper] = lane.top()?;
    let (builder, value) = if reversed { (lower, upper) } else { (upper, lower) };
    write(builder.as_unique_builder()?, value)?;
    let upper = lane.pop()?;
    if !reversed {
        lane.values().last_mut()?.replace(upper);
    }
    Some(())
}

kernels! {
    new_builder |lane, _| lane.room(1).map(|()| lane.push(Shared::new_with(Builder::new).into()));
    store_ref |lane, _| store_with(lane, false, |builder, cell| builder.store_ref(cell.as_cell()?.clone()).ok().map(drop));
    store_slice |lane, _| store_with(lane, false, |builder, slice| builder.store_slice(slice.as_slice()?).ok().map(drop));
    store_slice_reversed |lane, _| store_with(lane, true, |builder, slice| builder.store_slice(slice.as_slice()?).ok().map(drop));
    store_coins |lane, _| store_with(lane, true, |builder, coins| builder.store_coins(coins.as_i64()?.try_into().ok()?).ok().map(drop));
    load_address |lane, _| load_with(lane, |slice| Address::begins(slice).then(|| slice.load_slice(Address::BITS, 0).ok())?.map(Value::from));
    count_bits |lane, _| measure(lane, |slice| slice.bit_len() as i64);
    count_refs |lane, _| measure(lane, |slice| slice.ref_count() as i64);
    is_empty |lane, _| measure(lane, |slice| -i64::from(slice.is_empty()));
    end_slice |lane, _| lane.values().last()?.as_slice()?.is_empty().then(|| drop(lane.pop()));
    get_global |lane, op| lane.room(1).map(|()| lane.push(lane.vm.registers.c7.get(op.index(0)).cloned().unwrap_or_default()));
}

#[inline(always)]
fn measure(lane: &mut Lane, question: impl FnOnce(&Slice) -> i64) -> Done {
    let [top] = lane.top()?;
    *top = question(top.as_slice()?).into();
    Some(())
}

#[inline(always)]
pub(super) fn load_coins(lane: &mut Lane, _: &Op) -> Done {
    const MAX_SMALL_BYTES: u64 = 7;
    load_with(lane, |slice| {
        let bits = 8 * slice.peek_uint(4).ok().filter(|&bytes| bytes <= MAX_SMALL_BYTES)? as usize;
        Some(((slice.load_uint(4 + bits).ok()? & !(u64::MAX << bits)) as i64).into())
    })
}

/// PUSHCTR of any register but c0, which frames are part of.
#[inline(always)]
pub(super) fn push_register(lane: &mut Lane, op: &Op) -> Done {
    lane.room(1).filter(|()| op.index(0) != 0)?;
    lane.push(lane.vm.register_above_c0(op.index(0)));
    Some(())
}

#[inline(always)]
fn item(lane: &mut Lane, index: usize) -> Done {
    let [top] = lane.top()?;
    let tuple = top.as_tuple().filter(|tuple| tuple.len() <= Tuple::MAX_LEN && !top.is_last_handle())?;
    let item = tuple.get(index)?.clone();
    top.replace(item).release_shared();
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
    slot.replace(item.replace(Value::NULL)).release_shared();
    lane.pop().map(Value::release_shared)
}
