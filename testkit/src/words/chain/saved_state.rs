//! Words that bring in a network's own accounts, configurations and transactions.

use fift_chain::internal::{ChainInternals, DEPLOYED_BALANCE, workchain};
use fift_lang::{Error, Interpreter, Result, value};
use fift_vm::Address;

use super::{TestWord, expected, failed, give, pop_contract, word};
use crate::project::load::{Circumstances, Recorded, Saved};
use crate::words::session::Session;

pub(super) const WORDS: &[TestWord] = &[
    word("load-account", "S or c -- contract", "Puts a saved account on the chain.", |fift, session| {
        load_account(fift, session, None)
    }),
    word("load-account-at", "S or c contract -- contract", "Puts a saved account at this address.", |fift, session| {
        let address = pop_contract(fift)?;
        load_account(fift, session, Some(address))
    }),
    word("set-config", "S or c --", "Replaces the network's configuration, its version included.", set_config),
    word("override-code", "contract c --", "Has a contract run this code, and keep its own.", |fift, session| {
        let code = fift.pop_cell()?;
        session.override_code(pop_contract(fift)?, code);
        Ok(())
    }),
    word("replay-tx", "contract c --", "Makes a recorded transaction again, at its own time.", replay_transaction),
];

/// Pops a cell or the name of a file, and reads it with `read`. An error names the file.
pub(super) fn pop_saved<T>(
    fift: &mut Interpreter,
    session: &mut Session,
    read: impl FnOnce(&Saved, &Session) -> std::result::Result<T, String>,
) -> Result<T> {
    let top = fift.pop()?;
    let (saved, origin) = match (top.as_cell(), value::as_string(&top).map(String::from_utf8_lossy)) {
        (Some(cell), _) => (cell.clone().into(), "the cell".into()),
        (_, Some(name)) => (session.loader.load_saved(&name)?, name),
        _ => return Err(expected("a cell or the name of a file", &top)),
    };
    read(&saved, session).map_err(|cause| Error::new(format!("{origin}: {cause}")))
}

fn load_account(fift: &mut Interpreter, session: &mut Session, address: Option<Address>) -> Result<()> {
    let account = pop_saved(fift, session, |saved, session| {
        let chain = &session.state.chain;
        let circumstances = Circumstances {
            workchain: workchain(chain),
            coins: DEPLOYED_BALANCE,
            now: chain.now(),
            config: chain.config(),
        };
        saved.account(address)?.complete(&circumstances)
    })?;
    let address = account.address();
    if let Some(code) = account.code() {
        session.name_after_code(address, code);
    }
    session.state.chain.put_account(account);
    give(fift, address.to_slice())
}

fn set_config(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let config = pop_saved(fift, session, |saved, session| saved.config(session.state.chain.config()))?;
    session.replace_prices(config);
    Ok(())
}

fn replay_transaction(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let recorded = Recorded::parse(&fift.pop_cell()?)?;
    let address = pop_contract(fift)?;
    if recorded.account != address.account {
        let owner = Address { account: recorded.account, ..address };
        return Err(Error::new(format!("the transaction belongs to {owner}, not to {address}")));
    }
    let account = match recorded.absent_account(address) {
        Some(absent) => absent,
        None => session.state.chain.look_up(address).map_err(failed)?,
    };
    session.replay(fift.position(), account, &recorded)
}
