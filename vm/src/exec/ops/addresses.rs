//! Reading, taking apart and storing addresses.

use super::parse::{LOAD, Reading};
use super::prelude::*;
use crate::Address;
use crate::address::{ACCOUNT_BITS, MsgAddress, tag};
use crate::dict::Meter;

pub(super) const ROWS: &[Instruction] = &[
    op("FA40", "LDMSGADDR", &[], |vm, _| load_any(vm, LOAD)).quick(Quick::LoadAddress),
    op("FA41", "LDMSGADDRQ", &[], |vm, _| load_any(vm, LOAD.quietly())),
    op("FA42", "PARSEMSGADDR", &[], |vm, _| ensure(take_apart(vm, push_parts)?, CellUnderflow)),
    op("FA43", "PARSEMSGADDRQ", &[], |vm, _| take_apart(vm, push_parts).and_then(|done| vm.stack.give(done))),
    op("FA44", "REWRITESTDADDR", &[], |vm, _| ensure(take_apart(vm, push_standard)?, CellUnderflow)),
    op("FA45", "REWRITESTDADDRQ", &[], |vm, _| take_apart(vm, push_standard).and_then(|done| vm.stack.give(done))),
    op("FA46", "REWRITEVARADDR", &[], |vm, _| ensure(take_apart(vm, push_variable)?, CellUnderflow)),
    op("FA47", "REWRITEVARADDRQ", &[], |vm, _| take_apart(vm, push_variable).and_then(|done| vm.stack.give(done))),
    op("FA48", "LDSTDADDR", &[], |vm, _| LOAD.read(vm, standard)).since(12).quick(Quick::LoadAddress),
    op("FA49", "LDSTDADDRQ", &[], |vm, _| LOAD.quietly().read(vm, standard)).since(12),
    op("FA50", "LDOPTSTDADDR", &[], |vm, _| LOAD.read(vm, optional_standard))
        .since(12)
        .quick(Quick::LoadOptionalAddress),
    op("FA51", "LDOPTSTDADDRQ", &[], |vm, _| LOAD.quietly().read(vm, optional_standard)).since(12),
    op("FA52", "STSTDADDR", &[], |vm, _| store(vm, store_standard)).since(12).quick(Quick::StoreAddress),
    op("FA53", "STSTDADDRQ", &[], store_standard_quietly).since(12),
    op("FA54", "STOPTSTDADDR", &[], |vm, _| store(vm, store_optional_standard))
        .since(12)
        .quick(Quick::StoreOptionalAddress),
    op("FA55", "STOPTSTDADDRQ", &[], store_optional_standard_quietly).since(12),
];

/// From this version on, anycast and variable addresses are not addresses.
const STANDARD_ONLY_VERSION: u32 = 10;
/// From this version on, STOPTSTDADDRQ gives back a value of the wrong type as it was.
const KEEPS_WRONG_TYPE_VERSION: u32 = 14;

/// Reads an address that `version` allows. After a failure, some of the slice may have been consumed.
fn read(slice: &mut Slice, version: u32) -> Option<MsgAddress> {
    MsgAddress::load(slice).ok().filter(|address| match address {
        MsgAddress::Internal { anycast, variable, .. } if anycast.is_some() || *variable => {
            version < STANDARD_ONLY_VERSION
        }
        _ => true,
    })
}

#[inline(always)]
fn any(slice: &mut Slice, version: u32) -> Step<Value> {
    let mut len = Address::BITS;
    if !Address::begins(slice) {
        let mut rest = slice.clone();
        read(&mut rest, version).ok_or(CellUnderflow)?;
        len = slice.bit_len() - rest.bit_len();
    }
    slice.load_slice(len, 0).map(Value::from)
}

#[inline(always)]
fn standard(slice: &mut Slice) -> Step<Value> {
    ensure(Address::begins(slice), CellUnderflow)?;
    slice.load_slice(Address::BITS, 0).map(Value::from)
}

#[inline(always)]
fn optional_standard(slice: &mut Slice) -> Step<Value> {
    match slice.peek_uint(tag::BITS)? {
        tag::NONE => {
            slice.skip(tag::BITS, 0)?;
            Ok(Value::NULL)
        }
        _ => standard(slice),
    }
}

#[inline(always)]
fn load_any(vm: &mut Machine, reading: Reading) -> Step {
    let version = vm.version;
    reading.read(vm, |slice| any(slice, version))
}

