//! A record as format 1 of snapshots has it, for comparing with those that users have stored.
//!
//! Nothing here may change, nor what it takes from the rest of this layer: the notation of values, the margins of a
//! tree and a transaction's marks. `tests/released` holds snapshots that prove it.

pub(super) mod digest;

use std::collections::HashSet;
use std::fmt::Write;
use std::time::Instant;

use fift_chain::Delivery;
use fift_chain::internal::DeliveryInternals;
use fift_vm::Value;
use fift_vm::transaction::Account;
use sha2::{Digest, Sha256};

use super::delivery::{COMMENT_OP, changed, comment};
use super::hashing::{Walk, add_part};
use super::names::word;
use super::tree::{MAX_DRAWN_DEPTH, margins};
use super::values::{Writer, quoted};
use super::{Call, CallKind, Detail, Event, Names, Record, Sender, ton};

/// An op may have a name now that it lacked then, since more compilers give their ABIs.
#[derive(Clone, Copy)]
enum Ops {
    ByAbi,
    WithoutAbi,
}

const BOTH_WAYS: [Ops; 2] = [Ops::ByAbi, Ops::WithoutAbi];

/// A record's text, with its ops named in each of the two ways.
#[derive(Clone)]
pub(crate) struct Format1([String; 2]);

impl Format1 {
    /// The text to hold against `stored`: each line names its op as that does.
    pub(crate) fn beside(&self, stored: &str) -> String {
        // The label of a call, or the hash of those that are folded.
        fn key(line: &str) -> &str {
            let line = line.trim_matches([' ', '│', '├', '└', '─']);
            let found = if line.starts_with("... ") { line.rsplit(' ').next() } else { line.split(": ").next() };
            found.unwrap_or(line)
        }

        let stored: HashSet<&str> = stored.lines().map(key).collect();
        let [by_abi, without_abi] = &self.0;
        let choose =
            |(named, bare)| if !stored.contains(key(named)) && stored.contains(key(bare)) { bare } else { named };
        by_abi.lines().zip(without_abi.lines()).map(choose).collect::<Vec<_>>().join("\n")
    }
}

/// The hash of what is folded into a snapshot's last line, in each of the two ways.
#[derive(Clone, Default)]
pub(super) struct FoldedHash([Sha256; 2]);

impl FoldedHash {
    pub fn add(&mut self, event: &Event, names: &Names) {
        let names = &names.as_of_format_1();
        let call = match event {
            Event::Call(call) => call,
            Event::InFlight(_) => return,
            Event::Named(name, value) => {
                let hash = digest::of_values(std::slice::from_ref(value), &mut Walk::default());
                return self.0.iter_mut().for_each(|hasher| hasher.update([name.as_bytes(), &hash].concat()));
            }
        };
        let details = details(call);
        for (hasher, ops) in self.0.iter_mut().zip(BOTH_WAYS) {
            add_part(hasher, "call", label(call, names, ops));
            for code in [call.exit_code, call.action_code] {
                add_part(hasher, "code", code.map_or(i64::MIN, i64::from).to_be_bytes());
            }
            call.marks().iter().for_each(|mark| add_part(hasher, "flag", mark));
            digest::add_details(hasher, &details);
        }
    }
}

