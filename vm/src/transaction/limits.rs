//! The limits on the size of a message, and of an account's state.

use super::census::check_merkle_depth;
use super::content::paid_roots;
use super::layout::Size;
use super::state_init::LIBRARY_KEY_BITS;
use super::{Excess, Executor, StateInit, since};
use crate::Slice;
use crate::dict::{Dict, Key};
use crate::fees::SizeLimits;

impl SizeLimits {
    /// Checks what lies below a message's own cell, as a census that stops at the limit has counted it.
    #[inline]
    pub(super) fn check_message(&self, size: Size) -> Result<(), Excess> {
        Excess::check_named(size.cells, "cells", self.max_msg_cells, "max_msg_cells").map_err(Excess::uncounted)?;
        Excess::check_named(size.bits, "bits", self.max_msg_bits, "max_msg_bits")
    }
}

impl Executor<'_> {
    /// Checks that the account may hold `state`. What it holds already is always allowed.
    pub(super) fn check_state(&mut self, state: &StateInit, max_public_libraries: u32) -> Result<(), Excess> {
        let (account, limits) = (self.account, &self.config.limits);
        if state.roots() == account.state.roots() {
            return Ok(());
        }
        let census = self.next.census.get_or_insert_with(|| account.census(state.code.as_ref(), self.codes));
        check_merkle_depth(census.replace_roots(paid_roots(state, None)))?;
        let cells = census.size.cells;
        if self.masterchain && self.config.version >= since::MASTERCHAIN_STATE_LIMIT {
            Excess::check_named(cells, "cells", limits.max_mc_acc_state_cells, "max_mc_acc_state_cells")?;
        } else {
            Excess::check_named(cells, "cells", limits.max_acc_state_cells, "max_acc_state_cells")?;
        }
        if self.masterchain && state.libraries != account.state.libraries {
            Excess::check(public_libraries(state, cells) as u64, "public libraries", max_public_libraries)?;
        }
        Ok(())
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