/// Pops a slice that should hold an address and nothing else. Says whether it did, and `push` could take that apart.
#[inline(always)]
fn take_apart(vm: &mut Machine, push: fn(&mut Machine, MsgAddress) -> Step<bool>) -> Step<bool> {
    let mut slice = vm.stack.pop_slice()?;
    match read(&mut slice, vm.version) {
        Some(address) if slice.is_empty() => push(vm, address),
        _ => Ok(false),
    }
}

pub(super) fn push_parts(vm: &mut Machine, address: MsgAddress) -> Step<bool> {
    let parts: Vec<Value> = match address {
        MsgAddress::None => vec![tag::NONE.into()],
        MsgAddress::External(bits) => vec![tag::EXTERNAL.into(), bits.into()],
        MsgAddress::Internal { anycast, workchain, account, variable } => {
            let tag = if variable { tag::VARIABLE } else { tag::STANDARD };
            vec![tag.into(), anycast.map_or(Value::NULL, Value::from), workchain.into(), account.into()]
        }
    };
    vm.stack.push(Tuple::from(parts));
    Ok(true)
}

/// The account with its first bits replaced by `prefix`, which is no longer than it.
fn rewritten(prefix: &Slice, mut account: Slice) -> Step<Builder> {
    account.skip(prefix.bit_len(), 0)?;
    Builder::new().store_slice(prefix)?.store_slice(&account).cloned()
}

pub(super) fn push_standard(vm: &mut Machine, address: MsgAddress) -> Step<bool> {
    let MsgAddress::Internal { anycast, workchain, mut account, .. } = address else { return Ok(false) };
    if account.bit_len() != ACCOUNT_BITS {
        return Ok(false);
    }
    if let Some(prefix) = anycast {
        account = rewritten(&prefix, account)?.to_slice();
    }
    vm.stack.push(workchain);
    vm.stack.push(account.peek_int(ACCOUNT_BITS, false)?);
    Ok(true)
}

pub(super) fn push_variable(vm: &mut Machine, address: MsgAddress) -> Step<bool> {
    let MsgAddress::Internal { anycast, workchain, account, .. } = address else { return Ok(false) };
    let account = match anycast {
        None => account,
        Some(prefix) if prefix.bit_len() == 0 => account,
        Some(prefix) if prefix.bit_len() > account.bit_len() => return Ok(false),
        Some(prefix) if prefix.bit_len() == account.bit_len() => prefix,
        Some(prefix) => {
            let cell = vm.build(&rewritten(&prefix, account)?)?;
            vm.load(&cell)?.into()
        }
    };
    vm.stack.push(workchain);
    vm.stack.push(account);
    Ok(true)
}

#[inline(always)]
fn store_standard(builder: &mut Builder, address: &Value) -> Step {
    let slice = address.as_slice().ok_or(TypeCheck)?;
    ensure(Address::fills(slice), CellOverflow)?;
    builder.store_slice(slice).map(drop)
}

#[inline(always)]
fn store_optional_standard(builder: &mut Builder, address: &Value) -> Step {
    if address.is_null() {
        builder.store_uint(tag::NONE, tag::BITS).map(drop)
    } else {
        store_standard(builder, address)
    }
}

/// Stores the address under the builder on top. If it cannot be stored, both stay as they are.
#[inline(always)]
fn try_store(vm: &mut Machine, write: fn(&mut Builder, &Value) -> Step) -> Step<Step> {
    let [address, builder] = vm.stack.top_n(2)? else { unreachable!("two values were asked for") };
    let stored = write(builder.as_builder_mut().ok_or(TypeCheck)?, address);
    if stored.is_ok() {
        std::mem::swap(address, builder);
        vm.stack.pop()?;
    }
    Ok(stored)
}

#[inline(always)]
fn store(vm: &mut Machine, write: fn(&mut Builder, &Value) -> Step) -> Step {
    try_store(vm, write)?
}

fn store_standard_quietly(vm: &mut Machine, _: &Op) -> Step {
    let stored = try_store(vm, store_standard)?;
    ensure(stored != Err(TypeCheck), TypeCheck)?;
    vm.stack.give(stored.is_err())
}

fn store_optional_standard_quietly(vm: &mut Machine, _: &Op) -> Step {
    let stored = try_store(vm, store_optional_standard)?;
    if stored == Err(TypeCheck) && vm.version < KEEPS_WRONG_TYPE_VERSION {
        vm.stack.top_n(2)?[0] = Value::host(crate::Absent::Slice);
    }
    vm.stack.give(stored.is_err())
}
