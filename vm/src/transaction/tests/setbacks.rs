//! Each way in which a transaction does less than was asked, and what it says of it.

use super::Order::{Reserve, Send};
use super::*;
use crate::internal::no_address;

const ACCEPT: &[u8] = &[0xf8, 0x00];
const COMMIT: &[u8] = &[0xf8, 0x0f];
const THROW: &[u8] = &[0xf2, 0x28];
const YEAR: u32 = 365 * 24 * 3600;

fn name(address: &Address) -> String {
    match *address {
        SENDER => "sender".to_owned(),
        CONTRACT => "contract".to_owned(),
        other => other.to_string(),
    }
}

fn sentences(setbacks: &[Setback]) -> Vec<String> {
    setbacks.iter().map(|setback| setback.describe(&name)).collect()
}

fn contract(code: &[u8], coins: u128) -> Account {
    Account::active(CONTRACT, cell(|b| b.store_bytes(code)), Cell::default(), coins, &Config::mainnet(), &block())
        .unwrap()
}

fn deliver(block: &Block, account: &Account, message: &Cell) -> Result<Transaction, NoTransaction> {
    submit(&Config::mainnet(), block, account, Input::Message(message), &mut |run| Engine::new().run(run))
}

fn pay(account: &Account, coins: u128) -> Transaction {
    deliver(&block(), account, &message(SENDER, CONTRACT, coins, Cell::default())).unwrap()
}

fn external(body: Cell) -> Cell {
    let header = Header::new(MessageKind::ExternalIn, no_address(), CONTRACT.to_slice());
    Message::new(header, None, Part::Ref(body)).to_cell().unwrap()
}

fn chain_of_cells(count: u64, bits: usize) -> Cell {
    let link = |next: Cell, _| cell(|b| b.store_same(true, bits)?.store_ref(next));
    (1..count).fold(Cell::default(), link)
}

#[test]
fn a_transaction_that_goes_well_has_none() {
    let transaction = perform(15, &[Reserve(2, TON), Send(3, TON)]);
    assert_eq!(transaction.setbacks, []);
    let phases = [
        "storage: fee 0 TON",
        "credit: 1 TON",
        "compute: exit 0, gas 129, 7 steps, fee 0.000008601 TON",
        "action: 2 actions, 1 message sent, forward fees 0.000066667 TON",
    ];
    assert_eq!(transaction.phases.describe(), phases);
    let (compute, action) = (transaction.phases.compute.unwrap(), transaction.phases.action.unwrap());
    assert_eq!((action.actions, action.sent, action.forward_fees, action.failed_at()), (2, 1, FORWARD_FEE, None));
    assert_eq!(compute.gas_fee + action.collected, transaction.total_fees);
}

#[test]
fn an_action_says_what_it_needed_and_what_was_left() {
    let not_bounced = "the message's 1 TON did not bounce: a failed action bounces only with +16 in its mode";
    let cases: [(&[Order], &[&str]); 9] = [
        (
            &[Send(2, 100 * TON)],
            &["action 1 of 1, a send in mode 2 to sender, was skipped: \
               the balance has too few TON: it needs 100 TON, and 10.999991399 TON is left"],
        ),
        (
            &[Reserve(0, 8 * TON), Send(0, 5 * TON / 2), Send(64, 0)],
            &[
                "action 3 of 3, a send in mode 64 to sender, failed with error 37: the balance has too few TON: \
                 it needs 0.999991399 TON, and 0.499991399 TON is left \
                 after earlier actions spent 2.5 TON and reserved 8 TON",
                not_bounced,
            ],
        ),
        (
            &[Send(16, 1)],
            &["action 1 of 1, a send in mode 16 to sender, failed with error 37: \
               its fees of 0.000066667 TON come out of its value, which is only 0.000000001 TON"],
        ),
        (
            &[Send(64, 0), Send(66, 0)],
            &["action 2 of 2, a send in mode 66 to sender, was skipped: \
               it has 0 TON to carry, and must first pay 0.000008601 TON for gas and fines"],
        ),
        (
            &[Send(194, 0)],
            &["action 1 of 1, a send in mode 194 to sender, was skipped: +64 and +128 exclude each other"],
        ),
        (
            &[Reserve(28, 11 * TON)],
            &["action 1 of 1, a reserve in mode 28, failed with error 34: \
               it takes 11 TON from an original balance of 10 TON"],
        ),
        (&[Reserve(2, 20 * TON)], &["action 1, a reserve with +2, asked for 20 TON and found 10.999991399 TON"]),
        (
            &[Reserve(0, TON), Send(160, 0)],
            &["action 2, a send with +32, did not delete the account: 1 TON is reserved"],
        ),
        (&[Send(32, TON)], &["action 1, a send with +32, did not delete the account: its mode lacks +128"]),
    ];
    for (orders, expected) in cases {
        assert_eq!(sentences(&perform(15, orders).setbacks), expected);
    }
}

