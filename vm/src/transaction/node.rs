//! What a node asks of an external message before it passes it on to the validators.

use super::{Config, Error, Excess, NoTransaction, Rejection, Setback};
use crate::{Cell, boc};

pub(super) fn admit(config: &Config, message: &Cell) -> Result<(), NoTransaction> {
    let refusal = |why, setbacks| NoTransaction { error: Error::Rejected(Rejection::NotImported(why)), setbacks };
    let beyond = |why, excess| refusal(why, vec![Setback::MessageRefused(excess)]);
    let limits = &config.limits;

    // No bag is smaller than one without an index and a checksum.
    let bytes = boc::encode(message).len() as u64;
    Excess::check_named(bytes, "bytes", limits.max_ext_msg_size, "max_ext_msg_size")
        .map_err(|excess| beyond("it is too large", excess))?;
    if message.level_mask() != 0 {
        return Err(refusal("it has a pruned branch outside any Merkle cell", Vec::new()));
    }
    let levels = u64::from(message.depth()) + 1;
    Excess::check_named(levels, "levels of cells", limits.max_ext_msg_depth, "max_ext_msg_depth")
        .map_err(|excess| beyond("it is too deep", excess))
}
