//! The action that sends a message.

use super::Refusal::{Firm, Skippable};
use super::{Actions, Refusal};
use crate::fees::{ForwardPrices, PRICE_SHIFT};
use crate::transaction::census::{Census, check_merkle_depth};
use crate::transaction::layout::Size;
use crate::transaction::message::is_internal;
use crate::transaction::{
    Currency, Error, Excess, Header, Message, MessageKind, Obstacle, Setback, StateInit, bounce, since,
};
use crate::{Builder, Cell, Exception};

const PAY_FEES_SEPARATELY: u8 = 1;
pub(super) const IGNORE_ERRORS: u8 = 2;
const DELETE_IF_EMPTY: u8 = 32;
const CARRY_INBOUND_VALUE: u8 = 64;
const CARRY_BALANCE: u8 = 128;
const CARRY: u8 = CARRY_INBOUND_VALUE | CARRY_BALANCE;
const EXTERNAL_MODES: u8 = PAY_FEES_SEPARATELY | IGNORE_ERRORS;
const INTERNAL_MODES: u8 = EXTERNAL_MODES | DELETE_IF_EMPTY | CARRY;

/// A message that cannot be sent is fined this share of the forwarding price of each cell that was looked at.
const FINE_DIVISOR: u64 = 4;

/// A send whose message has passed the checks that do not depend on its size.
struct Order<'a> {
    mode: u8,
    message: Message,
    /// That of its StateInit.
    code: Option<Cell>,
    prices: &'a ForwardPrices,
    fine_per_cell: u128,
    /// What could pay its fees.
    funds: u128,
    /// The cells that are looked at: no more than the fine could be paid for.
    max_cells: u64,
}

impl Order<'_> {
    fn has(&self, mode: u8) -> bool {
        self.mode & mode != 0
    }

    fn is_internal(&self) -> bool {
        self.message.header.kind == MessageKind::Internal
    }
}

/// A message ready to go, with what it does to the account.
struct Priced {
    cell: Cell,
    remaining: Currency,
    fees: u128,
    /// The part of the fees that this transaction collects.
    collected: u128,
}

