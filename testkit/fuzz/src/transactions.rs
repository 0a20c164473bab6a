//! The transaction executor.
//!
//! An input is a byte for the version, a byte for the time, and a [`forest`]: a message and an account. A third root
//! replaces the configuration parameter that a third byte numbers.

use fift_vm::Engine;
use fift_vm::transaction::{Account, Block, Config, Input, Message, execute};

use super::{executor, forest};

/// The time of the block when its byte is zero.
pub const START: u32 = 1_800_000_000;
const OLDEST_VERSION: u32 = 9;
const VERSIONS: u32 = 7;
/// Keeps a looping contract from slowing the search.
const MAX_GAS: u64 = 20_000;

thread_local! {
    static CONFIG: Config = Config::mainnet();
}

/// A transaction may be refused. One that is made must leave an account and messages that can be read again.
pub fn check(input: &[u8]) {
    let [version, time, parameter, cells @ ..] = input else { return };
    let roots = forest::read(cells);
    let [message, account, rest @ ..] = &roots[..] else { return };
    let config = CONFIG.with(|config| config.with_version(OLDEST_VERSION + u32::from(*version) % VERSIONS)).unwrap();
    let changed = rest.first().and_then(|value| config.with_parameter(i32::from(*parameter), value).ok());
    let config = changed.unwrap_or(config);

    let receiver = Message::parse(message).ok().and_then(|message| message.header.receiver());
    let account = Account::parse(account, None).unwrap_or_else(|_| Account::absent(receiver.unwrap_or_default()));
    let mut block = Block::default();
    block.now = START + u32::from(*time).pow(3) * 100;
    let input = match message.bit_len() {
        0 => Input::Tick,
        1 => Input::Tock,
        _ => Input::Message(message),
    };

    let mut engine = Engine::new();
    let made = execute(&config, &block, &account, input, &mut |mut run| {
        (run.gas_limit, run.gas_credit) = (run.gas_limit.min(MAX_GAS), run.gas_credit.min(MAX_GAS));
        run.gas_max = run.gas_max.map(|most| most.min(MAX_GAS));
        executor::run_both_ways(&mut engine, run)
    });
    let Ok(transaction) = made else { return };
    for sent in &transaction.messages {
        Message::parse(sent).unwrap();
    }
    let Ok(stored) = transaction.account.to_cell() else { return };
    let reread = Account::parse(&stored, Some(transaction.account.address())).unwrap();
    assert_eq!((reread.status(), reread.balance()), (transaction.account.status(), transaction.account.balance()));
}
