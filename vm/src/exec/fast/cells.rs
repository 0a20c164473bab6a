//! Kernels for reading slices and writing builders.

use super::kernels;
use super::lane::{Done, Lane, require};
use crate::address::tag;
use crate::exec::loaded::FIRST_LOAD_GAS;
use crate::exec::loader::CREATION_GAS;
use crate::memory::Shared;
use crate::{Address, Builder, Cell, Slice, Value};

/// Loads an ordinary cell. The kernel must not decline afterwards.
#[inline(always)]
pub(super) fn load(lane: &mut Lane, cell: &Cell) -> Done {
    lane.afford(FIRST_LOAD_GAS)?;
    require(!cell.is_exotic())?;
    let price = lane.vm().loaded().load(cell);
    lane.pay(price)
}

/// The slice on top, if there is room to put a value under it.
#[inline(always)]
fn source<'l>(lane: &'l mut Lane) -> Option<&'l mut Slice> {
    lane.room(1)?;
    lane.at(0)?.as_slice_mut()
}

/// Puts what has been read from the [`source`] under it.
#[inline(always)]
fn put_under(lane: &mut Lane, value: impl Into<Value>) -> Done {
    let slice = lane.at(0)?.replace(value.into());
    lane.push(slice)
}

/// Reads an integer from the slice on top.
#[inline(always)]
fn load_int(lane: &mut Lane, bits: usize, signed: bool) -> Done {
    let int = source(lane)?.load_int(bits, signed).ok()?;
    put_under(lane, int)
}

#[inline(always)]
fn load_address(lane: &mut Lane) -> Done {
    let slice = source(lane)?;
    require(Address::begins(slice))?;
    let address = slice.load_slice(Address::BITS, 0).ok()?;
    put_under(lane, address)
}

/// Replaces the slice on top by what it answers.
#[inline(always)]
fn inspect<T: Into<Value>>(lane: &mut Lane, question: impl FnOnce(&Slice) -> Option<T>) -> Done {
    let top = lane.at(0)?;
    *top = question(top.as_slice()?)?.into();
    Some(())
}

/// The builder on top, if nothing shares it, and the value under it.
#[inline(always)]
fn builder_over_value<'l>(lane: &'l mut Lane) -> Option<(&'l mut Builder, &'l Value)> {
    let [value, builder] = lane.top()?;
    Some((builder.as_unique_builder()?, value))
}

/// The value on top, and the builder under it, if nothing shares that.
#[inline(always)]
fn builder_under_value<'l>(lane: &'l mut Lane) -> Option<(&'l mut Builder, &'l Value)> {
    let [builder, value] = lane.top()?;
    Some((builder.as_unique_builder()?, value))
}

/// Drops the value under the builder on top, once it has been stored.
#[inline(always)]
fn keep_top(lane: &mut Lane) -> Done {
    let builder = lane.pop()?;
    lane.at(0)?.replace(builder);
    Some(())
}

#[inline(always)]
fn store_int(lane: &mut Lane, bits: usize, signed: bool) -> Done {
    let (builder, int) = builder_over_value(lane)?;
    builder.store_int(int.as_int()?, bits, signed).ok()?;
    keep_top(lane)
}

#[inline(always)]
fn store_address(lane: &mut Lane) -> Done {
    let (builder, address) = builder_over_value(lane)?;
    let address = address.as_slice()?;
    require(Address::fills(address))?;
    builder.store_slice(address).ok()?;
    keep_top(lane)
}

