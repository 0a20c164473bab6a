//! The methods of toncenter that we use. A fork needs only version 2; finding a transaction takes the index, version 3.

use fift_vm::transaction::{Account, Config};
use fift_vm::{Address, Cell, Hash, boc};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::Value as Json;

use super::blocks::{BlockId, MASTERCHAIN, WHOLE_SHARD, read_hash};
use super::endpoint::Network;
use super::http::{Client, Patience};
use super::say;
use crate::project::load::Recorded;

/// The most transactions that one request asks for.
const PAGE: usize = 50;

/// A service with toncenter's interface. Each answer is checked against its question as far as it can be.
pub(super) struct Toncenter {
    client: Client,
    network: Network,
}

/// The header of a masterchain block.
#[derive(Deserialize)]
pub(super) struct Header {
    pub id: BlockId,
    pub is_key_block: bool,
    pub prev_key_block_seqno: u32,
    #[serde(deserialize_with = "read_number")]
    pub end_lt: u64,
    pub gen_utime: u32,
    pub prev_blocks: Vec<BlockId>,
}

/// Where the index has a transaction.
#[derive(Deserialize)]
pub(super) struct Location {
    #[serde(deserialize_with = "read_address")]
    pub account: Address,
    #[serde(deserialize_with = "read_hash")]
    pub hash: Hash,
    #[serde(deserialize_with = "read_number")]
    pub lt: u64,
    pub block_ref: BlockName,
    /// The first masterchain block whose state includes it.
    pub mc_block_seqno: u32,
}

/// A block of any shard.
#[derive(Clone, Deserialize, PartialEq)]
pub(super) struct BlockName {
    pub workchain: i32,
    pub shard: String,
    pub seqno: u32,
}

/// What the index knows of a block.
#[derive(Deserialize)]
pub(super) struct IndexedBlock {
    #[serde(flatten)]
    pub name: BlockName,
    #[serde(deserialize_with = "read_number")]
    pub end_lt: u64,
    #[serde(deserialize_with = "read_hash")]
    pub rand_seed: Hash,
    master_ref_seqno: Option<u32>,
}

impl IndexedBlock {
    /// The masterchain block whose configuration and history its transactions saw. That is not the later block that
    /// the index calls `masterchain_block_ref`.
    pub(super) fn master_seqno(&self) -> Result<u32, String> {
        if self.name.workchain == MASTERCHAIN {
            return Ok(self.name.seqno.saturating_sub(1));
        }
        self.master_ref_seqno.ok_or_else(|| format!("the index has no master_ref_seqno for block {}", self.name.seqno))
    }
}

impl Toncenter {
    pub(super) fn new(network: &Network, patience: Patience) -> Result<Self, String> {
        Ok(Self { client: Client::new(network, patience)?, network: network.clone() })
    }

    /// The number of the latest masterchain block.
    pub(super) fn latest_block(&self) -> Result<u32, String> {
        self.fetch("the latest block", || self.ask("v2/getMasterchainInfo", &[], "/result/last/seqno"))
    }

    pub(super) fn header(&self, seqno: u32) -> Result<Header, String> {
        let query = [
            ("workchain", MASTERCHAIN.to_string()),
            ("shard", WHOLE_SHARD.cast_signed().to_string()),
            ("seqno", seqno.to_string()),
        ];
        let header: Header = self
            .ask("v2/getBlockHeader", &query, "/result")
            .map_err(|cause| self.failed(&format!("block {seqno}"), &cause))?;
        if header.id.seqno != seqno {
            return Err(self.failed(&format!("block {seqno}"), &format!("the reply is block {}", header.id.seqno)));
        }
        Ok(header)
    }

    pub(super) fn config(&self, seqno: u32) -> Result<Config, String> {
        self.fetch(&format!("the configuration at block {seqno}"), || {
            let root = self.ask_for_cell("v2/getConfigAll", &[("seqno", seqno.to_string())], "/result/config/bytes")?;
            Config::parse(&root).map_err(|error| error.to_string())
        })
    }

    /// The account after masterchain block `seqno`. It is absent only if the service says so with an empty account.
    pub(super) fn account(&self, address: Address, seqno: u32) -> Result<Account, String> {
        self.fetch(&format!("account {address} at block {seqno}"), || {
            let query = [("address", address.to_string()), ("seqno", seqno.to_string())];
            let cell = self.ask_for_cell("v2/getShardAccountCell", &query, "/result/bytes")?;
            Account::parse(&cell, Some(address)).map_err(|error| error.to_string())
        })
    }

