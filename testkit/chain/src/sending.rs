//! Putting messages in flight, and delivering them.

use std::cell::OnceCell;
use std::rc::Rc;

use fift_vm::internal::{MessageInternals, submit_for_effects};
use fift_vm::transaction::{self, Account, Block, Input, Message, MessageKind, NoTransaction};
use fift_vm::{Address, Cell};

use crate::flight::Envelope;
use crate::machine::Machine;
use crate::{Cascade, Chain, Delivery, Error, Result, Sender};

impl Chain {
    /// Sends an internal or an external message, and delivers all that follows. See [`Chain::post`] for who pays.
    pub fn send(&mut self, message: Message) -> Result<Cascade> {
        self.post(message)?;
        self.settle()
    }

    /// Puts a message in flight, and delivers nothing.
    ///
    /// An internal message gets its times and its forwarding fee, as from the network. A treasury pays that fee and
    /// the value, and makes no transaction for it. Any other address can be the sender too; its balance is then left
    /// alone, which is how a test speaks for a contract.
    pub fn post(&mut self, message: Message) -> Result<()> {
        if message.header.kind == MessageKind::Internal {
            return self.post_internal(message);
        }
        self.post_raw(message.pack()?)
    }

    /// Puts a message in flight exactly as it is written. Nobody pays for it.
    pub fn post_raw(&mut self, cell: Cell) -> Result<()> {
        let envelope = addressed(cell)?;
        self.begin();
        self.enqueue(envelope);
        Ok(())
    }

    fn post_internal(&mut self, mut message: Message) -> Result<()> {
        let (sender, receiver) = ends_of(&message)?;
        self.begin();
        message.header.created_lt = self.latest_lt.saturating_add(1);
        message.header.created_at = self.block.now;
        let (cell, fee) = message.settle_forwarding(&self.config)?;
        if let Some(treasury) = sender.filter(|&sender| self.is_treasury(sender)) {
            let balance = self.balance(treasury);
            let cost = message.header.value.coins + fee;
            let left = balance.checked_sub(cost).ok_or(Error::CannotPay { treasury, balance, cost })?;
            self.set_balance(treasury, left)?;
            Rc::make_mut(&mut self.history).add_payment(treasury, cost, fee);
        }
        self.enqueue(Envelope { sender, receiver, message, cell, parent: None });
        Ok(())
    }

    /// With nothing in flight, what a test starts is a new cascade, in a new block.
    pub(crate) fn begin(&mut self) {
        if self.in_flight() == 0 {
            self.block.lt = (self.latest_lt / Block::LT_STEP + 1).saturating_mul(Block::LT_STEP);
            self.latest_lt = self.block.lt;
            self.history = Rc::default();
        }
    }

    fn enqueue(&mut self, envelope: Envelope) {
        self.latest_lt = self.latest_lt.saturating_add(1);
        Rc::make_mut(&mut self.flight).add(self.latest_lt, envelope);
    }

    /// Forgets the messages in flight, so that the next one starts a cascade of its own.
    pub(crate) fn drop_flight(&mut self) {
        self.flight = Rc::default();
    }

    /// How many messages are in flight.
    pub fn in_flight(&self) -> usize {
        self.flight.len()
    }

    /// How many of them can arrive next: the first between each two accounts, and all external ones.
    pub fn deliverable(&self) -> usize {
        self.flight.deliverable()
    }

    /// Delivers the earliest message in flight.
    pub fn step(&mut self) -> Result<Rc<Delivery>> {
        self.deliver(0)
    }

    /// Delivers one of the messages that can arrive next, counted from 0 in order of logical time.
    pub fn deliver(&mut self, choice: usize) -> Result<Rc<Delivery>> {
        let delivery = self.deliver_on(&mut self.engine.clone(), choice)?;
        match delivery.result {
            Ok(_) => Ok(delivery),
            Err(rejection) => {
                Err(Error::Rejected { account: delivery.receiver, rejection, setbacks: delivery.setbacks().to_vec() })
            }
        }
    }

    /// Delivers messages in order of logical time until none is in flight, or an external one is rejected.
    pub fn settle(&mut self) -> Result<Cascade> {
        while self.in_flight() > 0 {
            self.step()?;
        }
        Ok(self.cascade())
    }

    /// Makes a tick transaction, and delivers all that follows.
    pub fn tick(&mut self, account: Address) -> Result<Cascade> {
        self.tick_or_tock_on(&mut self.engine.clone(), account, Sender::Tick)?;
        self.settle()
    }

    /// Makes a tock transaction, and delivers all that follows.
    pub fn tock(&mut self, account: Address) -> Result<Cascade> {
        self.tick_or_tock_on(&mut self.engine.clone(), account, Sender::Tock)?;
        self.settle()
    }

    /// Like [`Chain::deliver`], on any machine. A rejection is no error here.
    pub(crate) fn deliver_on(&mut self, machine: &mut dyn Machine, choice: usize) -> Result<Rc<Delivery>> {
        let limit = self.transaction_limit;
        if let Some(next) = self.flight.peek(choice).filter(|_| self.history.deliveries.len() >= limit) {
            return Err(Error::Endless { limit, next: next.receiver });
        }
        let Some(envelope) = Rc::make_mut(&mut self.flight).take(choice) else {
            return Err(Error::NotInFlight { choice, deliverable: self.deliverable() });
        };
        let sender = envelope.sender.map_or(Sender::External, Sender::Account);
        let before = self.receiving(envelope.receiver)?;
        self.transact(machine, sender, before, Some(envelope))
    }

