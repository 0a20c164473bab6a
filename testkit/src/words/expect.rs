//! Words that fail a test.

use std::rc::Rc;

use fift_lang::{Error, Interpreter, Result};

use super::{TestWord, compare, records};
use crate::transcript::{Call, describe};
use crate::words::session::Session;

pub(super) const WORDS: &[TestWord] = &[
    TestWord { name: "expect", effect: "? --", help: "Fails the test if the flag is zero.", run: expect },
    TestWord {
        name: "expect=",
        effect: "actual expected --",
        help: "Fails the test unless the values are equal: cells by hash, slices and tuples by content.",
        run: expect_equal,
    },
    TestWord {
        name: "expect-exit",
        effect: "n --",
        help: "Fails the test unless the last run had this exit code, and claims the run if it failed.",
        run: expect_exit,
    },
    TestWord {
        name: "expect-gas",
        effect: "n --",
        help: "Fails the test unless the last run used just this much gas.",
        run: |fift, session| expect_gas(fift, session, "", u64::eq),
    },
    TestWord {
        name: "expect-gas<=",
        effect: "n --",
        help: "Fails the test if the last run used more gas than this.",
        run: |fift, session| expect_gas(fift, session, "at most ", u64::le),
    },
];

/// The longest value that is shown within the sentence of a message.
const MAX_INLINE_CHARS: usize = 40;

fn expect(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    if fift.pop_bool()? { Ok(()) } else { Err(Error::new("expected true, found 0")) }
}

fn expect_equal(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let pair = fift.pop_many(2)?;
    let (actual, expected) = (&pair[0], &pair[1]);
    let names = &session.state.names;
    let Some(difference) = compare::first_difference(expected, actual, names) else { return Ok(()) };
    if let [heading, fields @ ..] = &records::field_differences(expected, actual, names)[..] {
        return Err(fields.iter().fold(Error::new(heading), Error::note));
    }

    let (expected, actual) = (describe(expected, names), describe(actual, names));
    let error = if [&expected, &actual].iter().all(|text| text.len() <= MAX_INLINE_CHARS && !text.contains('\n')) {
        Error::new(format!("expected {expected}, found {actual}"))
    } else {
        Error::new("the values differ").note(format!("expected {expected}")).note(format!("   found {actual}"))
    };
    Err(if difference.is_empty() { error } else { error.note(difference) })
}

pub(super) fn pop_exit_code(fift: &mut Interpreter) -> Result<i32> {
    fift.pop_range(i32::MIN.into()..=i32::MAX.into()).map(|code| code as i32)
}

pub(super) fn pop_gas(fift: &mut Interpreter) -> Result<u64> {
    Ok(fift.pop_range(0..=i64::MAX)?.unsigned_abs())
}

fn expect_exit(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let expected = pop_exit_code(fift)?;
    let call = last_call(session)?;
    let claimed = session.state.unclaimed.take();
    if call.exit_code == Some(expected) {
        // Code that ends well and never accepts is no success, so only `expect-rejected` claims its rejection.
        if !call.has_failed() {
            session.state.unclaimed = claimed;
        }
        return Ok(());
    }
    let names = &session.state.names;
    let with_name = |code: i32| match names.exit_code(names.code_run_by(&call), code) {
        Some(name) => format!("{code} ({name})"),
        None => code.to_string(),
    };
    let found =
        call.exit_code.map_or_else(|| "but no code ran".to_owned(), |code| format!("found {}", with_name(code)));
    let error = Error::new(format!("expected exit code {}, {found}", with_name(expected)));
    let why_nothing_ran =
        claimed.filter(|_| call.exit_code.is_none()).map(|claimed| claimed.error.message().to_owned());
    Err(error.note(why_nothing_ran.unwrap_or_else(|| names.describe_call(&call))))
}

fn expect_gas(fift: &mut Interpreter, session: &mut Session, bound: &str, holds: fn(&u64, &u64) -> bool) -> Result<()> {
    let expected = pop_gas(fift)?;
    let call = last_call(session)?;
    if call.gas.is_none() && !bound.is_empty() {
        return Err(Error::new("no code ran, so a bound on its gas checks nothing")
            .note(session.state.names.describe_call(&call)));
    }
    let used = call.gas.unwrap_or(0);
    if holds(&used, &expected) {
        return Ok(());
    }
    let excess = i128::from(used) - i128::from(expected);
    let error = Error::new(format!("expected {bound}{expected} gas, found {used} ({excess:+})"));
    Err(error.note(session.state.names.describe_call(&call)))
}

pub(super) fn last_call(session: &Session) -> Result<Rc<Call>> {
    let chain = &session.state.chain;
    // A message that was posted on a quiet chain has begun a new cascade, and the last transaction is of the old one.
    let awaits_delivery = chain.in_flight() > 0 && chain.cascade().deliveries().is_empty();
    match &session.state.last {
        Some(call) if !awaits_delivery || call.delivery.is_none() => Ok(Rc::clone(call)),
        _ if awaits_delivery => Err(Error::new("the message in flight has not run yet")
            .help("`send` delivers a message at once; after `post`, write `step` or `settle`")),
        _ => Err(Error::new("nothing has run yet in this test")),
    }
}
