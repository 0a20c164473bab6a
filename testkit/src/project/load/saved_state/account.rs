//! An account of which a file may tell only a part.

use fift_vm::internal::AccountInternals;
use fift_vm::transaction::{self, Account, Config, Currency, StateInit, Status};
use fift_vm::{Address, Builder, Cell, Hash};

/// What is known of a saved account.
#[derive(Clone)]
pub struct SavedAccount {
    /// Set if the file had every bit of it.
    pub(super) whole: Option<Account>,
    pub(super) address: Option<Address>,
    pub(super) status: Status,
    pub(super) state: StateInit,
    pub(super) balance: Option<Currency>,
    pub(super) frozen_hash: Option<Hash>,
    pub(super) last_lt: u64,
    pub(super) last_hash: Hash,
    pub(super) last_paid: Option<u32>,
    pub(super) debt: u128,
}

/// What stands in for the facts that a file lacks.
pub struct Circumstances<'a> {
    /// Where an account without an address goes.
    pub workchain: i32,
    /// The nanotons of an account without a balance.
    pub coins: u128,
    /// The time up to which its storage is paid.
    pub now: u32,
    /// How its storage is counted.
    pub config: &'a Config,
}

impl SavedAccount {
    pub(super) fn new(status: Status, state: StateInit) -> Self {
        Self {
            whole: None,
            address: None,
            status,
            state,
            balance: None,
            frozen_hash: None,
            last_lt: 0,
            last_hash: Hash::default(),
            last_paid: None,
            debt: 0,
        }
    }

    /// Reads a `ShardAccount`, an `Account`, or a `StateInit` with code. No working code has one of these layouts.
    pub(super) fn of_cell(cell: &Cell) -> Option<Self> {
        if cell.is_exotic() {
            return None;
        }
        if let Ok(account) = Account::parse(cell, None) {
            return Some(Self::of_whole(account));
        }
        // Only an empty account is refused without an address and taken with any.
        if Account::parse(cell, Some(Address::default())).is_ok() {
            return Some(Self::new(Status::Absent, StateInit::default()));
        }
        let wrapped = shard_account(cell, &Hash::default(), 0).ok()?;
        if let Ok(account) = Account::parse(&wrapped, None) {
            return Some(Self::of_whole(account));
        }
        let state = StateInit::parse(cell.to_slice()).ok().filter(|state| state.code.is_some())?;
        Some(Self::new(Status::Active, state))
    }

    fn of_whole(account: Account) -> Self {
        let mut saved = Self::new(account.status(), account.update().state);
        saved.address = Some(account.address());
        saved.balance = Some(account.balance().clone());
        saved.whole = Some(account);
        saved
    }

    /// The same account, known to be at `address` if there is one.
    pub(super) fn at(mut self, address: Option<Address>) -> Result<Self, String> {
        if let (Some(own), Some(wanted)) = (self.address, address)
            && own != wanted
        {
            return Err(format!("it holds the account {own}, not {wanted}"));
        }
        self.address = self.address.or(address);
        Ok(self)
    }

    /// Where it is, if the file says so.
    pub fn address(&self) -> Option<Address> {
        self.address
    }

    /// Its nanotons, if the file says so.
    pub fn coins(&self) -> Option<u128> {
        self.balance.as_ref().map(|balance| balance.coins)
    }

    /// Its persistent data.
    pub fn data(&self) -> Option<Cell> {
        self.state.data.clone()
    }

    pub(super) fn code(&self) -> Result<Cell, String> {
        let cause = match self.status {
            Status::Active => "is active, but has no code",
            Status::Frozen => "is frozen, so it has no code",
            Status::Uninit => "is uninitialized, so it has no code",
            _ => "does not exist",
        };
        self.state.code.clone().ok_or_else(|| format!("the account in it {cause}"))
    }

    /// The whole account. One that does not say where it is goes to the address of its state.
    pub fn complete(self, circumstances: &Circumstances<'_>) -> Result<Account, String> {
        if let Some(account) = self.whole {
            return Ok(account);
        }
        let address = match self.address {
            Some(address) => address,
            None if self.status == Status::Active => {
                self.state.address(circumstances.workchain).map_err(|error| error.to_string())?
            }
            None => {
                let advice = "`load-account-at` takes the address";
                return Err(format!("it has neither an address nor a state to derive one from; {advice}"));
            }
        };
        self.write(address, circumstances).map_err(|error| error.to_string())
    }

    fn write(self, address: Address, circumstances: &Circumstances<'_>) -> Result<Account, transaction::Error> {
        let blank = absent_after(address, &self.last_hash, self.last_lt)?;
        let mut update = blank.update();
        update.status = self.status;
        update.state = self.state;
        update.balance = self.balance.unwrap_or_else(|| circumstances.coins.into());
        update.frozen_hash = self.frozen_hash;
        update.last_paid = self.last_paid.unwrap_or(circumstances.now);
        update.debt = self.debt;
        update.next_lt = self.last_lt.saturating_add(1);
        blank.updated(update, circumstances.config)
    }
}

/// An account that does not exist, and yet has a last transaction.
pub(super) fn absent_after(address: Address, last_hash: &Hash, last_lt: u64) -> Result<Account, transaction::Error> {
    let no_account = Builder::new().store_bit(false)?.build()?;
    Account::parse(&shard_account(&no_account, last_hash, last_lt)?, Some(address))
}

fn shard_account(account: &Cell, last_hash: &Hash, last_lt: u64) -> Result<Cell, transaction::Error> {
    let mut builder = Builder::new();
    builder.store_ref(account.clone())?;
    builder.store_bytes(last_hash)?;
    builder.store_uint(last_lt, 64)?;
    Ok(builder.build()?)
}
