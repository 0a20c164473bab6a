//! Kernels for cells, tuples and registers.

use super::kernels;
use super::lane::{Done, Lane};
use crate::exec::loaded::FIRST_LOAD_GAS;
use crate::exec::loader::CREATION_GAS;
use crate::memory::Shared;
use crate::{Address, Builder, Cell, Slice, Tuple, Value};

/// Where a store finds its value: over the builder, or under it.
const OVER: bool = true;
const UNDER: bool = false;

/// Loads an ordinary cell. The kernel must not decline afterwards.
#[inline(always)]
pub(super) fn load(lane: &mut Lane, cell: &Cell) -> Done {
    lane.afford(FIRST_LOAD_GAS).filter(|()| !cell.is_exotic())?;
    let price = lane.vm().loaded().load(cell);
    lane.pay(price)
}

/// Puts what `read` takes from the slice on top under that slice.
#[inline(always)]
fn load_with<T: Into<Value>>(lane: &mut Lane, read: impl FnOnce(&mut Slice) -> Option<T>) -> Done {
    lane.push(|lane| {
        let top = lane.at(0)?;
        let value = read(top.as_slice_mut()?)?;
        Some(top.replace(value.into()))
    })
}

#[inline(always)]
fn store_with<T, E>(
    lane: &mut Lane,
    over: bool,
    write: impl FnOnce(&mut Builder, &Value) -> Option<Result<T, E>>,
) -> Done {
    let [lower, upper] = lane.top()?;
    let (builder, value) = if over { (lower, upper) } else { (upper, lower) };
    write(builder.as_unique_builder()?, value)?.ok()?;
    let upper = lane.pop()?;
    if !over {
        lane.at(0)?.replace(upper);
    }
    Some(())
}

/// Replaces the slice on top by what it answers.
#[inline(always)]
fn inspect<T: Into<Value>>(lane: &mut Lane, question: impl FnOnce(&Slice) -> Option<T>) -> Done {
    let top = lane.at(0)?;
    *top = question(top.as_slice()?)?.into();
    Some(())
}

/// Replaces the tuple on top by one of its items.
#[inline(always)]
fn item(lane: &mut Lane, index: usize) -> Done {
    let top = lane.at(0)?;
    let tuple = top.as_tuple().filter(|tuple| tuple.len() <= Tuple::MAX_LEN && !top.is_last_handle())?;
    let item = tuple.get(index)?.clone();
    top.replace(item).release_shared();
    Some(())
}

kernels! {
    OpenCell |lane, _| {
        let cell = lane.at(0)?.as_cell()?.clone();
        load(lane, &cell)?;
        lane.at(0).map(|top| top.replace(Slice::new(cell).into()).release_shared())
    };
    LoadUint |lane, op| load_with(lane, |slice| slice.load_int(op.index(0), false).ok());
    LoadRef |lane, _| load_with(lane, |slice| slice.load_ref().ok());
    LoadCoins |lane, _| load_with(lane, |slice| slice.load_coins().ok());
    LoadAddress |lane, _| {
        load_with(lane, |slice| Address::begins(slice).then(|| slice.load_slice(Address::BITS, 0).ok())?)
    };
    PreloadUint |lane, op| inspect(lane, |slice| slice.peek_int(op.index(0), false).ok());
    CountBits |lane, _| inspect(lane, |slice| Some(slice.bit_len() as i64));
    CountRefs |lane, _| inspect(lane, |slice| Some(slice.ref_count() as i64));
    IsEmpty |lane, _| inspect(lane, |slice| Some(slice.is_empty()));
    EndSlice |lane, _| lane.at(0)?.as_slice()?.is_empty().then(|| drop(lane.pop()));

    NewBuilder |lane, _| lane.push(|_| Some(Shared::new_with(Builder::new).into()));
    StoreUint |lane, op| {
        store_with(lane, UNDER, |builder, int| Some(builder.store_int(int.as_int()?, op.index(0), false).map(drop)))
    };
    StoreRef |lane, _| {
        store_with(lane, UNDER, |builder, cell| Some(builder.store_ref(cell.as_cell()?.clone()).map(drop)))
    };
    StoreSlice |lane, _| {
        store_with(lane, UNDER, |builder, slice| Some(builder.store_slice(slice.as_slice()?).map(drop)))
    };
    StoreSliceReversed |lane, _| {
        store_with(lane, OVER, |builder, slice| Some(builder.store_slice(slice.as_slice()?).map(drop)))
    };
    StoreCoins |lane, _| {
        store_with(lane, OVER, |builder, coins| Some(builder.store_coins(coins.as_i64()?.try_into().ok()?).map(drop)))
    };
    EndCell |lane, _| {
        lane.pay(CREATION_GAS)?;
        let top = lane.at(0)?;
        *top = top.as_builder()?.build().ok()?.into();
        Some(())
    };

    HashCell |lane, _| {
        let top = lane.at(0)?;
        *top = top.as_cell()?.hash().into();
        Some(())
    };

    Index |lane, op| item(lane, op.index(0));
    IndexVar |lane, _| lane.pop_small().and_then(|index| item(lane, index as usize));
    SetIndexVar |lane, _| {
        let index = lane.pop_small()? as usize;
        let len = lane.at(1)?.as_tuple().map(|tuple| tuple.len()).filter(|&len| len <= Tuple::MAX_LEN)?;
        lane.pay(len as i64)?;
        let [tuple, item] = lane.top()?;
        let slot = tuple.as_tuple_mut()?.unique_items()?.get_mut(index).filter(|old| !old.is_last_handle())?;
        slot.replace(item.replace(Value::NULL)).release_shared();
        lane.pop().map(Value::release_shared)
    };

    GetGlobal |lane, op| lane.push(|lane| Some(lane.vm().registers().c7.get(op.index(0)).cloned().unwrap_or_default()));
    // Frames are part of c0, so that one is left to the handler.
    PushRegister |lane, op| lane.push(|lane| (op.index(0) != 0).then(|| lane.vm().registers().above_c0(op.index(0))));
    // SETCONTCTR of a register that is not yet saved, as a `try` block does five times.
    SaveRegister |lane, op| {
        let [value, target] = lane.top()?;
        let slot = target.unique_control_data()?.saved.get_mut(op.index(0))?;
        (slot.is_null() && value.suits_register(op.index(0))).then_some(())?;
        slot.replace(value.replace(Value::NULL)).release_shared();
        let target = lane.pop()?;
        lane.at(0).map(|top| top.replace(target).release_shared())
    };
}
