//! What happened since a test last started something on a quiet chain.

use std::rc::Rc;

use fift_vm::transaction::{Account, Header, Rejection, SkipReason, Status, Transaction};
use fift_vm::{Address, Cell, Slice};

use super::draft::{COMMENT_OP, OP_BITS};
use super::flight::Envelope;
use crate::record::{Call, CallKind, Detail, Sender};
use crate::session::Replay;

#[derive(Clone, Default)]
pub(super) struct Cascade {
    /// In order of execution.
    steps: Vec<Rc<Step>>,
    /// What each treasury paid for a message.
    payments: Vec<(Address, u128)>,
    /// The part of the payments that was fees.
    sending_fees: u128,
}

/// What a transaction is about.
pub(super) struct Cause {
    pub sender: Sender,
    pub receiver: Address,
    /// The place in the cascade of the transaction that sent the message.
    pub parent: Option<usize>,
    /// Nothing for a tick or a tock.
    pub envelope: Option<Rc<Envelope>>,
}

/// A transaction, or an external message that was rejected.
pub(super) struct Step {
    pub cause: Cause,
    /// The `Transaction` cell.
    pub result: Result<Cell, Rejection>,
    pub exit_code: Option<i32>,
    skipped: Option<SkipReason>,
    pub action_code: Option<i32>,
    pub gas_used: u64,
    /// All that it burns, with the forwarding of the messages that it sends.
    pub fees: u128,
    /// Whether it sent the value back.
    pub bounces: bool,
    /// The bodies of the messages that leave the chain.
    pub emitted: Vec<Slice>,
    balance_change: i128,
    /// The account's status afterwards, if that is new.
    new_status: Option<Status>,
    /// The code that it deployed or unfroze.
    pub deployed: Option<Cell>,
    new_code: Option<Cell>,
    new_data: Option<Cell>,
    replay: Option<Replay>,
}

impl Cascade {
    pub fn steps(&self) -> &[Rc<Step>] {
        &self.steps
    }

    pub fn add_step(&mut self, step: Step) {
        self.steps.push(Rc::new(step));
    }

    pub fn add_payment(&mut self, treasury: Address, cost: u128, fee: u128) {
        self.payments.push((treasury, cost));
        self.sending_fees += fee;
    }

    pub fn total_fees(&self) -> u128 {
        self.steps.iter().fold(self.sending_fees, |total, step| total.saturating_add(step.fees))
    }

    pub fn balance_change(&self, account: &Address) -> i128 {
        let paid = self.payments.iter().filter(|(payer, _)| payer == account).map(|(_, cost)| -cost.cast_signed());
        let changes = self.steps.iter().filter(|step| step.cause.receiver == *account).map(|step| step.balance_change);
        paid.chain(changes).fold(0, i128::saturating_add)
    }

    /// The steps from `first` on with their depths, each before those that it caused.
    pub fn tree(&self, first: usize) -> Vec<(&Step, usize)> {
        let steps = &self.steps[first..];
        let parent = |step: &Step| step.cause.parent?.checked_sub(first);
        // A step always comes after its parent, so one pass backwards sizes the subtrees and one forwards places them.
        let mut sizes = vec![1; steps.len()];
        for (index, step) in steps.iter().enumerate().rev() {
            parent(step).into_iter().for_each(|parent| sizes[parent] += sizes[index]);
        }
        let mut tree: Vec<_> = steps.iter().map(|step| (&**step, 0)).collect();
        // For each step, the place and the depth of its next child.
        let (mut next_child, mut next_root) = (Vec::with_capacity(steps.len()), (0, 0));
        for (step, size) in steps.iter().zip(sizes) {
            let slot = parent(step).map_or(&mut next_root, |parent| &mut next_child[parent]);
            let (place, depth) = *slot;
            slot.0 += size;
            tree[place] = (step, depth);
            next_child.push((place + 1, depth + 1));
        }
        tree
    }
}

impl Step {
    pub fn of_rejection(cause: Cause, rejection: Rejection, replay: Option<Replay>) -> Self {
        let gas_used = if let Rejection::NotAccepted { gas_used, .. } = rejection { gas_used } else { 0 };
        Self { exit_code: rejection.exit_code(), gas_used, ..Self::new(cause, Err(rejection), replay) }
    }

    pub fn of_transaction(cause: Cause, before: &Account, transaction: &Transaction, replay: Option<Replay>) -> Self {
        let after = &transaction.account;
        let changed =
            |read: fn(&Account) -> Option<&Cell>| read(after).filter(|&new| Some(new) != read(before)).cloned();
        let was_active = before.status() == Status::Active;
        // An account may be gone again by the end of the transaction that deployed it.
        let deployed = cause.envelope.as_ref().filter(|_| !was_active && transaction.exit_code.is_ok());
        Self {
            exit_code: transaction.exit_code.ok(),
            skipped: transaction.exit_code.err(),
            action_code: transaction.action_code,
            gas_used: transaction.gas_used,
            fees: transaction.total_fees,
            bounces: transaction.bounced,
            balance_change: after.balance().coins.cast_signed() - before.balance().coins.cast_signed(),
            new_status: Some(after.status()).filter(|&status| status != before.status()),
            deployed: deployed.and_then(|envelope| Some(envelope.message.state().ok()??.code.unwrap_or_default())),
            new_code: changed(Account::code).filter(|_| was_active),
            new_data: changed(Account::data),
            ..Self::new(cause, Ok(transaction.cell.clone()), replay)
        }
    }

