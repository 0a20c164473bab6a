//! Words that read and change the network's prices and limits, and compute fees from them.

use fift_lang::{Error, Interpreter, Result};
use fift_vm::transaction::Config;

use super::{TestWord, expected, give, pop_u32, unknown_name, word};
use crate::words::expect::pop_gas;
use crate::words::session::Session;

pub(super) const WORDS: &[TestWord] = &[
    word("config-param", "n -- c or null", "One parameter of the configuration.", |fift, session| {
        let number = fift.pop_range(i32::MIN.into()..=i32::MAX.into())? as i32;
        give(fift, session.state.chain.config().parameter(number))
    }),
    word("config-value", "S -- n", "A price or a limit of the network, such as \"gas_limit\".", |fift, session| {
        let name = fift.pop_string()?;
        give(fift, value_of(session.state.chain.config(), &name)?)
    }),
    word("set-config-value", "n S --", "Changes a price or a limit of the network.", set_value),
    word("gas-fee", "gas -- n", "The nanotons that so much gas costs.", |fift, session| {
        let gas = pop_gas(fift)?;
        give(fift, session.state.chain.gas_fee(gas))
    }),
    word(
        "forward-fee",
        "cells bits -- n",
        "The nanotons that forwarding costs, for so much below a message's first cell.",
        |fift, session| {
            let (cells, bits) = pop_size(fift)?;
            give(fift, session.state.chain.forward_fee(cells, bits))
        },
    ),
    word("storage-fee", "cells bits seconds -- n", "The nanotons that storing so much costs.", storage_fee),
];

fn pop_size(fift: &mut Interpreter) -> Result<(u32, u32)> {
    let bits = pop_u32(fift)?;
    Ok((pop_u32(fift)?, bits))
}

fn value_of(config: &Config, name: &str) -> Result<u64> {
    config.value(name).ok_or_else(|| {
        let names = Config::value_names();
        unknown_name("price or limit", name, &names.iter().map(String::as_str).collect::<Vec<_>>())
    })
}

fn set_value(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let name = fift.pop_string()?;
    let chain = &mut session.state.chain;
    value_of(chain.config(), &name)?;
    let top = fift.pop()?;
    let value = top.as_int().and_then(|int| u64::try_from(int.to_u128()?).ok());
    let value = value.ok_or_else(|| expected("a number from 0 to 2^64 - 1", &top))?;
    let changed = chain.config().with_value(&name, value);
    chain.set_config(changed.map_err(|error| Error::new(format!("`{name}` cannot be {value}: {error}")))?);
    Ok(())
}

fn storage_fee(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let chain = &session.state.chain;
    let seconds = fift.pop_range(0..=(u32::MAX - chain.now()).into())? as u32;
    let (cells, bits) = pop_size(fift)?;
    give(fift, chain.storage_fee(cells, bits, seconds))
}
