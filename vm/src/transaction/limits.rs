//! The limits on the size of an account's state.

use super::account::paid_roots;
use super::census::MAX_MERKLE_DEPTH;
use super::state_init::LIBRARY_KEY_BITS;
use super::{Executor, StateInit, since};
use crate::Slice;
use crate::dict::{Dict, Key};

impl Executor<'_> {
    /// Whether the account may hold `state`. What it holds already is always allowed.
    pub(super) fn is_within_limits(&mut self, state: &StateInit, max_public_libraries: u32) -> bool {
        let (account, limits) = (self.account, &self.config.limits);
        if state.roots() == account.state.roots() {
            return true;
        }
        let census = self.next.census.get_or_insert_with(|| account.census());
        let merkle_depth = census.replace_roots(paid_roots(state, None));
        let max_cells = match self.masterchain && self.config.version >= since::MASTERCHAIN_STATE_LIMIT {
            true => limits.max_mc_acc_state_cells,
            false => limits.max_acc_state_cells,
        };
        let publishes = self.masterchain && state.libraries != account.state.libraries;
        merkle_depth <= MAX_MERKLE_DEPTH
            && census.size.cells <= max_cells.into()
            && (!publishes || public_libraries(state, census.size.cells) <= max_public_libraries as usize)
    }
}

/// Each library has a cell of its own, so the state's `cells` bound the walk even over a forged dictionary.
fn public_libraries(state: &StateInit, cells: u64) -> usize {
    let is_public = |(hash, entry): &(Key, Slice)| {
        entry.peek_uint(1) == Ok(1) && entry.refs().first().is_some_and(|code| Key::from_bytes(code.hash()) == *hash)
    };
    let entries = Dict::new(state.libraries.clone(), LIBRARY_KEY_BITS).iter().take(cells as usize);
    entries.map_while(Result::ok).filter(is_public).count()
}