    /// Makes the one transaction that `sender`, a tick or a tock, causes.
    pub(crate) fn tick_or_tock_on(
        &mut self,
        machine: &mut dyn Machine,
        account: Address,
        sender: Sender,
    ) -> Result<Rc<Delivery>> {
        self.begin();
        let before = self.receiving(account)?;
        self.transact(machine, sender, before, None)
    }

    /// Makes one transaction of `before` at exactly the logical time `lt`, as a block has recorded one.
    pub(crate) fn replay_on(
        &mut self,
        machine: &mut dyn Machine,
        before: Account,
        input: Input<'_>,
        lt: u64,
    ) -> Result<Rc<Delivery>> {
        let (sender, envelope) = match input {
            Input::Message(cell) => {
                let envelope = addressed(cell.clone())?;
                (envelope.sender.map_or(Sender::External, Sender::Account), Some(Rc::new(envelope)))
            }
            Input::Tock => (Sender::Tock, None),
            _ => (Sender::Tick, None),
        };
        self.begin();
        self.block.lt = lt;
        self.latest_lt = self.latest_lt.max(lt);
        self.transact(machine, sender, before, envelope)
    }

    /// The account as a transaction finds it. A test may turn the clock back, which the network never does.
    fn receiving(&mut self, address: Address) -> Result<Account> {
        let now = self.block.now;
        let account = self.look_up(address)?;
        if account.last_paid() <= now {
            return Ok(account);
        }
        self.edit(address, |account| account.last_paid = now)?;
        self.look_up(address)
    }

    fn transact(
        &mut self,
        machine: &mut dyn Machine,
        sender: Sender,
        before: Account,
        envelope: Option<Rc<Envelope>>,
    ) -> Result<Rc<Delivery>> {
        let receiver = before.address();
        let input = match (&envelope, sender) {
            (Some(envelope), _) => Input::Message(&envelope.cell),
            (None, Sender::Tock) => Input::Tock,
            (None, _) => Input::Tick,
        };
        let mut past_run = None;
        let mut debug_output = String::new();
        let mut actions = None;
        let codes = (self.deferrals > 0).then_some(&*self.counted_codes);
        let executed = submit_for_effects(&self.config, &self.block, &before, input, codes, &mut |mut run| {
            run.debug = true;
            self.complete_run(receiver, &mut run);
            let mut outcome = machine.run(run);
            debug_output = std::mem::take(&mut outcome.debug_output);
            actions = outcome.committed.as_ref().map(|committed| committed.actions.clone());
            past_run = machine.take_past_run();
            outcome
        });
        self.deferrals = self.deferrals.saturating_sub(1);
        let (result, after, rejection_setbacks) = match executed {
            Ok((effects, after)) => (Ok(effects), after, Vec::new()),
            Err(NoTransaction { error: transaction::Error::Rejected(rejection), setbacks, .. }) => {
                (Err(rejection), before.clone(), setbacks)
            }
            Err(NoTransaction { error: cause, .. }) => return Err(Error::NoTransaction { account: receiver, cause }),
        };
        let mut delivery = Delivery {
            sender,
            receiver,
            envelope,
            before,
            after,
            result,
            transaction: OnceCell::new(),
            rejection_setbacks,
            debug_output,
            actions,
            forward_fees: 0,
            emitted: Vec::new(),
            past_run,
        };
        self.apply(&mut delivery)?;
        let delivery = Rc::new(delivery);
        Rc::make_mut(&mut self.history).add(Rc::clone(&delivery));
        Ok(delivery)
    }

    /// Stores the new account and sends on the messages of a delivery that is about to join the cascade.
    fn apply(&mut self, delivery: &mut Delivery) -> Result<()> {
        let Ok(transaction) = &delivery.result else { return Ok(()) };
        if let Some(codes) = &mut self.initial_codes {
            codes.note(&delivery.after, delivery.deployed_code().as_ref());
        }
        self.put_account(delivery.after.clone());
        for cell in &transaction.messages {
            let message = Message::parse(cell)?;
            delivery.forward_fees += message.header.forward_fee;
            let Some(receiver) = message.header.receiver() else {
                delivery.emitted.push(message.body.open()?);
                continue;
            };
            let lt = message.header.created_lt;
            let parent = Some(self.history.deliveries.len());
            let envelope = Envelope { sender: Some(delivery.receiver), receiver, message, cell: cell.clone(), parent };
            Rc::make_mut(&mut self.flight).add(lt, envelope);
        }
        Ok(())
    }
}

/// A message that a test sends exactly as it is written.
fn addressed(cell: Cell) -> Result<Envelope> {
    let message = Message::parse(&cell).map_err(|_| invalid_message("it is not a well-formed message"))?;
    let (sender, receiver) = ends_of(&message)?;
    Ok(Envelope { sender, receiver, message, cell, parent: None })
}

/// The sender, unless it is outside the chain, and the receiver.
fn ends_of(message: &Message) -> Result<(Option<Address>, Address)> {
    let header = &message.header;
    let receiver = header.receiver().ok_or(invalid_message("it is not for an account with a standard address"))?;
    let sender = header.sender();
    if sender.is_none() && header.kind == MessageKind::Internal {
        return Err(invalid_message("it is not from an account with a standard address"));
    }
    Ok((sender, receiver))
}

fn invalid_message(cause: &'static str) -> Error {
    transaction::Error::Message(cause).into()
}
