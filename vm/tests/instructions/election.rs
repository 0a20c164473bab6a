//! TRYELECT.

use std::rc::Rc;

use fift_vm::internal::IndexedAccount;
use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::{Address, Builder, Cell, Slice, Value};

use crate::context::with_params;
use crate::{cell, everscale, result};

const ELECTOR: Address = Address { workchain: -1, account: [0; 32] };

fn address(name: u8) -> Address {
    let mut account = [0; 32];
    account[31] = name;
    Address { workchain: 0, account }
}

fn validator_code() -> Cell {
    cell(&[(1, 8)], &[])
}

/// An active pool whose public key and address are both `name`.
fn pool(name: u8, stake: u64, initial_code: Cell, own_fields: &[(u64, usize)]) -> IndexedAccount {
    let rest = cell(&[&[(0, 96 + 1 + 32 + 3)], own_fields].concat(), &[]);
    let state = cell(&[(0, 256 + 16 + 2), (stake, 64), (1, 8)], &[rest]);
    let data = Some(cell(&[(name.into(), 256)], &[state]));
    let (address, initial_code) = (address(name), Some(initial_code));
    IndexedAccount { address, shard_account: Cell::default(), coins: 1000, initial_code, code: None, data }
}

/// A stake counts for at most twice the least elected one.
fn validator(name: u8, stake: u64) -> IndexedAccount {
    pool(name, stake, validator_code(), &[(2 << 16, 32), (0, 256)])
}

fn staker(name: u8, stake: u64, backed: u8) -> IndexedAccount {
    pool(name, stake, Cell::default(), &[(0b1100, 4), (0, 8), (backed.into(), 256)])
}

fn elect(own_address: Address, accounts: Vec<IndexedAccount>) -> Result<Vec<Value>, i32> {
    let mut pools = Builder::new();
    pools.store_uint(1, 8).unwrap().store_uint(0, 32).unwrap().store_bytes(validator_code().hash()).unwrap();
    let serving = cell(&[(0b11, 2), (0, 1), (16, 5), (0x53, 8), (0x8e81_278a, 32), (2, 256), (1, 64)], &[]);
    let mut config = Dict::new(None, 32);
    for (number, value) in [
        (1, cell(&[(0, 256)], &[])),
        (15, cell(&[(600, 32), (0, 96)], &[])),
        (16, cell(&[(10, 16), (5, 16), (2, 16)], &[])),
        (17, cell(&[(1, 4), (10, 8), (2, 4), (900, 16), (1, 4), (100, 8), (0, 32)], &[])),
        (30, pools.store_bytes(Cell::default().hash()).unwrap().build().unwrap()),
        (34, cell(&[(0x12, 8), (0, 160), (1, 1)], &[serving])),
    ] {
        config.set(&Key::from_u64(number, 32), &value, Mode::Set, &mut Free).unwrap();
    }
    let params =
        [(3, 5000.into()), (8, own_address.to_slice().into()), (9, config.into_root().into()), (13, 77.into())];
    let mut run = with_params(everscale("TRYELECT", [Value::NULL]), params);
    fift_vm::internal::set_accounts(&mut run, Rc::new(move || accounts.clone()));
    result(run)
}

fn entries(root: Option<&Cell>, key_bits: usize) -> Vec<Slice> {
    Dict::new(root.cloned(), key_bits).iter().map(|entry| entry.unwrap().1).collect()
}

#[test]
fn the_set_whose_stakes_count_for_the_most_is_elected() {
    // One alone counts for 500; two for 400 + 200; three for 40 + 40 + 20. The last two pools are left out at once.
    let accounts = vec![validator(1, 500), validator(2, 50), staker(9, 150, 2), validator(3, 20)];
    let results = elect(ELECTOR, [accounts, vec![validator(4, 5), validator(5, 2000)]].concat()).unwrap();
    let (third, two_thirds) = ((1 << 60) / 3, (1 << 61) / 3);
    assert_eq!(results[3..], [600.into(), (third + two_thirds).into()]);

    let set = results[0].as_cell().unwrap();
    let header = [(0x12, 8), (5000, 32), (5600, 32), (2, 16), (5, 16), (third + two_thirds, 64), (1, 1)];
    assert_eq!(*set, cell(&header, set.refs()));
    let slice = |fields: &[(u64, usize)]| cell(fields, &[]).to_slice();
    let newcomer = slice(&[(0x73, 8), (0x8e81_278a, 32), (1, 256), (two_thirds, 64), (0, 256)]);
    let serving = slice(&[(0x93, 8), (0x8e81_278a, 32), (2, 256), (third, 64), (0, 256), (77, 32)]);
    assert_eq!(entries(set.refs().first(), 16), [newcomer, serving]);

    let frozen = |name, weight, stake| slice(&[(name, 32 + 256), (weight, 64), (stake, 128), (0, 8)]);
    assert_eq!(entries(results[1].as_cell(), 256), [frozen(1, two_thirds, 400), frozen(2, third, 200)]);
    assert_eq!(entries(results[2].as_cell(), 32 + 256), [slice(&[(100, 128)]), slice(&[(20, 128)])]);
}

#[test]
fn an_election_needs_the_elector_enough_candidates_and_enough_stake() {
    assert_eq!(elect(address(0), vec![validator(1, 500), validator(2, 500)]), Err(7));
    assert_eq!(elect(ELECTOR, vec![validator(1, 500)]), Err(11));
    assert_eq!(elect(ELECTOR, vec![validator(1, 40), validator(2, 40)]), Err(11));
}
