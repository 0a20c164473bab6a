//! Words that build what contracts are sent or keep: outgoing messages, lists of actions, snake strings and states.

use fift_chain::{ActionList, address_near, load_snake, store_snake, with_fixed_prefix};
use fift_lang::{Error, Interpreter, Result, value};
use fift_vm::{Builder, Cell, Exception, View};

use super::messages::pop_draft;
use super::{TestWord, expected, give, pop_coins, pop_contract, word};
use crate::words::records::pop_data;
use crate::words::session::Session;

/// The longest fixed prefix that can be written. The network allows less.
const MAX_FIXED_PREFIX: i64 = 31;

pub(super) const WORDS: &[TestWord] = &[
    word("out-message", "to value body -- c", "An internal message as a contract or a wallet sends it.", out_message),
    word("no-actions", "-- c", "An empty list of actions.", |fift, _| give(fift, ActionList::default().0)),
    word("send-action", "c message mode -- c'", "Adds the sending of a message to a list of actions.", |fift, _| {
        let mode = pop_mode(fift)?;
        let message = pop_data(fift)?;
        add_action(fift, |list| list.send(message, mode))
    }),
    word("reserve-action", "c n mode -- c'", "Adds the reserving of nanotons to a list of actions.", |fift, _| {
        let mode = pop_mode(fift)?;
        let coins = pop_coins(fift)?;
        add_action(fift, |list| list.reserve(coins, mode))
    }),
    word("set-code-action", "c code -- c'", "Adds a change of code to a list of actions.", |fift, _| {
        let code = fift.pop_cell()?;
        add_action(fift, |list| list.set_code(code))
    }),
    word("snake,", "b S -- b'", "Stores text or bytes, and what does not fit in a chain of references.", |fift, _| {
        let bytes = pop_text_or_bytes(fift)?;
        let builder = snake(fift.pop_builder()?, &bytes)?;
        give(fift, builder)
    }),
    word(">snake", "S -- c", "Text or bytes as a chain of cells.", |fift, _| {
        let builder = snake(Builder::new(), &pop_text_or_bytes(fift)?)?;
        give(fift, builder.build().map_err(|_| Error::new(TOO_LONG))?)
    }),
    word("snake>", "c or s -- S", "The text in a chain of cells.", read_snake),
    word(
        "with-fixed-prefix",
        "init n -- init'",
        "Lets a StateInit's address differ in its first n bits.",
        |fift, _| {
            let bits = fift.pop_range(0..=MAX_FIXED_PREFIX)? as u8;
            let init = pop_data(fift)?;
            give(fift, with_fixed_prefix(&init, bits).map_err(|_| no_state_init(init))?)
        },
    ),
    word(
        "address-near",
        "init contract -- contract'",
        "Where a StateInit deploys with its fixed prefix taken from a contract's address.",
        |fift, _| {
            let neighbour = pop_contract(fift)?;
            let init = pop_data(fift)?;
            give(fift, address_near(&init, neighbour).map_err(|_| no_state_init(init))?.to_slice())
        },
    ),
];

const TOO_LONG: &str = "the text is too long for a chain of cells, or the builder has no room for a reference";

fn no_state_init(found: Cell) -> Error {
    expected("a StateInit", &found.into()).help("`state-init` makes one of code and data")
}

fn out_message(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let draft = pop_draft(fift)?;
    let coins = pop_coins(fift)?;
    let to = pop_contract(fift)?;
    let message = draft.into_outgoing(to, coins).pack();
    give(fift, message.map_err(|_| Error::new("the body is too deep for a message"))?)
}

fn pop_mode(fift: &mut Interpreter) -> Result<u8> {
    Ok(fift.pop_range(0..=u8::MAX.into())? as u8)
}

fn add_action(
    fift: &mut Interpreter,
    add: impl FnOnce(ActionList) -> std::result::Result<ActionList, Exception>,
) -> Result<()> {
    let list = fift.pop_cell().map_err(|error| error.help("a list of actions begins with `no-actions`"))?;
    let longer = add(ActionList(list)).map_err(|_| Error::new("the list of actions is too deep for a cell"))?;
    give(fift, longer.0)
}

fn pop_text_or_bytes(fift: &mut Interpreter) -> Result<Vec<u8>> {
    let top = fift.pop()?;
    let bytes = value::as_string(&top).or_else(|| value::as_bytes(&top));
    bytes.map(<[u8]>::to_vec).ok_or_else(|| expected("a string or bytes", &top))
}

fn snake(mut builder: Builder, bytes: &[u8]) -> Result<Builder> {
    store_snake(&mut builder, bytes).map_err(|_| Error::new(TOO_LONG))?;
    Ok(builder)
}

fn read_snake(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let top = fift.pop()?;
    let bytes = match top.view() {
        View::Cell(cell) if !cell.is_exotic() => load_snake(cell.to_slice()),
        View::Slice(slice) => load_snake(slice.clone()),
        _ => None,
    };
    let bytes = bytes.ok_or_else(|| expected("a chain of cells with whole bytes, and one reference at most", &top))?;
    give(fift, value::string(bytes))
}
