//! A network at one block: read from the store, and fetched into it on a miss.

use std::fmt;
use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};

use fift_vm::transaction::{Account, Config};
use fift_vm::{Address, Cell, Hash, Tuple};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::blocks::PreviousBlocks;
use super::store::{self, Bag, Pin, Store, StoredAccount, StoredBlock, StoredLibrary};
use super::toncenter::Toncenter;
use super::{Network, Patience, say};
use crate::support::files;

/// What to do about something that the store lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum OnMiss {
    #[default]
    Fetch,
    /// Fail, since the user said `--offline`.
    FailOffline,
    /// Fail, since a run in CI must depend on nothing but its files.
    FailInCi,
    /// Fail, since a search makes up more addresses than a service should be asked about.
    FailInSearch,
}

/// A network at one block, shared by all threads. It touches neither the disk nor the network until it is asked.
pub(crate) struct Fork {
    network: Network,
    /// The block that the user named.
    named_block: Option<u32>,
    store: Store,
    /// What the user asked for.
    pub(super) on_miss: OnMiss,
    patience: Patience,
    block: OnceLock<Result<StoredBlock, String>>,
    /// Made for the first miss, and held through each, so that two threads never fetch the same thing.
    service: Mutex<Option<Toncenter>>,
}

/// What a chain takes from the block that it is forked at.
pub(super) struct ForkPoint {
    pub time: u32,
    /// No transaction of the network so far has a later logical time.
    pub end_lt: u64,
    pub config: Config,
    pub previous_blocks: Tuple,
}

impl Fork {
    /// `folder` is the store of all networks.
    pub(super) fn new(
        network: Network,
        block: Option<u32>,
        folder: &Path,
        on_miss: OnMiss,
        patience: Patience,
    ) -> Self {
        Self {
            store: Store::new(folder.join(network.folder_name())),
            network,
            named_block: block,
            on_miss,
            patience,
            block: OnceLock::new(),
            service: Mutex::new(None),
        }
    }

    pub(super) fn point(&self) -> Result<ForkPoint, String> {
        let block = self.block()?;
        let config = block.config.open().and_then(|root| Config::parse(&root).map_err(|error| error.to_string()));
        Ok(ForkPoint {
            time: block.time,
            end_lt: block.end_lt,
            config: config.map_err(|cause| store::damaged(&self.store.block_path(block.block), &cause))?,
            previous_blocks: block.previous.to_tuple(),
        })
    }

    pub(super) fn account(&self, address: Address, on_miss: OnMiss) -> Result<Account, String> {
        let block = self.block()?.block;
        let path = self.store.account_path(block, address);
        let stored = self.read_or_fetch(&path, &format!("account {address}"), on_miss, |service| {
            let cell = service.account(address, block)?.to_cell().map_err(|error| error.to_string())?;
            Ok(StoredAccount { shard_account: Bag::of(&cell) })
        })?;
        stored.open(address).map_err(|cause| store::damaged(&path, &cause))
    }

    pub(super) fn library(&self, hash: &Hash, on_miss: OnMiss) -> Result<Option<Cell>, String> {
        let path = self.store.library_path(self.block()?.block, hash);
        let stored = self.read_or_fetch(&path, &format!("library {}", hex::encode(hash)), on_miss, |service| {
            Ok(StoredLibrary { boc: service.library(hash)?.as_ref().map(Bag::of) })
        })?;
        stored.open(hash).map_err(|cause| store::damaged(&path, &cause))
    }

    fn block(&self) -> Result<&StoredBlock, String> {
        self.block.get_or_init(|| self.load_block()).as_ref().map_err(String::clone)
    }

    fn load_block(&self) -> Result<StoredBlock, String> {
        let number = match self.named_block {
            Some(number) => number,
            None => self.pinned_block()?,
        };
        let path = self.store.block_path(number);
        let stored = self.read_or_fetch(&path, &format!("block {number}"), self.on_miss, |service| {
            let header = service.header(number)?;
            Ok(StoredBlock {
                block: number,
                time: header.gen_utime,
                end_lt: header.end_lt,
                config: Bag::of(service.config(number)?.root()),
                previous: PreviousBlocks::fetch(service, &header)?,
            })
        })?;
        if stored.block != number {
            return Err(store::damaged(&path, &format!("it describes block {}", stored.block)));
        }
        Ok(stored)
    }

    fn pinned_block(&self) -> Result<u32, String> {
        let path = self.store.pin_path();
        let mut is_new = false;
        let Pin { block } = self.read_or_fetch(&path, "the pinned block", self.on_miss, |service| {
            is_new = true;
            Ok(Pin { block: service.latest_block()? })
        })?;
        if is_new {
            let (network, path) = (&self.network, files::display(&path));
            say(&format!("pinned {network} at its latest block, {block}, in {path}; delete that file to move on"));
        }
        Ok(block)
    }

    /// Only an answer is stored: after an error, the next run asks again.
    fn read_or_fetch<T: Serialize + DeserializeOwned>(
        &self,
        path: &Path,
        subject: &str,
        on_miss: OnMiss,
        fetch: impl FnOnce(&Toncenter) -> Result<T, String>,
    ) -> Result<T, String> {
        if let Some(stored) = store::read(path)? {
            return Ok(stored);
        }
        self.check_may_fetch(path, subject, on_miss)?;
        let mut service = self.service.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(stored_meanwhile) = store::read(path)? {
            return Ok(stored_meanwhile);
        }
        let service = match &mut *service {
            Some(service) => service,
            none => none.insert(Toncenter::new(&self.network, self.patience)?),
        };
        let fetched = fetch(service)?;
        store::create(path, &fetched)?;
        Ok(store::read(path)?.unwrap_or(fetched))
    }

    fn check_may_fetch(&self, path: &Path, subject: &str, on_miss: OnMiss) -> Result<(), String> {
        let advice = match on_miss {
            OnMiss::Fetch => return Ok(()),
            OnMiss::FailOffline => "run without --offline to fetch it",
            OnMiss::FailInSearch => "a search fetches nothing, so let a test touch it first",
            OnMiss::FailInCi => "CI fetches nothing, so run the test elsewhere and commit that file, or pass --fetch",
        };
        Err(format!("{subject} of {} is not stored in {}: {advice}", self.network, files::display(path)))
    }
}

impl fmt::Debug for Fork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fork").field("network", &self.network).field("block", &self.named_block).finish_non_exhaustive()
    }
}
