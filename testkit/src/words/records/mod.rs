//! Words that build and read messages, storage and results by field name.

mod compare;
mod conditions;
mod convert;

use ed25519_dalek::{Signer, SigningKey};
use fift_chain::internal::ChainInternals;
use fift_lang::{Error, Interpreter, Result, value};
use fift_schema::{Record, Type};
use fift_vm::{Builder, Cell, Value, View};

pub(super) use compare::{are_equal, field_differences};
pub(super) use conditions::body_condition;
pub(super) use convert::{as_cell, pop_data, to_datum, to_value, typed};

use super::chain::{call_get_method, expected, give, pop_contract, word};
use super::run::load_untimed;
use super::session::Session;
use super::{TestWord, property};

/// The field that `signed` fills.
const SIGNATURE: &str = "signature";

pub(super) const WORDS: &[TestWord] = &[
    word("load-types", "S --", "Reads the types in a .tlb file or an ABI, relative to the test file.", load_types),
    word("new", "S -- record", "A struct, message or constructor, with its fields at their defaults.", new),
    word("with", "record x S -- record", "Sets a field of a record, or of what a generator makes.", with),
    word("with-entry", "record x key S -- record", "Sets an entry of a dictionary field. Null removes it.", with_entry),
    word("field", "record S -- x", "Reads a field.", field),
    word("entry", "record key S -- x or null", "Reads an entry of a dictionary field.", entry),
    word("as", "c S -- record", "Reads all of a cell or a slice as a type.", decode),
    word("type-name", "record -- S", "The name of a record's struct or constructor.", |fift, _| {
        let record = pop_record(fift)?;
        give(fift, value::string(record.name()))
    }),
    word(">cell", "record -- c", "A record as a cell. A cell stays as it is.", |fift, _| {
        let cell = pop_data(fift)?;
        give(fift, cell)
    }),
    word("signed", "record B -- record", "Signs the other fields with a private key, into `signature`.", signed),
    word("ask", "contract S or record -- x", "Calls a get-method, with arguments and results by name.", ask),
    word(".fields", "record --", "Prints a record.", |fift, session| {
        let record = pop_record(fift)?;
        fift.print(session.state.names.with_printer(|printer| printer.record(&record)) + "\n")
    }),
    word("any", "S -- g", "Generates well-formed records of a type.", property::any),
    word("type=", "p S -- p", "Its message's body is of this type.", conditions::add_type),
    word("field=", "p x S -- p", "Its message's body has this value in this field.", conditions::add_field),
];

pub(super) fn unused_object(value: &Value) -> Option<(&'static str, &'static str)> {
    let help = "`send` it, compare it with `expect=`, or keep it with `\"name\" snapshot`";
    value.as_host::<Record>().map(|_| ("a record", help))
}

fn load_types(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let name = fift.pop_string()?;
    let earlier = session.state.names.catalog().latest_tlb().cloned();
    let schema = load_untimed(fift, session, |loader, _| Ok(loader.load_types(&name, earlier.as_ref())?))?;
    session.state.names.add_types(schema);
    Ok(())
}

/// Pops a name, and gives the one type that it means.
pub(super) fn pop_type(fift: &mut Interpreter, session: &Session) -> Result<Type> {
    let name = pop_name(fift, "the name of a type")?;
    session.state.names.catalog().find(&name).map_err(|error| unknown_type(error, session))
}

/// Pops a name, and gives all the types that it means. The data then has to choose.
fn pop_namesakes(fift: &mut Interpreter, session: &Session) -> Result<Vec<Type>> {
    let name = pop_name(fift, "the name of a type")?;
    session.state.names.catalog().find_all(&name).map_err(|error| unknown_type(error, session))
}

/// The type may be among those that could not be read, which was no error while nothing needed them.
fn unknown_type(error: fift_schema::Error, session: &Session) -> Error {
    let causes = session.state.names.contracts().filter_map(|contract| contract.types_error.as_ref());
    causes.fold(typed(error), |error, cause| error.note(format!("some types could not be read: {cause}")))
}

fn pop_name(fift: &mut Interpreter, what: &str) -> Result<String> {
    let top = fift.pop()?;
    let name = value::as_string(&top).ok_or_else(|| expected(what, &top))?;
    Ok(String::from_utf8_lossy(name).into_owned())
}

fn pop_path(fift: &mut Interpreter) -> Result<String> {
    pop_name(fift, "the name of a field")
}

