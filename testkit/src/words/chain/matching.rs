//! Words that ask about the last cascade.

use fift_chain::internal::{CascadeInternals, Mismatch, status_name};
use fift_chain::{Cascade, Delivery, Pattern};
use fift_lang::{Error, Interpreter, Result};
use fift_vm::transaction::Status;
use fift_vm::{Tuple, Value};

use super::messages::as_body;
use super::{TestWord, give, pop_coins, pop_contract, pop_object, pop_u32, unknown_name, word};
use crate::words::expect::{pop_exit_code, pop_gas};
use crate::words::records::{body_condition, pop_data};
use crate::words::session::Session;

/// A word that pops its argument, and adds a condition to the pattern under it.
macro_rules! condition {
    ($name:literal, $argument:literal, $pop:expr, $method:ident, $help:literal) => {
        word($name, concat!("p ", $argument, " -- p"), $help, |fift, _| {
            let argument = $pop(fift)?;
            let pattern = pop_pattern(fift)?;
            give(fift, Value::host(pattern.$method(argument)))
        })
    };
}

pub(super) const WORDS: &[TestWord] = &[
    word("tx", "-- p", "A pattern that every transaction matches.", |fift, _| {
        give(fift, Value::host(Pattern::default()))
    }),
    condition!("from=", "contract", pop_contract, from, "Its message is from this account."),
    condition!("to=", "contract", pop_contract, to, "It is a transaction of this account."),
    condition!("op=", "n", pop_u32, op, "Its message's body begins with these 32 bits."),
    word("body=", "p body -- p", "Its message has this body.", |fift, session| {
        let body = fift.pop()?;
        let bits = as_body(&body)?;
        let pattern = body_condition(pop_pattern(fift)?, &body, bits, &session.state.names);
        give(fift, Value::host(pattern))
    }),
    condition!("value=", "n", pop_coins, value, "Its message carries this many nanotons."),
    condition!("value>=", "n", pop_coins, value_at_least, "Its message carries at least this many nanotons."),
    condition!("value<=", "n", pop_coins, value_at_most, "Its message carries at most this many nanotons."),
    condition!("exit=", "n", pop_exit_code, exit_code, "Its code ended with this exit code."),
    condition!("action=", "n", pop_exit_code, action_code, "Its action phase ended with this code."),
    condition!("gas=", "n", pop_gas, gas, "It used just this much gas."),
    condition!("gas<=", "n", pop_gas, gas_at_most, "It used at most this much gas."),
    condition!("fees<=", "n", pop_coins, fees_at_most, "It cost at most this many nanotons."),
    condition!("success=", "?", Interpreter::pop_bool, success, "Whether it succeeded."),
    condition!("deploy=", "?", Interpreter::pop_bool, deploy, "Whether it deployed its account."),
    condition!("bounced=", "?", Interpreter::pop_bool, bounced, "Whether its message is a bounce."),
    condition!("bounces=", "?", Interpreter::pop_bool, bounces, "Whether it sent its message's value back."),
    condition!("external=", "?", Interpreter::pop_bool, external, "Whether its message is external."),
    condition!("bounceable=", "?", Interpreter::pop_bool, bounceable, "Whether its message can bounce."),
    condition!(
        "init=",
        "init or null",
        Interpreter::pop_maybe_cell,
        init,
        "Its message brings this StateInit, or none."
    ),
    condition!("init-code=", "c", Interpreter::pop_cell, init_code, "Its message's StateInit has this code."),
    condition!("init-data=", "c", pop_data, init_data, "Its message's StateInit has this data."),
    condition!("old-status=", "S", pop_status, old_status, "It found its account with this status."),
    condition!("end-status=", "S", pop_status, end_status, "It left its account with this status."),
    condition!("skipped=", "n", pop_u32, skipped_actions, "It skipped this many sends under mode +2."),
    condition!("sent=", "n", pop_u32, messages_sent, "It sent this many messages."),
    word("expect-tx", "p --", "Fails the test unless a transaction of the last cascade matches.", |fift, session| {
        read_match(fift, session, |_| ())
    }),
    word("expect-no-tx", "p --", "Fails the test if a transaction of the last cascade matches.", expect_none),
    word("count-tx", "p -- n", "How many transactions of the last cascade match.", |fift, session| {
        let pattern = pop_pattern(fift)?;
        let count = delivered_cascade(fift, session)?.count_tx(&pattern, &session.state.names);
        give(fift, count.map_err(failure)?)
    }),
    word("tx-body", "p -- s", "The message body of the first transaction that matches.", |fift, session| {
        let body = read_match(fift, session, Delivery::body)?;
        give(fift, body.map_or(Value::NULL, Value::from))
    }),
    word("tx-cell", "p -- c", "The first transaction that matches, as a block would hold it.", |fift, session| {
        let cell = read_match(fift, session, |found| Some(found.transaction().ok()?.cell.clone()))?;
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
        give(fift, begun_cascade(session)?.total_fees())
    }),
    word(
        "balance-change",
        "contract -- n",
        "The nanotons that an account gained in the last cascade.",
        |fift, session| {
            let change = begun_cascade(session)?.balance_change(pop_contract(fift)?);
            // A treasury pays as soon as it posts.
            if change == 0 {
                delivered_cascade(fift, session)?;
            }
            give(fift, change)
        },
    ),
    word("emitted", "-- t", "The bodies of the external messages that the last cascade sent.", |fift, session| {
        let cascade = delivered_cascade(fift, session)?;
        let bodies = cascade.emitted().map(|body| body.clone().into());
        give(fift, bodies.collect::<Tuple>())
    }),
    word("expect-between", "n low high --", "Fails the test unless n is from low to high.", expect_between),
];

