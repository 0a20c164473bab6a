//! The words of the chain. On the stack a contract is its address, as a slice.

mod accounts;
mod building;
mod draft;
mod everscale;
mod matching;
mod messages;
mod phases;
mod prices;
mod saved_state;
mod world;

use std::any::Any;

use fift_chain::Pattern;
use fift_lang::internal::text;
use fift_lang::{Error, Interpreter, Result, value};
use fift_vm::{Address, Value};

pub(super) use accounts::call_get_method;
pub(super) use matching::pop_pattern;

use crate::words::session::{Session, Shared};
use crate::words::{TestWord, define_all};

/// The most nanotons that an amount can hold.
const MAX_COINS: u128 = (1 << 120) - 1;
/// What the network puts at the start of a bounce.
const BOUNCE_OPS: [(u32, &str); 2] = [(0xffff_ffff, "bounce"), (0xffff_fffe, "detailed-bounce")];

pub(crate) fn define(fift: &mut Interpreter, session: &Shared) {
    for words in [
        accounts::WORDS,
        messages::WORDS,
        matching::WORDS,
        world::WORDS,
        saved_state::WORDS,
        phases::WORDS,
        prices::WORDS,
        building::WORDS,
        everscale::WORDS,
    ] {
        define_all(fift, session, words);
    }
    fift.define_words(fift_lang::LET);
    for (op, name) in BOUNCE_OPS {
        session.borrow_mut().state.names.name_op(op, name.to_owned());
    }
}

pub(super) fn unused_object(value: &Value) -> Option<(&'static str, &'static str)> {
    if value.as_host::<Pattern>().is_some() {
        return Some(("a pattern", "end it with `expect-tx` or `expect-no-tx`"));
    }
    value.as_host::<draft::Draft>().map(|_| ("a message", "`send`, `post` or `send-external` sends it"))
}

pub(super) const fn word(
    name: &'static str,
    effect: &'static str,
    help: &'static str,
    run: fn(&mut Interpreter, &mut Session) -> Result<()>,
) -> TestWord {
    TestWord { name, effect, help, run }
}

pub(super) fn expected(what: &str, found: &Value) -> Error {
    Error::new(format!("expected {what}, found {}", value::describe(found)))
}

/// The error for a name that is none of `known`.
fn unknown_name(what: &str, name: &str, known: &[&str]) -> Error {
    let error = Error::new(format!("no {what} is called {name:?}"));
    match text::nearest(name, known.iter().copied()) {
        Some(near) => error.help(format!("did you mean {near:?}?")),
        None => error.help(format!("the names are {}", known.join(", "))),
    }
}

fn failed(error: impl std::error::Error) -> Error {
    Error::new(error.to_string())
}

pub(super) fn give(fift: &mut Interpreter, value: impl Into<Value>) -> Result<()> {
    fift.push(value);
    Ok(())
}

pub(super) fn pop_contract(fift: &mut Interpreter) -> Result<Address> {
    let top = fift.pop()?;
    top.as_slice().and_then(Address::from_slice).ok_or_else(|| {
        expected("a contract", &top)
            .help("a contract is a slice with a standard address, as `deploy` and `treasury` give")
    })
}

fn pop_coins(fift: &mut Interpreter) -> Result<u128> {
    let top = fift.pop()?;
    let coins = top.as_int().and_then(|coins| coins.to_u128()).filter(|&coins| coins <= MAX_COINS);
    coins.ok_or_else(|| expected("nanotons, from 0 to 2^120 - 1", &top).help("write one and a half TON as GR$1.5"))
}

fn pop_u32(fift: &mut Interpreter) -> Result<u32> {
    fift.pop_range(0..=u32::MAX.into()).map(|number| number as u32)
}

/// Pops an object that one of these words made.
fn pop_object<T: Any + Clone>(fift: &mut Interpreter, what: &str) -> Result<T> {
    let top = fift.pop()?;
    top.as_host().cloned().ok_or_else(|| expected(what, &top))
}
