//! Where an outbound message may go, and what taking it there costs.

use super::census::Census;
use super::layout::Size;
use super::message::store_internal_address;
use super::{Config, Error, Executor, Header, Message};
use crate::address::{ACCOUNT_BITS, MASTERCHAIN, MsgAddress};
use crate::fees::ForwardPrices;
use crate::{Address, Builder, Cell, Slice};

impl<'a> Executor<'a> {
    /// Brings the destination into its standard form, and gives the prices of sending there. `None` if no message can.
    pub(super) fn route(&self, header: &mut Header, allow_anycast: bool) -> Option<&'a ForwardPrices> {
        let MsgAddress::Internal { anycast, workchain, account, variable } =
            MsgAddress::load(&mut header.destination.clone()).ok()?
        else {
            return Some(self.config.forwarding(self.masterchain));
        };
        let reachable = match workchain {
            MASTERCHAIN => account.bit_len() == ACCOUNT_BITS,
            _ => self.config.accepts_messages(workchain, account.bit_len()),
        };
        if !reachable || (anycast.is_some() && !allow_anycast) {
            return None;
        }
        if variable || anycast.is_some() {
            // An anycast leads to the copy of the receiver in the sender's own shard.
            let anycast = anycast.map(|prefix| (&self.account.address.account, prefix.bit_len() as u8));
            let mut rewritten = Builder::new();
            store_internal_address(&mut rewritten, anycast, workchain, &account).ok()?;
            header.destination = rewritten.to_slice();
        }
        Some(self.config.forwarding(self.masterchain || workchain == MASTERCHAIN))
    }

    /// Whether a contract may write this as a message's source: no one, or itself.
    pub(super) fn may_send_as(&self, source: &Slice) -> bool {
        source.bit_len() == 2 || *source == self.own_address || *source == self.account.plain_address()
    }

    pub(super) fn forward_fee(&self, prices: &ForwardPrices, size: Size) -> u128 {
        if self.special { 0 } else { prices.fee(size.cells, size.bits) }
    }
}

impl Message {
    /// Lays out an internal message so that it fits, and fills in its forwarding fee as if a contract had sent it.
    /// Gives its cell and the whole fee.
    pub(crate) fn settle_forwarding(&mut self, config: &Config) -> Result<(Cell, u128), Error> {
        let in_masterchain = |address| Address::from_slice(address).is_some_and(|address| address.is_masterchain());
        let prices = config.forwarding(in_masterchain(&self.header.source) || in_masterchain(&self.header.destination));
        loop {
            let mut census = Census::new();
            census.add_all(self.payload_refs());
            let fee = prices.fee(census.size.cells, census.size.bits);
            self.header.forward_fee = fee - prices.first_part(fee);
            match self.to_cell() {
                Ok(cell) => return Ok((cell, fee)),
                Err(overflow) if !self.make_room()? => return Err(overflow.into()),
                Err(_) => {}
            }
        }
    }
}
