//! What contracts can know of the masterchain's past.

use std::collections::HashMap;

use fift_vm::{Hash, Tuple, Value};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::say;
use super::toncenter::{Header, Toncenter};
use crate::project::load::hash_from_text;

pub(super) const MASTERCHAIN: i32 = -1;
/// The shard that is a whole workchain.
pub(super) const WHOLE_SHARD: u64 = 1 << 63;
/// How many blocks each list has.
const LISTED: usize = 16;
/// The second list has the blocks whose number is a multiple of this.
const SPARSE_STEP: u32 = 100;

/// A masterchain block, by toncenter's names.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct BlockId {
    pub seqno: u32,
    #[serde(serialize_with = "write_hash", deserialize_with = "read_hash")]
    root_hash: Hash,
    #[serde(serialize_with = "write_hash", deserialize_with = "read_hash")]
    file_hash: Hash,
}

/// What `PREVBLOCKSINFOTUPLE` gives. Both lists start with their latest block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct PreviousBlocks {
    recent: Vec<BlockId>,
    key_block: BlockId,
    hundreds: Vec<BlockId>,
}

impl PreviousBlocks {
    /// The blocks that a transaction sees when `last` is the masterchain's latest.
    pub(super) fn fetch(service: &Toncenter, last: &Header) -> Result<Self, String> {
        say(&format!("fetching the blocks before {}, in about 25 requests", last.id.seqno));
        let mut known = KnownBlocks { service, ids: HashMap::new() };
        known.learn(last);
        let key_block = if last.is_key_block { last.id.seqno } else { last.prev_key_block_seqno };
        Ok(Self {
            recent: known.list(last.id.seqno, 1)?,
            key_block: known.id(key_block)?,
            hundreds: known.list(last.id.seqno, SPARSE_STEP)?,
        })
    }

    pub(super) fn to_tuple(&self) -> Tuple {
        let list = |ids: &[BlockId]| Value::from(ids.iter().copied().map(BlockId::to_value).collect::<Tuple>());
        vec![list(&self.recent), self.key_block.to_value(), list(&self.hundreds)].into()
    }
}

impl BlockId {
    fn to_value(self) -> Value {
        let Self { seqno, root_hash, file_hash } = self;
        let fields =
            vec![MASTERCHAIN.into(), WHOLE_SHARD.into(), seqno.into(), (&root_hash).into(), (&file_hash).into()];
        Tuple::from(fields).into()
    }
}

/// A header also names the block before it, which saves every second request.
struct KnownBlocks<'a> {
    service: &'a Toncenter,
    ids: HashMap<u32, BlockId>,
}

impl KnownBlocks<'_> {
    fn learn(&mut self, header: &Header) {
        for id in header.prev_blocks.iter().chain([&header.id]) {
            self.ids.insert(id.seqno, *id);
        }
    }

    fn id(&mut self, seqno: u32) -> Result<BlockId, String> {
        if let Some(id) = self.ids.get(&seqno) {
            return Ok(*id);
        }
        // The first state is no block and has no header: only the block after it names it.
        self.learn(&self.service.header(seqno.max(1))?);
        self.ids.get(&seqno).copied().ok_or_else(|| "the header of block 1 does not name the first state".to_owned())
    }

    fn list(&mut self, last: u32, step: u32) -> Result<Vec<BlockId>, String> {
        (0..=last / step).rev().take(LISTED).map(|multiple| self.id(multiple * step)).collect()
    }
}

fn write_hash<S: Serializer>(hash: &Hash, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&hex::encode(hash))
}

pub(super) fn read_hash<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Hash, D::Error> {
    let text = String::deserialize(deserializer)?;
    hash_from_text(&text).ok_or_else(|| serde::de::Error::custom("a hash is not 32 bytes as hex or base64"))
}
