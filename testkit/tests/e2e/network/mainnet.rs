//! Replays a whole block of mainnet by hash. Its cases are not ours to keep: `.ci/replay` says where they are.

use std::collections::HashMap;
use std::{env, fs};

use fift_vm::{Address, Cell, Int, Tuple, Value, boc};
use serde_json::Value as Json;

use super::mock::Mock;
use super::replay::EXACT;
use super::world::{BLOCK_LTS, BlockFacts, Entry, World};
use super::{run_replay, run_tests, served_at};
use crate::project::{Project, Ran};

const SHARD_BLOCK: u32 = 71_398_501;
/// The last of the cases' previous blocks.
const MASTER_BLOCK: u32 = 66_519_401;

fn cell(json: &Json) -> Cell {
    boc::from_base64(json.as_str().unwrap()).unwrap()
}

fn value(json: &Json) -> Value {
    match json.as_array() {
        Some(items) => items.iter().map(value).collect::<Tuple>().into(),
        None => Int::from_str_radix(json.as_str().unwrap(), 10).unwrap().into(),
    }
}

/// Only an account's first case gives a state: the replay has to work out the others.
fn world_of(cases: &str) -> World {
    let mut world = World { latest: MASTER_BLOCK + 2, time: u32::MAX, ..World::default() };
    let mut first_states: HashMap<Address, (u64, Cell)> = HashMap::new();
    for line in cases.lines() {
        let case: Json = serde_json::from_str(line).unwrap();
        let request = &case["request"];
        match case["define"].as_str() {
            Some("config") => _ = world.configs.insert(MASTER_BLOCK, case["value"].as_str().unwrap().to_owned()),
            Some("prev") => world.learn_blocks(value(&case["value"]).as_tuple().unwrap()),
            Some(_) => world.publish(&cell(&case["value"])),
            None => {
                let entry = entry_of(request, &cell(&case["expect"]["transaction"]));
                if first_states.get(&entry.account).is_none_or(|(lt, _)| entry.lt < *lt) {
                    first_states.insert(entry.account, (entry.lt, cell(&request["account"])));
                }
                world.transactions.push(entry);
            }
        }
    }
    world.transactions.sort_by_key(|entry| entry.lt);
    for (address, (_, state)) in first_states {
        world.put_account(MASTER_BLOCK, address, &state);
    }
    world
}

fn entry_of(request: &Json, transaction: &Cell) -> Entry {
    let text = |field: &str| request[field].as_str().unwrap();
    let lt: u64 = text("lt").parse().unwrap();
    let block = BlockFacts {
        workchain: 0,
        seqno: SHARD_BLOCK,
        start_lt: lt - lt % BLOCK_LTS,
        seed: hex::decode(text("seed")).unwrap().try_into().unwrap(),
        master: MASTER_BLOCK,
        committed: MASTER_BLOCK + 2,
    };
    let account = text("address").parse().unwrap();
    Entry { account, lt, hash: *transaction.hash(), message_hash: None, data: boc::to_base64(transaction), block }
}

#[test]
#[ignore = "needs the recorded block, in the file that MAINNET_CASES names"]
fn every_transaction_of_a_block_is_exact_and_so_is_its_test() {
    let world = world_of(&fs::read_to_string(env::var("MAINNET_CASES").unwrap()).unwrap());
    let hashes: Vec<String> = world.transactions.iter().map(|entry| hex::encode(entry.hash)).collect();
    assert_eq!(hashes.len(), 269);
    let mock = Mock::serve(world);
    let project = Project::new();
    for hash in &hashes {
        run_replay(&project, &mock, &[hash, "--test", &format!("{hash}.test.fif")]).success().stdout_has(EXACT);
    }
    let requests = mock.requests().len();
    run_tests(&project, &mock, &[]).success().stdout_has("269 passed");
    assert_eq!(mock.requests().len(), requests);
}

#[test]
#[ignore = "needs the recorded block, in the file that MAINNET_CASES names"]
fn a_fork_before_the_block_makes_each_accounts_transactions_and_does_so_again_offline() {
    let world = world_of(&fs::read_to_string(env::var("MAINNET_CASES").unwrap()).unwrap());
    let mut bodies: HashMap<Address, String> = HashMap::new();
    for Entry { account, data, hash, block, .. } in &world.transactions {
        let seed = hex::encode(block.seed);
        let step = format!("0x{seed} set-seed \"{account}\" $>address B64{{{data}}} B>boc replay-tx");
        let check = format!("\"{account}\" $>address shard-account <s 256 u@ 0x{} expect=", hex::encode(hash));
        *bodies.entry(*account).or_default() += &format!("  {step}\n  {check}\n");
    }
    let tests: String = bodies.iter().map(|(account, body)| format!("\"{account}\" {{\n{body}}} test\n")).collect();
    let project = Project::with_tests(&tests);
    project.write("fift-test.toml", format!("[fork]\nblock = {MASTER_BLOCK}"));
    let passed = format!("{} passed", bodies.len());

    let mock = Mock::serve(world);
    run_tests(&project, &mock, &[]).success().stdout_has(&passed);
    let url = mock.url();
    drop(mock);
    Ran::of(served_at(project.command(&[]).env("CI", "true"), &url), "").success().stdout_has(&passed);
}
