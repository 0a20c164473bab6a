//! Rebuilding all that a past transaction started from.
//!
//! A service has an account only as each masterchain block left it. So the account's transactions since the last of
//! those are made again, each in its own block, and each must come out as the network recorded it.

use std::collections::BTreeMap;
use std::rc::Rc;

use fift_vm::internal::LibrariesInternals;
use fift_vm::transaction::{self, Account, Block, Config, Transaction};
use fift_vm::{Address, Cell, Engine, Hash, Run};

use super::blocks::PreviousBlocks;
use super::libraries::FetchedLibraries;
use super::toncenter::{BlockName, Location, Toncenter};
use super::{Network, Patience};
use crate::project::load::Recorded;

/// Far more than one account makes between two masterchain blocks.
const MAX_EARLIER: usize = 20_000;

/// A past transaction, with all that it takes to make it again.
pub(crate) struct Case {
    pub recorded: Recorded,
    /// The account as the transaction found it.
    pub account: Account,
    /// How many earlier transactions were made again to get the account.
    pub earlier: usize,
    pub setting: Setting,
    service: Rc<Toncenter>,
    libraries: Rc<FetchedLibraries>,
}

/// What the transactions of one block share.
pub(crate) struct Setting {
    /// The block's number in its shard.
    pub seqno: u32,
    pub config: Config,
    /// Its seed and libraries, and its previous blocks once they have been fetched.
    pub block: Block,
    master_seqno: u32,
    end_lt: u64,
}

impl Case {
    /// `hash` is that of the transaction, or of the message that it received.
    pub(crate) fn fetch(network: &Network, patience: Patience, hash: &Hash) -> Result<Self, String> {
        let service = Rc::new(Toncenter::new(network, patience)?);
        let location = service.locate(hash)?;
        let settled = service.account(location.account, location.mc_block_seqno.saturating_sub(1))?;
        let mut pending = transactions_since(&service, &settled, &location)?;

        let first = pending.pop().ok_or("the service lists no transaction")?;
        let libraries = Rc::default();
        let block = if pending.is_empty() { location.block_ref } else { service.locate(first.cell.hash())?.block_ref };
        let mut case = Self {
            account: first.absent_account(location.account).unwrap_or(settled),
            recorded: first,
            earlier: 0,
            setting: Setting::fetch(&service, &block, &libraries)?,
            service,
            libraries,
        };
        if !case.recorded.starts_from(&case.account) {
            return Err(wrong_state(location.account));
        }
        while let Some(next) = pending.pop() {
            case.move_on_to(next)?;
        }
        Ok(case)
    }

    /// Makes the transaction again, with `code` if given in place of the account's, and so fetches all that it needs.
    /// Gives nothing if no transaction comes of it.
    pub(crate) fn rerun(&mut self, code: Option<&Cell>) -> Result<Option<Transaction>, String> {
        let made = self.execute(self.setting.block.clone(), code)?;
        if self.setting.block.previous_blocks.is_some() {
            return Ok(made.ok());
        }
        // The previous blocks take some 25 requests, and few contracts read them. One that does fails without any.
        let mut with_some = self.setting.block.clone();
        with_some.invent_previous_blocks(self.setting.master_seqno);
        let made_with_some = self.execute(with_some, code)?;
        if made.as_ref().map(|made| &made.cell) == made_with_some.as_ref().map(|made| &made.cell) {
            return Ok(made.ok());
        }
        let last = self.service.header(self.setting.master_seqno)?;
        self.setting.block.previous_blocks = Some(PreviousBlocks::fetch(&self.service, &last)?.to_tuple());
        self.rerun(code)
    }

    /// Each library that a run has asked for, with its cell if the network has one.
    pub(crate) fn libraries(&self) -> BTreeMap<Hash, Option<Cell>> {
        self.libraries.answers()
    }

    /// The inner error says why there is no transaction.
    fn execute(
        &self,
        mut block: Block,
        code: Option<&Cell>,
    ) -> Result<Result<Transaction, transaction::Error>, String> {
        block.now = self.recorded.now;
        block.lt = self.recorded.lt;
        let mut engine = Engine::new();
        let mut machine = |mut run: Run| {
            if let Some(code) = code {
                run.code = code.clone().into();
            }
            engine.run(run)
        };
        let made =
            transaction::execute(&self.setting.config, &block, &self.account, self.recorded.input(), &mut machine);
        self.libraries.check()?;
        if let Err(error @ transaction::Error::Version(_)) = made {
            return Err(format!("cannot replay a transaction of block {}: {error}", self.setting.seqno));
        }
        Ok(made)
    }

    fn move_on_to(&mut self, next: Recorded) -> Result<(), String> {
        let Some(made) = self.rerun(None)?.filter(|made| made.cell == self.recorded.cell) else {
            let hash = hex::encode(self.recorded.cell.hash());
            return Err(format!(
                "cannot rebuild the state before it: the account's earlier transaction {hash} does not come out as \
                 the network's; replay that one to see how it differs"
            ));
        };
        self.account = made.account;
        self.earlier += 1;
        if next.lt >= self.setting.end_lt {
            let block = self.service.locate(next.cell.hash())?.block_ref;
            self.setting = Setting::fetch(&self.service, &block, &self.libraries)?;
        }
        self.recorded = next;
        Ok(())
    }
}

impl Setting {
    fn fetch(service: &Rc<Toncenter>, name: &BlockName, libraries: &Rc<FetchedLibraries>) -> Result<Self, String> {
        let indexed = service.block(name)?;
        let master_seqno = indexed.master_seqno()?;
        let config = service.config(master_seqno)?;
        let service = Rc::clone(service);
        let libraries = Rc::clone(libraries);
        let mut block = Block::default();
        block.seed = indexed.rand_seed;
        block.libraries.set_fallback(Rc::new(move |hash| libraries.get(hash, || service.library(hash))));
        Ok(Self { seqno: name.seqno, config, block, master_seqno, end_lt: indexed.end_lt })
    }
}

/// The located transaction, and then those before it back to the first that `settled` has not seen.
fn transactions_since(service: &Toncenter, settled: &Account, location: &Location) -> Result<Vec<Recorded>, String> {
    if settled.next_lt() > location.lt {
        return Err(wrong_state(location.account));
    }
    let mut transactions = Vec::new();
    let mut cursor = (location.lt, location.hash);
    while transactions.len() <= MAX_EARLIER {
        for transaction in service.transactions(location.account, cursor, settled.next_lt().saturating_sub(1))? {
            let is_first = transaction.starts_absent || transaction.previous_lt < settled.next_lt().max(1);
            cursor = (transaction.previous_lt, transaction.previous_hash);
            transactions.push(transaction);
            if is_first {
                return Ok(transactions);
            }
        }
    }
    Err(wrong_state(location.account))
}

fn wrong_state(account: Address) -> String {
    format!(
        "the state that the service gives for {account} is not the one that its transactions started from; it may \
         lack archive history, or ignore the number of a block"
    )
}