fn pop_record(fift: &mut Interpreter) -> Result<Record> {
    let top = fift.pop()?;
    top.as_host().cloned().ok_or_else(|| {
        expected("a record", &top).help("`\"Type\" new` makes a record, and `\"Type\" as` reads one from a cell")
    })
}

fn new(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let record = pop_type(fift, session)?.new_record().map_err(typed)?;
    give(fift, Value::host(record))
}

fn with(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let path = pop_path(fift)?;
    let given = fift.pop()?;
    if fift.stack().last().is_some_and(property::is_generator) {
        return property::fix_field(fift, path, given);
    }
    let changed = pop_record(fift)?.with(&path, &to_datum(&given)?).map_err(typed)?;
    give(fift, Value::host(changed))
}

fn with_entry(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let path = pop_path(fift)?;
    let key = to_datum(&fift.pop()?)?;
    let given = to_datum(&fift.pop()?)?;
    let changed = pop_record(fift)?.with_entry(&path, &key, &given).map_err(typed)?;
    give(fift, Value::host(changed))
}

fn field(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let path = pop_path(fift)?;
    let found = pop_record(fift)?.get(&path).map_err(typed)?;
    give(fift, to_value(&found))
}

fn entry(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let path = pop_path(fift)?;
    let key = to_datum(&fift.pop()?)?;
    let found = pop_record(fift)?.get_entry(&path, &key).map_err(typed)?;
    give(fift, to_value(&found))
}

fn decode(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let types = pop_namesakes(fift, session)?;
    let cell = cell_to_decode(&fift.pop()?)?;
    let mut readings: Vec<_> = types.iter().map(|found| found.decode_cell(&cell)).collect();
    readings.sort_by_key(|reading| reading.is_err());
    let name = types[0].name();
    if readings.get(1).is_some_and(|second| second.is_ok()) {
        let choices: Vec<String> = types.iter().map(|found| format!("`{}`", found.qualified_name())).collect();
        let error = Error::new(format!("different types called `{name}` fit this data"));
        return Err(error.help(format!("write {}", choices.join(" or "))));
    }
    let record = readings.swap_remove(0).map_err(|cause| {
        let found = session.state.names.describe_data(&cell);
        Error::new(format!("this is no {name}: {cause}")).note(format!("it is {found}"))
    })?;
    give(fift, Value::host(record))
}

fn cell_to_decode(data: &Value) -> Result<Cell> {
    let content = match data.view() {
        View::Slice(slice) => slice.clone(),
        View::Builder(builder) => builder.to_slice(),
        _ => return as_cell(data).map_err(|_| expected("a cell, a slice, a builder or a record", data)),
    };
    let mut builder = Builder::new();
    builder.store_slice(&content)?;
    Ok(builder.to_slice().cell().clone())
}

fn signed(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let top = fift.pop()?;
    let key = value::as_bytes(&top).and_then(|bytes| bytes.try_into().ok());
    let key = key.ok_or_else(|| expected("a private key of 32 bytes", &top))?;
    let record = pop_record(fift)?;
    let unsigned = record.encode_without(SIGNATURE).map_err(typed)?;
    let signature = SigningKey::from_bytes(key).sign(unsigned.hash()).to_bytes();
    let record = record.with(SIGNATURE, &to_datum(&value::bytes(signature))?).map_err(typed)?;
    give(fift, Value::host(record))
}

fn ask(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let given: Option<Record> = fift.stack().last().and_then(Value::as_host).cloned();
    let name = match &given {
        Some(_) => pop_record(fift)?.name().to_owned(),
        None => pop_name(fift, "the name of a get-method, or the record that `new` makes of it")?,
    };
    let account = pop_contract(fift)?;
    let code =
        session.state.chain.look_up(account).map_err(|error| session.explain_chain_error(error))?.code().cloned();
    let names = &session.state.names;
    let method = names.catalog().method(&name, names.party(code.as_ref())).map_err(|error| {
        unknown_type(error, session).note("`get` calls any method, and a .tlb file can declare this one for `ask`")
    })?;
    let arguments = given.map_or_else(|| method.arguments().new_record(), Ok).map_err(typed)?;
    let arguments = method.to_stack(&arguments).map_err(typed)?;
    let results = call_get_method(fift, session, account, name.clone(), None, arguments)?;
    // Like `get`, a method that fails leaves nothing.
    if session.state.unclaimed.is_some() {
        return Ok(());
    }
    let result = method
        .from_stack(&results)
        .map_err(|cause| Error::new(format!("the results of `{name}` are not of their declared type: {cause}")))?;
    give(fift, to_value(&result))
}
