//! Instructions that read c7, which the committed sample of recorded cases leaves out.

use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::{Address, Builder, Cell, Run, Tuple, Value};

use crate::{cell, ints, outcome, result, ton};

/// Prices are in 65,536ths.
const ONE: u64 = 1 << 16;

/// A run whose c7 has these parameters, and nulls for the others.
pub fn with_params(mut run: Run, given: impl IntoIterator<Item = (usize, Value)>) -> Run {
    let mut params = vec![Value::NULL; 18];
    given.into_iter().for_each(|(index, value)| params[index] = value);
    run.c7 = Tuple::from(vec![Tuple::from(params).into()]);
    run
}

/// A basechain contract. Gas costs 3 beyond a flat 50 for the first 10; forwarding 1000, 2 a bit and 100 a cell.
pub fn with_prices(run: Run) -> Run {
    let storage = cell(&[(0xcc, 8), (0, 32), (1, 64), (500, 64), (0, 128)], &[]);
    let gas = cell(&[(0xd1, 8), (10, 64), (50, 64), (0xde, 8), (3 * ONE, 64), (0, 6 * 64)], &[]);
    let forward = cell(&[(0xea, 8), (1000, 64), (2 * ONE, 64), (100 * ONE, 64), (0, 32), (ONE / 4, 16), (0, 16)], &[]);
    let parts = [Some(storage), None, None, Some(gas), None, Some(forward), None];
    let unpacked: Tuple =
        parts.into_iter().map(|part| part.map_or(Value::NULL, |part| part.to_slice().into())).collect();
    with_params(run, [(8, Address::default().to_slice().into()), (14, unpacked.into())])
}

#[test]
fn fees_follow_the_prices() {
    let fee = |mnemonic, operands| result(with_prices(ton(mnemonic, operands)));
    assert_eq!(fee("GETGASFEE", ints([4, 0])), Ok(ints([50])));
    assert_eq!(fee("GETGASFEE", ints([30, 0])), Ok(ints([110])));
    assert_eq!(fee("GETGASFEESIMPLE", ints([30, 0])), Ok(ints([90])));
    assert_eq!(fee("GETFORWARDFEE", ints([2, 7, 0])), Ok(ints([1214])));
    assert_eq!(fee("GETORIGINALFWDFEE", ints([750, 0])), Ok(ints([1000])));
    assert_eq!(fee("GETSTORAGEFEE", ints([1, 100, 110, 0])), Ok(ints([2])), "66,000 / 65,536, rounded up");
    assert_eq!(fee("GETGASFEE", ints([4, -1])), Err(7), "c7 has no prices for the masterchain");
}

#[test]
fn sendmsg_pays_for_a_body_that_must_leave_the_root() {
    let estimate = |body_bits| {
        let mut message = Builder::new();
        Address::default().store(message.store_uint(0b01_1000, 6).unwrap()).unwrap();
        message.store_uint(0, 4 + 1 + 4 + 4 + 96 + 2).unwrap().store_uint(0, body_bits).unwrap();
        result(with_prices(ton("SENDMSG", [message.build().unwrap().into(), 1024.into()])))
    };
    assert_eq!(estimate(300), Ok(ints([1000])));
    assert_eq!(estimate(400), Ok(ints([1000 + 100 + 2 * 400])));
    assert_eq!(result(with_prices(ton("SENDMSG", [Cell::default().into(), 0.into()]))), Err(11));
}

#[test]
fn the_seed_advances_by_sha512() {
    let numbers = result(with_params(ton("RANDU256 RANDSEED", []), [(6, 0.into())])).unwrap();
    let [number, seed] = [0, 1].map(|index| format!("{:064x}", numbers[index].as_int().unwrap()));
    let digest = <sha2::Sha512 as sha2::Digest>::digest([0; 32]);
    assert_eq!(seed + &number, digest.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    assert_eq!(result(ton("RANDU256", [])), Err(5));
}

#[test]
fn the_first_five_reads_of_an_extra_balance_are_cheap() {
    let mut balances = Dict::new(None, 32);
    for id in 0..16 {
        balances.set(&Key::from_u64(id, 32), &cell(&[(1, 5), (id, 8)], &[]).to_slice(), Mode::Set, &mut Free).unwrap();
    }
    let balance = Tuple::from(vec![0.into(), balances.into_root().into()]);
    let read =
        |times| outcome(with_params(ton(&"x79 GETEXTRABALANCE ".repeat(times), []), [(7, balance.clone().into())]));
    assert_eq!(read(1).stack, ints([9]));
    assert_eq!(read(1).gas_used, 18 + 26 + 200 + 5, "five loads, for the price of two");
    assert_eq!(read(6).gas_used - read(5).gas_used, 18 + 26 + 5 * 25);
}
