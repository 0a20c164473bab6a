//! The functions of the transaction emulator.

use std::ffi::{c_char, c_int};

use super::boundary::{Text, guard, or_null};
use super::handle::{Handle, Object, config_of, set, try_set, with};
use super::{debug_output, replies};
use crate::bag::Bag;
use crate::log::LogOptions;
use crate::text::parse_seed;
use crate::transactions::TransactionEmulator as Emulator;

/// An emulator for a network; null if the configuration cannot be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_create(config: Text, verbosity: c_int) -> Option<Box<Handle>> {
    or_null(guard(|| {
        let config = Bag::parse_config(config.required("the configuration")?)?;
        let emulator = Emulator::new(config, LogOptions::without_debug(verbosity))?;
        Ok(Handle::new(Object::Transactions(emulator)))
    }))
}

/// Frees an emulator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_destroy(_handle: Option<Box<Handle>>) {}

/// Sets the block's Unix time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_unixtime(handle: Option<&Handle>, now: u32) -> bool {
    set(handle, |emulator: &mut Emulator| emulator.now = now)
}

/// Sets the least logical time of a transaction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_lt(handle: Option<&Handle>, lt: u64) -> bool {
    set(handle, |emulator: &mut Emulator| emulator.lt = lt)
}

/// Sets the block's random seed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_rand_seed(handle: Option<&Handle>, seed: Text) -> bool {
    try_set(handle, |emulator: &mut Emulator| {
        emulator.seed = parse_seed(seed.required("the random seed")?)?;
        Ok(())
    })
}

/// Makes every signature check succeed, or stops that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_ignore_chksig(handle: Option<&Handle>, ignore: bool) -> bool {
    set(handle, |emulator: &mut Emulator| emulator.ignore_signatures = ignore)
}

/// Replaces the configuration.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_config(handle: Option<&Handle>, config: Text) -> bool {
    try_set(handle, |emulator: &mut Emulator| {
        emulator.set_config(Bag::parse_config(config.required("the configuration")?)?)
    })
}

/// Replaces the configuration with one from `emulator_config_create`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_config_object(
    handle: Option<&Handle>,
    config: Option<&Handle>,
) -> bool {
    let config = config_of(config);
    try_set(handle, |emulator: &mut Emulator| emulator.set_config(config?))
}

/// Replaces the public libraries. Null changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_libs(handle: Option<&Handle>, libraries: Text) -> bool {
    try_set(handle, |emulator: &mut Emulator| {
        if let Some(text) = libraries.optional("the libraries")? {
            emulator.libraries = Some(Bag::parse(text, "the libraries")?);
        }
        Ok(())
    })
}

/// Lets debug instructions write to the log, or stops that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_debug_enabled(handle: Option<&Handle>, enabled: bool) -> bool {
    set(handle, |emulator: &mut Emulator| emulator.log.debug = debug_output(enabled))
}

/// Replaces the tuple of previous blocks. Null changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_set_prev_blocks_info(handle: Option<&Handle>, blocks: Text) -> bool {
    try_set(handle, |emulator: &mut Emulator| {
        if let Some(text) = blocks.optional("the previous blocks")? {
            emulator.previous_blocks = Some(Bag::parse_previous_blocks(text)?);
        }
        Ok(())
    })
}

/// Delivers a message to an account, and reports in JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_emulate_transaction(
    handle: Option<&Handle>,
    shard_account: Text,
    message: Text,
) -> *mut c_char {
    replies::transaction(|| {
        with(handle, |emulator: &mut Emulator| {
            emulator.deliver(shard_account.required("the shard account")?, message.required("the message")?)
        })
    })
}

/// Runs a tick or a tock on an account, and reports in JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn transaction_emulator_emulate_tick_tock_transaction(
    handle: Option<&Handle>,
    shard_account: Text,
    is_tock: bool,
) -> *mut c_char {
    replies::transaction(|| {
        with(handle, |emulator: &mut Emulator| {
            emulator.tick_tock(shard_account.required("the shard account")?, is_tock)
        })
    })
}
