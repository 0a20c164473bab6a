//! Previous blocks, for a chain that has none of its own.

use sha2::{Digest, Sha256};

use super::Block;
use crate::address::MASTERCHAIN;
use crate::{Hash, Tuple, Value};

/// How many blocks each of the two lists has.
const LISTED: usize = 16;
/// The second list has the blocks whose number is a multiple of this.
const SPARSE_STEP: u32 = 100;
/// Here every block whose number is a multiple of this is a key block.
const KEY_BLOCK_STEP: u32 = 10_000;
/// The shard that is a whole workchain.
const WHOLE_SHARD: u64 = 1 << 63;

impl Block {
    /// The number of the last masterchain block, where nothing says otherwise.
    pub const DEFAULT_LAST_BLOCK: u32 = 50_012_345;

    /// Makes up the previous blocks of a masterchain whose last block has the number `last`. A block's hashes depend
    /// on its number alone.
    pub fn invent_previous_blocks(&mut self, last: u32) {
        let list = |step: u32| {
            let numbers = (0..=last / step).rev().map(|multiple| multiple * step);
            Value::from(numbers.take(LISTED).map(block_id).collect::<Tuple>())
        };
        let key_block = block_id(last - last % KEY_BLOCK_STEP);
        self.previous_blocks = Some(vec![list(1), key_block, list(SPARSE_STEP)].into());
    }
}

/// The workchain, the shard, the number, the root hash and the file hash.
fn block_id(number: u32) -> Value {
    let hash = |kind: &str| {
        let hash: Hash = Sha256::new().chain_update(kind).chain_update(number.to_be_bytes()).finalize().into();
        Value::from(&hash)
    };
    Tuple::from(vec![MASTERCHAIN.into(), WHOLE_SHARD.into(), number.into(), hash("root"), hash("file")]).into()
}
