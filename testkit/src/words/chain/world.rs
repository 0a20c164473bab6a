//! Words for the time, the network's settings and the chain as a whole.

use fift_lang::{Interpreter, Result};
use fift_vm::LATEST_VERSION;
use fift_vm::Value;
use fift_vm::transaction::{self, Config};

use super::saved_state::pop_saved;
use super::{TestWord, expected, failed, give, pop_object, pop_u32, word};
use crate::words::session::Session;

pub(super) const WORDS: &[TestWord] = &[
    word("now", "-- n", "The chain's Unix time.", |fift, session| give(fift, session.state.chain.now())),
    word("set-now", "n --", "Sets the chain's Unix time.", |fift, session| {
        session.state.chain.set_now(pop_u32(fift)?);
        Ok(())
    }),
    word("advance", "n --", "Moves the chain's time on by this many seconds.", |fift, session| {
        let seconds = fift.pop_range(0..=(u32::MAX - session.state.chain.now()).into())?;
        session.state.chain.advance(seconds as u32);
        Ok(())
    }),
    word("set-lt", "n --", "Sets the block's logical time, until the next cascade begins.", |fift, session| {
        session.state.chain.set_lt(fift.pop_range(0..=i64::MAX)?.unsigned_abs());
        Ok(())
    }),
    word("set-seed", "n --", "Sets the random seed of blocks.", |fift, session| {
        let seed = fift.pop_int()?;
        let seed = seed.to_hash().ok_or_else(|| expected("a seed from 0 to 2^256 - 1", &seed.into()))?;
        session.state.chain.set_seed(seed);
        Ok(())
    }),
    word("set-workchain", "n --", "Sets where `treasury`, `deploy` and `address-of` put accounts.", |fift, session| {
        let workchain = fift.pop_range(i8::MIN.into()..=i8::MAX.into())?;
        session.state.chain.set_workchain(workchain as i8);
        Ok(())
    }),
    word("check-signatures", "? --", "With false, every signature check succeeds.", |fift, session| {
        session.state.chain.check_signatures(fift.pop_bool()?);
        Ok(())
    }),
    word("add-library", "c -- c'", "Publishes a library, and gives the library cell that stands for it.", add_library),
    word("set-version", "n --", "Sets the global version.", |fift, session| {
        let version = fift.pop_range(0..=LATEST_VERSION.into())? as u32;
        configure(session, |config| config.with_version(version))
    }),
    word("set-config-param", "S or c n --", "Adds or replaces one parameter; null removes it.", set_parameter),
    word("save-chain", "-- state", "The whole chain as one value, in constant time.", |fift, session| {
        give(fift, Value::host(session.state.chain.clone()))
    }),
    word("restore-chain", "state --", "Goes back to a saved chain, in constant time.", |fift, session| {
        let saved = pop_object(fift, "a chain from `save-chain`")?;
        session.record_in_flight();
        session.state.chain = saved;
        Ok(())
    }),
    word("set-last-block", "n --", "Makes up previous blocks, the last of which has this number.", |fift, session| {
        session.state.chain.set_last_block(pop_u32(fift)?);
        Ok(())
    }),
    word("set-previous-blocks", "t or null --", "Sets what PREVBLOCKSINFOTUPLE gives.", |fift, session| {
        let top = fift.pop()?;
        if !top.is_null() && top.as_tuple().is_none() {
            return Err(expected("a tuple or null", &top).help("`set-last-block` takes the number of a block"));
        }
        session.state.chain.set_previous_blocks(top.as_tuple().cloned());
        Ok(())
    }),
];

fn configure(
    session: &mut Session,
    change: impl FnOnce(&Config) -> std::result::Result<Config, transaction::Error>,
) -> Result<()> {
    let config = change(session.state.chain.config()).map_err(failed)?;
    session.state.chain.set_config(config);
    Ok(())
}

fn set_parameter(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let number = fift.pop_range(i32::MIN.into()..=i32::MAX.into())? as i32;
    if fift.stack().last().is_some_and(Value::is_null) {
        fift.pop()?;
        return configure(session, |config| config.without_parameter(number));
    }
    let value = pop_saved(fift, session, |saved, _| saved.cell())?;
    configure(session, |config| config.with_parameter(number, &value))
}

fn add_library(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let library = fift.pop_cell()?;
    give(fift, session.state.chain.add_library(&library))
}
