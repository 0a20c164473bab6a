//! The chain as a Rust test uses it.

use std::error::Error as StdError;

use fift_chain::vm::transaction::{StateInit, Status};
use fift_chain::vm::{Builder, Cell};
use fift_chain::{Address, Chain, Error, Message, TON, body, tx};

type Outcome = Result<(), Box<dyn StdError>>;

fn code(bytes: &[u8]) -> Cell {
    Builder::new().store_bytes(bytes).unwrap().build().unwrap()
}

/// `42 THROW`
fn refusing() -> Cell {
    code(&[0xf2, 0x2a])
}

/// `DROP NOW`: any get-method gives the time.
fn clock() -> Cell {
    code(&[0x30, 0xf8, 0x23])
}

fn payment(from: Address, to: Address, coins: u128) -> Message {
    Message::internal(from, to, coins, Cell::default())
}

#[test]
fn a_refused_message_bounces_and_the_sender_pays_only_fees() -> Outcome {
    let mut chain = Chain::new();
    let alice = chain.treasury("alice");
    let contract = chain.deploy(refusing(), Cell::default())?;

    let cascade = chain.send(Message::internal(alice, contract, TON, body(7).build()?))?;
    cascade.assert_tx(&tx().to(contract).op(7).exit_code(42).bounces(true));
    assert_eq!(cascade.assert_tx(&tx().to(alice).bounced(true)).parent(), Some(0));
    cascade.assert_no_tx(&tx().deploy(true));
    assert_eq!(cascade.balance_change(alice), -cascade.total_fees().cast_signed());
    Ok(())
}

#[test]
#[should_panic(expected = "the nearest is alice -> bob: value 1 TON, exit 0, gas 26, fees 0.000006667 TON\n  \
                           value: expected at least 2 TON, found 1 TON")]
fn a_failed_match_shows_the_nearest_transaction() {
    let mut chain = Chain::new();
    let [alice, bob] = ["alice", "bob"].map(|name| chain.treasury(name));
    chain.send(payment(alice, bob, TON)).unwrap().assert_tx(&tx().to(bob).value_at_least(2 * TON));
}

#[test]
#[should_panic(expected = "no transactions")]
fn nothing_can_be_asserted_of_a_cascade_that_never_ran() {
    Chain::new().cascade().assert_no_tx(&tx());
}

#[test]
fn a_message_deploys_and_a_clone_goes_back() -> Outcome {
    let mut chain = Chain::new();
    let alice = chain.treasury("alice");
    let init = StateInit::new(clock(), Cell::default()).to_cell()?;
    let contract = chain.address_of(&init);
    let saved = chain.clone();

    chain.send(payment(alice, contract, TON).with_init(init).no_bounce())?.assert_tx(&tx().deploy(true));
    chain.advance(60);
    assert_eq!(chain.get(contract, "time", [])?.coins(0)?, 1_800_000_060);
    assert!(matches!(chain.get(contract, 1, [])?.address(0), Err(Error::Reply { .. })));

    assert!(matches!(saved.get(contract, "time", []), Err(Error::NoCode { status: Status::Absent, .. })));
    assert_eq!(saved.balance(alice), 1_000_000 * TON);
    Ok(())
}

#[test]
fn failures_outside_a_transaction_are_errors() -> Outcome {
    let mut chain = Chain::new();
    let alice = chain.treasury("alice");
    let contract = chain.deploy(refusing(), Cell::default())?;

    assert!(matches!(chain.get(contract, "any", []), Err(Error::GetMethod { exit_code: 42, .. })));
    assert!(matches!(chain.send(Message::external(contract, Cell::default())), Err(Error::Rejected { .. })));
    assert_eq!(chain.cascade().deliveries()[0].exit_code(), Some(42));
    assert!(matches!(chain.send(payment(alice, contract, 1_000_000 * TON)), Err(Error::CannotPay { .. })));
    assert!(matches!(chain.step(), Err(Error::NotInFlight { .. })));
    chain.set_transaction_limit(1);
    assert!(matches!(chain.send(payment(alice, contract, TON)), Err(Error::Endless { limit: 1, .. })));
    Ok(())
}

#[test]
fn messages_of_different_senders_arrive_in_any_order() -> Outcome {
    let mut chain = Chain::new();
    let [alice, bob, carol] = ["alice", "bob", "carol"].map(|name| chain.treasury(name));
    for (sender, coins) in [(alice, TON), (alice, 2 * TON), (bob, 3 * TON)] {
        chain.post(payment(sender, carol, coins))?;
    }
    assert_eq!((chain.in_flight(), chain.deliverable()), (3, 2));
    assert!(tx().from(bob).matches(&*chain.deliver(1)?));

    let cascade = chain.settle()?;
    let values = cascade.deliveries().iter().filter_map(|delivery| Some(delivery.message()?.header.value.coins / TON));
    assert_eq!(values.collect::<Vec<_>>(), [3, 1, 2]);
    Ok(())
}

#[test]
fn a_skipped_send_and_a_rejection_say_why() -> Outcome {
    let mut chain = Chain::new();
    let alice = chain.treasury("alice");
    // `DROP PLDREF c5 POP`: the body's reference becomes the actions.
    let puppet = chain.deploy(code(&[0x30, 0xd7, 0x4c, 0xed, 0x55]), Cell::default())?;
    let payout = fift_chain::outgoing(alice, 1000 * TON, Cell::default()).pack()?;
    let order = Builder::new().store_ref(fift_chain::ActionList::default().send(payout, 2)?.0)?.build()?;

    let cascade = chain.send(Message::internal(alice, puppet, TON, order))?;
    let delivery = cascade.assert_tx(&tx().to(puppet).skipped_actions(1).end_status(Status::Active));
    assert_eq!(delivery.fees(), chain.gas_fee(cascade.total_gas()));
    assert!(cascade.to_string().contains("note: action 1 of 1, a send in mode 2 to alice, was skipped"), "{cascade}");

    let mut long = Builder::new();
    fift_chain::store_snake(&mut long, &[7; 65_000])?;
    let refusal = chain.send(Message::external(puppet, long.build()?)).unwrap_err().to_string();
    assert!(refusal.ends_with("where the limit is 65535 (max_ext_msg_size)"), "{refusal}");
    Ok(())
}
