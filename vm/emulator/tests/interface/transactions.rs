use emulator::ffi::*;
use fift_vm::transaction::{Account, Status};
use fift_vm::{Builder, Cell};

use crate::client::*;

fn deployed(emulator: &Handle, digits: &str, last_lt: u64) -> Account {
    let reply = deliver(emulator, &absent_account(last_lt), &deployment(&code(digits)));
    Account::parse(&cell_of(&reply["shard_account"]), None).unwrap()
}

#[test]
fn without_a_logical_time_the_block_follows_the_last_transaction() {
    // Store BLOCKLT in c4.
    let account = deployed(&transactions(0), "F824 C8CB3FC9ED54", 5_000_001);
    assert_eq!(account.status(), Status::Active);
    assert_eq!(account.data().unwrap().to_slice().peek_uint(64), Ok(6_000_000));
}

#[test]
fn without_a_seed_each_emulator_draws_one_and_keeps_it() {
    // Store RANDSEED in c4.
    let seed = |emulator: &Handle| deployed(emulator, "F826 C8CBFFC9ED54", 0).data().cloned();
    let emulator = transactions(0);
    assert_eq!(seed(&emulator), seed(&emulator));
    assert_ne!(seed(&emulator), seed(&transactions(0)));
}

#[test]
fn an_external_message_is_either_not_accepted_or_not_imported() {
    let emulator = transactions(0);
    // 42 THROWIF, on the selector.
    let account = deployed(&emulator, "F26A", 0);
    let mut message = Builder::new();
    account.address().store(message.store_uint(0b1000, 4).unwrap()).unwrap().store_uint(0, 6).unwrap();
    let message: Cell = message.build().unwrap();

    let refused = deliver(&emulator, &account.to_cell().unwrap(), &message);
    assert_eq!(refused["external_not_accepted"], true);
    assert_eq!(refused["vm_exit_code"], 42);

    let unpaid = deliver(&emulator, &absent_account(0), &message);
    assert_eq!(unpaid["external_not_accepted"], false);
    assert!(unpaid["error"].as_str().unwrap().contains("before smart-contract execution"));
}

#[test]
fn an_emulator_outlives_its_configuration_object() {
    let emulator = transactions(0);
    unsafe {
        let config = emulator_config_create(config().lend());
        assert!(transaction_emulator_set_config_object(Some(&emulator), config.as_deref()));
        emulator_config_destroy(config);
    }
    assert_eq!(deployed(&emulator, "", 0).status(), Status::Active);
}
