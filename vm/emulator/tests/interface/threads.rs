use std::sync::Barrier;
use std::thread;

use emulator::ffi::*;
use fift_vm::Cell;
use serde_json::Value as Json;

use crate::client::*;

/// Adds a byte to the data, which it loads twice: the second load must be the cheap one on every thread.
const APPEND: &str = "F800 ED44D030 ED44D0 C8CE 7101CB07 C9ED54";

fn append(machine: &Handle) -> Json {
    let body = Owned::bag(&Cell::default());
    take(unsafe { tvm_emulator_send_external_message(Some(machine), body.lend()) })
}

#[test]
fn a_handle_keeps_its_state_and_its_gas_on_threads_that_come_and_go() {
    let settled = machine(&code(APPEND), 0);
    let mut roaming = thread::spawn(|| machine(&code(APPEND), 0)).join().unwrap();
    for round in 1..=20 {
        let expected = append(&settled);
        assert_eq!(cell_of(&expected["new_data"]).bit_len(), 8 * round);
        let visit = thread::spawn(move || {
            assert_eq!(append(&roaming), expected);
            roaming
        });
        roaming = visit.join().unwrap();
    }
    thread::spawn(move || unsafe { tvm_emulator_destroy(Some(roaming)) }).join().unwrap();
}

#[test]
fn handles_that_share_a_configuration_run_at_once() {
    const THREADS: usize = 8;
    let config = unsafe { emulator_config_create(config().lend()) }.unwrap();
    let transaction = || {
        let emulator = transactions(0);
        unsafe {
            assert!(transaction_emulator_set_config_object(Some(&emulator), Some(&config)));
            assert!(transaction_emulator_set_unixtime(Some(&emulator), 1_800_000_000));
        }
        let reply = deliver(&emulator, &absent_account(0), &deployment(&code(APPEND)));
        *cell_of(&reply["transaction"]).hash()
    };
    let expected = transaction();
    let start = Barrier::new(THREADS);
    thread::scope(|scope| {
        for _ in 0..THREADS {
            scope.spawn(|| {
                start.wait();
                for _ in 0..20 {
                    assert_eq!(transaction(), expected);
                }
            });
        }
    });
}

#[test]
fn calls_on_one_handle_take_turns() {
    let shared = machine(&code(APPEND), 0);
    thread::scope(|scope| {
        for _ in 0..10 {
            scope.spawn(|| append(&shared));
        }
    });
    assert_eq!(cell_of(&append(&shared)["new_data"]).bit_len(), 8 * 11);
}
