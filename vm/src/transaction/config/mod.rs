//! The network's configuration, read once into the values that transactions use.

pub(crate) mod machine;
mod mainnet;
mod values;
mod workchain;
mod write;

use std::ops::RangeInclusive;

use workchain::Workchain;

use super::Error;
use super::layout::{open, well_formed};
use crate::dict::{Dict, Free, Key, Mode};
use crate::fees::{ForwardPrices, GasPrices, SizeLimits, StoragePrices};
use crate::{Address, Cell, Exception, Hash, Slice, Tuple, Value};

/// The numbers of the parameters.
mod parameter {
    pub const CONFIG_ACCOUNT: i32 = 0;
    pub const ELECTOR_ACCOUNT: i32 = 1;
    pub const MINTER_ACCOUNT: i32 = 2;
    pub const BURNING: i32 = 5;
    pub const VERSION: i32 = 8;
    pub const WORKCHAINS: i32 = 12;
    pub const STORAGE_PRICES: i32 = 18;
    pub const GLOBAL_ID: i32 = 19;
    pub const MASTERCHAIN_GAS: i32 = 20;
    pub const BASECHAIN_GAS: i32 = 21;
    pub const MASTERCHAIN_FORWARDING: i32 = 24;
    pub const BASECHAIN_FORWARDING: i32 = 25;
    pub const SPECIAL_ACCOUNTS: i32 = 31;
    pub const SIZE_LIMITS: i32 = 43;
    pub const SUSPENDED_ACCOUNTS: i32 = 44;
    pub const PRECOMPILED_CODE: i32 = 45;

    /// What contracts get ready-opened, after the current storage prices.
    pub const UNPACKED: [i32; 6] =
        [GLOBAL_ID, MASTERCHAIN_GAS, BASECHAIN_GAS, MASTERCHAIN_FORWARDING, BASECHAIN_FORWARDING, SIZE_LIMITS];
}

const NUMBER_BITS: usize = 32;
const HASH_BITS: usize = 256;
const VERSION_TAG: u64 = 0xc4;
const BURNING_TAG: u64 = 0x01;
const SUSPENDED_TAG: u64 = 0x00;
const PRECOMPILED_LIST_TAG: u64 = 0xc0;
const PRECOMPILED_TAG: u64 = 0xb0;
/// The capability that puts the start of the original body into an old-style bounce.
const BOUNCE_WITH_BODY: u64 = 4;

/// Prices, limits and the global version of a network.
#[derive(Clone, Debug)]
pub struct Config {
    root: Cell,
    pub(super) version: u32,
    capabilities: u64,
    /// The basechain's, then the masterchain's.
    gas: [GasPrices; 2],
    forwarding: [ForwardPrices; 2],
    /// In order of time.
    pub(super) storage: Vec<StoragePrices>,
    /// The unpacked configuration before the first storage prices, and then under each.
    unpacked: Vec<Tuple>,
    pub(super) limits: SizeLimits,
    workchains: Vec<Workchain>,
    config_account: Option<Hash>,
    special_accounts: Dict,
    /// The masterchain account that burns what it receives.
    pub(super) black_hole: Option<Hash>,
    /// The accounts that cannot be deployed, and until when.
    suspended: Option<(Dict, u32)>,
    precompiled: Option<Dict>,
}

/// The dictionary of parameters.
struct Parameters(Dict);

impl Parameters {
    fn optional<T>(&self, number: i32, read: impl FnOnce(Slice) -> Result<T, Exception>) -> Result<Option<T>, Error> {
        let cell = self.0.get_ref(&Key::from_i64(number.into(), NUMBER_BITS), &mut Free);
        cell.and_then(|cell| cell.map(|cell| read(open(&cell)?)).transpose())
            .map_err(|_| Error::MalformedParameter(number))
    }

    fn required<T>(&self, number: i32, read: impl FnOnce(Slice) -> Result<T, Exception>) -> Result<T, Error> {
        self.optional(number, read)?.ok_or(Error::MissingParameter(number))
    }

    /// A parameter that the network takes for absent when it cannot read it.
    fn lenient<T>(&self, number: i32, read: impl FnOnce(Slice) -> Result<T, Exception>) -> Option<T> {
        self.optional(number, read).ok().flatten()
    }

    fn version_and_capabilities(&self) -> Result<(u32, u64), Error> {
        let read = |slice| tagged(slice, VERSION_TAG, |s| Ok((s.load_uint(32)? as u32, s.load_uint(64)?)));
        Ok(self.optional(parameter::VERSION, read)?.unwrap_or_default())
    }