    /// A library that is public now. The service cannot say which were so at an earlier block.
    pub(super) fn library(&self, hash: &Hash) -> Result<Option<Cell>, String> {
        #[derive(Deserialize)]
        struct Entry {
            data: String,
        }

        self.fetch(&format!("library {}", hex::encode(hash)), || {
            let entries: Vec<Entry> =
                self.ask("v2/getLibraries", &[("libraries", hex::encode(hash))], "/result/result")?;
            let Some(entry) = entries.first() else { return Ok(None) };
            let library = cell_in_reply(&entry.data)?;
            if library.hash() != hash {
                return Err(format!("the reply's cell has another hash, {}", hex::encode(library.hash())));
            }
            Ok(Some(library))
        })
    }

    /// The transaction with this hash, or else the one that received the message with it.
    pub(super) fn locate(&self, hash: &Hash) -> Result<Location, String> {
        let digits = hex::encode(hash);
        let found = self.fetch(&format!("transaction {digits}"), || {
            let by_hash: Vec<Location> = self.ask("v3/transactions", &[("hash", digits.clone())], "/transactions")?;
            if let Some(found) = by_hash.into_iter().find(|found| found.hash == *hash) {
                return Ok(Some(found));
            }
            let query = [("msg_hash", digits.clone()), ("direction", "in".to_owned())];
            let by_message: Vec<Location> = self.ask("v3/transactionsByMessage", &query, "/transactions")?;
            Ok(by_message.into_iter().next())
        })?;
        found.ok_or_else(|| {
            let network = &self.network;
            format!("{network} has no transaction or message with the hash {digits}; is it on another `--network`?")
        })
    }

    pub(super) fn block(&self, name: &BlockName) -> Result<IndexedBlock, String> {
        self.fetch(&format!("block {} of workchain {}", name.seqno, name.workchain), || {
            let query = [
                ("workchain", name.workchain.to_string()),
                ("shard", name.shard.clone()),
                ("seqno", name.seqno.to_string()),
            ];
            let blocks: Vec<IndexedBlock> = self.ask("v3/blocks", &query, "/blocks")?;
            blocks.into_iter().find(|block| block.name == *name).ok_or_else(|| "the index lacks it".to_owned())
        })
    }

    /// One page of an account's transactions, backwards from the one at `lt` with `hash`, and all later than `after`.
    pub(super) fn transactions(
        &self,
        account: Address,
        (lt, hash): (u64, Hash),
        after: u64,
    ) -> Result<Vec<Recorded>, String> {
        #[derive(Deserialize)]
        struct Entry {
            data: String,
        }

        self.fetch(&format!("the account's transactions up to logical time {lt}"), || {
            let query = [
                ("address", account.to_string()),
                ("lt", lt.to_string()),
                ("hash", hex::encode(hash)),
                ("to_lt", after.to_string()),
                ("limit", PAGE.to_string()),
                ("archival", "true".to_owned()),
            ];
            let entries: Vec<Entry> = self.ask("v2/getTransactions", &query, "/result")?;
            let mut page: Vec<Recorded> = Vec::new();
            for entry in entries {
                let transaction = Recorded::parse(&cell_in_reply(&entry.data)?)?;
                let expected = page.last().map_or(hash, |later| later.previous_hash);
                if *transaction.cell.hash() != expected {
                    return Err(format!("the reply has another in the place of {}", hex::encode(expected)));
                }
                page.push(transaction);
            }
            if page.is_empty() {
                return Err("the reply lists none; a node without archive history keeps only recent ones".to_owned());
            }
            Ok(page)
        })
    }

    /// Shows progress, and names the subject in an error.
    fn fetch<T>(&self, subject: &str, work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
        say(&format!("fetching {subject} from {}", self.network));
        work().map_err(|cause| self.failed(subject, &cause))
    }

    fn failed(&self, subject: &str, cause: &str) -> String {
        format!("cannot fetch {subject} from {}: {cause}", self.network)
    }

    /// The part of a method's reply at the JSON pointer `place`.
    fn ask<T: DeserializeOwned>(&self, method: &str, query: &[(&str, String)], place: &str) -> Result<T, String> {
        let reply = self.client.get(method, query)?;
        let part = reply.pointer(place).ok_or_else(|| format!("the reply to {method} has no {place}"))?;
        T::deserialize(part)
            .map_err(|error| format!("the reply to {method} is malformed: {}", self.client.quote(&error.to_string())))
    }

    fn ask_for_cell(&self, method: &str, query: &[(&str, String)], place: &str) -> Result<Cell, String> {
        cell_in_reply(&self.ask::<String>(method, query, place)?)
    }
}

fn cell_in_reply(text: &str) -> Result<Cell, String> {
    boc::from_base64(text).map_err(|error| format!("the reply holds a damaged bag of cells: {error}"))
}

/// Numbers of 64 bits come as strings, or from some services as they are.
fn read_number<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    let json = Json::deserialize(deserializer)?;
    let number = json.as_u64().or_else(|| json.as_str()?.parse().ok());
    number.ok_or_else(|| serde::de::Error::custom("a logical time is not a number of 64 bits"))
}

fn read_address<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Address, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
}
