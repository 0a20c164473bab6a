//! Words that make accounts, look at them and change them.

use fift_chain::Chain;
use fift_chain::internal::ChainInternals;
use fift_lang::{Error, Interpreter, Result, value};
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell, Int, Run, Value};

use super::{TestWord, expected, failed, give, pop_coins, pop_contract, pop_u32, word};
use crate::project::load::running_code;
use crate::transcript::{CallKind, status_name};
use crate::words::records::{as_cell, pop_data};
use crate::words::session::Session;

pub(super) const WORDS: &[TestWord] = &[
    word("treasury", "S -- contract", "The funded account with this name, made on first use.", treasury),
    word("deploy", "code data -- contract", "An active account with 100 TON, made without a transaction.", deploy),
    word("address-of", "init -- contract", "The contract that a StateInit would deploy.", |fift, session| {
        let address = session.state.chain.address_of(&pop_data(fift)?);
        give(fift, address.to_slice())
    }),
    word("named", "contract S -- contract", "Names a contract in snapshots and reports.", named),
    word("get", "x1 ... xn n contract S -- ...", "Calls a get-method, by name or by number.", get),
    word("balance", "contract -- n", "An account's nanotons.", |fift, session| {
        look(fift, session, |account| account.balance().coins.into())
    }),
    word("extra-balance", "contract id -- n", "How much an account has of an extra currency.", |fift, session| {
        let id = pop_u32(fift)?;
        look(fift, session, |account| account.balance().extra_amount(id).into())
    }),
    word("storage", "contract -- c or null", "An account's persistent data.", |fift, session| {
        look(fift, session, |account| account.data().cloned().into())
    }),
    word("code-of", "contract -- c or null", "An account's code.", |fift, session| {
        look(fift, session, |account| account.code().cloned().into())
    }),
    word("status", "contract -- S", "\"active\", \"uninit\", \"frozen\" or \"absent\".", |fift, session| {
        look(fift, session, |account| value::string(status_name(account.status())))
    }),
    word("set-balance", "contract n --", "Sets an account's nanotons, and creates it if need be.", |fift, session| {
        let (coins, address) = (pop_coins(fift)?, pop_contract(fift)?);
        session.state.chain.set_balance(address, coins).map_err(failed)
    }),
    word("set-storage", "contract c --", "Replaces an active account's persistent data.", |fift, session| {
        set_state(fift, session, Chain::set_data)
    }),
    word("set-code", "contract c --", "Replaces an active account's code.", |fift, session| {
        set_state(fift, session, Chain::set_code)
    }),
    word(
        "shard-account",
        "contract -- c",
        "An account as a ShardAccount, which `load-account` reads.",
        |fift, session| {
            let cell = pop_account(fift, session)?.to_cell().map_err(failed)?;
            give(fift, cell)
        },
    ),
];

fn pop_account(fift: &mut Interpreter, session: &Session) -> Result<Account> {
    session.state.chain.look_up(pop_contract(fift)?).map_err(failed)
}

fn look(fift: &mut Interpreter, session: &Session, read: impl FnOnce(&Account) -> Value) -> Result<()> {
    let found = read(&pop_account(fift, session)?);
    give(fift, found)
}

fn treasury(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let name = fift.pop_string()?;
    let address = session.state.chain.treasury(&name);
    session.state.names.name_account(address, &name);
    give(fift, address.to_slice())
}

fn deploy(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let (data, code) = (fift.pop()?, fift.pop_cell()?);
    let address = session.state.chain.deploy(code.clone(), as_cell(&data)?).map_err(failed)?;
    session.state.names.note_storage(&code, &data);
    session.state.names.name_account_after(address, &code);
    give(fift, address.to_slice())
}

fn named(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let (name, address) = (fift.pop_string()?, pop_contract(fift)?);
    session.state.names.name_account(address, &name);
    give(fift, address.to_slice())
}

fn get(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let top = fift.pop()?;
    let (id, method) = match (value::as_string(&top).map(String::from_utf8_lossy), top.as_int()) {
        (Some(name), _) => (None, name.into_owned()),
        (_, Some(id)) => (Some(id.clone()), id.to_string()),
        _ => return Err(expected("the name or the number of a method", &top)),
    };
    let account = pop_contract(fift)?;
    let arguments = pop_arguments(fift)?;
    let results = call_get_method(fift, session, account, method, id, arguments)?;
    fift.stack_mut().extend(results);
    Ok(())
}

/// Calls a method by its name, unless there is an `id`. One that fails gives nothing, and has to be claimed.
pub(in crate::words) fn call_get_method(
    fift: &Interpreter,
    session: &mut Session,
    account: Address,
    method: String,
    id: Option<Int>,
    arguments: Vec<Value>,
) -> Result<Vec<Value>> {
    let mut run = session.state.chain.get_method_run(account).map_err(|error| session.explain_chain_error(error))?;
    let id = match id {
        Some(id) => id,
        None => id_of(&method, &run, session)?.into(),
    };
    run.stack = arguments;
    run.stack.push(id.into());
    session.call(fift.position(), CallKind::Get { account, method }, run)
}

/// The id of a get-method, or of any function that the code has a procedure for.
fn id_of(method: &str, run: &Run, session: &Session) -> Result<i32> {
    let known = match session.state.names.contract(&running_code(run)) {
        Some(contract) => contract.function_id(method),
        None => Ok(None),
    };
    let known = known.map_err(|cause| {
        Error::new(format!("{cause}, so it cannot be called alone"))
            .help("a method id keeps it apart: `@method_id(N)` in Tolk, `method_id` and no `inline` in FunC, a getter in Tact")
    })?;
    Ok(known.unwrap_or_else(|| fift_vm::method_id(method)))
}

fn pop_arguments(fift: &mut Interpreter) -> Result<Vec<Value>> {
    let error = match fift.pop() {
        Ok(top) => match top.as_i64().and_then(|count| usize::try_from(count).ok()) {
            Some(count) if count <= fift.stack().len() => return fift.pop_many(count),
            Some(count) => Error::new(format!("expected {count} arguments, found {}", fift.stack().len())),
            None => expected("the number of arguments", &top),
        },
        Err(_) => Error::new("the number of arguments is missing"),
    };
    Err(error.help("under the contract go the arguments and then their number, 0 if none"))
}

type SetCell = fn(&mut Chain, Address, Cell) -> fift_chain::Result<()>;

fn set_state(fift: &mut Interpreter, session: &mut Session, set: SetCell) -> Result<()> {
    let (cell, address) = (pop_data(fift)?, pop_contract(fift)?);
    set(&mut session.state.chain, address, cell).map_err(|error| session.explain_chain_error(error))
}
