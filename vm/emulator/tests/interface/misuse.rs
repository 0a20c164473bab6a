use std::ptr;

use emulator::ffi::*;
use fift_vm::{Cell, boc};
use serde_json::Value as Json;

use crate::client::*;

fn is_failure(reply: &Json) -> bool {
    reply["success"] == false && reply["error"].as_str().is_some_and(|error| !error.is_empty())
}

/// Gives `text` to every parameter that takes text, with sound arguments beside it.
fn every_text_parameter_refuses(text: impl Fn() -> Text) {
    let machine = machine(&code(""), 0);
    let machine = Some(&*machine);
    let emulator = transactions(0);
    let emulator = Some(&*emulator);
    let cell = Owned::bag(&Cell::default());
    let address = Owned::new(ADDRESS.to_string());
    let seed = Owned::new(SEED);
    let account = Owned::bag(&absent_account(0));
    let message = Owned::bag(&deployment(&code("")));
    unsafe {
        assert!(emulator_config_create(text()).is_none());
        assert!(transaction_emulator_create(text(), 0).is_none());
        assert!(!transaction_emulator_set_config(emulator, text()));
        assert!(!transaction_emulator_set_rand_seed(emulator, text()));
        assert!(is_failure(&take(transaction_emulator_emulate_transaction(emulator, text(), message.lend()))));
        assert!(is_failure(&take(transaction_emulator_emulate_transaction(emulator, account.lend(), text()))));
        assert!(is_failure(&take(transaction_emulator_emulate_tick_tock_transaction(emulator, text(), false))));
        assert!(tvm_emulator_create(text(), cell.lend(), 0).is_none());
        assert!(tvm_emulator_create(cell.lend(), text(), 0).is_none());
        assert!(!tvm_emulator_set_libraries(machine, text()));
        assert!(!tvm_emulator_set_c7(machine, text(), 0, 0, seed.lend(), null()));
        assert!(!tvm_emulator_set_c7(machine, address.lend(), 0, 0, text(), null()));
        assert!(!tvm_emulator_set_extra_currencies(machine, text()));
        assert!(is_failure(&take(tvm_emulator_run_get_method(machine, 0, text()))));
        assert!(is_failure(&take(tvm_emulator_send_external_message(machine, text()))));
        assert!(is_failure(&take(tvm_emulator_send_internal_message(machine, text(), 1))));
    }
}

#[test]
fn null_and_spoiled_text_gets_errors() {
    emulator_set_verbosity_level(0);
    every_text_parameter_refuses(null);
    for spoiled in [&b"not base64!"[..], b"AAAA", b"\xff\xfe", b"te6ccgEBAQEA"] {
        let spoiled = Owned::new(spoiled);
        every_text_parameter_refuses(|| unsafe { spoiled.lend() });
    }
}

#[test]
fn a_null_handle_and_one_of_another_kind_get_errors() {
    emulator_set_verbosity_level(0);
    let machine = machine(&code(""), 0);
    let emulator = transactions(0);
    unsafe {
        assert!(!transaction_emulator_set_lt(None, 1));
        assert!(!transaction_emulator_set_lt(Some(&machine), 1));
        assert!(!transaction_emulator_set_config_object(Some(&emulator), None));
        assert!(!transaction_emulator_set_config_object(Some(&emulator), Some(&emulator)));
        assert_eq!(take(tvm_emulator_run_get_method(None, 0, null()))["error"], "the handle is null");
        tvm_emulator_destroy(None);
        string_destroy(ptr::null_mut());
        run_method_detailed_result_destroy(None);
    }
    assert_eq!(get(&emulator, &[])["error"], "the handle is not a TVM emulator");
}

#[test]
fn a_sound_bag_of_the_wrong_thing_gets_an_error() {
    emulator_set_verbosity_level(0);
    let empty = Cell::default();
    let emulator = transactions(0);
    assert!(is_failure(&deliver(&emulator, &empty, &deployment(&empty))));
    assert!(is_failure(&deliver(&emulator, &absent_account(0), &empty)));

    let request = boc::encode(&empty);
    let number = Owned::bag(&code("01 0000000000000007"));
    unsafe {
        assert!(transaction_emulator_create(Owned::bag(&empty).lend(), 0).is_none());
        assert!(!transaction_emulator_set_prev_blocks_info(Some(&emulator), number.lend()));
        assert!(tvm_emulator_emulate_run_method(request.len() as u32, request.as_ptr(), 1000).is_null());
        assert!(tvm_emulator_emulate_run_method(10, ptr::null(), 1000).is_null());
        assert!(tvm_emulator_emulate_run_method_detailed(10, ptr::null(), 1000).response.is_null());
    }
}

#[test]
fn extra_currencies_must_be_distinct_and_fit() {
    emulator_set_verbosity_level(0);
    let machine = machine(&code(""), 0);
    for text in ["1=2 1=3", "1=-2", "1=", "4294967296=1", &format!("1={}", "9".repeat(76))] {
        assert!(!unsafe { tvm_emulator_set_extra_currencies(Some(&machine), Owned::new(text).lend()) }, "{text}");
    }
}
