//! Properties and invariants: the words that make generators, and those that test with them.

mod dealer;
mod generator;
mod guide;
mod literal;
mod saved;
mod search;
mod shrink;
mod subject;
mod typed;

use std::any::Any;
use std::rc::Rc;

use fift_lang::{Error, Interpreter, Result, Word, value};
use fift_vm::{Cell, Int, Value};

use crate::words::session::Shared;
use generator::{Generator, Kind};
pub(crate) use literal::{literal, string_literal};
use subject::{Action, Subject};
pub(super) use typed::{any, fix_field, is_generator};

/// The most generators that one value may pass through.
const MAX_WEIGHT: usize = 1000;

static WORDS: &[Word] = &[
    Word::new("any-uint", "n -- g", "Generates unsigned integers of n bits.", |fift| {
        let bits = fift.pop_range(1..=Int::BITS as i64 - 1)? as usize;
        give(fift, Kind::Integer { bits, signed: false })
    }),
    Word::new("any-int", "n -- g", "Generates signed integers of n bits.", |fift| {
        let bits = fift.pop_range(1..=Int::BITS as i64)? as usize;
        give(fift, Kind::Integer { bits, signed: true })
    }),
    Word::new("any-between", "low high -- g", "Generates integers from low to high.", |fift| {
        match (fift.pop_int()?, fift.pop_int()?) {
            (high, low) if low <= high => give(fift, Kind::Between(low, high)),
            (high, low) => Err(Error::new(format!("no integer is from {low} to {high}"))),
        }
    }),
    Word::new("any-flag", "-- g", "Generates true and false.", |fift| {
        give(fift, Kind::Integer { bits: 1, signed: true })
    }),
    Word::new("any-coins", "-- g", "Generates amounts from 0 to 2^120 - 1.", |fift| give(fift, Kind::Coins)),
    Word::new("any-address", "-- g", "Generates the addresses of strangers.", |fift| give(fift, Kind::Address)),
    Word::new("any-bits", "n -- g", "Generates slices of just n bits.", |fift| {
        let count = fift.pop_size(Cell::MAX_BITS)?;
        give(fift, Kind::Bits(count))
    }),
    Word::new("any-slice", "-- g", "Generates slices with any bits and references.", |fift| give(fift, Kind::Slice)),
    Word::new("any-cell", "-- g", "Generates trees of ordinary cells.", |fift| give(fift, Kind::Cell)),
    Word::new("any-message", "g1 ... gn n op -- g", "Generates bodies: the op, a query id and n fields.", |fift| {
        let (op, fields) = (Generator::of(fift.pop()?), pop_counted(fift)?);
        give(fift, Kind::Message { op, fields })
    }),
    Word::new("one-of", "x1 ... xn n -- g", "Generates one of n values, or from one of n generators.", |fift| {
        match pop_counted(fift)? {
            choices if choices.is_empty() => Err(Error::new("there is nothing to choose from")),
            choices => give(fift, Kind::OneOf(choices)),
        }
    }),
    Word::new("combine", "g1 ... gn n e -- g", "Generates what the block makes of n generated values.", |fift| {
        let (block, parts) = (fift.pop_block()?, pop_counted(fift)?);
        give(fift, Kind::Combined { parts, block })
    }),
    Word::new("action", "g1 ... gn S -- a", "Lets an invariant call the word S with generated arguments.", |fift| {
        let (name, arguments) = (fift.pop_string()?, pop_all(fift));
        let word = fift.lookup(&name).ok_or_else(|| Error::new(format!("there is no word called {name:?}")))?;
        fift.push(Value::host(Action { name, word, arguments }));
        Ok(())
    }),
];

pub(super) fn define(fift: &mut Interpreter, session: &Shared) {
    fift.define_words(WORDS);
    let mut define = |name, effect, help, run: fn(&mut Interpreter, &Shared) -> Result<()>| {
        let session = Rc::clone(session);
        fift.define_closure(name, effect, help, move |fift| run(fift, &session));
    };
    define("for-all", "g1 ... gn e --", "Runs the block on many generated values, each time from this state.", for_all);
    define(
        "invariant",
        "a1 ... an e --",
        "Runs random sequences of actions, and the block after each action.",
        invariant,
    );
    define("assume", "? --", "Turns the case or the action down if the flag is zero.", assume);
}

pub(super) fn unused_object(value: &Value) -> Option<(&'static str, &'static str)> {
    if value.as_host::<Generator>().is_some() {
        return Some(("a generator", "`for-all` takes the generators that lie right under its block"));
    }
    value.as_host::<Action>().map(|_| ("an action", "`invariant` takes the actions that lie right under its block"))
}

fn for_all(fift: &mut Interpreter, session: &Shared) -> Result<()> {
    let (body, arguments) = (fift.pop_block()?, pop_all(fift));
    if arguments.is_empty() {
        return Err(missing("a generator", fift).help("for example: `64 any-uint { ... } for-all`"));
    }
    search::test(fift, session, &Subject::Property { arguments, body })
}

fn invariant(fift: &mut Interpreter, session: &Shared) -> Result<()> {
    let (check, actions) = (fift.pop_block()?, pop_all(fift));
    if actions.is_empty() {
        return Err(missing("an action", fift).help("for example: `any-coins \"deposit\" action { ... } invariant`"));
    }
    let steps = session.borrow().settings.fuzz.steps.get();
    search::test(fift, session, &Subject::Invariant { actions, check, steps })
}

fn assume(fift: &mut Interpreter, session: &Shared) -> Result<()> {
    if fift.pop_bool()? {
        return Ok(());
    }
    let context = &mut session.borrow_mut().searches;
    context.discarding = context.nesting > 0;
    Err(Error::new("an assumption does not hold").help("only `for-all`, `invariant` and `all-orders` try another case"))
}

fn give(fift: &mut Interpreter, kind: Kind) -> Result<()> {
    let generator = Generator::new(kind);
    if generator.weight > MAX_WEIGHT {
        return Err(Error::new(format!("a generator may be made of at most {MAX_WEIGHT} others")));
    }
    fift.push(Value::host(generator));
    Ok(())
}

/// Pops a count, and then so many generators or plain values.
fn pop_counted(fift: &mut Interpreter) -> Result<Vec<Generator>> {
    let count = fift.pop_size(fift.stack().len().saturating_sub(1))?;
    Ok(fift.pop_many(count)?.into_iter().map(Generator::of).collect())
}

/// Pops all the objects of one type that lie on top, lowest first.
fn pop_all<T: Any + Clone>(fift: &mut Interpreter) -> Vec<T> {
    let stack = fift.stack_mut();
    let first = stack.iter().rposition(|item| item.as_host::<T>().is_none()).map_or(0, |other| other + 1);
    stack.drain(first..).filter_map(|item| item.as_host().cloned()).collect()
}

fn missing(what: &str, fift: &Interpreter) -> Error {
    let found = fift.stack().last().map_or_else(|| "nothing".to_owned(), value::describe);
    Error::new(format!("expected {what} under the block, found {found}"))
}