kernels! {
    OpenCell |lane, _| {
        let cell = lane.at(0)?.as_cell()?.clone();
        load(lane, &cell)?;
        lane.at(0)?.replace(Slice::new(cell).into()).release_shared();
        Some(())
    };
    LoadUint |lane, op| load_int(lane, op.index(0), false);
    LoadInt |lane, op| load_int(lane, op.index(0), true);
    LoadRef |lane, _| {
        let cell = source(lane)?.load_ref().ok()?;
        put_under(lane, cell)
    };
    LoadDictionary |lane, _| {
        let root = source(lane)?.load_maybe_ref().ok()?;
        put_under(lane, root)
    };
    LoadCoins |lane, _| {
        let coins = source(lane)?.load_coins().ok()?;
        put_under(lane, coins)
    };
    LoadAddress |lane, _| load_address(lane);
    LoadOptionalAddress |lane, _| {
        let slice = source(lane)?;
        if slice.peek_uint(tag::BITS) != Ok(tag::NONE) {
            return load_address(lane);
        }
        slice.skip(tag::BITS, 0).ok()?;
        put_under(lane, Value::NULL)
    };
    LoadBits |lane, _| {
        let [slice, count] = lane.top()?;
        let bits = usize::try_from(count.as_i64()?).ok()?;
        let prefix = slice.as_slice_mut()?.load_slice(bits, 0).ok()?;
        let rest = slice.replace(prefix.into());
        count.replace(rest).release_shared();
        Some(())
    };

    SkipBits |lane, _| {
        let bits = usize::try_from(lane.pop_small()?).ok()?;
        lane.at(0)?.as_slice_mut()?.skip(bits, 0).ok()
    };
    SkipDictionary |lane, _| {
        let slice = lane.at(0)?.as_slice_mut()?;
        let refs = slice.peek_uint(1).ok()? as usize;
        slice.skip(1, refs).ok()
    };
    // SDBEGINSQ, with which Tolk finds a message's type.
    SkipPrefix |lane, op| {
        let prefix = op.constant.as_slice()?;
        let expected = prefix.peek_uint(prefix.bit_len()).ok()?;
        let slice = source(lane)?;
        let is_found = slice.peek_uint(prefix.bit_len()) == Ok(expected);
        if is_found {
            slice.skip(prefix.bit_len(), 0).ok()?;
        }
        lane.push(is_found.into())
    };

    PreloadUint |lane, op| inspect(lane, |slice| slice.peek_int(op.index(0), false).ok());
    PreloadRef |lane, op| inspect(lane, |slice| slice.refs().get(op.index(0)).cloned());
    CountBits |lane, _| inspect(lane, |slice| Some(slice.bit_len() as i64));
    CountRefs |lane, _| inspect(lane, |slice| Some(slice.ref_count() as i64));
    IsEmpty |lane, _| inspect(lane, |slice| Some(slice.is_empty()));
    SameBits |lane, _| {
        let [first, second] = lane.top()?;
        *first = first.as_slice()?.has_same_bits(second.as_slice()?).into();
        lane.drop_top()
    };
    EndSlice |lane, _| {
        require(lane.at(0)?.as_slice()?.is_empty())?;
        lane.drop_top()
    };

    NewBuilder |lane, _| {
        lane.room(1)?;
        lane.push(Shared::new_with(Builder::new).into())
    };
    StoreUint |lane, op| store_int(lane, op.index(0), false);
    StoreInt |lane, op| store_int(lane, op.index(0), true);
    StoreUintReversed |lane, op| {
        let (builder, int) = builder_under_value(lane)?;
        builder.store_int(int.as_int()?, op.index(0), false).ok()?;
        lane.drop_top()
    };
    StoreCoins |lane, _| {
        let coins = u64::try_from(lane.pop_small()?).ok()?;
        lane.at(0)?.as_unique_builder()?.store_coins(coins.into()).ok()?;
        Some(())
    };
    StoreRef |lane, _| {
        let (builder, cell) = builder_over_value(lane)?;
        builder.store_ref(cell.as_cell()?.clone()).ok()?;
        keep_top(lane)
    };
    StoreDictionary |lane, _| {
        let (builder, root) = builder_over_value(lane)?;
        require(root.is_null() || root.as_cell().is_some())?;
        builder.store_maybe_ref(root.as_cell().cloned()).ok()?;
        keep_top(lane)
    };
    StoreSlice |lane, _| {
        let (builder, slice) = builder_over_value(lane)?;
        builder.store_slice(slice.as_slice()?).ok()?;
        keep_top(lane)
    };
    StoreSliceReversed |lane, _| {
        let (builder, slice) = builder_under_value(lane)?;
        builder.store_slice(slice.as_slice()?).ok()?;
        lane.drop_top()
    };
    StoreConstant |lane, op| {
        lane.at(0)?.as_unique_builder()?.store_slice(op.constant.as_slice()?).ok()?;
        Some(())
    };
    StoreAddress |lane, _| store_address(lane);
    StoreOptionalAddress |lane, _| {
        let (builder, address) = builder_over_value(lane)?;
        if !address.is_null() {
            return store_address(lane);
        }
        builder.store_uint(tag::NONE, tag::BITS).ok()?;
        keep_top(lane)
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
}
