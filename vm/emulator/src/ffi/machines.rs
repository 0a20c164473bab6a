//! The functions of the emulator that runs one contract's code.

use std::ffi::{c_char, c_int};

use super::boundary::{Text, guard, or_null};
use super::handle::{Handle, Object, config_of, set, try_set, with};
use super::{debug_output, replies};
use crate::bag::Bag;
use crate::error::About;
use crate::log::LogOptions;
use crate::machine::{Inbound, MachineEmulator as Emulator};
use crate::text::{parse_extra_currencies, parse_seed};

/// An emulator for a contract; null if its code or data cannot be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_create(code: Text, data: Text, verbosity: c_int) -> Option<Box<Handle>> {
    or_null(guard(|| {
        let code = Bag::parse(code.required("the code")?, "the code")?;
        let data = Bag::parse(data.required("the data")?, "the data")?;
        Ok(Handle::new(Object::Machine(Emulator::new(code, data, LogOptions::without_debug(verbosity)))))
    }))
}

/// Frees an emulator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_destroy(_handle: Option<Box<Handle>>) {}

/// Replaces the public libraries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_set_libraries(handle: Option<&Handle>, libraries: Text) -> bool {
    try_set(handle, |emulator: &mut Emulator| {
        emulator.libraries = Some(Bag::parse(libraries.required("the libraries")?, "the libraries")?);
        Ok(())
    })
}

/// Sets the context. A null configuration keeps the earlier one, and a failure changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_set_c7(
    handle: Option<&Handle>,
    address: Text,
    now: u32,
    balance: u64,
    seed: Text,
    config: Text,
) -> bool {
    try_set(handle, |emulator: &mut Emulator| {
        let address = address.required("the address")?.parse().about("the address")?;
        let seed = parse_seed(seed.required("the random seed")?)?;
        if let Some(text) = config.optional("the configuration")? {
            emulator.config = Some(Bag::parse_config(text)?);
        }
        emulator.address = Some(address);
        emulator.now = now;
        emulator.balance = balance;
        emulator.seed = seed;
        Ok(())
    })
}

/// Sets the contract's extra currencies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_set_extra_currencies(handle: Option<&Handle>, currencies: Text) -> bool {
    try_set(handle, |emulator: &mut Emulator| {
        emulator.extra_currencies = parse_extra_currencies(currencies.required("the extra currencies")?)?;
        Ok(())
    })
}

/// Replaces the configuration with one from `emulator_config_create`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_set_config_object(handle: Option<&Handle>, config: Option<&Handle>) -> bool {
    let config = config_of(config);
    try_set(handle, |emulator: &mut Emulator| {
        emulator.config = Some(config?);
        Ok(())
    })
}

/// Replaces the tuple of previous blocks. Null changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_set_prev_blocks_info(handle: Option<&Handle>, blocks: Text) -> bool {
    try_set(handle, |emulator: &mut Emulator| {
        if let Some(text) = blocks.optional("the previous blocks")? {
            emulator.previous_blocks = Some(Bag::parse_previous_blocks(text)?);
        }
        Ok(())
    })
}

/// Sets the gas that each run starts with. A negative limit is none at all to spend.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_set_gas_limit(handle: Option<&Handle>, gas_limit: i64) -> bool {
    set(handle, |emulator: &mut Emulator| emulator.gas_limit = Some(gas_limit.try_into().unwrap_or(0)))
}

/// Lets debug instructions write to the log, or stops that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_set_debug_enabled(handle: Option<&Handle>, enabled: bool) -> bool {
    set(handle, |emulator: &mut Emulator| emulator.log.debug = debug_output(enabled))
}

/// Runs a get-method, and reports in JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_run_get_method(
    handle: Option<&Handle>,
    method: c_int,
    stack: Text,
) -> *mut c_char {
    replies::method(with(handle, |emulator: &mut Emulator| {
        emulator.run_get_method(method, stack.required("the stack")?)
    }))
}

/// Runs the code on an external message with this body, and reports in JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_send_external_message(handle: Option<&Handle>, body: Text) -> *mut c_char {
    send(handle, Inbound::External, &body)
}

/// Runs the code on an internal message with this body and value, and reports in JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_send_internal_message(
    handle: Option<&Handle>,
    body: Text,
    value: u64,
) -> *mut c_char {
    send(handle, Inbound::Internal { value }, &body)
}

fn send(handle: Option<&Handle>, inbound: Inbound, body: &Text) -> *mut c_char {
    replies::message(with(handle, |emulator: &mut Emulator| emulator.receive(inbound, body.required("the body")?)))
}