impl Record {
    /// Nothing if it cannot be written before `deadline`.
    pub(crate) fn render_format_1(
        &self,
        names: &Names,
        final_stack: &[Value],
        deadline: Option<Instant>,
    ) -> Option<Format1> {
        let names = &names.as_of_format_1();
        let events: Vec<&Event> = self.events.iter().filter(|event| !matches!(event, Event::InFlight(_))).collect();
        let margins = margins(events.iter().map(|event| event.depth()));
        let text = |ops: Ops| {
            let mut writer = Writer::new(names, deadline);
            for (event, margins) in events.iter().zip(&margins) {
                if let Event::Named(name, value) = event {
                    writer.labelled("", &format!("snapshot {}", quoted(name.as_bytes())), value);
                } else if let Some(call) = event.as_call() {
                    _ = writeln!(writer.out, "{}{}: {}", margins.line, label(call, names, ops), facts(call));
                    details(call).iter().for_each(|detail| writer.detail(&margins.details, detail));
                }
            }
            if let Some(folded) = self.folded.as_ref().filter(|folded| folded.calls + folded.values > 0) {
                let (calls, gas, fees) = (folded.calls, folded.gas, ton(folded.fees));
                let hash = hex::encode(folded.format_1.0[ops as usize].clone().finalize());
                _ = writeln!(writer.out, "... {calls} more calls: gas {gas}, fees {fees}, hash {hash}");
            }
            writer.stack("", "final stack", final_stack);
            writer.finish()
        };
        Some(Format1([text(Ops::ByAbi)?, text(Ops::WithoutAbi)?]))
    }
}

fn label(call: &Call, names: &Names, ops: Ops) -> String {
    let (sender, receiver) = match &call.kind {
        CallKind::Run { code } => return format!("run {}", names.code_label(code).map_or("code", |(_, name)| name)),
        CallKind::Get { account, method } => return format!("get {} {}", names.account(account), word(method)),
        CallKind::Transaction { sender, account, .. } => (sender, account),
    };
    let name = names.account(receiver);
    let sender = match sender {
        Sender::Account(sender) => names.account(sender),
        Sender::External => return format!("external -> {name} message"),
        Sender::Tick => return format!("tick {name}"),
        Sender::Tock => return format!("tock {name}"),
    };
    let op = match (call.delivery.as_ref().and_then(|delivery| delivery.op()), ops) {
        (None | Some(COMMENT_OP), _) => "message".to_owned(),
        (Some(op), Ops::ByAbi) => names.op_by_abi(Some(receiver), op),
        (Some(op), Ops::WithoutAbi) => names.op_without_abi(op),
    };
    format!("{sender} -> {name} {op}")
}

fn facts(call: &Call) -> String {
    let depth = call.depth().filter(|&depth| depth > MAX_DRAWN_DEPTH).map(|depth| format!("depth {depth}"));
    let value = call.value.map(|value| format!("value {}", ton(value)));
    let results = [
        call.exit_code.map(|code| format!("exit {code}")),
        call.action_code.map(|code| format!("action error {code}")),
        call.gas.map(|gas| format!("gas {gas}")),
        call.fees.map(|fees| format!("fees {}", ton(fees))),
    ];
    let marks = call.marks().into_iter().map(str::to_owned);
    depth.into_iter().chain(value).chain(marks).chain(results.into_iter().flatten()).collect::<Vec<_>>().join(", ")
}

fn details(call: &Call) -> Vec<Detail> {
    call.delivery.as_deref().map_or_else(|| call.details.clone(), details_of_delivery)
}

fn details_of_delivery(delivery: &Delivery) -> Vec<Detail> {
    let is_bounce = delivery.parent().is_some() && delivery.is_bounced();
    let body = delivery.body().filter(|body| !body.is_empty() && !is_bounce).map(|body| match comment(&body) {
        Some(text) => Detail::Value("comment", fift_lang::value::string(text)),
        None => Detail::Value("body", body.into()),
    });
    let currencies = delivery.header().and_then(|header| header.value.extra.clone());
    let was_active = delivery.account_before().status() == fift_vm::transaction::Status::Active;
    body.into_iter()
        .chain(currencies.map(|currencies| Detail::Value("extra currencies", currencies.into())))
        .chain(changed(delivery, Account::code).filter(|_| was_active).map(|code| Detail::Value("code", code.into())))
        .chain(changed(delivery, Account::data).map(Detail::Storage))
        .chain(delivery.emitted().iter().map(|body| Detail::Value("emits", body.clone().into())))
        .collect()
}
