//! A blockchain in memory, one for each test.
//!
//! Its state is persistent: a clone takes constant time and shares all that neither side changes afterwards.

mod cascade;
mod delivery;
mod draft;
mod everscale;
mod flight;
mod pattern;
pub(crate) mod words;

use std::rc::Rc;

use fift_vm::internal::{AccountInternals, Update};
use fift_vm::transaction::{self, Account, Block, Config, StateInit, Status};
use fift_vm::{Address, Builder, Cell, Code, Dialect, Run};
use rpds::RedBlackTreeMap;
use sha2::{Digest, Sha256};

use crate::config::Settings;
use crate::{files, load};
use cascade::Cascade;
use everscale::InitialCodes;
pub(crate) use flight::Envelope;
use flight::Flight;

/// 15 January 2027, when the built-in storage prices are all in force.
const START_TIME: u32 = 1_800_000_000;
const TON: u128 = 1_000_000_000;
const DEPLOYED_BALANCE: u128 = 100 * TON;
const TREASURY_BALANCE: u128 = 1_000_000 * TON;
/// `RET`, so that every message is welcome, and then a mark that tells a treasury from any other contract.
const TREASURY_CODE: &[u8] = b"\xdb\x30treasury";

type Result<T> = std::result::Result<T, transaction::Error>;

#[derive(Clone)]
pub(crate) struct Chain {
    config: Rc<Config>,
    /// Time, seed, libraries and whether signatures are checked.
    block: Block,
    /// Where new treasuries and contracts go.
    workchain: i32,
    accounts: RedBlackTreeMap<Address, Account>,
    /// Kept only under the Everscale dialect.
    initial_codes: Option<InitialCodes>,
    /// No transaction or message so far has a later logical time.
    latest_lt: u64,
    flight: Rc<Flight>,
    cascade: Rc<Cascade>,
}

impl Chain {
    pub(crate) fn new(settings: &Settings) -> std::result::Result<Self, String> {
        let mut config = match &settings.network_config {
            None => Config::mainnet(),
            Some(path) => {
                let cell = load::cell(path).map_err(|error| error.to_string())?;
                read_config(&cell).map_err(|error| format!("{}: {error}", files::display(path)))?
            }
        };
        if let Some(version) = settings.version {
            config = config.with_version(version.0).map_err(|error| error.to_string())?;
        }
        let mut block = Block::default();
        (block.now, block.lt) = (START_TIME, Block::LT_STEP);
        Ok(Self {
            config: Rc::new(config),
            latest_lt: block.lt,
            block,
            workchain: 0,
            accounts: RedBlackTreeMap::new(),
            initial_codes: (settings.dialect == Dialect::Everscale).then(InitialCodes::default),
            flight: Rc::default(),
            cascade: Rc::default(),
        })
    }

    /// A run of code that belongs to no contract, in the context of a funded account at address zero.
    pub(crate) fn bare_run(&self, code: Code) -> Run {
        let address = Address { workchain: self.workchain, ..Address::default() };
        let owner =
            Account::active(address, Cell::default(), Cell::default(), DEPLOYED_BALANCE, &self.config, &self.block);
        let run = owner.expect("an empty state fits an account").in_context(Run::new(code), &self.config, &self.block);
        self.in_dialect(run, &address)
    }

    /// A run of an account's code on its data, unless it has no code.
    fn get_method_run(&self, address: &Address) -> Option<Run> {
        self.account(address)?.get_method_run(&self.config, &self.block).map(|run| self.in_dialect(run, address))
    }

    pub(crate) fn account(&self, address: &Address) -> Option<&Account> {
        self.accounts.get(address)
    }

    fn status(&self, address: &Address) -> Status {
        self.account(address).map_or(Status::Absent, Account::status)
    }

    fn balance(&self, address: &Address) -> u128 {
        self.account(address).map_or(0, |account| account.balance().coins)
    }

    /// Adds an account, or replaces the one at its address.
    fn put(&mut self, account: Account) {
        self.latest_lt = self.latest_lt.max(account.next_lt());
        if let Some(codes) = &mut self.initial_codes {
            codes.note(&account, None);
        }
        if account.status() == Status::Absent {
            self.accounts.remove_mut(&account.address());
        } else {
            self.accounts.insert_mut(account.address(), account);
        }
    }

    /// Changes an account without a transaction. One that does not exist is created uninitialized.
    fn edit(&mut self, address: Address, change: impl FnOnce(&mut Update)) -> Result<()> {
        let account = self.account(&address).cloned().unwrap_or_else(|| Account::absent(address));
        let mut update = account.update();
        if update.status == Status::Absent {
            (update.status, update.last_paid) = (Status::Uninit, self.block.now);
        }
        change(&mut update);
        self.put(account.updated(update, &self.config)?);
        Ok(())
    }

    /// The address of the contract that starts as `state`.
    fn address_of(&self, state: &Cell) -> Address {
        Address { workchain: self.workchain, account: *state.hash() }
    }

    /// Makes an active account at the address of its state, in place of whatever was there.
    fn deploy(&mut self, code: Cell, data: Cell, coins: u128) -> Result<Address> {
        let address = self.address_of(&StateInit::new(code.clone(), data.clone()).to_cell()?);
        self.put(Account::active(address, code, data, coins, &self.config, &self.block)?);
        Ok(address)
    }

    /// The treasury with this name, which is made on first use.
    fn treasury(&mut self, name: &str) -> Result<Address> {
        let code = Builder::new().store_bytes(TREASURY_CODE)?.build()?;
        let data = Builder::new().store_bytes(&Sha256::digest(name))?.build()?;
        match self.address_of(&StateInit::new(code.clone(), data.clone()).to_cell()?) {
            address if self.is_treasury(&address) => Ok(address),
            _ => self.deploy(code, data, TREASURY_BALANCE),
        }
    }

    fn is_treasury(&self, address: &Address) -> bool {
        self.account(address).and_then(Account::code).is_some_and(is_treasury_code)
    }
}

pub(crate) fn is_treasury_code(code: &Cell) -> bool {
    code.bit_len() == 8 * TREASURY_CODE.len() && code.to_slice().to_bytes() == TREASURY_CODE
}

/// Reads the dictionary of parameters, bare or after the address of the configuration's account as blocks have it.
fn read_config(cell: &Cell) -> Result<Config> {
    match cell.refs() {
        [parameters] if cell.bit_len() == 256 => Config::parse(parameters),
        _ => Config::parse(cell),
    }
}
