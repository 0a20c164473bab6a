//! Searching the accounts that a run can see.

use crate::exec::ops::prelude::*;
use crate::{Hash, IndexedAccount};

/// Which of an account's hashes a search goes by.
#[derive(Clone, Copy)]
pub(super) enum Index {
    InitialCode,
    Code,
    Data,
}

impl Index {
    fn of(self, indexed: &IndexedAccount) -> Option<&Hash> {
        match self {
            Self::InitialCode => indexed.initial_code.as_ref(),
            Self::Code => indexed.code.as_ref(),
            Self::Data => indexed.data.as_ref(),
        }
        .map(Cell::hash)
    }

    /// The accounts with this hash.
    pub fn search(self, vm: &Machine, hash: &Hash) -> Vec<IndexedAccount> {
        let all = vm.accounts.iter().flat_map(|list| list());
        all.filter(|indexed| self.of(indexed) == Some(hash)).collect()
    }
}

/// Gives a list of pairs that ends in an empty tuple, with a `ShardAccount` first in each.
pub(super) fn find(vm: &mut Machine, index: Index) -> Step {
    let hash = vm.stack.pop_slice()?.load_hash()?;
    let mut list = Tuple::new();
    for account in index.search(vm, &hash).into_iter().rev() {
        list = Tuple::from(vec![account.shard_account.into(), list.into()]);
        vm.charge_tuple(list.len())?;
    }
    vm.stack.give(list)
}
