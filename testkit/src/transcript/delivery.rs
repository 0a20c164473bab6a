//! The chain's transactions as snapshots and reports show them.

use std::rc::Rc;

use fift_chain::Delivery;
use fift_chain::internal::{DeliveryInternals, Envelope, Labels, envelope, past_run};
use fift_vm::transaction::{Account, Message, MessageKind, Status};
use fift_vm::{Address, Cell, Slice};

use super::{Call, CallKind, Detail, Names, Sender, describe_stack};

/// The op of a text comment.
pub(crate) const COMMENT_OP: u32 = 0;
const MAX_BODY_CHARS: usize = 120;

impl Call {
    /// A transaction that lies `depth` deep in its cascade.
    pub(crate) fn of_delivery(delivery: &Rc<Delivery>, depth: usize) -> Self {
        Self { delivery: Some(Rc::clone(delivery)), ..Self::outline_of(delivery, depth) }
    }

    fn outline_of(delivery: &Delivery, depth: usize) -> Self {
        let sender = delivery.sender();
        let internal = delivery.header().filter(|_| matches!(sender, Sender::Account(_)));
        let exit_code = delivery.exit_code();
        Self {
            value: internal.map(|header| header.value.coins),
            exit_code,
            action_code: delivery.action_code().filter(|&code| code != 0),
            gas: exit_code.map(|_| delivery.gas_used()),
            fees: delivery.effects().is_ok().then(|| delivery.fees()),
            replay: past_run(delivery).cloned(),
            ..Self::new(CallKind::Transaction { sender, account: delivery.receiver(), body: delivery.body(), depth })
        }
    }

    /// Short facts about how a transaction went, such as `deploy` or `bounced`.
    pub(crate) fn marks(&self) -> Vec<&'static str> {
        self.delivery.as_ref().map(|delivery| delivery.marks()).unwrap_or_default()
    }
}

/// How a message differs from a plain one, which bounces and brings no state.
pub(super) fn message_options(message: &Message) -> impl Iterator<Item = String> {
    let header = &message.header;
    let stays = header.kind == MessageKind::Internal && !header.bounce && !header.bounced;
    let options = [
        stays.then(|| "non-bounceable".to_owned()),
        message.init.is_some().then(|| "with init".to_owned()),
        (header.extra_flags != 0).then(|| format!("flags {}", header.extra_flags)),
    ];
    options.into_iter().flatten()
}

/// What a snapshot shows under the line of a message.
pub(super) fn message_details(envelope: &Envelope) -> Vec<Detail> {
    let (message, mut details) = (&envelope.message, Vec::new());
    // A bounce only repeats what its parent's line shows, and may cut an address short of being recognized.
    let is_bounce = envelope.parent.is_some() && message.header.bounced;
    if let Some(body) = message.body.open().ok().filter(|body| !body.is_empty() && !is_bounce) {
        details.push(match comment(&body) {
            Some(text) => Detail::Value("comment", fift_lang::value::string(text)),
            None => Detail::Value("body", body.into()),
        });
    }
    if let Some(currencies) = message.header.value.extra.clone() {
        details.push(Detail::Value("extra currencies", currencies.into()));
    }
    details
}

/// What a snapshot shows under the line of a transaction.
pub(super) fn transaction_details(delivery: &Delivery) -> Vec<Detail> {
    let mut details = envelope(delivery).map(|envelope| message_details(envelope)).unwrap_or_default();
    let Ok(transaction) = delivery.effects() else { return details };
    if let Some(compute) = transaction.phases.compute.as_ref().ok().filter(|compute| compute.exit_argument != 0) {
        details.push(Detail::Value("argument", compute.exit_argument.into()));
    }
    if delivery.account_before().status() == Status::Active {
        details.extend(changed(delivery, Account::code).map(|code| Detail::Value("code", code.into())));
    }
    details.extend(changed(delivery, Account::data).map(Detail::Storage));
    for message in transaction.messages.iter().filter_map(|cell| Message::parse(cell).ok()) {
        if message.header.receiver().is_some() {
            continue;
        }
        details.extend(message.body.open().ok().map(|body| Detail::Value("emits", body.into())));
        if message.header.destination != fift_vm::internal::no_address() {
            details.push(Detail::Value("to", message.header.destination.into()));
        }
    }
    details
}

/// The account's code or data afterwards, if that is new.
pub(super) fn changed(delivery: &Delivery, read: fn(&Account) -> Option<&Cell>) -> Option<Cell> {
    read(delivery.account_after()).filter(|&new| Some(new) != read(delivery.account_before())).cloned()
}

/// The text of a comment that lies in one cell.
pub(super) fn comment(body: &Slice) -> Option<String> {
    let mut text = body.clone();
    if text.load_uint(32) != Ok(COMMENT_OP.into()) || !text.bit_len().is_multiple_of(8) || text.ref_count() > 0 {
        return None;
    }
    String::from_utf8(text.to_bytes()).ok().filter(|text| !text.contains('\0'))
}

impl Labels for Names {
    fn account(&self, address: &Address) -> String {
        Names::account(self, address)
    }

    fn op(&self, op: u32) -> String {
        Names::op(self, op)
    }

    fn body(&self, body: &Slice) -> String {
        match self.loose_message(body) {
            Some(record) => self.describe_record(&record),
            None => describe_stack(&[body.clone().into()], 1, MAX_BODY_CHARS, self),
        }
    }

    fn delivery(&self, delivery: &Delivery) -> String {
        self.line(&Call::outline_of(delivery, 0), Some(delivery))
    }
}
