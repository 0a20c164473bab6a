//! Accounts, as a shard keeps them.

use std::fmt;
use std::rc::Rc;

use super::content::Content;
use super::layout::{open, well_formed};
use super::record::Effects;
use super::{Currency, Error};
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

/// One account, with the time and hash of its last transaction: a `ShardAccount`. A clone shares it.
#[derive(Clone)]
pub struct Account {
    pub(super) content: Rc<Content>,
    pub(super) last_lt: u64,
    pub(super) last_hash: LastHash,
}

/// The hash of an account's last transaction.
#[derive(Clone)]
pub(super) enum LastHash {
    Known(Hash),
    /// That of a transaction whose cell may not have been made yet.
    Of(Rc<Effects>),
}

impl LastHash {
    pub fn get(&self) -> &Hash {
        match self {
            Self::Known(hash) => hash,
            Self::Of(effects) => effects.cell().hash(),
        }
    }
}

const MALFORMED: Error = Error::Account("it is not a well-formed ShardAccount");

impl Account {
    /// An account that does not exist yet.
    pub fn absent(address: Address) -> Self {
        Self { content: Rc::new(Content::absent(address)), last_lt: 0, last_hash: LastHash::Known(Hash::default()) }
    }

    /// Reads a `ShardAccount`. An absent account does not say where it is, so it needs `address`; any other is
    /// checked against it.
    pub fn parse(shard_account: &Cell, address: Option<Address>) -> Result<Self, Error> {
        let read = || {
            let mut slice = open(shard_account)?;
            let (cell, last_hash, last_lt) = (slice.load_ref()?, slice.load_hash()?, slice.load_uint(64)?);
            well_formed(slice.is_empty())?;
            Ok::<_, Exception>((Content::read(cell)?, last_hash, last_lt))
        };
        let (content, last_hash, last_lt) = read().map_err(|_| MALFORMED)?;
        let content = match (content, address) {
            (None, None) => return Err(Error::Account("it is empty, so it has no address")),
            (None, Some(address)) => Rc::new(Content::absent(address)),
            (Some(content), Some(address)) if content.address != address => {
                return Err(Error::Account("it belongs to another address"));
            }
            (Some(content), _) if last_lt >= content.next_lt.max(1) => {
                return Err(Error::Account("its last transaction ends before it starts"));
            }
            (Some(content), _) if content.balance.extra_count().is_none() => {
                return Err(Error::Account("its extra currencies are malformed"));
            }
            (Some(content), _) => content,
        };
        Ok(Self { content, last_lt, last_hash: LastHash::Known(last_hash) })
    }

    /// The `ShardAccount` cell.
    pub fn to_cell(&self) -> Result<Cell, Error> {
        let mut builder = Builder::new();
        builder.store_ref(self.content.cell().clone())?;
        builder.store_bytes(self.last_hash.get())?.store_uint(self.last_lt, 64)?;
        Ok(builder.build()?)
    }

    /// Where the account is.
    #[inline]
    pub fn address(&self) -> Address {
        self.content.address
    }

    /// The stage of its life.
    #[inline]
    pub fn status(&self) -> Status {
        self.content.status
    }

    /// What it owns.
    #[inline]
    pub fn balance(&self) -> &Currency {
        &self.content.balance
    }

    /// Its code, if it is active and has any.
    #[inline]
    pub fn code(&self) -> Option<&Cell> {
        self.content.state.code.as_ref()
    }

    /// Its persistent data, if it is active and has any.
    #[inline]
    pub fn data(&self) -> Option<&Cell> {
        self.content.state.data.as_ref()
    }

    /// The least logical time that its next transaction can have.
    #[inline]
    pub fn next_lt(&self) -> u64 {
        self.content.next_lt
    }

    /// The Unix time up to which its storage is paid.
    #[inline]
    pub fn last_paid(&self) -> u32 {
        self.content.last_paid
    }
}

impl fmt::Debug for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Content { address, status, balance, debt, state, .. } = &*self.content;
        f.debug_struct("Account")
            .field("address", address)
            .field("status", status)
            .field("balance", balance)
            .field("debt", debt)
            .field("state", state)
            .field("last_lt", &self.last_lt)
            .finish_non_exhaustive()
    }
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
