//! The built-in configuration: mainnet's prices and limits of June 2026.

use ruint::aliases::U256;
use ruint::uint;

use super::{BURNING_TAG, PRECOMPILED_LIST_TAG, PRECOMPILED_TAG, SUSPENDED_TAG};
use super::{Config, HASH_BITS, NUMBER_BITS, address_key, parameter, workchain, write};
use crate::dict::{Dict, Key};
use crate::fees::{ForwardPrices, GasPrices, SizeLimits, StoragePrices};
use crate::isa::LATEST_VERSION;
use crate::{Address, Builder, Cell, Exception, Hash};

const GLOBAL_ID: i32 = -239;
const CAPABILITIES: u64 = 0x3ee;

const MINTER: Hash = [0x00; 32];
const ELECTOR: Hash = [0x33; 32];
const CONFIG_ACCOUNT: Hash = [0x55; 32];
/// The masterchain account that burns what it receives.
const BLACK_HOLE: Hash = [0xff; 32];
/// The part of all fees that is burnt, as a numerator and a denominator.
const BURNT_FEES: [u64; 2] = [1, 2];

/// The masterchain accounts that pay no fees, beside the minter and the elector, in order.
const OTHER_SPECIAL_ACCOUNTS: [U256; 6] = uint!([
    0x4d5c0210b35daddaa219fac459dba0fdefb1fae4e97a0d0797739fe050d694ca_U256,
    0xa8ce6c36aa8ba536b2a5a833098a6c18f9ae3523dcb443f0ac38717dadd8c411_U256,
    0xb74dd9593f9bd8eaa2c514211258a0ea38c71252ebf876362514bc7742c8dfad_U256,
    0xc50f890366c81f5c4690c683d894c2940a767fff47da9abb0a4a3c125d4996bf_U256,
    0xdd24c4a1f2b88f8b7053513b5cc6c5a31bc44b2a72dcb4d8c0338af0f0d37ec5_U256,
    0xead7da389bde317c5fb285807ce507baad31c35fe5534b3c418785e901f64c68_U256,
]);

/// The addresses at which nothing can be deployed, one a line: the basechain's in order, then the masterchain's.
const SUSPENDED_ACCOUNTS: &str = include_str!("suspended.txt");
/// 21 February 2027.
const SUSPENDED_UNTIL: u64 = 1_803_189_600;

/// The hash of the code of USDT's wallets, whose transactions are charged a fixed amount of gas.
const USDT_WALLET_CODE: U256 = uint!(0x89468f02c78e570802e39979c8516fc38df07ea76a48357e0536f2ba7b3ee37b_U256);
const USDT_WALLET_GAS: u64 = 1_000;

const LIMITS: SizeLimits = SizeLimits {
    max_library_cells: 200,
    max_msg_extra_currencies: 0,
    max_transaction_library_loads: Some(3),
    ..SizeLimits::DEFAULT
};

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
        (parameter::BURNING, burning()?),
        (parameter::VERSION, write::version(LATEST_VERSION, CAPABILITIES)?),
        (parameter::WORKCHAINS, workchains()?),
        (parameter::STORAGE_PRICES, write::storage_prices(&STORAGE)?),
        (parameter::GLOBAL_ID, Builder::new().store_int(&GLOBAL_ID.into(), 32, true)?.build()?),
        (parameter::MASTERCHAIN_GAS, write::gas_prices(&MASTERCHAIN_GAS)?),
        (parameter::BASECHAIN_GAS, write::gas_prices(&BASECHAIN_GAS)?),
        (parameter::MASTERCHAIN_FORWARDING, write::forward_prices(&MASTERCHAIN_FORWARDING)?),
        (parameter::BASECHAIN_FORWARDING, write::forward_prices(&BASECHAIN_FORWARDING)?),
        (parameter::SPECIAL_ACCOUNTS, special_accounts()?),
        (parameter::SIZE_LIMITS, write::size_limits(&LIMITS)?),
        (parameter::SUSPENDED_ACCOUNTS, suspended_accounts()?),
        (parameter::PRECOMPILED_CODE, precompiled_code()?),
    ];
    let key = |at: usize| Key::from_i64(parameters[at].0.into(), NUMBER_BITS);
    let value = |at: usize, leaf: &mut Builder| leaf.store_ref(parameters[at].1.clone()).map(drop);
    Dict::from_sorted(NUMBER_BITS, parameters.len(), key, value)?.into_root().ok_or(Exception::Dictionary)
}

fn burning() -> Result<Cell, Exception> {
    let [burnt, whole] = BURNT_FEES;
    let mut builder = Builder::new();
    builder.store_uint(BURNING_TAG, 8)?.store_bit(true)?.store_bytes(&BLACK_HOLE)?;
    Ok(builder.store_uint(burnt, 32)?.store_uint(whole, 32)?.build()?)
}

fn special_accounts() -> Result<Cell, Exception> {
    let others = OTHER_SPECIAL_ACCOUNTS.iter().map(U256::to_be_bytes);
    let accounts: Vec<Hash> = [MINTER, ELECTOR].into_iter().chain(others).collect();
    let dict = Dict::from_sorted(HASH_BITS, accounts.len(), |at| Key::from_bytes(&accounts[at]), |_, _| Ok(()))?;
    Ok(Builder::new().store_maybe_ref(dict.into_root())?.build()?)
}

fn suspended_accounts() -> Result<Cell, Exception> {
    let accounts: Result<Vec<Address>, _> = SUSPENDED_ACCOUNTS.lines().map(str::parse).collect();
    let accounts = accounts.map_err(|_| Exception::RangeCheck)?;
    let key = |at: usize| address_key(&accounts[at]);
    let dict = Dict::from_sorted(NUMBER_BITS + HASH_BITS, accounts.len(), key, |_, _| Ok(()))?;
    let mut builder = Builder::new();
    builder.store_uint(SUSPENDED_TAG, 8)?.store_maybe_ref(dict.into_root())?;
    Ok(builder.store_uint(SUSPENDED_UNTIL, 32)?.build()?)
}

fn precompiled_code() -> Result<Cell, Exception> {
    let key = |_| Key::from_bytes(&USDT_WALLET_CODE.to_be_bytes::<32>());
    let gas = |_, leaf: &mut Builder| leaf.store_uint(PRECOMPILED_TAG, 8)?.store_uint(USDT_WALLET_GAS, 64).map(drop);
    let dict = Dict::from_sorted(HASH_BITS, 1, key, gas)?;
    Ok(Builder::new().store_uint(PRECOMPILED_LIST_TAG, 8)?.store_maybe_ref(dict.into_root())?.build()?)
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