#[test]
fn a_limit_is_named() {
    let config = Config::mainnet().with_value("max_acc_state_cells", 5).unwrap();
    let transaction = order(&config, &puppet(&config), &[], chain_of_cells(9, 8));
    let expected = "the actions failed with error 50: \
                    the account's new state has too many cells: 10, where the limit is 5 (max_acc_state_cells)";
    assert_eq!(sentences(&transaction.setbacks), [expected]);
}

#[test]
fn a_state_for_another_address_gives_both() {
    let init = StateInit::new(Cell::default(), Cell::default()).to_cell().unwrap();
    let belongs_to = Address { workchain: 0, account: *init.hash() };
    let mut header = Header::new(MessageKind::Internal, SENDER.to_slice(), CONTRACT.to_slice());
    header.value = TON.into();
    let deployment = Message::new(header, Some(Part::Ref(init)), Part::Ref(Cell::default())).to_cell().unwrap();
    let setbacks = |account| deliver(&block(), &account, &deployment).unwrap().setbacks;
    assert_eq!(setbacks(Account::absent(CONTRACT)), [Setback::WrongStateInit { sent_to: CONTRACT, belongs_to }]);
    assert_eq!(setbacks(contract(&[], TON)), [Setback::StateInitIgnored { sent_to: CONTRACT, belongs_to }]);
}

#[test]
fn too_little_value_stops_the_code_and_then_the_bounce() {
    let unpaid = |left| Setback::BounceUnpaid { left, fee: FORWARD_FEE };
    assert_eq!(pay(&contract(&[], TON), 5).setbacks, [Setback::NoGas { funds: 5, needed: 6_667 }, unpaid(5)]);
    // `AGAINEND` loops for ever.
    let endless = contract(&[0xeb], TON);
    let out_of_gas = Setback::OutOfGas { limit: 149, bought_with: Some(10_000) };
    assert_eq!(pay(&endless, 10_000).setbacks, [out_of_gas, unpaid(66)]);
    assert_eq!(pay(&endless, TON).setbacks, [Setback::OutOfGas { limit: 1_000_000, bought_with: None }]);
    assert_eq!(pay(&Account::absent(CONTRACT), TON).setbacks, [Setback::NotActive(Status::Absent)]);
}

#[test]
fn a_debt_is_told_when_it_arises_and_when_it_is_paid() {
    let later = Block { now: NOW + YEAR, ..block() };
    let inbound = message(SENDER, CONTRACT, TON, Cell::default());
    let first = deliver(&later, &contract(ACCEPT, 10), &inbound).unwrap();
    let debt = Config::mainnet().storage_fee(false, 3, 0, NOW..later.now) - 10;
    assert_eq!(first.setbacks, [Setback::StorageDebt { paid: 10, debt }]);
    assert_eq!(deliver(&later, &first.account, &inbound).unwrap().setbacks, [Setback::DebtRepaid(debt)]);
}

#[test]
fn a_node_refuses_what_a_validator_would_take() {
    let (config, account) = (Config::mainnet(), contract(ACCEPT, TON));
    let wide = cell(|b| b.store_ref(chain_of_cells(260, 1016))?.store_ref(chain_of_cells(260, 1008)));
    for (body, expected) in [
        (wide, "too many bytes: 67663, where the limit is 65535 (max_ext_msg_size)"),
        (chain_of_cells(512, 0), "too many levels of cells: 513, where the limit is 512 (max_ext_msg_depth)"),
    ] {
        let message = external(body);
        let refusal = deliver(&block(), &account, &message).unwrap_err();
        assert_eq!(sentences(&refusal.setbacks), [format!("the network refuses the message: it has {expected}")]);
        let machine = &mut |run| Engine::new().run(run);
        assert!(execute(&config, &block(), &account, Input::Message(&message), machine).is_ok());
    }
    assert!(deliver(&block(), &account, &external(chain_of_cells(511, 0))).is_ok());
}

#[test]
fn a_rejection_comes_with_its_amounts() {
    let refusal = deliver(&block(), &contract(ACCEPT, 7), &external(Cell::default())).unwrap_err();
    assert_eq!(refusal.setbacks, [Setback::ImportUnpaid { fee: 73_334, balance: 7 }]);
}

#[test]
fn an_external_message_is_told_how_far_it_got() {
    let refused = |account: &Account| deliver(&block(), account, &external(Cell::default())).unwrap_err().setbacks;
    assert_eq!(refused(&contract(&[], TON)), [Setback::NeverAccepted]);
    // `AGAINEND`
    assert_eq!(refused(&contract(&[0xeb], TON)), [Setback::CreditSpent(10_000)]);
    assert_eq!(refused(&contract(THROW, TON)), []);
    assert_eq!(refused(&Account::absent(CONTRACT))[1], Setback::NotActive(Status::Absent));

    let failed = deliver(&block(), &contract(&[ACCEPT, THROW].concat(), TON), &external(Cell::default())).unwrap();
    assert_eq!(failed.setbacks, [Setback::FailedAfterAccepting(failed.phases.compute.unwrap().gas_fee)]);
}

