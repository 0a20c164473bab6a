mod deferred;
mod mainnet;
mod setbacks;

use super::*;
use crate::dict::{Dict, Free, Key, Mode};
use crate::{Address, Builder, Engine};

const TON: u128 = 1_000_000_000;
const NOW: u32 = 1_800_000_000;
/// What the built-in configuration asks for a message of one cell, and the part that the sender's validators keep.
const FORWARD_FEE: u128 = 66_667;
const FIRST_PART: u128 = 22_221;

const SENDER: Address = Address { workchain: 0, account: [1; 32] };
const CONTRACT: Address = Address { workchain: 0, account: [2; 32] };

/// `DROP LDREF LDREF DROP c4 POP c5 POP`: the body's references become the actions and the data.
const PUPPET: &[u8] = &[0x30, 0xd4, 0xd4, 0x30, 0xed, 0x54, 0xed, 0x55];

fn cell(build: impl FnOnce(&mut Builder) -> Result<&mut Builder, crate::Exception>) -> Cell {
    build(&mut Builder::new()).unwrap().build().unwrap()
}

fn block() -> Block {
    Block { now: NOW, lt: 5_000_000, ..Block::default() }
}

fn puppet(config: &Config) -> Account {
    Account::active(CONTRACT, cell(|b| b.store_bytes(PUPPET)), Cell::default(), 10 * TON, config, &block()).unwrap()
}

fn message(from: Address, to: Address, coins: u128, body: Cell) -> Cell {
    let mut header = Header::new(MessageKind::Internal, from.to_slice(), to.to_slice());
    header.bounce = true;
    header.value = coins.into();
    Message::new(header, None, Part::Inline(body.into())).to_cell().unwrap()
}

enum Order {
    Send(u8, u128),
    Reserve(u8, u128),
}

fn action_list(orders: &[Order]) -> Cell {
    orders.iter().fold(Cell::default(), |list, order| {
        cell(|b| match *order {
            Order::Send(mode, coins) => b
                .store_ref(list)?
                .store_uint(0x0ec3_c86d << 8 | u64::from(mode), 40)?
                .store_ref(message(CONTRACT, SENDER, coins, Cell::default())),
            Order::Reserve(mode, coins) => b
                .store_ref(list)?
                .store_uint(0x36e6_b809 << 8 | u64::from(mode), 40)?
                .store_coins(coins)?
                .store_bit(false),
        })
    })
}

/// Sends the puppet one TON, with its actions and its new data.
fn order(config: &Config, account: &Account, orders: &[Order], data: Cell) -> Transaction {
    let inbound = message(SENDER, CONTRACT, TON, cell(|b| b.store_ref(action_list(orders))?.store_ref(data)));
    execute(config, &block(), account, Input::Message(&inbound), &mut |run| Engine::new().run(run)).unwrap()
}

fn perform(version: u32, orders: &[Order]) -> Transaction {
    let config = Config::mainnet().with_version(version).unwrap();
    order(&config, &puppet(&config), orders, Cell::default())
}

fn sent(transaction: &Transaction) -> Vec<u128> {
    transaction.messages.iter().map(|cell| Message::parse(cell).unwrap().header.value.coins).collect()
}

#[test]
fn send_and_reserve_modes_decide_the_value() {
    use Order::{Reserve, Send};
    let gas_fee = perform(15, &[]).total_fees;
    for (orders, value) in [
        (&[Send(0, TON)][..], TON - FORWARD_FEE),
        (&[Send(1, TON)], TON),
        (&[Send(64, 5)], TON + 5 - gas_fee - FORWARD_FEE),
        (&[Send(65, 5)], TON + 5),
        (&[Send(128, 5)], 11 * TON - gas_fee - FORWARD_FEE),
        (&[Reserve(0, TON), Send(128, 0)], 10 * TON - gas_fee - FORWARD_FEE),
        (&[Reserve(1, TON), Send(128, 0)], TON - FORWARD_FEE),
        (&[Reserve(4, 0), Send(128, 0)], TON - gas_fee - FORWARD_FEE),
        (&[Reserve(12, TON), Send(128, 0)], 2 * TON - gas_fee - FORWARD_FEE),
    ] {
        let transaction = perform(15, orders);
        assert_eq!((sent(&transaction), transaction.total_fees), (vec![value], gas_fee + FIRST_PART));
        assert_eq!(transaction.account.balance().coins, 11 * TON - gas_fee - FORWARD_FEE - value);
    }
}

#[test]
fn a_failed_action_undoes_the_others_and_bounces_only_on_request() {
    use Order::{Reserve, Send};
    for (version, last, code, bounced) in [
        (15, Send(0, 20 * TON), 37, false),
        (15, Send(16, 20 * TON), 37, true),
        (15, Send(2, 20 * TON), 0, false),
        (15, Reserve(0, 20 * TON), 37, false),
        (15, Reserve(8, 1), 34, false),
        (13, Send(4 | 2, 1), 0, false),
        (12, Send(4 | 2, 1), 34, false),
    ] {
        let transaction = perform(version, &[Send(1, TON), last]);
        assert_eq!((transaction.action_code, transaction.bounced), (Some(code), bounced));
        assert_eq!(transaction.messages.len(), usize::from(code == 0 || bounced));
    }
}

