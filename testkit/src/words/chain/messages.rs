//! Words that make messages and deliver them.

use fift_chain::Sender;
use fift_lang::{Error, Interpreter, Result, value};
use fift_schema::Record;
use fift_vm::{Slice, Value, View};

use super::draft::{Draft, comment_body};
use super::{TestWord, expected, failed, give, pop_coins, pop_contract, pop_u32, word};
use crate::words::records::{as_cell, pop_data};
use crate::words::session::Session;

pub(super) const WORDS: &[TestWord] = &[
    word("send", "from to value body --", "Sends an internal message, and runs the whole cascade.", |fift, session| {
        post(fift, session)?;
        settle(fift, session)
    }),
    word("send-external", "to body --", "Sends an external message, and runs the whole cascade.", |fift, session| {
        post_external(fift, session)?;
        settle(fift, session)
    }),
    word("send-raw", "c --", "Sends a whole message of either kind, and runs the whole cascade.", |fift, session| {
        post_raw(fift, session)?;
        settle(fift, session)
    }),
    word("post", "from to value body --", "Puts an internal message in flight.", post),
    word("post-external", "to body --", "Puts an external message in flight.", post_external),
    word("post-raw", "c --", "Puts a whole message of either kind in flight.", post_raw),
    word("step", "--", "Delivers the earliest message in flight.", |fift, session| session.deliver(fift.position(), 0)),
    word(
        "deliver",
        "n --",
        "Delivers one of the messages that can arrive next, counted from 0 in order of logical time.",
        |fift, session| {
            let choice = fift.pop_range(0..=i64::MAX)? as usize;
            session.deliver(fift.position(), choice)
        },
    ),
    word("settle", "--", "Delivers messages until none is in flight.", settle),
    word("in-flight", "-- n", "How many messages are in flight.", |fift, session| {
        give(fift, session.state.chain.in_flight())
    }),
    word("tick", "contract --", "Makes a tick transaction, and runs the whole cascade.", |fift, session| {
        session.tick_or_tock(fift.position(), pop_contract(fift)?, Sender::Tick)
    }),
    word("tock", "contract --", "Makes a tock transaction, and runs the whole cascade.", |fift, session| {
        session.tick_or_tock(fift.position(), pop_contract(fift)?, Sender::Tock)
    }),
    word("with-init", "body init -- body", "Attaches a StateInit, which deploys the receiver.", |fift, _| {
        let init = pop_data(fift)?;
        option(fift, |draft| draft.init = Some(init))
    }),
    word("no-bounce", "body -- body", "Lets the receiver keep the value even if it fails.", |fift, _| {
        option(fift, |draft| draft.bounce = false)
    }),
    word("as-bounced", "body -- body", "Marks the message as one that has bounced.", |fift, _| {
        option(fift, |draft| {
            draft.bounce = false;
            draft.bounced = true;
        })
    }),
    word(
        "with-flags",
        "body n -- body",
        "Sets the extra flags: 1 for a detailed bounce, 3 with the whole body.",
        |fift, _| {
            let flags = fift.pop_range(0..=3)? as u8;
            option(fift, |draft| draft.extra_flags = flags)
        },
    ),
    word("with-extra", "body id n -- body", "Attaches an amount of an extra currency.", with_extra),
];

/// The bits and references that a value stands for as a body.
pub(super) fn as_body(body: &Value) -> Result<Slice> {
    match (body.view(), value::as_string(body)) {
        (View::Null, _) => Ok(fift_vm::Cell::default().into()),
        (View::Cell(cell), _) if !cell.is_exotic() => Ok(cell.to_slice()),
        (View::Slice(slice), _) => Ok(slice.clone()),
        (View::Builder(builder), _) => Ok(builder.to_slice()),
        _ if body.as_host::<Record>().is_some() => Ok(as_cell(body)?.into()),
        (_, Some(text)) => comment_body(text).map_err(|_| Error::new("the comment is too long for a chain of cells")),
        _ => Err(expected("a body: a record, an ordinary cell, a builder, a slice, a comment or null", body)),
    }
}

pub(super) fn pop_draft(fift: &mut Interpreter) -> Result<Draft> {
    let top = fift.pop()?;
    top.as_host().cloned().map_or_else(|| as_body(&top).map(Draft::new), Ok)
}

fn option(fift: &mut Interpreter, set: impl FnOnce(&mut Draft)) -> Result<()> {
    let mut draft = pop_draft(fift)?;
    set(&mut draft);
    give(fift, Value::host(draft))
}

fn with_extra(fift: &mut Interpreter, _: &mut Session) -> Result<()> {
    let (amount, id, mut draft) = (fift.pop_int()?, pop_u32(fift)?, pop_draft(fift)?);
    let set = draft.currencies.set_extra_amount(id, &amount);
    set.map_err(|_| expected("an amount from 0 to 2^248 - 1", &amount.into()))?;
    give(fift, Value::host(draft))
}

fn post(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let (draft, coins, to, from) = (pop_draft(fift)?, pop_coins(fift)?, pop_contract(fift)?, pop_contract(fift)?);
    let posted = session.state.chain.post(draft.into_internal(from, to, coins));
    posted.map_err(|error| session.explain_chain_error(error))
}

fn post_external(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let (draft, to) = (pop_draft(fift)?, pop_contract(fift)?);
    if draft.needs_value() {
        return Err(Error::new("an external message has no flags or currencies, and cannot have bounced"));
    }
    session.state.chain.post(draft.into_external(to)).map_err(failed)
}

fn post_raw(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    session.state.chain.post_raw(pop_data(fift)?).map_err(failed)
}

fn settle(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    session.settle(fift.position())
}
