//! Accounts, as a shard keeps them.

use super::census::{Census, Index, Roots};
use super::layout::{Size, consumed, load_loose_coins, open, well_formed};
use super::{Currency, Error, StateInit};
use crate::address::MsgAddress;
use crate::{Address, Builder, Cell, Exception, Hash, Slice};

/// The stage of an account's life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It has a balance and no state.
    Uninit = 0b00,
    /// Its state was replaced by a hash, for unpaid storage.
    Frozen = 0b01,
    /// It has code and data.
    Active = 0b10,
    /// The shard knows nothing of it.
    Absent = 0b11,
}

/// An address of before version 10 whose first bits are replaced on delivery.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anycast {
    pub depth: u8,
    /// The account's 256 bits before the replacement.
    pub original: Hash,
}

/// One account, with the time and hash of its last transaction: a `ShardAccount`.
#[derive(Clone, Debug)]
pub struct Account {
    pub(super) address: Address,
    /// The address as the account's cell has it.
    pub(super) written_address: Slice,
    pub(super) anycast: Option<Anycast>,
    pub(super) status: Status,
    /// Empty unless the account is active.
    pub(super) state: StateInit,
    pub(super) frozen_hash: Option<Hash>,
    pub(super) balance: Currency,
    /// Unpaid storage fees.
    pub(super) debt: u128,
    pub(super) last_paid: u32,
    /// What storage is paid for.
    pub(super) used: Size,
    /// The bits of `used` that lie in the account's own cell.
    pub(super) own_bits: u64,
    pub(super) index_hash: Option<Hash>,
    /// The storage dictionary itself, as far as a transaction of ours has made it.
    pub(super) index: Index,
    /// The least logical time of the next transaction.
    pub(super) next_lt: u64,
    pub(super) last_lt: u64,
    pub(super) last_hash: Hash,
    /// The `Account` cell.
    pub(super) cell: Cell,
}

const MALFORMED: Error = Error::Account("it is not a well-formed ShardAccount");

impl Account {
    /// An account that does not exist yet.
    pub fn absent(address: Address) -> Self {
        let mut none = Builder::new();
        none.store_bit(false).expect("one bit fits");
        Self::blank(address, address.to_slice(), none.to_slice().cell().clone())
    }

    fn blank(address: Address, written_address: Slice, cell: Cell) -> Self {
        Self {
            address,
            written_address,
            anycast: None,
            status: Status::Absent,
            state: StateInit::default(),
            frozen_hash: None,
            balance: Currency::default(),
            debt: 0,
            last_paid: 0,
            used: Size::default(),
            own_bits: 0,
            index_hash: None,
            index: Index::Unknown,
            next_lt: 0,
            last_lt: 0,
            last_hash: Hash::default(),
            cell,
        }
    }

    /// Reads a `ShardAccount`. An absent account does not say where it is, so it needs `address`; any other is
    /// checked against it.
    pub fn parse(shard_account: &Cell, address: Option<Address>) -> Result<Self, Error> {
        let read = || {
            let mut slice = open(shard_account)?;
            let (cell, last_hash, last_lt) = (slice.load_ref()?, slice.load_hash()?, slice.load_uint(64)?);
            well_formed(slice.is_empty())?;
            Ok::<_, Exception>((Self::read(cell)?, last_hash, last_lt))
        };
        let (account, last_hash, last_lt) = read().map_err(|_| MALFORMED)?;
        let account = match (account, address) {
            (None, None) => return Err(Error::Account("it is empty, so it has no address")),
            (None, Some(address)) => Self::absent(address),
            (Some(account), Some(address)) if account.address != address => {
                return Err(Error::Account("it belongs to another address"));
            }
            (Some(account), _) if last_lt >= account.next_lt.max(1) => {
                return Err(Error::Account("its last transaction ends before it starts"));
            }
            (Some(account), _) if account.balance.extra_count().is_none() => {
                return Err(Error::Account("its extra currencies are malformed"));
            }
            (Some(account), _) => account,
        };
        Ok(Self { last_hash, last_lt, ..account })
    }

