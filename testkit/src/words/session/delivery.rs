//! Moving a test's chain on, and putting what happens into the test's record.

use fift_chain::internal::{CascadeInternals, ChainInternals, DeliveryInternals};
use fift_chain::{Chain, Sender};
use fift_lang::{Error, ErrorKind, Position, Result};
use fift_vm::{Address, transaction};

use super::{Scene, Session, Unclaimed, name_deployed};
use crate::support::count;
use crate::transcript::{Call, status_name, ton};

impl Session {
    /// Delivers one of the messages that can arrive next, for the word at `position`.
    pub(crate) fn deliver(&mut self, position: Position, choice: usize) -> Result<()> {
        self.recording(position, |session| session.deliver_unrecorded(choice))
    }

    /// Delivers messages in order of logical time until none is in flight.
    pub(crate) fn settle(&mut self, position: Position) -> Result<()> {
        self.settle_choosing(position, |_| 0)
    }

    /// Delivers messages until none is in flight, each time the one that `choose` gives of those that can arrive.
    pub(crate) fn settle_choosing(&mut self, position: Position, choose: impl FnMut(&Chain) -> usize) -> Result<()> {
        self.recording(position, |session| session.settle_unrecorded(choose))
    }

    /// Makes a tick or a tock transaction, and delivers all that follows from it.
    pub(crate) fn tick_or_tock(&mut self, position: Position, account: Address, sender: Sender) -> Result<()> {
        let first = self.next_place_in_cascade();
        let advanced = match self.state.chain.tick_or_tock_on(&mut self.machine, account, sender) {
            Ok(_) => self.settle_unrecorded(|_| 0),
            Err(error) => Err(self.explain_chain_error(error)),
        };
        self.record_deliveries(position, first, advanced)
    }

    /// Where a transaction that no message in flight causes will stand. On a quiet chain it starts a new cascade.
    pub(super) fn next_place_in_cascade(&self) -> usize {
        let chain = &self.state.chain;
        if chain.in_flight() == 0 { 0 } else { chain.cascade().deliveries().len() }
    }

    /// Puts the messages in flight into the record, since they are about to be dropped undelivered.
    pub(crate) fn record_in_flight(&mut self) {
        for envelope in fift_chain::internal::envelopes(&self.state.chain) {
            self.state.record.add_in_flight(envelope, &self.state.names);
        }
    }

    fn settle_unrecorded(&mut self, mut choose: impl FnMut(&Chain) -> usize) -> Result<()> {
        while self.state.chain.in_flight() > 0 {
            self.deliver_unrecorded(choose(&self.state.chain))?;
        }
        Ok(())
    }

    fn deliver_unrecorded(&mut self, choice: usize) -> Result<()> {
        let keeps_scene = self.searches.journal.is_some() && !self.state.record.paused;
        let scene = keeps_scene.then(|| Scene::of(&self.state));
        let delivered = self.state.chain.deliver_on(&mut self.machine, choice);
        let delivery = delivered.map_err(|error| self.explain_chain_error(error))?;
        if let Some(journal) = &mut self.searches.journal {
            journal.add(scene, delivery);
        }
        Ok(())
    }

    /// An error of the chain, in the test's own names and words.
    pub(crate) fn explain_chain_error(&self, error: fift_chain::Error) -> Error {
        use fift_chain::Error as Cause;

        let name = |account| self.state.names.account(&account);
        match error {
            Cause::NoTransaction { cause: cause @ transaction::Error::Version(_), .. } => {
                Error::new(cause.to_string()).help("`set-version` changes it, if it comes after `set-config`")
            }
            Cause::NoTransaction { account, cause, .. } => {
                Error::new(cause.to_string()).note(format!("in a transaction of {}", name(account)))
            }
            Cause::CannotPay { treasury, balance, cost, .. } => {
                let (treasury, balance, cost) = (name(treasury), ton(balance), ton(cost));
                Error::new(format!("{treasury} has {balance}, and the message costs {cost} with its fee"))
                    .help("`set-balance` can give it more")
            }
            Cause::NotInFlight { deliverable: 0, .. } => {
                Error::new("no message is in flight").help("`post` puts one there without delivering it")
            }
            Cause::NotInFlight { choice, deliverable, .. } => {
                let deliverable = count(deliverable, "message");
                Error::new(format!("{deliverable} can arrive next, so there is no number {choice}"))
            }
            Cause::Endless { next, .. } => Error::of_kind(ErrorKind::Limit, error.to_string())
                .note(format!("still in flight: {}, the next for {}", self.state.chain.in_flight(), name(next)))
                .help("if that is intended, raise the limit named `transactions`"),
            Cause::NoCode { account, status, .. } => {
                Error::new(format!("{} has no code: its status is \"{}\"", name(account), status_name(status)))
            }
            other => Error::new(other.to_string()),
        }
    }

    /// Records, as a tree, what `advance` adds to the cascade, even if it then fails.
    fn recording(&mut self, position: Position, advance: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let first = self.state.chain.cascade().deliveries().len();
        let advanced = advance(self);
        self.record_deliveries(position, first, advanced)
    }

    pub(super) fn record_deliveries(&mut self, position: Position, first: usize, advanced: Result<()>) -> Result<()> {
        let cascade = self.state.chain.cascade();
        let deliveries = &cascade.deliveries()[first..];
        name_deployed(&mut self.state.names, &self.state.chain, first);
        for (delivery, depth) in cascade.tree(first) {
            self.record(Call { time: Some(self.state.chain.now()), ..Call::of_delivery(delivery, depth) })?;
        }
        advanced?;

        let rejected = deliveries.iter().find_map(|delivery| Some((delivery, delivery.effects().err()?)));
        if let Some((delivery, rejection)) = rejected {
            let receiver = self.state.names.account(&delivery.receiver());
            let error = Error::new(format!("{receiver} rejected the external message: {rejection}"))
                .help("if it should, write `expect-rejected` after it");
            self.state.unclaimed = Some(Unclaimed::new(position, error));
        }
        Ok(())
    }
}