#[test]
fn sending_everything_can_delete_the_account() {
    assert_eq!(perform(15, &[Order::Send(160, 0)]).account.status(), Status::Absent);
    assert_eq!(perform(15, &[Order::Reserve(0, 1), Order::Send(160, 0)]).account.status(), Status::Active);
}

#[test]
fn a_special_account_pays_fees_only_until_it_exists() {
    let (config, elector) = (Config::mainnet(), Address { workchain: -1, account: [0x33; 32] });
    let last_paid = |account: &Account| {
        let mut header = Header::new(MessageKind::Internal, SENDER.to_slice(), elector.to_slice());
        header.value = TON.into();
        let inbound = Message::new(header, None, Part::Inline(Cell::default().into())).to_cell().unwrap();
        let machine = &mut |run| Engine::new().run(run);
        execute(&config, &block(), account, Input::Message(&inbound), machine).unwrap().account
    };
    let created = last_paid(&Account::absent(elector));
    assert_eq!((created.last_paid(), last_paid(&created).last_paid()), (NOW, 0));
}

/// All but what an account keeps only for speed. A new field does not compile until it is listed.
fn fields_of(account: &Account) -> String {
    let Account { content, last_lt, last_hash } = account;
    let Content {
        address,
        written_address,
        anycast,
        status,
        state,
        frozen_hash,
        balance,
        debt,
        last_paid,
        used,
        own_bits,
        index_hash,
        index: _,
        next_lt,
        seed: _,
        cell: _,
    } = &**content;
    let identity = (address, written_address, anycast, status, state, frozen_hash);
    let storage = (content.cell(), used, own_bits, index_hash);
    format!("{identity:?} {storage:?} {:?}", (balance, debt, last_paid, next_lt, last_lt, last_hash.get()))
}

#[test]
fn counting_on_from_the_storage_dictionary_equals_counting_afresh() {
    let (config, mut random) = (Config::mainnet(), fastrand::Rng::with_seed(5));
    let (mut account, mut data) = (puppet(&config), Dict::new(None, 8));
    let mut indexed = 0;
    for _ in 0..300 {
        let key = Key::from_u64(random.u64(..120), 8);
        match random.u64(..5) {
            0 | 1 => data.remove(&key, &mut Free),
            // Few values, so that cells are shared.
            value => data.set(&key, &cell(|b| b.store_uint(value, 8)), Mode::Set, &mut Free),
        }
        .unwrap();
        let reread = Account::parse(&account.to_cell().unwrap(), None).unwrap();
        let [resumed, fresh] =
            [&account, &reread].map(|account| order(&config, account, &[], data.root().cloned().unwrap_or_default()));
        assert_eq!(resumed.cell, fresh.cell);
        indexed += usize::from(matches!(account.content.index, super::census::Index::Kept(_)));
        assert_eq!(fields_of(&account), fields_of(&reread));
        account = resumed.account;
    }
    assert!(
        (50..300).contains(&indexed),
        "the account should cross the threshold, and had a dictionary {indexed} times"
    );
}

#[test]
fn a_dictionary_made_at_once_equals_one_made_entry_by_entry() {
    let mut random = fastrand::Rng::with_seed(7);
    for count in 0..40 {
        let mut keys: Vec<u64> = (0..count).map(|_| random.u64(..1 << 15) >> random.u32(..15)).collect();
        keys.sort_unstable();
        keys.dedup();
        let (key, value) = (|at: usize| Key::from_u64(keys[at], 15), Cell::default());
        let mut expected = Dict::new(None, 15);
        (0..keys.len()).for_each(|at| drop(expected.set(&key(at), &value, Mode::Set, &mut Free)));
        assert_eq!(
            Dict::from_sorted(15, keys.len(), key, |_, leaf| leaf.store_ref(value.clone()).map(drop)),
            Ok(expected)
        );
    }
}

#[test]
fn unusable_input_says_why() {
    let config = Config::mainnet();
    let inbound = message(SENDER, CONTRACT, TON, Cell::default());
    let run = |config: &Config, block: &Block, inbound: &Cell| {
        execute(config, block, &puppet(config), Input::Message(inbound), &mut |run| Engine::new().run(run)).unwrap_err()
    };
    assert_eq!(run(&config.with_version(8).unwrap(), &block(), &inbound), Error::Version(8));
    assert!(matches!(run(&config, &Block::default(), &inbound), Error::Account(_)));
    assert!(matches!(run(&config, &Block { lt: u64::MAX, ..block() }, &inbound), Error::Impossible(_)));
    assert!(matches!(run(&config, &block(), &Cell::default()), Error::Message(_)));
    assert!(matches!(
        run(&config, &block(), &cell(|b| b.store_uint(2, 2))),
        Error::Rejected(Rejection::NotImported(_))
    ));
    assert_eq!(config.with_parameter(25, &Cell::default()).unwrap_err(), Error::MalformedParameter(25));
    assert!(matches!(Account::parse(&puppet(&config).to_cell().unwrap(), Some(SENDER)), Err(Error::Account(_))));
}