    fn precompiled_code(&self) -> Option<Dict> {
        let read = |slice| tagged(slice, PRECOMPILED_LIST_TAG, |s| load_dict(s, HASH_BITS));
        self.lenient(parameter::PRECOMPILED_CODE, read)
    }

    /// What contracts get after the storage prices: a slice of each parameter, or null.
    fn opened(&self) -> [Value; parameter::UNPACKED.len()] {
        parameter::UNPACKED.map(|number| self.lenient(number, Ok).map_or(Value::NULL, Value::from))
    }
}

/// Reads a whole value that opens with a one-byte tag.
fn tagged<T>(
    mut slice: Slice,
    tag: u64,
    read: impl FnOnce(&mut Slice) -> Result<T, Exception>,
) -> Result<T, Exception> {
    well_formed(slice.load_uint(8)? == tag)?;
    let value = read(&mut slice)?;
    well_formed(slice.is_empty())?;
    Ok(value)
}

fn load_dict(slice: &mut Slice, key_bits: usize) -> Result<Dict, Exception> {
    Ok(Dict::new(slice.load_maybe_ref()?, key_bits))
}

/// An address as the list of suspended accounts has it.
fn address_key(address: &Address) -> Key {
    Key::from_bytes(&[&address.workchain.to_be_bytes()[..], &address.account].concat())
}

/// More periods of storage prices, or workchains, than any network has. A dictionary of few cells can hold 2^32.
const MAX_LISTED: usize = 1 << 16;

fn list<T>(dict: &Dict, read: impl Fn(u32, Slice) -> Result<T, Exception>) -> Result<Vec<T>, Exception> {
    let read_entry = |(index, entry): (usize, Result<(Key, Slice), Exception>)| {
        well_formed(index < MAX_LISTED)?;
        entry.and_then(|(key, value)| read(key.to_u64() as u32, value))
    };
    dict.iter().enumerate().map(read_entry).collect()
}

fn storage_periods(root: Slice) -> Result<Vec<(StoragePrices, Slice)>, Exception> {
    list(&Dict::new(Some(root.cell().clone()), NUMBER_BITS), |since, written| {
        let prices = StoragePrices::parse(written.clone())?;
        well_formed(prices.since == since)?;
        Ok((prices, written))
    })
}

/// Unlike the machine's instructions, transactions take either form of the prices after a flat part.
fn gas_prices(mut slice: Slice) -> Result<GasPrices, Exception> {
    if slice.peek_uint(8)? != GasPrices::FLAT_TAG {
        return GasPrices::parse(slice);
    }
    slice.skip(8, 0)?;
    Ok(GasPrices { flat_limit: slice.load_uint(64)?, flat_price: slice.load_uint(64)?, ..GasPrices::parse(slice)? })
}

fn black_hole(slice: &mut Slice) -> Result<Option<Hash>, Exception> {
    let account = if slice.load_bit()? { Some(slice.load_hash()?) } else { None };
    let (burnt, whole) = (slice.load_uint(32)?, slice.load_uint(32)?);
    well_formed(burnt <= whole && whole >= 1)?;
    Ok(account)
}

impl Config {
    /// The global versions whose transactions are covered.
    pub(super) const VERSIONS: RangeInclusive<u32> = 9..=crate::isa::LATEST_VERSION;

    /// Reads the dictionary of configuration parameters.
    pub fn parse(root: &Cell) -> Result<Self, Error> {
        use parameter::*;
        let parameters = Parameters(Dict::new(Some(root.clone()), NUMBER_BITS));
        let (version, capabilities) = parameters.version_and_capabilities()?;
        let (storage, written_storage): (_, Vec<_>) =
            parameters.required(STORAGE_PRICES, storage_periods)?.into_iter().unzip();
        let opened = parameters.opened();
        let unpack = |storage: Value| [storage].into_iter().chain(opened.iter().cloned()).collect();
        let workchains = |mut slice| list(&load_dict(&mut slice, NUMBER_BITS)?, Workchain::parse);
        let suspended = |s: &mut Slice| Ok((load_dict(s, NUMBER_BITS + HASH_BITS)?, s.load_uint(32)? as u32));
        Ok(Self {
            root: root.clone(),
            version,
            capabilities,
            gas: [parameters.required(BASECHAIN_GAS, gas_prices)?, parameters.required(MASTERCHAIN_GAS, gas_prices)?],
            forwarding: [
                parameters.required(BASECHAIN_FORWARDING, ForwardPrices::parse)?,
                parameters.required(MASTERCHAIN_FORWARDING, ForwardPrices::parse)?,
            ],
            storage,
            unpacked: [Value::NULL]
                .into_iter()
                .chain(written_storage.into_iter().map(Value::from))
                .map(unpack)
                .collect(),
            limits: parameters.optional(SIZE_LIMITS, SizeLimits::parse)?.unwrap_or_default(),
            workchains: parameters.optional(WORKCHAINS, workchains)?.unwrap_or_default(),
            config_account: parameters.lenient(CONFIG_ACCOUNT, |mut slice| slice.load_hash()),
            special_accounts: Dict::new(
                parameters.optional(SPECIAL_ACCOUNTS, |mut slice| slice.load_maybe_ref())?.flatten(),
                HASH_BITS,
            ),
            black_hole: parameters.lenient(BURNING, |slice| tagged(slice, BURNING_TAG, black_hole)).flatten(),
            suspended: parameters.lenient(SUSPENDED_ACCOUNTS, |slice| tagged(slice, SUSPENDED_TAG, suspended)),
            precompiled: parameters.precompiled_code(),
        })
    }

