//! The built-in configuration: mainnet's prices and limits of June 2026.

use super::{Config, HASH_BITS, NUMBER_BITS, parameter, version_parameter, workchain};
use crate::dict::{Dict, Key};
use crate::fees::{ForwardPrices, GasPrices, StoragePrices};
use crate::isa::LATEST_VERSION;
use crate::{Builder, Cell, Exception, Hash};

const GLOBAL_ID: i32 = -239;
const CAPABILITIES: u64 = 0x3ee;

const MINTER: Hash = [0x00; 32];
const ELECTOR: Hash = [0x33; 32];
const CONFIG_ACCOUNT: Hash = [0x55; 32];

const TON: u64 = 1_000_000_000;

const BASECHAIN_GAS: GasPrices = GasPrices {
    flat_limit: 100,
    flat_price: 6_667,
    price: 4_369_067,
    limit: 1_000_000,
    special_limit: 1_000_000,
    credit: 10_000,
    block_limit: 10_000_000,
    freeze_due_limit: TON / 10,
    delete_due_limit: TON,
};

const MASTERCHAIN_GAS: GasPrices = GasPrices {
    flat_price: 1_000_000,
    price: 655_360_000,
    special_limit: 70_000_000,
    block_limit: 2_500_000,
    ..BASECHAIN_GAS
};

const BASECHAIN_FORWARDING: ForwardPrices = ForwardPrices {
    lump: 66_667,
    bit: 4_369_067,
    cell: 436_906_667,
    ihr_factor: 98_304,
    first_fraction: 21_845,
    next_fraction: 21_845,
};

const MASTERCHAIN_FORWARDING: ForwardPrices =
    ForwardPrices { lump: 10_000_000, bit: 655_360_000, cell: 65_536_000_000, ..BASECHAIN_FORWARDING };

const STORAGE: [StoragePrices; 2] = [
    StoragePrices { since: 0, bit: 1, cell: 500, masterchain_bit: 1_000, masterchain_cell: 500_000 },
    StoragePrices { since: 1_777_500_000, bit: 0, cell: 135, masterchain_bit: 1_000, masterchain_cell: 500_000 },
];

impl Config {
    /// Mainnet's prices and limits, at the latest global version. It has no validators or bridges.
    pub fn mainnet() -> Self {
        let root = parameters().expect("the built-in parameters fit their cells");
        Self::parse(&root).expect("the built-in parameters are well formed")
    }
}

fn parameters() -> Result<Cell, Exception> {
    let account = |account: &Hash| Ok::<_, Exception>(Builder::new().store_bytes(account)?.build()?);
    let parameters = [
        (parameter::CONFIG_ACCOUNT, account(&CONFIG_ACCOUNT)?),
        (parameter::ELECTOR_ACCOUNT, account(&ELECTOR)?),
        (parameter::MINTER_ACCOUNT, account(&MINTER)?),
        (parameter::VERSION, version_parameter(LATEST_VERSION, CAPABILITIES)?),
        (parameter::WORKCHAINS, workchains()?),
        (parameter::STORAGE_PRICES, storage_prices()?),
        (parameter::GLOBAL_ID, Builder::new().store_int(&GLOBAL_ID.into(), 32, true)?.build()?),
        (parameter::MASTERCHAIN_GAS, gas_prices(&MASTERCHAIN_GAS)?),
        (parameter::BASECHAIN_GAS, gas_prices(&BASECHAIN_GAS)?),
        (parameter::MASTERCHAIN_FORWARDING, forward_prices(&MASTERCHAIN_FORWARDING)?),
        (parameter::BASECHAIN_FORWARDING, forward_prices(&BASECHAIN_FORWARDING)?),
        (parameter::SPECIAL_ACCOUNTS, special_accounts()?),
    ];
    let key = |at: usize| Key::from_i64(parameters[at].0.into(), NUMBER_BITS);
    let value = |at: usize, leaf: &mut Builder| leaf.store_ref(parameters[at].1.clone()).map(drop);
    Dict::from_sorted(NUMBER_BITS, parameters.len(), key, value)?.into_root().ok_or(Exception::Dictionary)
}

fn store_words<'a>(builder: &'a mut Builder, words: &[u64]) -> Result<&'a mut Builder, Exception> {
    words.iter().try_fold(builder, |builder, &word| builder.store_uint(word, 64))
}

fn gas_prices(gas: &GasPrices) -> Result<Cell, Exception> {
    let mut builder = Builder::new();
    store_words(builder.store_uint(GasPrices::FLAT_TAG, 8)?, &[gas.flat_limit, gas.flat_price])?;
    store_words(builder.store_uint(GasPrices::EXTENDED_TAG, 8)?, &[gas.price, gas.limit, gas.special_limit])?;
    Ok(store_words(&mut builder, &[gas.credit, gas.block_limit, gas.freeze_due_limit, gas.delete_due_limit])?
        .build()?)
}

fn forward_prices(prices: &ForwardPrices) -> Result<Cell, Exception> {
    let mut builder = Builder::new();
    store_words(builder.store_uint(ForwardPrices::TAG, 8)?, &[prices.lump, prices.bit, prices.cell])?;
    builder.store_uint(prices.ihr_factor.into(), 32)?;
    Ok(builder.store_uint(prices.first_fraction.into(), 16)?.store_uint(prices.next_fraction.into(), 16)?.build()?)
}

fn storage_prices() -> Result<Cell, Exception> {
    let key = |at: usize| Key::from_u64(STORAGE[at].since.into(), NUMBER_BITS);
    let value = |at: usize, leaf: &mut Builder| {
        let StoragePrices { since, bit, cell, masterchain_bit, masterchain_cell } = STORAGE[at];
        leaf.store_uint(StoragePrices::TAG, 8)?.store_uint(since.into(), 32)?;
        store_words(leaf, &[bit, cell, masterchain_bit, masterchain_cell]).map(drop)
    };
    Dict::from_sorted(NUMBER_BITS, STORAGE.len(), key, value)?.into_root().ok_or(Exception::Dictionary)
}

fn special_accounts() -> Result<Cell, Exception> {
    let accounts = [MINTER, ELECTOR];
    let dict = Dict::from_sorted(HASH_BITS, accounts.len(), |at| Key::from_bytes(&accounts[at]), |_, _| Ok(()))?;
    Ok(Builder::new().store_maybe_ref(dict.into_root())?.build()?)
}

/// The basechain alone. Its first state's hashes and its splitting, which no transaction reads, are left zero.
fn workchains() -> Result<Cell, Exception> {
    const ENABLED_SINCE: u64 = 1_573_821_854;
    const BASIC_ACTIVE_AND_ACCEPTING: u64 = 0b111;
    const BASIC_FORMAT: u64 = 1;
    let basechain = |_, leaf: &mut Builder| {
        leaf.store_uint(workchain::SECOND_TAG, 8)?.store_uint(ENABLED_SINCE, 32)?.store_same(false, 3 * 8)?;
        leaf.store_uint(BASIC_ACTIVE_AND_ACCEPTING, 3)?.store_same(false, 13 + 2 * 256 + 32)?;
        leaf.store_uint(BASIC_FORMAT, 4)?.store_same(true, 32)?.store_same(false, 64 + 4 + 4 * 32 + 8).map(drop)
    };
    let dict = Dict::from_sorted(NUMBER_BITS, 1, |_| Key::from_u64(0, NUMBER_BITS), basechain)?;
    Ok(Builder::new().store_maybe_ref(dict.into_root())?.build()?)
}