#[test]
fn a_failure_says_what_was_committed_and_what_could_not_be() {
    assert_eq!(pay(&contract(&[COMMIT, THROW].concat(), TON), TON).setbacks, [Setback::FailedAfterCommit]);

    // `PUSHREF c4 POP`
    let stores_deep = cell(|b| b.store_bytes(&[0x88, 0xed, 0x54])?.store_ref(chain_of_cells(514, 0)));
    let account = Account::active(CONTRACT, stores_deep, Cell::default(), TON, &Config::mainnet(), &block()).unwrap();
    assert_eq!(pay(&account, TON).setbacks, [Setback::NotCommitted]);
}

#[test]
fn a_failure_after_a_missing_library_names_it() {
    let code = Cell::library(&[7; 32]);
    let account = Account::active(CONTRACT, code, Cell::default(), TON, &Config::mainnet(), &block()).unwrap();
    assert_eq!(pay(&account, TON).setbacks, [Setback::MissingLibrary([7; 32])]);
}

#[test]
fn a_failure_after_a_missing_parameter_names_it() {
    // `34 PUSHINT CONFIGOPTPARAM`, and then `CTOS` or nothing.
    let asks = [0x80, 34, 0xf8, 0x33, 0xd0];
    assert_eq!(pay(&contract(&asks, TON), TON).setbacks, [Setback::MissingParameter(34)]);
    assert_eq!(pay(&contract(&asks[..4], TON), TON).setbacks, []);
}

#[test]
fn only_a_transaction_is_limited_to_three_libraries() {
    let (mut block, mut code) = (block(), Builder::new());
    for number in 0..4 {
        let library = cell(|b| b.store_uint(number, 8));
        block.libraries.insert(&library);
        // `PUSHREF CTOS`
        code.store_bytes(&[0x88, 0xd0]).unwrap().store_ref(Cell::library(library.hash())).unwrap();
    }
    let config = Config::mainnet();
    let account = Account::active(CONTRACT, code.build().unwrap(), Cell::default(), TON, &config, &block).unwrap();
    let transaction = deliver(&block, &account, &message(SENDER, CONTRACT, TON, Cell::default())).unwrap();
    let expected = "the code tried to load too many libraries: the limit is 3 (max_transaction_library_loads)";
    assert_eq!((transaction.exit_code, sentences(&transaction.setbacks)), (Ok(9), vec![expected.to_owned()]));
    assert_eq!(Engine::new().run(account.get_method_run(&config, &block).unwrap()).exit_code, 0);
}

#[test]
fn a_fee_with_a_leading_zero_makes_no_transaction() {
    let inbound = cell(|b| {
        CONTRACT.store(SENDER.store(b.store_uint(0b0100, 4)?)?)?.store_coins(TON)?.store_uint(0, 1 + 4)?;
        b.store_uint(0x2_0005, 4 + 16)?.store_same(false, 64 + 32 + 2)
    });
    let refusal = deliver(&block(), &contract(&[], TON), &inbound).unwrap_err();
    assert_eq!(refusal.error, Error::Message("its fee has a leading zero byte"));
}

#[test]
fn an_outbound_header_that_overflows_a_cell_makes_no_transaction() {
    const ADDRESS_BITS: usize = 500;
    // One workchain, number 1, whose addresses all have so many bits.
    let workchain = |_, leaf: &mut Builder| {
        leaf.store_uint(0xa6, 8)?.store_same(false, 32 + 24)?.store_uint(0b011, 3)?.store_same(false, 13 + 512 + 36)?;
        (0..3).try_for_each(|_| leaf.store_uint(ADDRESS_BITS as u64, 12).map(drop))
    };
    let workchains = Dict::from_sorted(32, 1, |_| Key::from_u64(1, 32), workchain).unwrap();
    let config = Config::mainnet().with_parameter(12, &cell(|b| b.store_maybe_ref(workchains.into_root()))).unwrap();
    let outbound = cell(|b| {
        b.store_uint(0b0100, 4)?
            .store_uint(0b00, 2)?
            .store_uint(0b110, 3)?
            .store_uint(ADDRESS_BITS as u64, 9)?
            .store_uint(1, 32)?;
        b.store_same(false, ADDRESS_BITS + 4 + 1 + 4 + 4 + 64 + 32 + 2)
    });
    let actions = cell(|b| b.store_ref(Cell::default())?.store_uint(0x0ec3_c86d << 8 | 130, 40)?.store_ref(outbound));
    let inbound = message(SENDER, CONTRACT, 1 << 110, cell(|b| b.store_ref(actions)?.store_ref(Cell::default())));
    let machine = &mut |run| Engine::new().run(run);
    let error = execute(&config, &block(), &puppet(&config), Input::Message(&inbound), machine).unwrap_err();
    assert_eq!(error, Error::Impossible("the header of an outbound message overflows a cell"));
}