    /// The dictionary of parameters.
    pub fn root(&self) -> &Cell {
        &self.root
    }

    /// The global version.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The same configuration at another global version.
    pub fn with_version(&self, version: u32) -> Result<Self, Error> {
        self.with_parameter(parameter::VERSION, &write::version(version, self.capabilities)?)
    }

    /// The same configuration with one parameter added or replaced.
    pub fn with_parameter(&self, number: i32, value: &Cell) -> Result<Self, Error> {
        let mut parameters = Dict::new(Some(self.root.clone()), NUMBER_BITS);
        let written = parameters.set(&Key::from_i64(number.into(), NUMBER_BITS), value, Mode::Set, &mut Free);
        Self::parse(written.ok().and(parameters.root()).ok_or(Error::MalformedParameter(number))?)
    }

    /// The same configuration without one parameter.
    pub fn without_parameter(&self, number: i32) -> Result<Self, Error> {
        let mut parameters = Dict::new(Some(self.root.clone()), NUMBER_BITS);
        let removed = parameters.remove(&Key::from_i64(number.into(), NUMBER_BITS), &mut Free);
        Self::parse(removed.ok().and(parameters.root()).ok_or(Error::MalformedParameter(number))?)
    }

    /// One parameter, if the configuration has it.
    pub fn parameter(&self, number: i32) -> Option<Cell> {
        let parameters = Dict::new(Some(self.root.clone()), NUMBER_BITS);
        parameters.get_ref(&Key::from_i64(number.into(), NUMBER_BITS), &mut Free).ok()?
    }

    pub(super) fn gas(&self, masterchain: bool) -> &GasPrices {
        &self.gas[usize::from(masterchain)]
    }

    pub(super) fn forwarding(&self, masterchain: bool) -> &ForwardPrices {
        &self.forwarding[usize::from(masterchain)]
    }

    /// The parameters that contracts get ready-opened at time `now`.
    pub(super) fn unpacked(&self, now: u32) -> &Tuple {
        &self.unpacked[self.storage.partition_point(|prices| prices.since <= now)]
    }

    pub(super) fn bounces_carry_body(&self) -> bool {
        self.capabilities & BOUNCE_WITH_BODY != 0
    }

    /// Whether a workchain other than the masterchain takes messages for an account of `address_bits`.
    pub(super) fn accepts_messages(&self, workchain: i32, address_bits: usize) -> bool {
        self.workchains.iter().any(|listed| listed.id == workchain && listed.accepts(address_bits))
    }

    /// Whether the account is one of the network's own, which pay no fees.
    pub(super) fn is_special(&self, address: &Address) -> bool {
        address.is_masterchain()
            && (self.config_account == Some(address.account)
                || matches!(self.special_accounts.get(&Key::from_bytes(&address.account), &mut Free), Ok(Some(_))))
    }

    /// The time until which nothing can be deployed at the address, if that is after `now`.
    pub(super) fn suspended_until(&self, address: &Address, now: u32) -> Option<u32> {
        let (accounts, until) = self.suspended.as_ref().filter(|(_, until)| now < *until)?;
        accounts.get(&address_key(address), &mut Free).ok()?.and(Some(*until))
    }

    /// The fixed gas that the network charges for this code, if it has such a price.
    pub(super) fn precompiled_gas(&self, code: &Cell) -> Option<u64> {
        fixed_gas(self.precompiled.as_ref()?, code)
    }
}

fn fixed_gas(precompiled: &Dict, code: &Cell) -> Option<u64> {
    let entry = precompiled.get(&Key::from_bytes(code.hash()), &mut Free).ok()??;
    tagged(entry, PRECOMPILED_TAG, |slice| slice.load_uint(64)).ok()
}
