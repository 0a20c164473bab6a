//! Moving a test's chain on, and putting what happens into the test's record.

use fift_lang::{Error, ErrorKind, Position, Result};
use fift_vm::{Address, transaction};

use super::Chain;
use crate::record::Call;
use crate::session::{Session, Unclaimed};

impl Session {
    /// Delivers the message at `index` of those in flight, for the word at `position`.
    pub(crate) fn deliver(&mut self, position: Position, index: usize) -> Result<()> {
        self.recording(position, |session| session.deliver_unrecorded(index))
    }

    /// Delivers messages in order of logical time until none is in flight.
    pub(crate) fn settle(&mut self, position: Position) -> Result<()> {
        self.settle_choosing(position, |_| 0)
    }

    /// Delivers messages until none is in flight, each time the one at the index that `choose` gives.
    pub(crate) fn settle_choosing(&mut self, position: Position, choose: impl FnMut(&Chain) -> usize) -> Result<()> {
        self.recording(position, |session| session.settle_unrecorded(choose))
    }

    /// The transactions of the last cascade, in the order that they were made.
    pub(crate) fn deliveries(&self) -> impl ExactSizeIterator<Item = Call> {
        self.state.chain.cascade.steps().iter().map(|step| step.to_call(0))
    }

    /// Makes a tick or a tock transaction, and delivers all that follows from it.
    pub(super) fn tick_or_tock(&mut self, position: Position, account: Address, tock: bool) -> Result<()> {
        self.state.chain.begin();
        self.recording(position, |session| {
            let made = session.state.chain.tick_or_tock(account, tock, &mut session.machine);
            made.map_err(|error| session.no_transaction(&account, error))?;
            session.settle_unrecorded(|_| 0)
        })
    }

    fn settle_unrecorded(&mut self, mut choose: impl FnMut(&Chain) -> usize) -> Result<()> {
        while self.state.chain.in_flight().len() > 0 {
            self.deliver_unrecorded(choose(&self.state.chain))?;
        }
        Ok(())
    }

    fn deliver_unrecorded(&mut self, index: usize) -> Result<()> {
        let (chain, limit) = (&mut self.state.chain, self.settings.limits.transactions);
        let Some(receiver) = chain.in_flight().nth(index).map(|envelope| envelope.receiver) else {
            return Err(Error::new("no message is in flight").help("`post` puts one there without delivering it"));
        };
        if chain.cascade.steps().len() >= limit {
            let waiting = chain.in_flight().len();
            let error =
                Error::of_kind(ErrorKind::Limit, format!("the cascade has not ended after {limit} transactions"));
            return Err(error
                .note(format!("still in flight: {waiting}, the next for {}", self.state.names.account(&receiver)))
                .help("if that is intended, raise the limit named `transactions`"));
        }
        chain.deliver(index, &mut self.machine).map_err(|error| self.no_transaction(&receiver, error))
    }

    fn no_transaction(&self, account: &Address, error: transaction::Error) -> Error {
        Error::new(error.to_string()).note(format!("in a transaction of {}", self.state.names.account(account)))
    }

    /// Records, as a tree, the steps that `advance` adds to the cascade, even if it then fails.
    fn recording(&mut self, position: Position, advance: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let first = self.state.chain.cascade.steps().len();
        let advanced = advance(self);
        let cascade = self.state.chain.cascade.clone();
        let steps = &cascade.steps()[first..];
        for (account, code) in steps.iter().filter_map(|step| Some((step.cause.receiver, step.deployed.as_ref()?))) {
            self.state.names.name_account_after(account, code);
        }
        for (step, depth) in cascade.tree(first) {
            self.record(step.to_call(depth))?;
        }
        advanced?;
        if let Some((receiver, rejection)) =
            steps.iter().find_map(|step| Some((step.cause.receiver, step.result.as_ref().err()?)))
        {
            let receiver = self.state.names.account(&receiver);
            let error = Error::new(format!("{receiver} rejected the external message: {rejection}"));
            self.state.unclaimed =
                Some(Unclaimed::new(position, error.help("if it should, write `expect-rejected` after it")));
        }
        Ok(())
    }
}
