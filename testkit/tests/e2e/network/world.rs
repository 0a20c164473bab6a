//! A network's history, and toncenter's answers about it, in the shapes of its OpenAPI specifications.

use std::collections::{BTreeMap, HashMap};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell, Hash, Tuple, Value, boc};
use serde_json::{Value as Json, json};

/// A list is cut off here, whatever was asked for, so that a client must page.
const PAGE: usize = 2;
/// The logical times of one block.
pub const BLOCK_LTS: u64 = 1_000_000;

type Query = HashMap<String, String>;
type Answer = Result<Json, (u16, &'static str)>;

const BAD_REQUEST: (u16, &str) = (422, "failed to validate request");
const NO_BLOCK: (u16, &str) = (500, "LITE_SERVER_NOTREADY: cannot find block: seqno not in db");

/// Cells are kept as base64, so that it can move to the server's thread.
#[derive(Default)]
pub struct World {
    /// The latest masterchain block, and its time and last logical time. Earlier blocks are a second apart.
    pub latest: u32,
    pub time: u32,
    pub end_lt: u64,
    /// States before this block are gone, as on a node without an archive.
    pub oldest_state: u32,
    pub key_block: u32,
    /// The root hash and the file hash of masterchain blocks.
    pub block_hashes: HashMap<u32, (Hash, Hash)>,
    /// Each is in force from its masterchain block on, as are the states of each account.
    pub configs: BTreeMap<u32, String>,
    pub accounts: HashMap<Address, BTreeMap<u32, String>>,
    pub libraries: HashMap<Hash, String>,
    /// In order of logical time for each account.
    pub transactions: Vec<Entry>,
}

/// A block with transactions.
#[derive(Clone, Copy)]
pub struct BlockFacts {
    pub workchain: i32,
    pub seqno: u32,
    pub start_lt: u64,
    pub seed: Hash,
    /// The masterchain block that it was made after, and the one that took it in.
    pub master: u32,
    pub committed: u32,
}

/// A transaction.
pub struct Entry {
    pub account: Address,
    pub lt: u64,
    pub hash: Hash,
    pub message_hash: Option<Hash>,
    pub data: String,
    pub block: BlockFacts,
}

impl World {
    pub fn put_account(&mut self, seqno: u32, address: Address, shard_account: &Cell) {
        self.accounts.entry(address).or_default().insert(seqno, boc::to_base64(shard_account));
    }

    pub fn publish(&mut self, library: &Cell) {
        self.libraries.insert(*library.hash(), boc::to_base64(library));
    }

    /// Takes the masterchain's blocks from what contracts see of them.
    pub fn learn_blocks(&mut self, previous_blocks: &Tuple) {
        let items = |value: &Value| value.as_tuple().unwrap().to_vec();
        let [recent, key_block, hundreds] = &previous_blocks[..] else { panic!("there are three parts") };
        for id in [items(recent), items(hundreds), vec![key_block.clone()]].concat() {
            let fields = items(&id);
            let hash = |index: usize| fields[index].as_int().unwrap().to_hash().unwrap();
            // The key block comes last.
            self.key_block = fields[2].as_i64().unwrap() as u32;
            self.block_hashes.insert(self.key_block, (hash(3), hash(4)));
        }
    }

    pub fn answer(&self, method: &str, query: &Query) -> Answer {
        let result = match method {
            "v2/getMasterchainInfo" => json!({ "@type": "blocks.masterchainInfo", "last": self.block_id(self.latest) }),
            "v2/getBlockHeader" => self.header(query)?,
            "v2/getConfigAll" => {
                let (_, config) = self.configs.range(..=self.state_asked_for(query)?).next_back().ok_or(NO_BLOCK)?;
                json!({ "@type": "configInfo", "config": { "@type": "tvm.cell", "bytes": config } })
            }
            "v2/getShardAccountCell" => json!({ "@type": "tvm.cell", "bytes": self.account(query)? }),
            "v2/getLibraries" => {
                let hash = hash_in(query, "libraries")?;
                let entry = |data| json!({ "@type": "smc.libraryEntry", "hash": base64(&hash), "data": data });
                json!({ "@type": "smc.libraryResult", "result": Vec::from_iter(self.libraries.get(&hash).map(entry)) })
            }
            "v2/getTransactions" => self.page(query)?,
            "v3/transactions" => {
                let hash = hash_in(query, "hash")?;
                return Ok(self.indexed(|entry| entry.hash == hash));
            }
            "v3/transactionsByMessage" => {
                let hash = hash_in(query, "msg_hash")?;
                return Ok(self.indexed(|entry| entry.message_hash == Some(hash)));
            }
            "v3/blocks" => return self.indexed_block(query),
            _ => return Err((404, "Not Found")),
        };
        Ok(json!({ "ok": true, "result": result }))
    }

    fn block_asked_for(&self, query: &Query) -> Result<u32, (u16, &'static str)> {
        let seqno = parsed(query, "seqno")?;
        if seqno == 0 || seqno > self.latest { Err(NO_BLOCK) } else { Ok(seqno) }
    }

    fn state_asked_for(&self, query: &Query) -> Result<u32, (u16, &'static str)> {
        let seqno = self.block_asked_for(query)?;
        if seqno < self.oldest_state { Err((500, "LITE_SERVER_UNKNOWN: state already gc'd")) } else { Ok(seqno) }
    }

    fn block_id(&self, seqno: u32) -> Json {
        let (root_hash, file_hash) = self.block_hashes.get(&seqno).copied().unwrap_or_default();
        json!({
            "@type": "ton.blockIdExt", "workchain": -1, "shard": i64::MIN.to_string(), "seqno": seqno,
            "root_hash": base64(&root_hash), "file_hash": base64(&file_hash),
        })
    }

    fn header(&self, query: &Query) -> Answer {
        if parsed(query, "workchain") != Ok(-1) || parsed(query, "shard") != Ok(i64::MIN) {
            return Err(BAD_REQUEST);
        }
        let seqno = self.block_asked_for(query)?;
        let is_key_block = seqno == self.key_block;
        Ok(json!({
            "@type": "blocks.header", "id": self.block_id(seqno), "prev_blocks": [self.block_id(seqno - 1)],
            "is_key_block": is_key_block, "prev_key_block_seqno": if is_key_block { 0 } else { self.key_block },
            "end_lt": self.end_lt.to_string(), "gen_utime": self.time - (self.latest - seqno),
        }))
    }

    fn account(&self, query: &Query) -> Result<String, (u16, &'static str)> {
        let address = parsed(query, "address")?;
        let seqno = self.state_asked_for(query)?;
        let known = self.accounts.get(&address).and_then(|states| states.range(..=seqno).next_back());
        let absent = || boc::to_base64(&Account::absent(address).to_cell().unwrap());
        Ok(known.map_or_else(absent, |(_, state)| state.clone()))
    }

    fn page(&self, query: &Query) -> Answer {
        let address: Address = parsed(query, "address")?;
        let start = (parsed(query, "lt")?, hash_in(query, "hash")?);
        let to_lt: u64 = parsed(query, "to_lt")?;
        let backwards = self.transactions.iter().rev().filter(|entry| entry.account == address);
        let listed = backwards.skip_while(|entry| (entry.lt, entry.hash) != start).take_while(|entry| entry.lt > to_lt);
        let to_json = |entry: &Entry| {
            let id = json!({ "lt": entry.lt.to_string(), "hash": base64(&entry.hash) });
            json!({ "@type": "ext.transaction", "data": entry.data, "transaction_id": id })
        };
        Ok(listed.take(PAGE.min(parsed(query, "limit")?)).map(to_json).collect())
    }

    fn indexed(&self, is_wanted: impl Fn(&Entry) -> bool) -> Json {
        let to_json = |entry: &Entry| {
            json!({
                "account": entry.account.to_string().to_uppercase(), "hash": base64(&entry.hash),
                "lt": entry.lt.to_string(), "mc_block_seqno": entry.block.committed,
                "block_ref": block_name(entry.block.workchain, entry.block.seqno),
            })
        };
        let found: Json = self.transactions.iter().filter(|entry| is_wanted(entry)).map(to_json).collect();
        json!({ "transactions": found, "address_book": {} })
    }

    fn indexed_block(&self, query: &Query) -> Answer {
        let name = (parsed(query, "workchain")?, parsed(query, "seqno")?);
        let mut blocks = self.transactions.iter().map(|entry| entry.block);
        let to_json = |block: BlockFacts| {
            let mut json = block_name(block.workchain, block.seqno);
            json["start_lt"] = block.start_lt.to_string().into();
            json["end_lt"] = (block.start_lt + BLOCK_LTS / 2).to_string().into();
            json["rand_seed"] = base64(&block.seed).into();
            json["master_ref_seqno"] = if block.workchain == -1 { 0 } else { block.master }.into();
            json["masterchain_block_ref"] = block_name(-1, block.committed);
            json
        };
        let found = blocks.find(|block| (block.workchain, block.seqno) == name);
        Ok(json!({ "blocks": Vec::from_iter(found.map(to_json)) }))
    }
}

fn block_name(workchain: i32, seqno: u32) -> Json {
    json!({ "workchain": workchain, "shard": "8000000000000000", "seqno": seqno })
}

pub fn base64(bytes: &[u8]) -> String {
    BASE64_STANDARD.encode(bytes)
}

fn parsed<T: std::str::FromStr>(query: &Query, name: &str) -> Result<T, (u16, &'static str)> {
    query.get(name).and_then(|text| text.parse().ok()).ok_or(BAD_REQUEST)
}

fn hash_in(query: &Query, name: &str) -> Result<Hash, (u16, &'static str)> {
    query.get(name).and_then(|text| hex::decode(text).ok()?.try_into().ok()).ok_or(BAD_REQUEST)
}
