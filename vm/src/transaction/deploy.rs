//! Which state the compute phase runs on: the account's own, or one that the message brings.

use super::account::{prefix_of, with_prefix};
use super::import::Inbound;
use super::message::store_internal_address;
use super::{Error, Executor, SkipReason, StateInit, Status, since};
use crate::{Builder, Cell};

/// A fixed prefix is written like the depth of an anycast, which cannot be more.
const MAX_FIXED_PREFIX: u8 = 30;

impl Executor<'_> {
    /// The state that the message deploys or unfreezes, if any; or why no code can run.
    pub(super) fn incoming_state<'m>(
        &mut self,
        inbound: Option<&'m Inbound>,
    ) -> Result<Option<&'m StateInit>, SkipReason> {
        let Some((inbound, (cell, state))) = inbound.and_then(|inbound| Some((inbound, inbound.init.as_ref()?))) else {
            return if self.next.status == Status::Active { Ok(None) } else { Err(SkipReason::NoState) };
        };
        let fits = match self.next.status {
            Status::Active if inbound.is_external() && *cell.hash() != self.account.address.account => false,
            Status::Active => return Ok(None),
            Status::Uninit if self.config.is_suspended(&self.account.address, self.block.now) => {
                return Err(SkipReason::Suspended);
            }
            Status::Uninit => self.can_deploy(cell, state),
            Status::Frozen => self.can_unfreeze(cell, state),
            Status::Absent => false,
        };
        if fits { Ok(Some(state)) } else { Err(SkipReason::BadState) }
    }

    fn can_deploy(&mut self, cell: &Cell, state: &StateInit) -> bool {
        let (version, account, prefix) = (self.config.version, &self.account.address.account, state.fixed_prefix);
        let limit =
            if version >= since::NO_ANYCAST { self.config.limits.max_acc_fixed_prefix_length } else { u32::MAX };
        prefix <= MAX_FIXED_PREFIX
            && u32::from(prefix) <= limit
            && with_prefix(cell.hash(), prefix_of(account, prefix), prefix) == *account
            && (version < since::PUBLIC_LIBRARIES_ONLY || state.libraries.is_none())
            && self.is_within_limits(state, 0)
    }

    fn can_unfreeze(&mut self, cell: &Cell, state: &StateInit) -> bool {
        self.account.frozen_hash.as_ref() == Some(cell.hash())
            && state.fixed_prefix == self.account.anycast.map_or(0, |anycast| anycast.depth)
            && self.is_within_limits(state, self.config.limits.max_acc_public_libraries)
    }

    /// Settles how the contract's own address is written, once its code is about to run.
    pub(super) fn settle_address(&mut self, inbound: Option<&Inbound>) -> Result<(), Error> {
        let address = &self.account.address;
        if self.config.version >= since::NO_ANYCAST {
            self.own_address = self.account.plain_address();
            self.next.written_address = self.own_address.clone();
        } else if let Some((cell, state)) = inbound.and_then(|inbound| inbound.init.as_ref())
            && self.next.status == Status::Uninit
            && state.fixed_prefix > 0
        {
            // The contract sees an anycast from its state's hash to where it is; the account keeps the plain address.
            let (account, mut written) = (Builder::new().store_bytes(cell.hash())?.to_slice(), Builder::new());
            store_internal_address(
                &mut written,
                Some((&address.account, state.fixed_prefix)),
                address.workchain,
                &account,
            )?;
            self.own_address = written.to_slice();
        }
        Ok(())
    }
}
