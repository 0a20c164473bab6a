//! The chain's transactions as snapshots and reports show them.

use fift_chain::Delivery;
use fift_chain::internal::{DeliveryInternals, Labels, past_run};
use fift_vm::transaction::{Account, Status};
use fift_vm::{Address, Cell, Slice};

use super::{Call, CallKind, Detail, Names, Sender, describe_stack};

/// The op of a text comment.
pub(crate) const COMMENT_OP: u32 = 0;
const MAX_BODY_CHARS: usize = 120;

impl Call {
    /// A transaction that lies `depth` deep in its cascade.
    pub(crate) fn of_delivery(delivery: &Delivery, depth: usize) -> Self {
        let sender = delivery.sender();
        let internal = delivery.header().filter(|_| matches!(sender, Sender::Account(_)));
        // An external message usually opens with a signature.
        let op = internal.and_then(|_| delivery.op()).filter(|&op| op != COMMENT_OP);
        let exit_code = delivery.exit_code();
        Self {
            kind: CallKind::Transaction { sender, account: delivery.receiver(), op, depth },
            value: internal.map(|header| header.value.coins),
            flags: delivery.marks().into_iter().map(str::to_owned).collect(),
            exit_code,
            action_code: delivery.action_code().filter(|&code| code != 0),
            gas: exit_code.map(|_| delivery.gas_used()),
            fees: delivery.transaction().is_ok().then(|| delivery.fees()),
            details: details(delivery),
            replay: past_run(delivery).cloned(),
        }
    }
}

fn details(delivery: &Delivery) -> Vec<Detail> {
    let mut details = Vec::new();
    // A bounce only repeats what its parent's line shows, and may cut an address short of being recognized.
    let is_bounce = delivery.parent().is_some() && delivery.is_bounced();
    if let Some(body) = delivery.body().filter(|body| !body.is_empty() && !is_bounce) {
        details.push(match comment(&body) {
            Some(text) => Detail::Value("comment", fift_lang::value::string(text)),
            None => Detail::Value("body", body.into()),
        });
    }
    if let Some(currencies) = delivery.header().and_then(|header| header.value.extra.clone()) {
        details.push(Detail::Value("extra currencies", currencies.into()));
    }

    let (before, after) = (delivery.account_before(), delivery.account_after());
    let changed = |read: fn(&Account) -> Option<&Cell>| read(after).filter(|&new| Some(new) != read(before)).cloned();
    if before.status() == Status::Active {
        details.extend(changed(Account::code).map(|code| Detail::Value("code", code.into())));
    }
    details.extend(changed(Account::data).map(Detail::Storage));
    details.extend(delivery.emitted().iter().map(|body| Detail::Value("emits", body.clone().into())));
    details
}

/// The text of a comment that lies in one cell.
fn comment(body: &Slice) -> Option<String> {
    let mut text = body.clone();
    if text.load_uint(32) != Ok(COMMENT_OP.into()) || !text.bit_len().is_multiple_of(8) || text.ref_count() > 0 {
        return None;
    }
    String::from_utf8(text.to_bytes()).ok().filter(|text| !text.contains('\0'))
}

/// What tests and snapshots call the stage of an account's life.
pub(crate) fn status_name(status: Status) -> &'static str {
    match status {
        Status::Active => "active",
        Status::Uninit => "uninit",
        Status::Frozen => "frozen",
        _ => "absent",
    }
}

impl Labels for Names {
    fn account(&self, address: &Address) -> String {
        Names::account(self, address)
    }

    fn op(&self, op: u32) -> String {
        Names::op(self, op)
    }

    fn body(&self, body: &Slice) -> String {
        describe_stack(&[body.clone().into()], 1, MAX_BODY_CHARS, self)
    }

    fn delivery(&self, delivery: &Delivery) -> String {
        self.describe_call(&Call::of_delivery(delivery, 0))
    }
}