    fn new(cause: Cause, result: Result<Cell, Rejection>, replay: Option<Replay>) -> Self {
        Self {
            cause,
            result,
            exit_code: None,
            skipped: None,
            action_code: None,
            gas_used: 0,
            fees: 0,
            bounces: false,
            emitted: Vec::new(),
            balance_change: 0,
            new_status: None,
            deployed: None,
            new_code: None,
            new_data: None,
            replay,
        }
    }

    pub fn header(&self) -> Option<&Header> {
        self.cause.envelope.as_ref().map(|envelope| &envelope.message.header)
    }

    pub fn body(&self) -> Option<Slice> {
        self.cause.envelope.as_ref()?.message.body.open().ok()
    }

    pub fn op(&self) -> Option<u32> {
        self.body()?.peek_uint(OP_BITS).ok().map(|op| op as u32)
    }

    /// Whether all went as the sender meant. Coins that simply arrive, with no code to run or too few to buy gas, did.
    pub fn is_success(&self) -> bool {
        match self.skipped {
            Some(SkipReason::NoState | SkipReason::NoGas) => self.header().is_some_and(|header| !header.bounce),
            _ => self.action_code == Some(0),
        }
    }

    /// The step as snapshots and reports show it.
    pub fn to_call(&self, depth: usize) -> Call {
        let Cause { sender, receiver, .. } = self.cause;
        let internal = self.header().filter(|_| matches!(sender, Sender::Account(_)));
        // An external message usually opens with a signature.
        let op = internal.and_then(|_| self.op()).filter(|&op| u64::from(op) != COMMENT_OP);
        let mut call = Call::new(CallKind::Transaction { sender, account: receiver, op, depth });
        call.value = internal.map(|header| header.value.coins);
        call.flags = self.flags().map(str::to_owned).collect();
        (call.exit_code, call.action_code) = (self.exit_code, self.action_code.filter(|&code| code != 0));
        call.gas = self.exit_code.map(|_| self.gas_used);
        call.fees = self.result.is_ok().then_some(self.fees);
        call.details = self.details().collect();
        call.replay.clone_from(&self.replay);
        call
    }

    fn flags(&self) -> impl Iterator<Item = &'static str> {
        let skipped = match self.result {
            Err(Rejection::Skipped(reason)) => Some(reason),
            _ => self.skipped,
        };
        let gone =
            matches!(self.new_status, Some(Status::Absent)) || (self.deployed.is_some() && self.new_status.is_none());
        let flags = [
            (self.header().is_some_and(|header| header.bounced), "bounced"),
            (self.deployed.is_some(), "deploy"),
            (self.result.is_err(), "rejected"),
            (skipped == Some(SkipReason::NoState), "no code"),
            (skipped == Some(SkipReason::BadState), "bad state"),
            (skipped == Some(SkipReason::NoGas), "no gas"),
            (skipped == Some(SkipReason::Suspended), "suspended"),
            (self.bounces, "bounces"),
            (self.new_status == Some(Status::Frozen), "frozen"),
            (gone, "deleted"),
        ];
        flags.into_iter().filter_map(|(holds, flag)| holds.then_some(flag))
    }

    fn details(&self) -> impl Iterator<Item = Detail> {
        // A bounce only repeats what its parent's line shows, and may cut an address short of being recognized.
        let is_bounce = self.cause.parent.is_some() && self.header().is_some_and(|header| header.bounced);
        let body = self.body().filter(|body| !body.is_empty() && !is_bounce).map(|body| match comment(&body) {
            Some(text) => Detail::Value("comment", fift_lang::value::string(text)),
            None => Detail::Value("body", body.into()),
        });
        let currencies = self.header().and_then(|header| header.value.extra.clone());
        body.into_iter()
            .chain(currencies.map(|currencies| Detail::Value("extra currencies", currencies.into())))
            .chain(self.new_code.clone().map(|code| Detail::Value("code", code.into())))
            .chain(self.new_data.clone().map(Detail::Storage))
            .chain(self.emitted.iter().map(|body| Detail::Value("emits", body.clone().into())))
    }
}

/// The text of a comment that lies in one cell.
fn comment(body: &Slice) -> Option<String> {
    let mut text = body.clone();
    let is_comment =
        text.load_uint(OP_BITS) == Ok(COMMENT_OP) && text.bit_len().is_multiple_of(8) && text.ref_count() == 0;
    is_comment.then(|| String::from_utf8(text.to_bytes()).ok())?.filter(|text| !text.contains('\0'))
}
