//! Words for contracts that are written as Everscale's are.

use fift_chain::internal::ChainInternals;
use fift_lang::{Error, Interpreter, Result};
use fift_vm::internal::action_tag;
use fift_vm::transaction::{Message, MessageKind};
use fift_vm::{Cell, Slice};

use super::messages::as_body;
use super::{TestWord, failed, give, pop_contract, word};
use crate::transcript::{CallKind, Detail};
use crate::words::session::Session;

/// What the network puts on top of the stack for an external message.
const EXTERNAL_SELECTOR: i32 = -1;

pub(super) const WORDS: &[TestWord] = &[word(
    "get-external",
    "contract body -- s",
    "Runs an external message without a transaction, and gives the body of the external message that answers it.",
    get_external,
)];

fn get_external(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let body = as_body(&fift.pop()?)?;
    let account = pop_contract(fift)?;
    let message = Message::external(account, body.clone()).pack().map_err(failed)?;
    let chain = &session.state.chain;
    let mut run = chain.get_method_run(account).map_err(|error| session.explain_chain_error(error))?;
    run.stack = vec![chain.balance(account).into(), 0.into(), message.into(), body.into(), EXTERNAL_SELECTOR.into()];

    session.call(fift.position(), CallKind::Get { account, method: "external".to_owned() }, run)?;
    if session.state.unclaimed.is_some() {
        return Ok(());
    }
    let details = session.state.last.iter().flat_map(|call| &call.details);
    let mut actions = details.filter_map(|detail| if let Detail::Actions(list) = detail { Some(list) } else { None });
    let Some(answer) = actions.find_map(answer_in) else {
        let error = Error::new(format!("{} sent no external message in answer", session.state.names.account(&account)));
        return Err(error.help("for a function that returns nothing, use `send-external`"));
    };
    give(fift, answer)
}

/// The body of the last outbound external message in a list of actions. Any before it are events.
fn answer_in(actions: &Cell) -> Option<Slice> {
    let last_first = std::iter::successors(Some(actions), |action| action.refs().first());
    let sends = last_first.filter(|action| action.to_slice().peek_uint(32) == Ok(action_tag::SEND));
    let mut messages = sends.filter_map(|send| Message::parse(send.refs().get(1)?).ok());
    let answer = messages.find(|message| message.header.kind == MessageKind::ExternalOut)?;
    answer.body.open().ok()
}
