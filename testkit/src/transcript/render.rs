//! Writes a record as the text of a snapshot. `snapshot::lines` reads the lines of calls back.

use std::fmt::Write;
use std::rc::Rc;
use std::time::Instant;

use fift_chain::Delivery;
use fift_chain::internal::{DeliveryInternals, Envelope};
use fift_vm::Value;
use sha2::Digest;

use super::checksum::{Amounts, Checksum};
use super::delivery::{message_details, message_options, transaction_details};
use super::fields::Fields;
use super::hashing::Walk;
use super::names::word;
use super::tree::{MAX_DRAWN_DEPTH, Margins, margins};
use super::values::{Writer, quoted};
use super::{CHECKSUM_LABEL, Call, CallKind, Detail, Event, Folded, IN_FLIGHT_LABEL, Names, Record, Sender, ton};
use crate::support::count;

/// The time of a chain that nobody has moved.
const START_TIME: u32 = 1_800_000_000;
/// Enough of the hash of folded costs to show any change.
const COSTS_HASH_BYTES: usize = 8;

impl Record {
    /// The snapshot of a test that ended with `final_stack`; nothing if it cannot be written before `deadline`.
    pub(crate) fn render(&self, names: &Names, final_stack: &[Value], deadline: Option<Instant>) -> Option<String> {
        let mut writer = Writer::new(names, deadline);
        let mut time = START_TIME;
        for (event, margins) in self.events.iter().zip(margins(self.events.iter().map(Event::depth))) {
            match event {
                Event::Call(call) => {
                    if let Some(now) = call.time.filter(|&now| now != time) {
                        time = now;
                        _ = writeln!(writer.out, "time: {now}");
                    }
                    write_call(&mut writer, call, &margins);
                }
                Event::InFlight(envelope) => write_in_flight(&mut writer, envelope),
                Event::Named(name, value) => {
                    writer.labelled("", &format!("snapshot {}", quoted(name.as_bytes())), value)
                }
            }
        }
        if let Some(folded) = &self.folded {
            write_folded(&mut writer.out, folded);
        }
        writer.stack("", "final stack", final_stack);

        // The lines hold all of a run's results but what lies inside a continuation.
        if writer.met_continuation || self.events.iter().any(Event::is_on_chain) {
            let (mut checksum, mut walk) = (Checksum::new(Amounts::Listed), Walk::until(deadline));
            self.events.iter().for_each(|event| checksum.add(event, names, &mut walk));
            checksum.add_values("final stack", final_stack, names, &mut walk);
            _ = writeln!(writer.out, "{CHECKSUM_LABEL}{}", checksum.to_hex());
        }
        writer.finish()
    }
}

/// A call's line, and all that stands under it. The checksum covers the call itself, whatever is shown here.
fn write_call(writer: &mut Writer<'_>, call: &Call, margins: &Margins) {
    _ = writeln!(writer.out, "{}{}", margins.line, writer.names.describe_call(call));
    writer.out += &writer.names.note_lines(call, &margins.details);
    let of_transaction = call.delivery.as_deref().map(transaction_details).unwrap_or_default();
    for detail in call.details.iter().chain(&of_transaction) {
        match writer.names.by_field(call, detail) {
            Some(fields) => writer.fields(&margins.details, &fields),
            None => writer.detail(&margins.details, detail),
        }
    }
}

fn write_in_flight(writer: &mut Writer<'_>, envelope: &Envelope) {
    let (names, message) = (writer.names, &envelope.message);
    let sender = envelope.sender.map_or_else(|| "external".to_owned(), |sender| names.account(&sender));
    let body = names.body(envelope, names.code_of(&envelope.receiver));
    let bits = message.body.open().ok();
    let op = names.op_label(&envelope.receiver, bits.as_ref(), envelope.sender.is_none(), || body.clone());
    let mut facts = vec![format!("value {}", ton(message.header.value.coins))];
    facts.extend(message.header.bounced.then(|| "bounced".to_owned()));
    facts.extend(message_options(message));
    _ = writeln!(
        writer.out,
        "{IN_FLIGHT_LABEL}{sender} -> {} {op}: {}",
        names.account(&envelope.receiver),
        facts.join(", ")
    );
    for detail in message_details(envelope) {
        match (&detail, &body) {
            (Detail::Value("body", _), Some(body)) => writer.fields("  ", &Fields::of_body(body.clone(), &op)),
            _ => writer.detail("  ", &detail),
        }
    }
}

