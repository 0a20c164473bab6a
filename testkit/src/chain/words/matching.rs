//! Words that ask about the last cascade.

use std::rc::Rc;

use fift_lang::{Error, Interpreter, Result};
use fift_vm::{Tuple, Value};

use super::messages::as_body;
use super::{TestWord, give, pop_coins, pop_contract, pop_object, pop_u32, word};
use crate::chain::cascade::Step;
use crate::chain::pattern::Relation::{self, AtLeast, AtMost, Equal};
use crate::chain::pattern::{Condition, Fact, Field, Pattern};
use crate::session::Session;

/// A word that adds a condition to the pattern under its argument.
macro_rules! condition {
    ($name:literal, $argument:literal, $field:ident, $relation:ident, $help:literal) => {
        word($name, concat!("p ", $argument, " -- p"), $help, |fift, _| narrow(fift, Field::$field, $relation))
    };
}

pub(super) const WORDS: &[TestWord] = &[
    word("tx", "-- p", "A pattern that every transaction matches.", |fift, _| {
        give(fift, Value::host(Pattern::default()))
    }),
    condition!("from=", "contract", From, Equal, "Its message is from this account."),
    condition!("to=", "contract", To, Equal, "It is a transaction of this account."),
    condition!("op=", "n", Op, Equal, "Its message's body begins with these 32 bits."),
    condition!("body=", "body", Body, Equal, "Its message has this body."),
    condition!("value=", "n", Value, Equal, "Its message carries this many nanotons."),
    condition!("value>=", "n", Value, AtLeast, "Its message carries at least this many nanotons."),
    condition!("value<=", "n", Value, AtMost, "Its message carries at most this many nanotons."),
    condition!("exit=", "n", Exit, Equal, "Its code ended with this exit code."),
    condition!("action=", "n", Action, Equal, "Its action phase ended with this code."),
    condition!("gas<=", "n", Gas, AtMost, "It used at most this much gas."),
    condition!("fees<=", "n", Fees, AtMost, "It cost at most this many nanotons."),
    condition!("success=", "?", Success, Equal, "Whether it succeeded."),
    condition!("deploy=", "?", Deploy, Equal, "Whether it deployed its account."),
    condition!("bounced=", "?", Bounced, Equal, "Whether its message is a bounce."),
    condition!("bounces=", "?", Bounces, Equal, "Whether it sent its message's value back."),
    condition!("external=", "?", External, Equal, "Whether its message is external."),
    word("expect-tx", "p --", "Fails the test unless a transaction of the last cascade matches.", |fift, session| {
        find(fift, session).map(drop)
    }),
    word("expect-no-tx", "p --", "Fails the test if a transaction of the last cascade matches.", expect_none),
    word("count-tx", "p -- n", "How many transactions of the last cascade match.", |fift, session| {
        let pattern = pop_pattern(fift)?;
        give(fift, transactions(session).filter(|step| pattern.matches(step)).count())
    }),
    word("tx-body", "p -- s", "The message body of the first transaction that matches.", |fift, session| {
        let body = find(fift, session)?.body();
        give(fift, body.map_or(Value::NULL, Value::from))
    }),
    word("tx-cell", "p -- c", "The first transaction that matches, as a block would hold it.", |fift, session| {
        let cell = find(fift, session)?.result.clone().ok();
        give(fift, cell)
    }),
    word("expect-success", "--", "Fails the test unless all of the last cascade succeeded.", expect_success),
    word(
        "expect-rejected",
        "--",
        "Fails the test unless an external message of the last cascade was rejected.",
        expect_rejected,
    ),
    word("total-fees", "-- n", "The nanotons that the last cascade burnt.", |fift, session| {
        give(fift, session.state.chain.cascade.total_fees())
    }),
    word(
        "balance-change",
        "contract -- n",
        "The nanotons that an account gained in the last cascade.",
        |fift, session| {
            let change = session.state.chain.cascade.balance_change(&pop_contract(fift)?);
            give(fift, change)
        },
    ),
    word("emitted", "-- t", "The bodies of the external messages that the last cascade sent.", |fift, session| {
        let bodies = transactions(session).flat_map(|step| &step.emitted).map(|body| body.clone().into());
        give(fift, bodies.collect::<Tuple>())
    }),
    word("expect-between", "n low high --", "Fails the test unless n is from low to high.", expect_between),
];

