//! The hash that makes a snapshot complete: it covers all that happened, whatever the lines show of it.

use fift_chain::Delivery;
use fift_chain::internal::{DeliveryInternals, Envelope, actions, envelope};
use fift_vm::transaction::{Account, Message, Status};
use fift_vm::{Cell, Value};
use sha2::{Digest, Sha256};

use super::essence::{Essence, KnownCells};
use super::hashing::{Walk, add_part};
use super::sieve::{Origin, Sieve};
use super::{Call, CallKind, Detail, Event, Names, shard};

/// Enough that no change meets the same checksum by chance.
const BYTES_SHOWN: usize = 16;

/// What becomes of the amounts and integers that may follow from fees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Amounts {
    /// Lines show them, and the comparison of lines judges them.
    Listed,
    /// No line shows them, so they count exactly.
    Hidden,
}

#[derive(Clone)]
pub(super) struct Checksum {
    hasher: Sha256,
    amounts: Amounts,
    first_lt: Option<u64>,
    known: KnownCells,
}

impl Checksum {
    pub fn new(amounts: Amounts) -> Self {
        Self { hasher: Sha256::new(), amounts, first_lt: None, known: KnownCells::default() }
    }

    pub fn to_hex(&self) -> String {
        hex::encode(&self.hasher.clone().finalize()[..BYTES_SHOWN])
    }

    pub fn add(&mut self, event: &Event, names: &Names, walk: &mut Walk) {
        match event {
            Event::Call(call) => match &call.delivery {
                Some(delivery) => self.add_delivery(delivery, call.depth().unwrap_or_default(), names),
                None => self.add_run(call, names, walk),
            },
            Event::InFlight(envelope) => {
                self.hasher.update("in flight");
                self.add_envelope(envelope, names);
            }
            Event::Named(name, value) => self.add_values(name, std::slice::from_ref(value), names, walk),
        }
        self.known.trim();
    }

    pub fn add_values(&mut self, label: &str, values: &[Value], names: &Names, walk: &mut Walk) {
        let hash = Essence { names, known: &mut self.known }.of_values(values, self.amounts == Amounts::Hidden, walk);
        add_part(&mut self.hasher, "values", label);
        self.hasher.update(hash);
    }

    fn add_run(&mut self, call: &Call, names: &Names, walk: &mut Walk) {
        if let CallKind::Get { account, method } = &call.kind {
            add_part(&mut self.hasher, "get", method);
            Essence { names, known: &mut self.known }.add_address(&mut self.hasher, account);
        }
        add_part(&mut self.hasher, "exit", call.exit_code.unwrap_or_default().to_be_bytes());
        for detail in &call.details {
            match detail {
                Detail::Stack(values) => self.add_values("stack", values, names, walk),
                Detail::Storage(cell) => self.add_values("storage", &[cell.clone().into()], names, walk),
                Detail::Actions(cell) => self.add_values("actions", &[cell.clone().into()], names, walk),
                Detail::Value(label, value) => self.add_values(label, std::slice::from_ref(value), names, walk),
            }
        }
    }

    fn add_delivery(&mut self, delivery: &Delivery, depth: usize, names: &Names) {
        add_part(&mut self.hasher, "delivery", (depth as u64).to_be_bytes());
        Essence { names, known: &mut self.known }.add_address(&mut self.hasher, &delivery.receiver());
        if let Some(envelope) = envelope(delivery) {
            self.add_envelope(envelope, names);
        }
        let Ok(transaction) = delivery.transaction() else {
            add_part(&mut self.hasher, "rejected", delivery.marks().join(","));
            return self.hasher.update(delivery.exit_code().unwrap_or_default().to_be_bytes());
        };

        if let Some(shard) = shard::chosen_by_sender(delivery, names) {
            add_part(&mut self.hasher, "shard", shard);
        }
        let (before, after) = (delivery.account_before(), delivery.account_after());
        let mut sieve = self.sieve(names);
        sieve.transaction(&transaction.cell);
        if let Some(list) = actions(delivery) {
            sieve.modes(list);
        }
        if before.status() == Status::Active && after.status() == Status::Frozen {
            sieve.account(&account_cell(before), None);
        }
        sieve.account(&account_cell(after), before.data());

        // A balance follows from values and fees, which lines show. Only what they do not account for counts here.
        let received = delivery.header().map_or(0, |header| header.value.coins);
        let mut unaccounted = after.balance().coins.wrapping_sub(before.balance().coins);
        unaccounted = unaccounted.wrapping_sub(received).wrapping_add(delivery.fees());
        for cell in &transaction.messages {
            let header = Message::parse(cell).map(|message| message.header).ok();
            unaccounted = unaccounted.wrapping_add(header.as_ref().map_or(0, |header| header.value.coins));
            // Any other message counts where it arrives, or as still in flight.
            if header.is_none_or(|header| header.receiver().is_none()) {
                sieve.message(cell, Origin::Chain);
            }
        }
        self.hasher.update(unaccounted.to_be_bytes());
    }

    fn add_envelope(&mut self, envelope: &Envelope, names: &Names) {
        let origin = if envelope.parent.is_some() { Origin::Chain } else { Origin::Test };
        self.sieve(names).message(&envelope.cell, origin);
        if self.amounts == Amounts::Hidden {
            self.hasher.update(envelope.message.header.value.coins.to_be_bytes());
        }
    }

    fn sieve<'a>(&'a mut self, names: &'a Names) -> Sieve<'a> {
        Sieve {
            hasher: &mut self.hasher,
            essence: Essence { names, known: &mut self.known },
            first_lt: &mut self.first_lt,
        }
    }
}

/// The `Account` within a `ShardAccount`.
fn account_cell(account: &Account) -> Cell {
    account.to_cell().ok().and_then(|shard_account| shard_account.refs().first().cloned()).unwrap_or_default()
}