fn write_folded(out: &mut String, folded: &Folded) {
    let (calls, gas, fees, hash) = (folded.calls, folded.gas, ton(folded.fees), folded.checksum.to_hex());
    let costs = hex::encode(&folded.costs.clone().finalize()[..COSTS_HASH_BYTES]);
    _ = writeln!(out, "... {calls} more calls: gas {gas}, fees {fees}, costs {costs}, hash {hash}");
}

/// A cascade as a tree, a line for each transaction.
pub(crate) fn describe_cascade(calls: &[Rc<Call>], names: &Names) -> Vec<String> {
    let margins = margins(calls.iter().map(|call| call.depth().unwrap_or(0)));
    calls.iter().zip(margins).map(|(call, margins)| margins.line + &names.describe_call(call)).collect()
}

/// What continues the tree of [`describe_cascade`] in the lines under each transaction.
pub(crate) fn detail_margins(calls: &[Rc<Call>]) -> Vec<String> {
    let margins = margins(calls.iter().map(|call| call.depth().unwrap_or(0)));
    margins.into_iter().map(|margins| margins.details).collect()
}

impl Names {
    /// What was called: `get counter total`, or `alice -> counter increase`.
    pub(crate) fn label(&self, call: &Call) -> String {
        self.label_of(call, call.delivery.as_deref())
    }

    fn label_of(&self, call: &Call, delivery: Option<&Delivery>) -> String {
        let method = self.method_of(call, delivery);
        match &call.kind {
            CallKind::Run { code } => format!("run {}", self.code_label(code).map_or("code", |(_, name)| name)),
            CallKind::Get { account, .. } => format!("get {} {method}", self.account(account)),
            CallKind::Transaction { sender, account, .. } => match sender {
                Sender::Account(sender) => {
                    format!("{} -> {} {method}", self.account(sender), self.account(account))
                }
                Sender::External => format!("external -> {} {method}", self.account(account)),
                Sender::Tick | Sender::Tock => format!("{method} {}", self.account(account)),
            },
        }
    }

    /// The get-method or the op of a call, as one word.
    pub(crate) fn method(&self, call: &Call) -> String {
        self.method_of(call, call.delivery.as_deref())
    }

    fn method_of(&self, call: &Call, delivery: Option<&Delivery>) -> String {
        match &call.kind {
            CallKind::Run { .. } => "run".to_owned(),
            CallKind::Get { method, .. } => word(method).into_owned(),
            CallKind::Transaction { sender: Sender::Tick, .. } => "tick".to_owned(),
            CallKind::Transaction { sender: Sender::Tock, .. } => "tock".to_owned(),
            CallKind::Transaction { sender, account, body, .. } => {
                self.op_label(account, body.as_ref(), *sender == Sender::External, || self.inbound_body(delivery?))
            }
        }
    }

    /// The line of a call in a snapshot.
    pub(crate) fn describe_call(&self, call: &Call) -> String {
        self.line(call, call.delivery.as_deref())
    }

    pub(super) fn line(&self, call: &Call, delivery: Option<&Delivery>) -> String {
        let mut facts = Vec::new();
        facts.extend(call.depth().filter(|&depth| depth > MAX_DRAWN_DEPTH).map(|depth| format!("depth {depth}")));
        facts.extend(call.value.map(|value| format!("value {}", ton(value))));
        facts.extend(delivery.into_iter().flat_map(DeliveryInternals::marks).map(str::to_owned));
        facts.extend(call.exit_code.map(|code| format!("exit {code}")));
        facts.extend(call.action_code.map(|code| format!("action error {code}")));
        let skipped = delivery.map(Delivery::skipped_actions).filter(|&skipped| skipped > 0);
        facts.extend(skipped.map(|skipped| format!("{} skipped", count(skipped, "action"))));
        facts.extend(call.gas.map(|gas| format!("gas {gas}")));
        facts.extend(call.fees.map(|fees| format!("fees {}", ton(fees))));
        if let Some(message) = delivery.and_then(Delivery::message) {
            facts.extend(message_options(message));
        }
        format!("{}: {}", self.label_of(call, delivery), facts.join(", "))
    }
}
