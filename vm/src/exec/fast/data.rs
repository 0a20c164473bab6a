//! Kernels for nulls, tuples and registers.

use super::kernels;
use super::lane::{Done, Lane, require};
use crate::{Tuple, Value};

/// Replaces the tuple on top by one of its items. It leaves freeing the tuple to the handler.
#[inline(always)]
fn item(lane: &mut Lane, index: usize) -> Done {
    let top = lane.at(0)?;
    let tuple = top.as_tuple()?;
    require(tuple.len() <= Tuple::MAX_LEN && !top.is_last_handle())?;
    let item = tuple.get(index)?.clone();
    top.replace(item).release_shared();
    Some(())
}

/// Puts `count` nulls under the flag on top if it is false, as a look-up that found nothing needs.
#[inline(always)]
fn nulls_under_false(lane: &mut Lane, count: usize) -> Done {
    if lane.at(0)?.as_i64()? != 0 {
        return Some(());
    }
    lane.room(count)?;
    lane.pop_small()?;
    for _ in 0..count {
        lane.push(Value::NULL)?;
    }
    lane.push(false.into())
}

kernels! {
    IsNull |lane, _| {
        let top = lane.at(0)?;
        require(!top.is_last_handle())?;
        top.replace(top.is_null().into()).release_shared();
        Some(())
    };
    NullUnderFalse |lane, _| nulls_under_false(lane, 1);
    TwoNullsUnderFalse |lane, _| nulls_under_false(lane, 2);

    Index |lane, op| item(lane, op.index(0));
    IndexVar |lane, _| {
        let index = lane.pop_small()? as usize;
        item(lane, index)
    };
    SetIndexVar |lane, _| {
        let index = lane.pop_small()? as usize;
        let len = lane.at(1)?.as_tuple()?.len();
        require(len <= Tuple::MAX_LEN)?;
        lane.pay(len as i64)?;
        let [tuple, item] = lane.top()?;
        let slot = tuple.as_tuple_mut()?.unique_items()?.get_mut(index)?;
        require(!slot.is_last_handle())?;
        slot.replace(item.replace(Value::NULL)).release_shared();
        lane.pop()?.release_shared();
        Some(())
    };

    GetParam |lane, op| {
        lane.room(1)?;
        let param = lane.vm().registers().param(op.index(0)).ok()?.clone();
        lane.push(param)
    };
    GetMessageParam |lane, op| {
        lane.room(1)?;
        let param = lane.vm().registers().message_param(op.index(0)).ok()?.clone();
        lane.push(param)
    };
    GetGlobal |lane, op| {
        lane.room(1)?;
        let global = lane.vm().registers().c7.get(op.index(0)).cloned();
        lane.push(global.unwrap_or_default())
    };
    // A null may leave c7 as it is, at no cost, so that is left to the handler.
    SetGlobal |lane, op| {
        require(!lane.at(0)?.is_null())?;
        let len = lane.vm().registers().c7.len().max(op.index(0) + 1);
        lane.pay(len as i64)?;
        let global = lane.pop()?;
        lane.vm().registers().c7.set_extending(op.index(0), global);
        Some(())
    };

    // Frames are part of c0, so that one is left to the handler.
    PushRegister |lane, op| {
        require(op.index(0) != 0)?;
        lane.room(1)?;
        let register = lane.vm().registers().above_c0(op.index(0));
        lane.push(register)
    };
    // Saving the contract's data.
    PopRegister |lane, op| {
        require(op.index(0) == 4 && lane.at(0)?.as_cell().is_some())?;
        lane.vm().registers().c4 = lane.pop()?.into_cell().ok()?;
        Some(())
    };
    // SETCONTCTR of a register that is not yet saved, as a `try` block does five times.
    SaveRegister |lane, op| {
        let [value, target] = lane.top()?;
        let slot = target.unique_control_data()?.saved.get_mut(op.index(0))?;
        require(slot.is_null() && value.suits_register(op.index(0)))?;
        slot.replace(value.replace(Value::NULL)).release_shared();
        let target = lane.pop()?;
        lane.at(0)?.replace(target).release_shared();
        Some(())
    };
}
