//! Taking in the inbound message, before the phases begin.

use super::census::{Census, check_merkle_depth};
use super::message::is_internal;
use super::{Error, Executor, Header, Message, MessageKind, Rejection, Setback, StateInit, Status, since};
use crate::{Address, Cell, Slice};

/// The message that a transaction is about.
pub(super) struct Inbound {
    pub cell: Cell,
    pub header: Header,
    /// The state that it brings, as a cell and opened.
    pub init: Option<(Cell, StateInit)>,
    pub body: Slice,
    /// Whether its fee is written without leading zero bytes.
    pub shortest_fee: bool,
}

/// Whether the cell begins as an external message does.
pub(super) fn is_external(cell: &Cell) -> bool {
    !cell.is_exotic() && cell.to_slice().peek_uint(1) == Ok(1)
}

impl Inbound {
    pub fn is_external(&self) -> bool {
        self.header.kind == MessageKind::ExternalIn
    }
}

impl Executor<'_> {
    /// Checks the message, and charges an external one for its import.
    pub(super) fn import(&mut self, cell: &Cell) -> Result<Inbound, Error> {
        self.open_message(cell).map_err(|problem| match is_external(cell) {
            true => Error::Rejected(Rejection::NotImported(problem)),
            false => Error::Message(problem),
        })
    }

    fn open_message(&mut self, cell: &Cell) -> Result<Inbound, &'static str> {
        let message = Message::parse(cell).map_err(|_| "it is not a well-formed message")?;
        match (message.header.kind, is_internal(&message.header.source)) {
            (MessageKind::Internal, true) => self.import_internal(&message)?,
            (MessageKind::ExternalIn, false) => self.import_external(cell, &message)?,
            (MessageKind::ExternalOut, _) => return Err("it is an outbound external message"),
            _ => return Err("its sender's address is of the wrong kind"),
        }
        let open_state = |init: &super::Part| {
            let cell = init.to_cell().ok()?;
            let state = StateInit::parse(super::layout::open(&cell).ok()?).ok()?;
            state.has_valid_libraries().then_some((cell, state))
        };
        let init =
            message.init.as_ref().map(|init| open_state(init).ok_or("its StateInit is malformed")).transpose()?;
        let body = message.body.open().map_err(|_| "its body is an exotic cell")?;
        Ok(Inbound { cell: cell.clone(), header: message.header, init, body, shortest_fee: message.shortest_fee })
    }

    fn import_internal(&mut self, message: &Message) -> Result<(), &'static str> {
        let header = &message.header;
        if !message.shortest_value || !message.shortest_flags || header.value.extra_count().is_none() {
            return Err("an amount in it is zero or has leading zeros");
        }
        let mut value = header.value.clone();
        if self.config.version < since::EXTRA_FLAGS {
            // The fee for instant routing was not spent, so the receiver gets it.
            value.coins += header.extra_flags;
        }
        if self.masterchain && self.config.black_hole == Some(self.account.address.account) {
            self.setbacks.push(Setback::ValueBurnt(value.coins));
            value.coins = 0;
        }
        self.value = Some(value);
        self.lt = self.lt.max(header.created_lt.saturating_add(1));
        Ok(())
    }

    fn import_external(&mut self, cell: &Cell, message: &Message) -> Result<(), &'static str> {
        let limits = &self.config.limits;
        if self.config.version >= since::NO_ANYCAST && Address::from_slice(&message.header.destination).is_none() {
            return Err("it is not for a standard address without anycast");
        }
        if cell.depth() > limits.max_ext_msg_depth {
            return Err("it is too deep");
        }
        let mut census = Census::up_to(limits.max_msg_cells.into());
        let merkle_depth = census.add_all(message.payload_refs());
        if let Err(excess) = limits.check_message(census.size) {
            self.setbacks.push(Setback::MessageRefused(excess));
            return Err("it is too large");
        }
        if let Err(excess) = check_merkle_depth(merkle_depth) {
            self.setbacks.push(Setback::MessageRefused(excess));
            return Err("its Merkle cells are nested too deeply");
        }
        let fee = self.forward_fee(self.config.forwarding(self.masterchain), census.size);
        let balance = self.next.balance.coins;
        if fee > balance {
            self.setbacks.push(Setback::ImportUnpaid { fee, balance });
            if self.account.status != Status::Active && message.init.is_none() {
                self.setbacks.push(Setback::NotActive(self.account.status));
            }
            return Err(match self.account.status {
                Status::Absent => "there is no account at that address to pay for its import",
                _ => "the account cannot pay for its import",
            });
        }
        self.next.balance.coins -= fee;
        self.total_fees += fee;
        self.value = Some(0.into());
        Ok(())
    }
}
