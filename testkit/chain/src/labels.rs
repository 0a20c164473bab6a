//! What things are called when a transaction or a pattern is shown.

use std::rc::Rc;

use fift_vm::internal::ton;
use fift_vm::transaction::{Setback, Status};
use fift_vm::{Address, Slice};
use rpds::RedBlackTreeMap;

use crate::{Delivery, Sender};

/// Words for the things that a chain knows only as bits.
pub trait Labels {
    /// An account's name, or else its [`short_address`].
    fn account(&self, address: &Address) -> String;

    /// An op's name or number.
    fn op(&self, op: u32) -> String;

    /// A body, on one short line.
    fn body(&self, body: &Slice) -> String;

    /// A transaction, on one line.
    fn delivery(&self, delivery: &Delivery) -> String;

    /// A sentence for each of a transaction's setbacks.
    fn notes(&self, delivery: &Delivery) -> Vec<String> {
        let by_name = |address: &Address| self.account(address);
        let in_full = |address: &Address| match self.account(address) {
            name if name == short_address(address) => address.to_string(),
            name => format!("{name} ({address})"),
        };
        let describe = |setback: &Setback| match setback {
            // Here the addresses themselves are the mistake.
            Setback::WrongStateInit { .. } | Setback::StateInitIgnored { .. } => setback.describe(&in_full),
            _ => setback.describe(&by_name),
        };
        delivery.setbacks().iter().map(describe).collect()
    }
}

/// What tests and snapshots call the stage of an account's life.
pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Active => "active",
        Status::Uninit => "uninit",
        Status::Frozen => "frozen",
        _ => "absent",
    }
}

/// The two ends of an address.
pub fn short_address(address: &Address) -> String {
    let [a, b, .., y, z] = address.account;
    format!("{}:{a:02x}{b:02x}..{y:02x}{z:02x}", address.workchain)
}

/// The names that a Rust test has given.
#[derive(Clone, Default)]
pub(crate) struct AccountNames(RedBlackTreeMap<Address, Rc<str>>);

impl AccountNames {
    pub fn set(&mut self, address: Address, name: &str) {
        self.0.insert_mut(address, name.into());
    }
}

impl Labels for AccountNames {
    fn account(&self, address: &Address) -> String {
        self.0.get(address).map_or_else(|| short_address(address), ToString::to_string)
    }

    fn op(&self, op: u32) -> String {
        format!("{op:#010x}")
    }

    fn body(&self, body: &Slice) -> String {
        format!("x{{{}}} with {} references", body.to_hex(), body.ref_count())
    }

    fn delivery(&self, delivery: &Delivery) -> String {
        let mut facts = Vec::new();
        let sender = match delivery.sender {
            Sender::Account(sender) => {
                facts.extend(delivery.op().map(|op| format!("op {}", self.op(op))));
                facts.extend(delivery.header().map(|header| format!("value {}", ton(header.value.coins))));
                self.account(&sender)
            }
            Sender::External => "external".to_owned(),
            Sender::Tick => "tick".to_owned(),
            Sender::Tock => "tock".to_owned(),
        };
        facts.extend(delivery.marks().into_iter().map(str::to_owned));
        facts.extend(delivery.exit_code().map(|code| format!("exit {code}, gas {}", delivery.gas_used())));
        facts.extend(delivery.action_code().filter(|&code| code != 0).map(|code| format!("action error {code}")));
        facts.push(format!("fees {}", ton(delivery.fees())));
        format!("{sender} -> {}: {}", self.account(&delivery.receiver), facts.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_have_no_needless_digits() {
        assert_eq!([0, 1, 10_000_000_000, 50_000_000].map(ton), ["0 TON", "0.000000001 TON", "10 TON", "0.05 TON"]);
    }
}