fn pop_pattern(fift: &mut Interpreter) -> Result<Pattern> {
    pop_object(fift, "a pattern")
        .map_err(|error| error.help("a pattern begins with `tx`, as in `tx alice from= expect-tx`"))
}

fn narrow(fift: &mut Interpreter, field: Field, relation: Relation) -> Result<()> {
    let expected = match field {
        Field::From | Field::To => Fact::Account(pop_contract(fift)?),
        Field::Op => Fact::Op(pop_u32(fift)?),
        Field::Body => Fact::Body(as_body(&fift.pop()?)?),
        Field::Value | Field::Fees => Fact::Coins(pop_coins(fift)?),
        Field::Exit | Field::Action | Field::Gas => Fact::Number(fift.pop_range(i32::MIN.into()..=i64::MAX)?),
        Field::Success | Field::Deploy | Field::Bounced | Field::Bounces | Field::External => {
            Fact::Flag(fift.pop_bool()?)
        }
    };
    let mut pattern = pop_pattern(fift)?;
    pattern.0.push(Condition { field, relation, expected });
    give(fift, Value::host(pattern))
}

/// The last cascade without its rejected messages, which leave no transaction.
fn transactions(session: &Session) -> impl Iterator<Item = &Rc<Step>> {
    session.state.chain.cascade.steps().iter().filter(|step| step.result.is_ok())
}

fn describe(session: &Session, step: &Step) -> String {
    session.state.names.describe_call(&step.to_call(0))
}

fn find<'s>(fift: &mut Interpreter, session: &'s Session) -> Result<&'s Step> {
    let (pattern, names) = (pop_pattern(fift)?, &session.state.names);
    let nearest = transactions(session).min_by_key(|step| pattern.distance(step));
    if let Some(found) = nearest.filter(|step| pattern.matches(step)) {
        return Ok(found);
    }
    let error = Error::new(format!("no transaction matches: {}", pattern.describe(names)));
    let Some(nearest) = nearest else { return Err(error.note("the last cascade has no transactions")) };
    let error = error.note(format!("the nearest is {}", describe(session, nearest)));
    Err(pattern.differences(nearest, names).into_iter().fold(error, Error::note))
}

fn expect_none(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let pattern = pop_pattern(fift)?;
    let Some(found) = transactions(session).find(|step| pattern.matches(step)) else { return Ok(()) };
    let error = Error::new(format!("a transaction matches: {}", pattern.describe(&session.state.names)));
    Err(error.note(describe(session, found)))
}

fn expect_success(_: &mut Interpreter, session: &mut Session) -> Result<()> {
    let steps = session.state.chain.cascade.steps();
    match steps.iter().find(|step| !step.is_success()) {
        Some(failed) => Err(Error::new("a transaction failed").note(describe(session, failed))),
        None if steps.is_empty() => Err(Error::new("the last cascade has no transactions")),
        None => Ok(()),
    }
}

fn expect_rejected(_: &mut Interpreter, session: &mut Session) -> Result<()> {
    if !session.state.chain.cascade.steps().iter().any(|step| step.result.is_err()) {
        return Err(Error::new("no external message of the last cascade was rejected"));
    }
    // A get-method that has failed since then still has to be claimed.
    if session.state.last.as_ref().is_some_and(|call| call.depth().is_some()) {
        session.state.unclaimed = None;
    }
    Ok(())
}

fn expect_between(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let (high, low, found) = (fift.pop_int()?, fift.pop_int()?, fift.pop_int()?);
    if low <= found && found <= high {
        Ok(())
    } else {
        Err(Error::new(format!("expected {low} to {high}, found {found}")))
    }
}
