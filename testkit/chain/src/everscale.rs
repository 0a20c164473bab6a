//! What the Everscale dialect's instructions see of the chain.

use std::rc::Rc;

use fift_vm::internal::IndexedAccount;
use fift_vm::transaction::{Account, Block};
use fift_vm::{Address, Cell, Run};
use rpds::RedBlackTreeMap;

use crate::Chain;

/// The places in c7's parameters that `INITCODEHASH` and `SEQNO` read.
const INITIAL_CODE_HASH: usize = 11;
const BLOCK_NUMBER: usize = 13;

/// The code that each account was deployed with. TON's accounts do not keep it.
#[derive(Clone, Default)]
pub(crate) struct InitialCodes(RedBlackTreeMap<Address, Cell>);

impl InitialCodes {
    /// Takes note of an account's new state. `deployed` is the code that it got on the way, which it may have replaced.
    pub(crate) fn note(&mut self, account: &Account, deployed: Option<&Cell>) {
        let address = account.address();
        match account.code() {
            None => _ = self.0.remove_mut(&address),
            Some(code) if !self.0.contains_key(&address) => {
                self.0.insert_mut(address, deployed.unwrap_or(code).clone())
            }
            Some(_) => {}
        }
    }
}

/// Puts Everscale's parameters in place of TON's, in the c7 that an account has given to `run`.
pub fn set_everscale_parameters(run: &mut Run, initial_code: &Cell, block: &Block) {
    if let Some(params) = run.c7.make_mut().first_mut().and_then(|first| first.as_tuple_mut()) {
        let params = params.make_mut();
        params[INITIAL_CODE_HASH] = initial_code.hash().into();
        params[BLOCK_NUMBER] = (block.lt / Block::LT_STEP).into();
    }
}

impl Chain {
    /// From now on, accounts keep what Everscale's instructions ask of them.
    pub(crate) fn use_everscale_dialect(&mut self) {
        self.initial_codes.get_or_insert_default();
    }

    /// Under the dialect, lets a run of the account at `address` see all accounts, and Everscale's parameters.
    pub(crate) fn apply_dialect(&self, run: &mut Run, address: &Address) {
        let Some(InitialCodes(codes)) = self.initial_codes.clone() else { return };
        let initial_code = codes.get(address).unwrap_or(run.code.cell()).clone();
        set_everscale_parameters(run, &initial_code, &self.block);
        let accounts = self.accounts.clone();
        let indexed = move |account: &Account| {
            Some(IndexedAccount {
                address: account.address(),
                shard_account: account.to_cell().ok()?,
                coins: account.balance().coins,
                initial_code: codes.get(&account.address()).cloned(),
                code: account.code().cloned(),
                data: account.data().cloned(),
            })
        };
        fift_vm::internal::set_accounts(run, Rc::new(move || accounts.values().filter_map(&indexed).collect()));
    }
}
