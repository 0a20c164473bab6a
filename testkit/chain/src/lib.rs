//! A TON blockchain in memory, for testing contracts from Rust. Its transactions are the network's, bit for bit.
//!
//! This mints a jetton and transfers some of it. Put it in a `#[test]` that returns
//! `Result<(), Box<dyn std::error::Error>>`:
//!
//! ```
//! use fift_chain::vm::{Builder, Cell, boc};
//! use fift_chain::{Chain, Message, TON, tx};
//!
//! let minter_code = boc::decode(&std::fs::read("tests/jetton/minter.boc")?)?;
//! let wallet_code = boc::decode(&std::fs::read("tests/jetton/wallet.boc")?)?;
//!
//! let mut chain = Chain::new();
//! let [admin, alice, bob] = ["admin", "alice", "bob"].map(|name| chain.treasury(name));
//! let mut data = Builder::new();
//! data.store_coins(0)?.store_address(&admin)?.store_ref(Cell::default())?.store_ref(wallet_code)?;
//! let minter = chain.deploy(minter_code, data.build()?)?;
//! let alice_wallet = chain.get(minter, "get_wallet_address", [alice.into()])?.address(0)?;
//! let bob_wallet = chain.get(minter, "get_wallet_address", [bob.into()])?.address(0)?;
//!
//! let mut credit = fift_chain::body(0x178d4519);
//! credit.store_coins(1000)?.store_address(&admin)?.store_address(&admin)?.store_coins(0)?.store_bit(false)?;
//! let mut mint = fift_chain::body(21);
//! mint.store_address(&alice)?.store_coins(TON / 20)?.store_ref(credit.build()?)?;
//! chain.send(Message::internal(admin, minter, TON / 10, mint.build()?))?.assert_success();
//!
//! let mut transfer = fift_chain::body(0x0f8a7ea5);
//! transfer.store_coins(300)?.store_address(&bob)?.store_address(&alice)?;
//! transfer.store_maybe_ref(None)?.store_coins(TON / 100)?.store_bit(false)?;
//! let cascade = chain.send(Message::internal(alice, alice_wallet, TON / 10, transfer.build()?))?;
//!
//! cascade.assert_tx(&tx().from(alice_wallet).to(bob_wallet).deploy(true).success(true));
//! cascade.assert_tx(&tx().to(bob).op(0x7362d09c).value(TON / 100));
//! assert_eq!(chain.get(alice_wallet, "get_wallet_data", [])?.coins(0)?, 700);
//! assert_eq!(chain.get(bob_wallet, "get_wallet_data", [])?.coins(0)?, 300);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Make accounts | [`Chain::treasury`], [`Chain::deploy`], [`Message::with_init`], [`Chain::put_account`] |
//! | Send a message, and all that follows | [`Chain::send`] |
//! | Go one transaction at a time, in any order | [`Chain::post`], [`Chain::step`], [`Chain::deliver`], [`Chain::settle`] |
//! | Call a get-method | [`Chain::get`] |
//! | Move time | [`Chain::advance`], [`Chain::set_now`] |
//! | Save and restore | `clone` the chain, which takes constant time |
//! | Inspect and match what happened | [`Cascade`], [`Delivery`], [`tx`] |
//! | Learn why a transaction did less than was asked | [`Delivery::setbacks`], or print the cascade |
//! | Compute fees, change a price or a limit | [`Chain::gas_fee`], [`Config::with_value`](vm::transaction::Config::with_value) |
//! | Build what a wallet is told to send | [`outgoing`], [`ActionList`], [`store_snake`] |
//!
//! A chain is deterministic, and stays on the thread that made it.

mod accounts;
mod cascade;
mod cells;
mod chain;
mod comparison;
mod delivery;
mod error;
mod everscale;
mod flight;
mod getter;
#[doc(hidden)]
pub mod internal;
mod labels;
mod machine;
mod pattern;
mod scans;
mod sending;
mod source;

pub use cascade::Cascade;
pub use cells::{ActionList, address_near, load_snake, outgoing, store_snake, with_fixed_prefix};
pub use chain::Chain;
pub use delivery::{Delivery, Sender};
pub use error::{Error, Result};
/// Cells, values and transactions.
pub use fift_vm as vm;
pub use fift_vm::Address;
pub use fift_vm::transaction::Message;
pub use getter::{LITE_SERVER_GAS, Method, Reply};
pub use pattern::{Pattern, tx};

/// The nanotons in one TON.
pub const TON: u128 = 1_000_000_000;

/// The length of the op that a body begins with.
const OP_BITS: usize = 32;

/// The usual start of a message's body: a 32-bit op, and a 64-bit query id of zero.
pub fn body(op: u32) -> vm::Builder {
    let mut builder = vm::Builder::new();
    builder.store_uint(op.into(), OP_BITS).and_then(|builder| builder.store_uint(0, 64)).expect("96 bits fit a cell");
    builder
}
