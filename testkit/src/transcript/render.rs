//! Writes a record as the text of a snapshot. `snapshot::lines` reads the lines of calls back.

use std::fmt::Write;
use std::rc::Rc;

use fift_vm::Value;
use sha2::Digest;

use super::names::word;
use super::values::{Writer, quoted};
use super::{Call, CallKind, Detail, Event, Names, Record, Sender, actions, ton};

/// Deeper transactions are drawn at this depth, with their own as a fact, so that a long chain stays narrow.
const MAX_DRAWN_DEPTH: usize = 12;

impl Record {
    /// The snapshot of a test that ended with `final_stack`.
    pub(crate) fn render(&self, names: &Names, final_stack: &[Value]) -> String {
        let depths: Vec<usize> =
            self.events.iter().map(|event| event.as_call().and_then(Call::depth).unwrap_or(0)).collect();
        let mut writer = Writer::new(names);
        for (event, margins) in self.events.iter().zip(draw_tree(&depths)) {
            match event {
                Event::Call(call) => {
                    writer.out.extend([&margins.line, &names.describe_call(call), "\n"]);
                    call.details.iter().for_each(|detail| write_detail(&mut writer, &margins.details, detail));
                }
                Event::Named(name, value) => {
                    writer.labelled("", &format!("snapshot {}", quoted(name.as_bytes())), value);
                }
            }
        }
        if let Some(rest) = &self.rest {
            let (calls, gas, fees, hash) = (rest.calls, rest.gas, ton(rest.fees), rest.behaviour.clone().finalize());
            _ = writeln!(writer.out, "... {calls} more calls: gas {gas}, fees {fees}, hash {}", hex::encode(hash));
        }
        writer.stack("", "final stack", final_stack);
        writer.out.pop();
        writer.out
    }
}

/// A cascade as a tree, a line for each transaction.
pub(crate) fn describe_cascade(calls: &[Rc<Call>], names: &Names) -> Vec<String> {
    let depths: Vec<usize> = calls.iter().map(|call| call.depth().unwrap_or(0)).collect();
    calls.iter().zip(draw_tree(&depths)).map(|(call, margins)| margins.line + &names.describe_call(call)).collect()
}

impl Names {
    /// What was called: `get counter total`, or `alice -> counter increase`.
    pub(crate) fn label(&self, call: &Call) -> String {
        match &call.kind {
            CallKind::Run { code } => {
                format!("run {}", self.contract(code).map_or("code".into(), |code| word(&code.name)))
            }
            CallKind::Get { account, .. } => format!("get {} {}", self.account(account), self.method(call)),
            CallKind::Transaction { sender, account, .. } => match sender {
                Sender::Account(sender) => {
                    format!("{} -> {} {}", self.account(sender), self.account(account), self.method(call))
                }
                Sender::External => format!("external -> {} {}", self.account(account), self.method(call)),
                Sender::Tick | Sender::Tock => format!("{} {}", self.method(call), self.account(account)),
            },
        }
    }

    /// The get-method or the op of a call, as one word.
    pub(crate) fn method(&self, call: &Call) -> String {
        match &call.kind {
            CallKind::Run { .. } => "run".to_owned(),
            CallKind::Get { method, .. } => word(method).into_owned(),
            CallKind::Transaction { sender: Sender::Tick, .. } => "tick".to_owned(),
            CallKind::Transaction { sender: Sender::Tock, .. } => "tock".to_owned(),
            CallKind::Transaction { op: Some(op), account, .. } => self.op_at(account, *op),
            CallKind::Transaction { op: None, .. } => "message".to_owned(),
        }
    }

    /// The line of a call in a snapshot.
    pub(crate) fn describe_call(&self, call: &Call) -> String {
        let mut facts = Vec::new();
        facts.extend(call.depth().filter(|&depth| depth > MAX_DRAWN_DEPTH).map(|depth| format!("depth {depth}")));
        facts.extend(call.value.map(|value| format!("value {}", ton(value))));
        facts.extend(call.flags.iter().cloned());
        facts.extend(call.exit_code.map(|code| format!("exit {code}")));
        facts.extend(call.action_code.map(|code| format!("action error {code}")));
        facts.extend(call.gas.map(|gas| format!("gas {gas}")));
        facts.extend(call.fees.map(|fees| format!("fees {}", ton(fees))));
        format!("{}: {}", self.label(call), facts.join(", "))
    }
}

fn write_detail(writer: &mut Writer<'_>, margin: &str, detail: &Detail) {
    match detail {
        Detail::Stack(stack) => writer.stack(margin, "stack", stack),
        Detail::Storage(cell) => writer.labelled(margin, "storage", &cell.clone().into()),
        Detail::Value(label, value) => writer.labelled(margin, label, value),
        Detail::Actions(list) => {
            for (label, argument) in
                actions::open(list).unwrap_or_else(|| vec![("actions".into(), list.clone().into())])
            {
                writer.labelled(margin, &label, &argument);
            }
        }
    }
}

/// What stands before a node's own line, and before the lines of its details.
struct Margins {
    line: String,
    details: String,
}

/// The margins of nodes that are given depth first, by their depths.
fn draw_tree(depths: &[usize]) -> Vec<Margins> {
    // Going backwards, `continues[d]` says that a later node at depth `d` has the same parent.
    let mut continues = [false; MAX_DRAWN_DEPTH + 2];
    let mut drawn = Vec::with_capacity(depths.len());
    for depth in depths.iter().rev().map(|&depth| depth.min(MAX_DRAWN_DEPTH)) {
        let rail = |level: usize| if continues[level] { "│  " } else { "   " };
        let mut line: String = (1..depth).map(rail).collect();
        if depth > 0 {
            line += if continues[depth] { "├─ " } else { "└─ " };
        }
        let details = (1..=depth).map(rail).collect::<String>() + if continues[depth + 1] { "│ " } else { "  " };
        drawn.push(Margins { line, details });
        continues[depth] = true;
        continues[depth + 1..].fill(false);
    }
    drawn.reverse();
    drawn
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_a_tree() {
        let lines: Vec<String> =
            draw_tree(&[0, 1, 2, 1, 0]).iter().map(|m| format!("{}*|{}+", m.line, m.details)).collect();
        assert_eq!(lines, ["*|│ +", "├─ *|│  │ +", "│  └─ *|│       +", "└─ *|     +", "*|  +"]);
    }
}
