//! Writes the transactions in `benches/recorded`: `cargo run -p fift-benches --example record`.
//!
//! A few people use our own contracts at random, each through a wallet that checks a signature, as on the network.

use std::fs;
use std::path::{Path, PathBuf};

use ed25519_dalek::{Signer, SigningKey};
use fastrand::Rng;
use fift_chain::vm::transaction::Config;
use fift_chain::vm::{Builder, Cell, boc};
use fift_chain::{Address, Chain, Message, TON, body, outgoing};
use fift_lang::Interpreter;
use serde_json::json;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PEOPLE: usize = 8;
const TRANSACTIONS: usize = 100;
/// The wallet pays the fees on top, and skips what it cannot send.
const SEND_MODE: u64 = 3;
const SIZE_LIMITS: i32 = 43;

struct Person {
    key: SigningKey,
    wallet: Address,
}

struct Recording {
    chain: Chain,
    people: Vec<Person>,
    random: Rng,
    requests: Vec<String>,
}

impl Recording {
    fn new() -> Result<Self> {
        let mut fift = Interpreter::new();
        fift.run_source("wallet.fif", &fs::read_to_string(in_repository("fixtures/wallet/wallet.fif"))?)?;
        let code = fift.pop_cell()?;
        // With mainnet's size limits, the peer sends no message that has a StateInit.
        let mut chain = Chain::with_config(Config::mainnet().without_parameter(SIZE_LIMITS)?);
        let mut people = Vec::new();
        for number in 0..PEOPLE {
            let key = SigningKey::from_bytes(&[number as u8; 32]);
            let data = Builder::new().store_uint(0, 32)?.store_bytes(key.verifying_key().as_bytes())?.build()?;
            people.push(Person { key, wallet: chain.deploy(code.clone(), data)? });
        }
        Ok(Self { chain, people, random: Rng::with_seed(1), requests: Vec::new() })
    }

    fn is_full(&self) -> bool {
        self.requests.len() >= TRANSACTIONS
    }

    fn anyone(&mut self) -> Address {
        self.people[self.random.usize(..PEOPLE)].wallet
    }

    /// Has the wallet `from` send a message, and records all that follows.
    fn send(&mut self, from: Address, to: Address, coins: u128, body: &Builder) -> Result<()> {
        self.chain.advance(10);
        let seqno = self.chain.get(from, "seqno", [])?.coins(0)?;
        let mut order = Builder::new();
        order.store_uint(seqno as u64, 32)?.store_uint(u64::from(self.chain.now()) + 60, 32)?;
        order.store_uint(SEND_MODE, 8)?.store_ref(outgoing(to, coins, body.build()?).pack()?)?;
        let sender = self.people.iter().find(|person| person.wallet == from).ok_or("an unknown wallet")?;
        let signature = sender.key.sign(order.build()?.hash()).to_bytes();
        let signed = Builder::new().store_bytes(&signature)?.store_builder(&order)?.build()?;

        let cascade = self.chain.send(Message::external(from, signed))?;
        let block = fift_chain::internal::block(&self.chain);
        for delivery in cascade.deliveries() {
            let message = &fift_chain::internal::envelope(delivery).ok_or("a tick")?.cell;
            let request = json!({
                "op": "transact",
                "config": "@config",
                "address": delivery.receiver().to_string(),
                "account": boc::to_base64(&delivery.account_before().to_cell()?),
                "message": boc::to_base64(message),
                "now": block.now,
                "lt": block.lt.to_string(),
                "seed": "0".repeat(64),
            });
            self.requests.push(request.to_string());
        }
        Ok(())
    }

    fn save(self, name: &str) -> Result<()> {
        let config = json!({ "define": "config", "value": boc::to_base64(self.chain.config().root()) });
        let path = in_repository(&format!("benches/recorded/{name}.jsonl"));
        Ok(fs::write(path, format!("{config}\n{}\n", self.requests.join("\n")))?)
    }
}

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn code(path: &str) -> Result<Cell> {
    Ok(boc::decode(&fs::read(in_repository(path))?)?)
}

/// Mints, transfers and burns, some of them of more than there is.
fn jetton() -> Result<()> {
    let mut world = Recording::new()?;
    let admin = world.anyone();
    let mut data = Builder::new();
    data.store_coins(0)?.store_address(&admin)?.store_ref(Cell::default())?;
    data.store_ref(code("testkit/chain/tests/jetton/wallet.boc")?)?;
    let minter = world.chain.deploy(code("testkit/chain/tests/jetton/minter.boc")?, data.build()?)?;
    while !world.is_full() {
        let (owner, other) = (world.anyone(), world.anyone());
        let held = world.chain.get(minter, "get_wallet_address", [owner.into()])?.address(0)?;
        let amount = world.random.u128(1..700);
        if world.chain.account(held).is_none() {
            let mut credit = body(0x178d_4519);
            credit.store_coins(1000)?.store_address(&admin)?.store_address(&admin)?.store_coins(0)?.store_bit(false)?;
            let mut mint = body(21);
            mint.store_address(&owner)?.store_coins(TON / 20)?.store_ref(credit.build()?)?;
            world.send(admin, minter, TON / 10, &mint)?;
        } else if world.random.u8(..5) == 0 {
            let mut burn = body(0x595f_07bc);
            burn.store_coins(amount)?.store_address(&owner)?.store_maybe_ref(None)?;
            world.send(owner, held, TON / 10, &burn)?;
        } else {
            let mut transfer = body(0x0f8a_7ea5);
            transfer.store_coins(amount)?.store_address(&other)?.store_address(&owner)?;
            transfer.store_maybe_ref(None)?.store_coins(TON / 100)?.store_bit(false)?;
            world.send(owner, held, TON / 10, &transfer)?;
        }
    }
    world.save("jetton")
}

/// Deposits, moves and withdrawals in a contract that Tolk has built, which keeps a dictionary.
fn ledger() -> Result<()> {
    let mut world = Recording::new()?;
    let data = Builder::new().store_maybe_ref(None)?.build()?;
    let ledger = world.chain.deploy(code("fixtures/hunt/ledger/fixed.boc")?, data)?;
    while !world.is_full() {
        let (owner, other) = (world.anyone(), world.anyone());
        let amount = world.random.u64(1..2_000_000_000);
        match world.random.u8(..4) {
            0 => {
                let transfer = Builder::new().store_address(&other)?.store_uint(amount, 64)?.build()?;
                world.send(owner, ledger, TON / 10, body(0x6b11_c402).store_ref(transfer)?)?;
            }
            1 => world.send(owner, ledger, TON / 10, body(0x2f90_aa03).store_coins(amount.into())?)?,
            _ => world.send(owner, ledger, 3 * TON, &body(0x1d3a_0001))?,
        }
    }
    world.save("ledger")
}

fn main() -> Result<()> {
    jetton()?;
    ledger()
}
