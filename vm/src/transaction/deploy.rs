//! Which state the compute phase runs on: the account's own, or one that the message brings.

use super::account::{prefix_of, with_prefix};
use super::import::Inbound;
use super::message::store_internal_address;
use super::{Error, Excess, Executor, Setback, SkipReason, StateInit, Status, since};
use crate::{Address, Builder, Cell, Hash};

/// A fixed prefix is written like the depth of an anycast, which cannot be more.
const MAX_FIXED_PREFIX: u8 = 30;

impl Executor<'_> {
    /// The state that the message deploys or unfreezes, if any; or why no code can run.
    pub(super) fn incoming_state<'m>(
        &mut self,
        inbound: Option<&'m Inbound>,
    ) -> Result<Option<&'m StateInit>, SkipReason> {
        let Some((inbound, (cell, state))) = inbound.and_then(|inbound| Some((inbound, inbound.init.as_ref()?))) else {
            return if self.next.status == Status::Active { Ok(None) } else { Err(self.no_state(inbound)) };
        };
        let sent_to = self.account.address;
        let belongs_to = Address { account: *cell.hash(), ..sent_to };
        let setback = match self.next.status {
            Status::Active if inbound.is_external() && belongs_to != sent_to => {
                Some(Setback::WrongStateInit { sent_to, belongs_to })
            }
            Status::Active => {
                if !self.is_state_of_account(cell, state) {
                    self.setbacks.push(Setback::StateInitIgnored { sent_to, belongs_to });
                }
                return Ok(None);
            }
            Status::Uninit => {
                if let Some(until) = self.config.suspended_until(&sent_to, self.block.now) {
                    self.setbacks.push(Setback::Suspended(until));
                    return Err(SkipReason::Suspended);
                }
                if self.is_state_of_account(cell, state) {
                    self.check_deployment(state).err().map(Setback::StateInitRefused)
                } else {
                    Some(Setback::WrongStateInit { sent_to, belongs_to })
                }
            }
            Status::Frozen | Status::Absent => match self.account.frozen_hash {
                Some(frozen) if self.next.status == Status::Frozen => self.why_not_unfreeze(frozen, cell, state),
                // The storage phase has just frozen or deleted the account, and said so.
                _ => return Err(SkipReason::BadState),
            },
        };
        if let Some(setback) = setback {
            self.setbacks.push(setback);
            return Err(SkipReason::BadState);
        }
        Ok(Some(state))
    }

    fn no_state(&mut self, inbound: Option<&Inbound>) -> SkipReason {
        // An account that does not exist is on its way to being uninitialized.
        let status = if self.next.status == Status::Uninit { self.account.status } else { self.next.status };
        // Coins that do not bounce are how an account is funded before it is deployed.
        let is_funding = inbound.is_some_and(|inbound| !inbound.is_external() && !inbound.header.bounce);
        if !is_funding || status == Status::Frozen {
            self.setbacks.push(Setback::NotActive(status));
        }
        SkipReason::NoState
    }

    /// Whether the state's hash is the account's address, but for its fixed prefix.
    fn is_state_of_account(&self, cell: &Cell, state: &StateInit) -> bool {
        let (account, prefix) = (&self.account.address.account, state.fixed_prefix);
        with_prefix(cell.hash(), prefix_of(account, prefix), prefix) == *account
    }

    fn check_deployment(&mut self, state: &StateInit) -> Result<(), Excess> {
        let (prefix, unit) = (state.fixed_prefix.into(), "bits of fixed prefix");
        if self.config.version >= since::NO_ANYCAST {
            let limit = self.config.limits.max_acc_fixed_prefix_length;
            Excess::check_named(prefix, unit, limit, "max_acc_fixed_prefix_length")?;
        }
        Excess::check(prefix, unit, MAX_FIXED_PREFIX)?;
        if self.config.version >= since::PUBLIC_LIBRARIES_ONLY {
            Excess::check(state.libraries.is_some().into(), "libraries", 0_u8).map_err(Excess::uncounted)?;
        }
        self.check_state(state, 0)
    }

    fn why_not_unfreeze(&mut self, frozen: Hash, cell: &Cell, state: &StateInit) -> Option<Setback> {
        if frozen != *cell.hash() {
            return Some(Setback::WrongFrozenState { frozen, given: *cell.hash() });
        }
        let depth = self.account.anycast.map_or(0, |anycast| anycast.depth);
        if state.fixed_prefix != depth {
            return Some(Setback::WrongFrozenPrefix { frozen: depth, given: state.fixed_prefix });
        }
        self.check_state(state, self.config.limits.max_acc_public_libraries).err().map(Setback::StateInitRefused)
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