impl<'a> Actions<'_, 'a> {
    pub(super) fn send(&mut self, mode: u8, message: Message) -> Result<(), Refusal> {
        let order = self.check(mode, message)?;
        self.lay_out_and_post(order)
    }

    fn version(&self) -> u32 {
        self.executor.config.version
    }

    /// Checks the mode, the amounts and the addresses, and fills in what the network decides.
    fn check(&self, mode: u8, mut message: Message) -> Result<Order<'a>, Refusal> {
        let (executor, version) = (&*self.executor, self.version());
        let refuse = if version >= since::MORE_SENDS_SKIPPED { Skippable } else { Firm };
        let state = message.state()?;
        let valid_libraries = state.as_ref().is_none_or(StateInit::has_valid_libraries);
        if mode & !INTERNAL_MODES != 0 {
            return Err(refuse(Obstacle::InvalidMode("+4 and +8 mean nothing in a send")));
        }
        if mode & CARRY == CARRY {
            return Err(refuse(Obstacle::InvalidMode("+64 and +128 exclude each other")));
        }
        if !valid_libraries {
            return Err(refuse(Obstacle::Malformed("the libraries in its StateInit are malformed")));
        }
        let header = &mut message.header;
        if header.kind != MessageKind::Internal && mode & !EXTERNAL_MODES != 0 {
            return Err(Firm(Obstacle::InvalidMode("an external message takes only +1, +2 and +16")));
        }
        let currencies = header.value.extra_count().filter(|_| message.shortest_value);
        let currencies = currencies.ok_or(Obstacle::Malformed("an amount in its value is not in the shortest form"))?;
        if version >= since::EXTRA_FLAGS && (!message.shortest_flags || header.extra_flags & !bounce::FLAGS != 0) {
            return Err(Skippable(Obstacle::InvalidExtraFlags(header.extra_flags)));
        }
        if !executor.may_send_as(&header.source) {
            return Err(refuse(Obstacle::InvalidSource));
        }
        if !is_internal(&header.source) {
            header.source = executor.own_address.clone();
        }
        let prices =
            executor.route(header, version < since::NO_ANYCAST).ok_or(Skippable(Obstacle::InvalidDestination))?;
        let limits = &executor.config.limits;
        if version >= since::SEPARATE_EXTRA_CURRENCIES {
            let limit = limits.max_msg_extra_currencies;
            Excess::check_named(currencies as u64, "extra currencies", limit, "max_msg_extra_currencies")
                .map_err(|excess| Skippable(Obstacle::TooManyExtraCurrencies(excess)))?;
        }
        header.ihr_disabled |= version >= since::NO_INSTANT_ROUTING;
        header.bounced = false;
        header.created_at = executor.block.now;
        header.created_lt = executor.lt + executor.lts_taken + self.messages.len() as u64;

        let code = state.and_then(|state| state.code);
        let mut order =
            Order { mode, message, code, prices, fine_per_cell: 0, funds: 0, max_cells: limits.max_msg_cells.into() };
        if !executor.special {
            order.fine_per_cell = ((prices.cell >> PRICE_SHIFT) / FINE_DIVISOR).into();
            order.funds = self.funds_for_fine(&order).map_err(Skippable)?;
            if order.funds < order.fine_per_cell * u128::from(order.max_cells) {
                order.max_cells = (order.funds / order.fine_per_cell) as u64;
            }
        }
        Ok(order)
    }

    /// What could pay the message's fees, unless the inbound value that it relies on is used up.
    fn funds_for_fine(&self, order: &Order) -> Result<u128, Obstacle> {
        if !order.is_internal() || order.has(CARRY_BALANCE | PAY_FEES_SEPARATELY) {
            return Ok(self.remaining.coins);
        }
        let mut funds = order.message.header.value.coins;
        if order.has(CARRY_INBOUND_VALUE) {
            let inbound = self.executor.value.as_ref().map_or(0, |value| value.coins);
            let (value, spent) = (funds + inbound, self.gas_fee + self.phase.fine);
            funds = value.checked_sub(spent).ok_or(Obstacle::InboundValueSpent { value, spent })?;
        }
        Ok(funds.min(self.remaining.coins))
    }

    /// Tries each layout of the message until one fits a cell. The fees depend on the layout, and so does the room.
    fn lay_out_and_post(&mut self, mut order: Order) -> Result<(), Refusal> {
        loop {
            let (size, merkle_depth) = self.measure(&order, order.max_cells);
            let fine = order.fine_per_cell * u128::from(size.cells.min(order.max_cells));
            let result = match self.check_size(&order, size, merkle_depth) {
                Ok(()) => self.price(&order, size),
                Err(obstacle) => Err(Skippable(obstacle)),
            };
            match result.and_then(|priced| self.post(&order, priced, size, fine)) {
                Err(Skippable(Obstacle::DoesNotFit)) if order.message.make_room()? => {}
                Err(Skippable(obstacle)) => {
                    let paid = fine.min(self.remaining.coins);
                    self.remaining.coins -= paid;
                    self.phase.fine += paid;
                    return Err(Skippable(obstacle));
                }
                result => return result,
            }
        }
    }

    /// The size of what lies below the message's own cell, and the deepest nesting of Merkle cells in it.
    fn measure(&self, order: &Order, max_cells: u64) -> (Size, u8) {
        let currencies = order.message.header.value.extra.as_ref();
        let currencies = currencies.filter(|_| self.version() < since::SEPARATE_EXTRA_CURRENCIES);
        let mut census = Census::up_to(max_cells);
        if let Some((codes, code)) = self.executor.codes.zip(order.code.as_ref()) {
            census = census.beside(codes.get(code));
        }
        let merkle_depth = census.add_all(order.message.payload_refs().chain(currencies));
        (census.size, merkle_depth)
    }

    fn check_size(&self, order: &Order, size: Size, merkle_depth: u8) -> Result<(), Obstacle> {
        let limits = &self.executor.config.limits;
        if size.cells > order.max_cells {
            // The count may have stopped early for want of funds.
            let (whole, _) = self.measure(order, limits.max_msg_cells.into());
            limits.check_message(whole).map_err(Obstacle::MessageTooLarge)?;
            let fee = self.executor.forward_fee(order.prices, whole);
            return Err(Obstacle::CellsUnaffordable { funds: order.funds, fee });
        }
        limits.check_message(size).map_err(Obstacle::MessageTooLarge)?;
        check_merkle_depth(merkle_depth).map_err(Obstacle::MessageTooLarge)
    }

    fn price(&self, order: &Order, size: Size) -> Result<Priced, Refusal> {
        let forward_fee = self.executor.forward_fee(order.prices, size);
        let mut header = order.message.header.clone();
        let (mut fees, mut collected) = (forward_fee, forward_fee);
        let mut debit = Currency::from(forward_fee);
        if order.is_internal() {
            let routing_fee = if header.ihr_disabled { 0 } else { order.prices.ihr_fee(forward_fee) };
            fees = forward_fee + routing_fee;
            collected = order.prices.first_part(forward_fee);
            debit = self.value_to_send(order)?;
            header.value = debit.clone();
            if order.has(PAY_FEES_SEPARATELY) && !order.has(CARRY_BALANCE) {
                debit.coins += fees;
            } else {
                let value = debit.coins;
                header.value.coins =
                    value.checked_sub(fees).ok_or(Skippable(Obstacle::ValueBelowFees { value, fees }))?;
            }
            header.forward_fee = forward_fee - collected;
            if self.version() < since::EXTRA_FLAGS {
                header.extra_flags = routing_fee;
            }
        }
        let remaining = self.remaining_after(&debit).map_err(Skippable)?;
        match order.message.to_cell_with(&header) {
            Ok(cell) => Ok(Priced { cell, remaining, fees, collected }),
            Err(Exception::CellOverflow) if !fits_a_cell(&header) => {
                Err(Refusal::Error(Error::Impossible("the header of an outbound message overflows a cell")))
            }
            Err(Exception::CellOverflow) => Err(Skippable(Obstacle::DoesNotFit)),
            Err(other) => Err(other.into()),
        }
    }

    /// The value that the mode makes of the written one, before fees.
    fn value_to_send(&self, order: &Order) -> Result<Currency, Refusal> {
        let coins_only = self.version() >= since::SEPARATE_EXTRA_CURRENCIES;
        let written = &order.message.header.value;
        if order.has(CARRY_BALANCE) {
            let extra = if coins_only { &written.extra } else { &self.remaining.extra };
            return Ok(Currency { coins: self.remaining.coins, extra: extra.clone() });
        }
        if !order.has(CARRY_INBOUND_VALUE) {
            return Ok(written.clone());
        }
        let spent = if order.has(PAY_FEES_SEPARATELY) { 0 } else { self.gas_fee + self.phase.fine };
        let total = match &self.executor.value {
            Some(inbound) if coins_only => written.checked_add(&inbound.coins.into()),
            Some(inbound) => written.checked_add(inbound),
            None if coins_only || order.has(PAY_FEES_SEPARATELY) => {
                return Err(Refusal::Error(Error::Impossible(
                    "send mode 64 in a tick or tock, which has no inbound value",
                )));
            }
            None => None,
        };
        let value = total.as_ref().map_or(0, |total| total.coins);
        let left = total.and_then(|total| total.checked_sub(&spent.into()));
        left.ok_or(Skippable(Obstacle::InboundValueSpent { value, spent }))
    }

    fn post(&mut self, order: &Order, priced: Priced, size: Size, fine: u128) -> Result<(), Refusal> {
        let (version, limits) = (self.version(), &self.executor.config.limits);
        let total = self.phase.sent_size + size + Size { cells: 1, bits: priced.cell.bit_len() as u64 };
        if version >= since::TOTAL_MESSAGE_LIMITS {
            let too_large = |excess| Skippable(Obstacle::MessagesTooLarge(excess));
            Excess::check_named(total.bits, "bits", limits.max_total_msg_bits, "max_total_msg_bits")
                .map_err(too_large)?;
            Excess::check_named(total.cells, "cells", limits.max_total_msg_cells, "max_total_msg_cells")
                .map_err(too_large)?;
            self.pending_fine += fine;
        }
        let coins_only = version >= since::SEPARATE_EXTRA_CURRENCIES;
        if order.has(CARRY) {
            let extra = self.executor.value.take().and_then(|value| value.extra).filter(|_| coins_only);
            self.executor.value = Some(Currency { coins: 0, extra });
        }
        if order.has(CARRY_BALANCE) && order.has(DELETE_IF_EMPTY) {
            self.delete_account = if coins_only { self.reserved.coins == 0 } else { self.reserved.is_zero() };
        }
        if order.has(DELETE_IF_EMPTY) && !self.delete_account {
            let reserved = order.has(CARRY_BALANCE).then_some(self.reserved.coins);
            self.executor.setbacks.push(Setback::NotDeleted { index: self.phase.last_tried, reserved });
        }
        self.remaining = priced.remaining;
        self.messages.push(priced.cell);
        self.phase.sent += 1;
        self.phase.sent_size = total;
        self.phase.forward_fees += priced.fees;
        self.phase.collected += priced.collected;
        Ok(())
    }
}

fn fits_a_cell(header: &Header) -> bool {
    header.store(&mut Builder::new()).is_ok()
}