    /// Reads an `Account` cell, which may say that there is none.
    pub(super) fn read(cell: Cell) -> Result<Option<Self>, Exception> {
        let slice = &mut open(&cell)?;
        if !slice.load_bit()? {
            well_formed(slice.is_empty())?;
            return Ok(None);
        }
        let (written_address, (address, anycast)) = consumed(slice, load_account_address)?;
        let mut account = Self::blank(address, written_address, cell);
        account.used = Size::load(slice)?;
        account.index_hash = match slice.load_uint(3)? {
            0b000 => None,
            0b001 => Some(slice.load_hash()?),
            _ => return Err(Exception::CellUnderflow),
        };
        account.last_paid = slice.load_uint(32)? as u32;
        let (debt, shortest_debt) = if slice.load_bit()? { load_loose_coins(slice)? } else { (0, true) };
        account.own_bits = slice.bit_len() as u64;
        account.next_lt = slice.load_uint(64)?;
        let (balance, shortest_balance) = Currency::load(slice)?;
        account.debt = debt;
        account.balance = balance;
        account.anycast = anycast;
        if slice.load_bit()? {
            account.status = Status::Active;
            account.state = StateInit::load(slice)?;
        } else if slice.load_bit()? {
            account.status = Status::Frozen;
            account.frozen_hash = Some(slice.load_hash()?);
        } else {
            account.status = Status::Uninit;
            account.written_address = account.plain_address();
            account.anycast = None;
        }
        well_formed(slice.is_empty() && shortest_debt && shortest_balance)?;
        Ok(Some(account))
    }

    /// The `ShardAccount` cell.
    pub fn to_cell(&self) -> Result<Cell, Error> {
        let mut builder = Builder::new();
        builder.store_ref(self.cell.clone())?.store_bytes(&self.last_hash)?.store_uint(self.last_lt, 64)?;
        Ok(builder.build()?)
    }

    /// Where the account is.
    pub fn address(&self) -> Address {
        self.address
    }

    /// The stage of its life.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What it owns.
    pub fn balance(&self) -> &Currency {
        &self.balance
    }

    /// Its code, if it is active and has any.
    pub fn code(&self) -> Option<&Cell> {
        self.state.code.as_ref()
    }

    /// Its persistent data, if it is active and has any.
    pub fn data(&self) -> Option<&Cell> {
        self.state.data.as_ref()
    }

    /// The least logical time that its next transaction can have.
    pub fn next_lt(&self) -> u64 {
        self.next_lt
    }

    /// The Unix time up to which its storage is paid.
    pub fn last_paid(&self) -> u32 {
        self.last_paid
    }

    /// The address written without anycast.
    pub(super) fn plain_address(&self) -> Slice {
        if self.anycast.is_some() { self.address.to_slice() } else { self.written_address.clone() }
    }

    /// A census to count this account's next state with.
    pub(super) fn census(&self) -> Census {
        let Index::Kept(index) = &self.index else { return Census::new() };
        let size = Size { cells: self.used.cells - 1, bits: self.used.bits - self.own_bits };
        Census::resume(paid_roots(&self.state, None), size, index.clone())
    }
}

/// The cells under an account that it pays storage for.
pub(super) fn paid_roots(state: &StateInit, extra_currencies: Option<&Cell>) -> Roots {
    let mut roots = Roots::new();
    for root in
        [extra_currencies, state.code.as_ref(), state.data.as_ref(), state.libraries.as_ref()].into_iter().flatten()
    {
        roots.push(root.clone());
    }
    roots
}

/// Reads a standard address, and gives the account that it leads to.
#[inline(always)]
pub(super) fn load_account_address(slice: &mut Slice) -> Result<(Address, Option<Anycast>), Exception> {
    match Address::load_plain(slice) {
        Some(address) => Ok((address, None)),
        None => load_unusual_address(slice),
    }
}

#[cold]
fn load_unusual_address(slice: &mut Slice) -> Result<(Address, Option<Anycast>), Exception> {
    let MsgAddress::Internal { anycast, workchain, mut account, variable: false } = MsgAddress::load(slice)? else {
        return Err(Exception::CellUnderflow);
    };
    let original = account.load_hash()?;
    let Some(prefix) = anycast else { return Ok((Address { workchain, account: original }, None)) };
    let depth = prefix.bit_len();
    let account = with_prefix(&original, prefix.peek_uint(depth)? as u32, depth as u8);
    Ok((Address { workchain, account }, Some(Anycast { depth: depth as u8, original })))
}

/// The account that a message for this address reaches, if the address is a standard one.
pub fn receiving_account(destination: &Slice) -> Option<Address> {
    let (address, _) = load_account_address(&mut destination.clone()).ok()?;
    Some(address)
}

/// The first `depth` bits of an account's 256, for a depth below 32.
pub(super) fn prefix_of(account: &Hash, depth: u8) -> u32 {
    u32::from_be_bytes([account[0], account[1], account[2], account[3]]).unbounded_shr(32 - u32::from(depth))
}

/// An account's 256 bits with the first `depth` of them replaced by `prefix`.
pub(super) fn with_prefix(account: &Hash, prefix: u32, depth: u8) -> Hash {
    let difference = (prefix ^ prefix_of(account, depth)).unbounded_shl(32 - u32::from(depth));
    let mut replaced = *account;
    replaced.iter_mut().zip(difference.to_be_bytes()).for_each(|(byte, flipped)| *byte ^= flipped);
    replaced
}
