//! The part of a configuration that a run outside any transaction needs. No parameter is required for that.

use super::{HASH_BITS, NUMBER_BITS, Parameters, fixed_gas, parameter, storage_periods};
use crate::dict::Dict;
use crate::fees::{SizeLimits, StoragePrices};
use crate::transaction::Error;
use crate::{Cell, Run, Slice, Tuple, Value};

/// A configuration as get-methods see it.
pub struct MachineConfig {
    root: Cell,
    version: u32,
    limits: Option<SizeLimits>,
    names_its_account: bool,
    /// In order of time, each with its written form.
    storage: Vec<(StoragePrices, Slice)>,
    opened: [Value; parameter::UNPACKED.len()],
    precompiled: Option<Dict>,
}

impl MachineConfig {
    /// Reads the dictionary of configuration parameters.
    pub fn parse(root: &Cell) -> Result<Self, Error> {
        let parameters = Parameters(Dict::new(Some(root.clone()), NUMBER_BITS));
        let (version, _) = parameters.version_and_capabilities()?;
        let account_bits = parameters.lenient(parameter::CONFIG_ACCOUNT, |slice| Ok(slice.bit_len()));
        Ok(Self {
            root: root.clone(),
            version,
            limits: parameters.lenient(parameter::SIZE_LIMITS, SizeLimits::parse),
            names_its_account: account_bits == Some(HASH_BITS),
            storage: parameters.lenient(parameter::STORAGE_PRICES, storage_periods).unwrap_or_default(),
            opened: parameters.opened(),
            precompiled: parameters.precompiled_code(),
        })
    }

    /// The dictionary of parameters.
    pub fn root(&self) -> &Cell {
        &self.root
    }

    /// Whether parameter 0 is the address of an account.
    pub fn names_its_account(&self) -> bool {
        self.names_its_account
    }

    /// Gives a run this network's version and limits.
    pub fn limit(&self, run: &mut Run) {
        run.version = self.version;
        if let Some(limits) = &self.limits {
            run.max_data_depth = limits.max_vm_data_depth;
            run.max_library_loads = limits.max_transaction_library_loads;
        }
    }

    /// The parameters that contracts get ready-opened at time `now`.
    pub fn unpacked(&self, now: u32) -> Tuple {
        let current = self.storage.iter().rfind(|(prices, _)| prices.since <= now);
        let storage = current.map_or(Value::NULL, |(_, written)| written.clone().into());
        [storage].into_iter().chain(self.opened.iter().cloned()).collect()
    }

    /// The fixed gas that the network charges for this code, if it has such a price.
    pub fn precompiled_gas(&self, code: &Cell) -> Option<u64> {
        fixed_gas(self.precompiled.as_ref()?, code)
    }
}
