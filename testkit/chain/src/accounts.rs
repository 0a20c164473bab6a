//! Making, reading and changing accounts without a transaction.

use fift_vm::internal::{AccountInternals, Update};
use fift_vm::transaction::{Account, StateInit, Status};
use fift_vm::{Address, Builder, Cell, Run};
use sha2::{Digest, Sha256};

use crate::{Chain, Error, Result, TON};

/// The nanotons of an account that is made without a transaction.
pub const DEPLOYED_BALANCE: u128 = 100 * TON;
const TREASURY_BALANCE: u128 = 1_000_000 * TON;
/// `RET`, so that every message is welcome, and then a mark that tells a treasury from any other contract.
const TREASURY_CODE: &[u8] = b"\xdb\x30treasury";

impl Chain {
    /// The account with this name, made on first use with 1,000,000 TON. It accepts every internal message, and pays
    /// for those that it sends.
    pub fn treasury(&mut self, name: &str) -> Address {
        let address =
            self.find_or_make_treasury(name).expect("a treasury's cells are small, and its workchain standard");
        self.set_name(address, name);
        address
    }

    fn find_or_make_treasury(&mut self, name: &str) -> Result<Address> {
        let code = Builder::new().store_bytes(TREASURY_CODE)?.build()?;
        let data = Builder::new().store_bytes(&Sha256::digest(name))?.build()?;
        let address = StateInit::new(code.clone(), data.clone()).address(self.workchain)?;
        if self.is_treasury(address) {
            return Ok(address);
        }
        self.activate(code, data, TREASURY_BALANCE)
    }

    /// Makes an active account with 100 TON at the address of its code and data, in place of whatever was there.
    /// To deploy by a transaction, send a message [with a state](crate::Message::with_init).
    pub fn deploy(&mut self, code: Cell, data: Cell) -> Result<Address> {
        self.activate(code, data, DEPLOYED_BALANCE)
    }

    fn activate(&mut self, code: Cell, data: Cell, coins: u128) -> Result<Address> {
        let address = StateInit::new(code.clone(), data.clone()).address(self.workchain)?;
        self.put_account(Account::active(address, code, data, coins, &self.config, &self.block)?);
        Ok(address)
    }

    /// The address of the contract that starts as `init`, the cell of a [`StateInit`].
    pub fn address_of(&self, init: &Cell) -> Address {
        Address { workchain: self.workchain, account: *init.hash() }
    }

    /// Names an account wherever a cascade is shown. A treasury has its own name.
    pub fn set_name(&mut self, address: Address, name: &str) {
        self.names.set(address, name);
    }

    /// The account at `address`, unless it is absent.
    pub fn account(&self, address: Address) -> Option<&Account> {
        self.accounts.get(&address)
    }

    /// The stage of an account's life.
    pub fn status(&self, address: Address) -> Status {
        self.account(address).map_or(Status::Absent, Account::status)
    }

    /// An account's nanotons.
    pub fn balance(&self, address: Address) -> u128 {
        self.account(address).map_or(0, |account| account.balance().coins)
    }

    /// Adds an account, or replaces the one at its address.
    pub fn put_account(&mut self, account: Account) {
        self.latest_lt = self.latest_lt.max(account.next_lt());
        if let Some(codes) = &mut self.initial_codes {
            codes.note(&account, None);
        }
        if account.status() == Status::Absent {
            self.accounts.remove_mut(&account.address());
            if self.source.is_some() {
                self.deleted.insert_mut(account.address());
            }
        } else {
            self.accounts.insert_mut(account.address(), account);
        }
    }

    /// Sets an account's nanotons. An absent account becomes uninitialized.
    pub fn set_balance(&mut self, address: Address, coins: u128) -> Result<()> {
        self.edit(address, |account| account.balance.coins = coins)
    }

    /// Replaces an active account's persistent data.
    pub fn set_data(&mut self, address: Address, data: Cell) -> Result<()> {
        self.require_active(address)?;
        self.edit(address, |account| account.state.data = Some(data))
    }

    /// Replaces an active account's code.
    pub fn set_code(&mut self, address: Address, code: Cell) -> Result<()> {
        self.require_active(address)?;
        self.edit(address, |account| account.state.code = Some(code))
    }

    /// From now on the account runs `code`, but keeps its own in its state and in `MYCODE`. So its storage fees stay
    /// the same, and so do the addresses that it derives from its code.
    pub fn override_code(&mut self, address: Address, code: Cell) {
        self.overrides.insert_mut(address, code);
    }

    /// Completes a run of the account at `address` with what this chain does differently.
    pub(crate) fn complete_run(&self, address: Address, run: &mut Run) {
        self.apply_dialect(run, &address);
        if let Some(code) = self.overrides.get(&address) {
            run.code = code.clone().into();
        }
    }

    fn require_active(&self, account: Address) -> Result<()> {
        match self.look_up(account)?.status() {
            Status::Active => Ok(()),
            status => Err(Error::NoCode { account, status }),
        }
    }

    /// Changes an account. One that does not exist is created uninitialized.
    pub(crate) fn edit(&mut self, address: Address, change: impl FnOnce(&mut Update)) -> Result<()> {
        let account = self.look_up(address)?;
        let mut update = account.update();
        if update.status == Status::Absent {
            update.status = Status::Uninit;
            update.last_paid = self.block.now;
        }
        change(&mut update);
        self.put_account(account.updated(update, &self.config)?);
        Ok(())
    }

    pub(crate) fn is_treasury(&self, address: Address) -> bool {
        self.account(address).and_then(Account::code).is_some_and(is_treasury_code)
    }
}

/// Whether this is the code of a treasury.
pub fn is_treasury_code(code: &Cell) -> bool {
    code.bit_len() == 8 * TREASURY_CODE.len() && code.to_slice().to_bytes() == TREASURY_CODE
}
