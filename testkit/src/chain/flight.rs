//! Messages on their way, and how they get there.

use std::collections::BTreeMap;
use std::rc::Rc;

use fift_vm::internal::MessageInternals;
use fift_vm::transaction::{self, Account, Block, Error, Input, Message, MessageKind};
use fift_vm::{Address, Cell};

use super::cascade::{Cause, Step};
use super::{Chain, Result};
use crate::record::Sender;
use crate::session::Machine;

/// A message in flight.
pub(crate) struct Envelope {
    /// Nothing for an external message.
    pub sender: Option<Address>,
    pub receiver: Address,
    pub message: Message,
    cell: Cell,
    /// The place in the cascade of the transaction that sent it.
    parent: Option<usize>,
}

/// The messages in flight, by logical time and then in order of sending.
#[derive(Clone, Default)]
pub(super) struct Flight {
    envelopes: BTreeMap<(u64, u64), Rc<Envelope>>,
    sent: u64,
}

impl Flight {
    fn add(&mut self, lt: u64, envelope: Envelope) {
        self.envelopes.insert((lt, self.sent), Rc::new(envelope));
        self.sent += 1;
    }

    fn take(&mut self, index: usize) -> Option<Rc<Envelope>> {
        let key = *self.envelopes.keys().nth(index)?;
        self.envelopes.remove(&key)
    }
}

impl Chain {
    /// The messages in flight, in order of logical time. Between two accounts that is the order of sending, which
    /// is the only order that the network promises.
    pub(crate) fn in_flight(&self) -> impl ExactSizeIterator<Item = &Envelope> {
        self.flight.envelopes.values().map(|envelope| &**envelope)
    }

    /// With nothing in flight, what a test starts is a new cascade, in a new block.
    pub(super) fn begin(&mut self) {
        if self.flight.envelopes.is_empty() {
            self.block.lt = (self.latest_lt / Block::LT_STEP + 1).saturating_mul(Block::LT_STEP);
            self.latest_lt = self.block.lt;
            self.cascade = Rc::default();
        }
    }

    /// Puts a message that is already written in flight. Nobody pays for it.
    pub(super) fn post_cell(&mut self, cell: Cell) -> Result<()> {
        let message = Message::parse(&cell).map_err(|_| Error::Message("it is not a well-formed message"))?;
        self.begin();
        self.enqueue(cell, message)
    }

    pub(super) fn post_external(&mut self, message: Message) -> Result<()> {
        let cell = message.pack()?;
        self.begin();
        self.enqueue(cell, message)
    }

    /// Completes an internal message as the network would, and puts it in flight. A treasury pays its value and its
    /// forwarding; for any other sender the coins come from nowhere. Gives what a treasury would need, if it has less.
    pub(super) fn post_internal(&mut self, from: Address, mut message: Message) -> Result<Option<u128>> {
        self.begin();
        (message.header.created_lt, message.header.created_at) = (self.latest_lt.saturating_add(1), self.block.now);
        let (cell, fee) = message.settle_forwarding(&self.config)?;
        if self.is_treasury(&from) {
            let cost = message.header.value.coins + fee;
            let Some(left) = self.balance(&from).checked_sub(cost) else { return Ok(Some(cost)) };
            self.edit(from, |account| account.balance.coins = left)?;
            Rc::make_mut(&mut self.cascade).add_payment(from, cost, fee);
        }
        self.enqueue(cell, message).map(|()| None)
    }

    fn enqueue(&mut self, cell: Cell, message: Message) -> Result<()> {
        let (header, parent) = (&message.header, None);
        let receiver = header.receiver().ok_or(Error::Message("it is not for an account with a standard address"))?;
        let sender = header.sender();
        if sender.is_none() && header.kind == MessageKind::Internal {
            return Err(Error::Message("it is not from an account with a standard address"));
        }
        self.latest_lt = self.latest_lt.saturating_add(1);
        Rc::make_mut(&mut self.flight).add(self.latest_lt, Envelope { sender, receiver, message, cell, parent });
        Ok(())
    }

    /// Delivers the message at `index` of [`Chain::in_flight`], if there is one, and adds its step to the cascade.
    pub(super) fn deliver(&mut self, index: usize, machine: &mut Machine) -> Result<()> {
        let Some(envelope) = Rc::make_mut(&mut self.flight).take(index) else { return Ok(()) };
        let Envelope { sender, receiver, parent, .. } = *envelope;
        let sender = sender.map_or(Sender::External, Sender::Account);
        let cause = Cause { sender, receiver, parent, envelope: Some(Rc::clone(&envelope)) };
        self.transact(cause, Input::Message(&envelope.cell), machine)
    }

    /// Makes a tick or a tock transaction, and adds its step to the cascade.
    pub(super) fn tick_or_tock(&mut self, receiver: Address, tock: bool, machine: &mut Machine) -> Result<()> {
        let (sender, input) = if tock { (Sender::Tock, Input::Tock) } else { (Sender::Tick, Input::Tick) };
        self.transact(Cause { sender, receiver, parent: None, envelope: None }, input, machine)
    }

    fn transact(&mut self, cause: Cause, input: Input<'_>, machine: &mut Machine) -> Result<()> {
        let (address, now) = (cause.receiver, self.block.now);
        // A test may turn the clock back, which the network never does.
        if self.account(&address).is_some_and(|account| account.last_paid() > now) {
            self.edit(address, |account| account.last_paid = now)?;
        }
        let mut absent = None;
        let before = self.account(&address).unwrap_or_else(|| absent.insert(Account::absent(address)));
        let mut replay = None;
        let result = transaction::execute(&self.config, &self.block, before, input, &mut |run| {
            let outcome = machine.run(self.in_dialect(run, &address));
            replay = machine.take_replay();
            outcome
        });
        let step = match result {
            Ok(transaction) => {
                let mut step = Step::of_transaction(cause, before, &transaction, replay);
                if let Some(codes) = &mut self.initial_codes {
                    codes.note(&transaction.account, step.deployed.as_ref());
                }
                self.put(transaction.account);
                transaction.messages.into_iter().try_for_each(|cell| self.forward(cell, &mut step))?;
                step
            }
            Err(Error::Rejected(rejection)) => Step::of_rejection(cause, rejection, replay),
            Err(error) => return Err(error),
        };
        Rc::make_mut(&mut self.cascade).add_step(step);
        Ok(())
    }

    /// Sends on a message from the transaction of `step`, which is about to join the cascade.
    fn forward(&mut self, cell: Cell, step: &mut Step) -> Result<()> {
        let message = Message::parse(&cell)?;
        step.fees += message.header.forward_fee;
        match message.header.receiver() {
            Some(receiver) => {
                let (sender, parent) = (Some(step.cause.receiver), Some(self.cascade.steps().len()));
                let lt = message.header.created_lt;
                Rc::make_mut(&mut self.flight).add(lt, Envelope { sender, receiver, message, cell, parent });
            }
            None => step.emitted.push(message.body.open()?),
        }
        Ok(())
    }
}