/// The last cascade. Before any message is sent, every answer about it would be a zero that proves nothing.
fn begun_cascade(session: &Session) -> Result<Cascade> {
    let chain = &session.state.chain;
    if chain.cascade().deliveries().is_empty() && chain.in_flight() == 0 {
        return Err(Error::new("there is no cascade to ask about: no message has been sent"));
    }
    Ok(chain.cascade())
}

/// The same for a question about transactions. A loop may ask it before the first step, but a step has to follow.
pub(super) fn delivered_cascade(fift: &Interpreter, session: &mut Session) -> Result<Cascade> {
    let cascade = begun_cascade(session)?;
    if cascade.deliveries().is_empty() {
        session.state.premature.get_or_insert(fift.position());
    }
    Ok(cascade)
}

pub(in crate::words) fn pop_pattern(fift: &mut Interpreter) -> Result<Pattern> {
    pop_object(fift, "a pattern")
        .map_err(|error| error.help("a pattern begins with `tx`, as in `tx alice from= expect-tx`"))
}

fn pop_status(fift: &mut Interpreter) -> Result<Status> {
    const ALL: [Status; 4] = [Status::Active, Status::Uninit, Status::Frozen, Status::Absent];

    let name = fift.pop_string()?;
    let status = ALL.into_iter().find(|&status| status_name(status) == name);
    status.ok_or_else(|| unknown_name("status", &name, &ALL.map(status_name)))
}

fn failure(Mismatch { message, notes }: Mismatch) -> Error {
    notes.into_iter().fold(Error::new(message), Error::note)
}

/// Pops a pattern, and reads the first transaction that matches it. One must.
pub(super) fn read_match<T>(fift: &mut Interpreter, session: &Session, read: impl FnOnce(&Delivery) -> T) -> Result<T> {
    let pattern = pop_pattern(fift)?;
    session.state.chain.cascade().expect_tx(&pattern, &session.state.names).map(read).map_err(failure)
}

fn expect_none(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let pattern = pop_pattern(fift)?;
    note_if_inherited(session, "expect-no-tx");
    session.state.chain.cascade().expect_no_tx(&pattern, &session.state.names).map_err(failure)
}

fn expect_success(_: &mut Interpreter, session: &mut Session) -> Result<()> {
    note_if_inherited(session, "expect-success");
    session.state.chain.cascade().expect_success(&session.state.names).map_err(failure)
}

/// A test may ask about the cascade that the top level left. One that has forgotten to send does so too.
fn note_if_inherited(session: &mut Session, word: &str) {
    let is_inherited = !session.state.has_delivered() && !session.state.chain.cascade().deliveries().is_empty();
    if is_inherited && session.searches.nesting == 0 {
        let note = format!("`{word}` checked the top level's last cascade, since the test had sent nothing");
        session.searches.notes.insert(note);
    }
}

fn expect_rejected(_: &mut Interpreter, session: &mut Session) -> Result<()> {
    note_if_inherited(session, "expect-rejected");
    if !session.state.chain.cascade().has_rejection() {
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
