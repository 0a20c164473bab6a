//! One whole transaction of `relay.fif`, from the account's cell to the new one, beside tycho-executor.

use criterion::Criterion;
use fift_lang::Interpreter;
use fift_vm::transaction::{Account, Block, Config, Input, execute};
use fift_vm::{Address, Builder, Cell, Engine, Exception};
use tycho_executor::{Executor, ExecutorParams, ParsedConfig};
use tycho_types::cell::HashBytes;
use tycho_types::dict::Dict;
use tycho_types::models::*;

use crate::{compare, tycho_cell};

const RELAY: Address = Address { workchain: 0, account: [1; 32] };
const SENDER: Address = Address { workchain: 0, account: [2; 32] };
const ONE_TON: u128 = 1_000_000_000;
const NOW: u32 = 1_800_000_000;
const LT: u64 = 1_000_000;

/// An internal message that asks for its value back.
fn message() -> Result<Cell, Exception> {
    let mut message = Builder::new();
    RELAY.store(SENDER.store(message.store_uint(0b0110, 4)?)?)?.store_coins(ONE_TON)?;
    message.store_uint(0, 1 + 4 + 4 + 64 + 32 + 1)?;
    let body = SENDER.store(Builder::new().store_uint(1, 32)?)?.build()?;
    Ok(message.store_maybe_ref(Some(body))?.build()?)
}

/// Tycho reads only the older form of a workchain's description.
fn tycho_config(config: &Config) -> ParsedConfig {
    let basechain = WorkchainDescription {
        enabled_since: 0,
        actual_min_split: 0,
        min_split: 0,
        max_split: 0,
        active: true,
        accept_msgs: true,
        zerostate_root_hash: HashBytes::ZERO,
        zerostate_file_hash: HashBytes::ZERO,
        version: 0,
        format: WorkchainFormat::Basic(WorkchainFormatBasic { vm_version: 0, vm_mode: 0 }),
    };
    let mut params = BlockchainConfigParams::from_raw(tycho_cell(config.root()));
    params.set_workchains(&Dict::try_from_sorted_slice(&[(0, basechain)]).unwrap()).unwrap();
    ParsedConfig::parse(BlockchainConfig { address: HashBytes::ZERO, params }, NOW).unwrap()
}

pub fn bench(c: &mut Criterion) {
    let mut fift = Interpreter::new();
    fift.run_source("relay.fif", include_str!("../../workloads/relay.fif")).unwrap();
    let (code, data) = (fift.pop_cell().unwrap(), Builder::new().store_uint(0, 64).unwrap().build().unwrap());
    let (config, mut block, mut engine) = (Config::mainnet(), Block::default(), Engine::new());
    (block.now, block.lt) = (NOW, LT);
    let account = Account::active(RELAY, code, data, ONE_TON, &config, &block).unwrap().to_cell().unwrap();
    let message = message().unwrap();
    let mut ours = || {
        let before = Account::parse(&account, Some(RELAY)).unwrap();
        let done = execute(&config, &block, &before, Input::Message(&message), &mut |run| engine.run(run)).unwrap();
        (done.account.to_cell().unwrap(), done.account.balance().coins)
    };

    let (peer_config, peer_account, peer_message) = (tycho_config(&config), tycho_cell(&account), tycho_cell(&message));
    let params = ExecutorParams { block_unixtime: NOW, block_lt: LT, ..Default::default() };
    let address = StdAddr::new(0, HashBytes(RELAY.account));
    let peer = || {
        let before = peer_account.parse::<ShardAccount>().unwrap();
        let executor = Executor::new(&params, &peer_config).with_min_lt(LT);
        executor.begin_ordinary(&address, false, peer_message.clone(), &before).unwrap().commit().unwrap()
    };

    assert_eq!((ours().1, peer().transaction_meta.out_msgs.len()), (ONE_TON, 1), "the value is passed on");
    compare(c, "transactions/relay", ours, peer);
}
