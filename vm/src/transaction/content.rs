//! What an `Account` cell says, and the way between the fields and that cell.

use std::cell::OnceCell;
use std::rc::Rc;

use super::account::{Anycast, load_account_address};
use super::census::{Census, Index, Roots};
use super::context::KeptSeed;
use super::layout::{Size, coins_bits, consumed, is_shallow, load_loose_coins, open, store_nonzero_coins, well_formed};
use super::{Currency, StateInit, Status};
use crate::{Address, Builder, Cell, Exception, Hash, Slice};

/// An account without its history.
pub(super) struct Content {
    pub address: Address,
    /// The address as the account's cell has it.
    pub written_address: Slice,
    pub anycast: Option<Anycast>,
    pub status: Status,
    /// Empty unless the account is active.
    pub state: StateInit,
    /// Present only if the account is frozen.
    pub frozen_hash: Option<Hash>,
    pub balance: Currency,
    /// Unpaid storage fees.
    pub debt: u128,
    pub last_paid: u32,
    /// What storage is paid for.
    pub used: Size,
    /// The bits of `used` that lie in the account's own cell.
    pub own_bits: u64,
    /// If the account records the hash of its storage dictionary. Until it is filled, it is that of the present state.
    pub index_hash: Option<OnceCell<Hash>>,
    /// The storage dictionary itself, as far as a transaction of ours has made it.
    pub index: Index,
    /// The least logical time of the next transaction.
    pub next_lt: u64,
    /// That of its last run, which its next is likely to share.
    pub seed: KeptSeed,
    /// The `Account` cell. It is left empty only if [`Self::can_wait`].
    pub cell: OnceCell<Cell>,
}

impl Content {
    pub fn absent(address: Address) -> Self {
        let mut none = Builder::new();
        none.store_bit(false).expect("one bit fits");
        Self {
            address,
            written_address: address.to_slice(),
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
            seed: KeptSeed::default(),
            cell: none.to_slice().cell().clone().into(),
        }
    }

    /// Reads an `Account` cell, which may say that there is none.
    pub fn read(cell: Cell) -> Result<Option<Rc<Self>>, Exception> {
        let slice = &mut open(&cell)?;
        if !slice.load_bit()? {
            well_formed(slice.is_empty())?;
            return Ok(None);
        }
        let (mut written_address, (address, mut anycast)) = consumed(slice, load_account_address)?;
        let used = Size::load(slice)?;
        let index_hash = match slice.load_uint(3)? {
            0b000 => None,
            0b001 => Some(slice.load_hash()?.into()),
            _ => return Err(Exception::CellUnderflow),
        };
        let last_paid = slice.load_uint(32)? as u32;
        let (debt, shortest_debt) = if slice.load_bit()? { load_loose_coins(slice)? } else { (0, true) };
        let own_bits = slice.bit_len() as u64;
        let next_lt = slice.load_uint(64)?;
        let (balance, shortest_balance) = Currency::load(slice)?;
        let (status, state, frozen_hash) = if slice.load_bit()? {
            (Status::Active, StateInit::load(slice)?, None)
        } else if slice.load_bit()? {
            (Status::Frozen, StateInit::default(), Some(slice.load_hash()?))
        } else {
            if anycast.take().is_some() {
                written_address = address.to_slice();
            }
            (Status::Uninit, StateInit::default(), None)
        };
        well_formed(slice.is_empty() && shortest_debt && shortest_balance)?;
        Ok(Some(Rc::new(Self {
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
            index: Index::Unknown,
            next_lt,
            seed: KeptSeed::default(),
            cell: cell.into(),
        })))
    }

    /// The `Account` cell.
    #[inline]
    pub fn cell(&self) -> &Cell {
        self.cell.get_or_init(|| self.write().expect("only an account that fits its cell waits for it"))
    }

    /// Whether writing the cell cannot fail, and reading it would give the same fields.
    pub fn can_wait(&self) -> bool {
        self.status == Status::Active
            && Address::fills(&self.written_address)
            && coins_bits(self.balance.coins | self.debt).is_some()
            && self.used.can_be_written()
            && self.state.roots().into_iter().chain([&self.balance.extra]).flatten().all(is_shallow)
    }

    pub fn write(&self) -> Result<Cell, Exception> {
        let builder = &mut Builder::new();
        self.used.store(builder.store_bit(true)?.store_slice(&self.written_address)?)?;
        builder.store_uint(self.index_hash.is_some().into(), 3)?;
        if let Some(hash) = &self.index_hash {
            builder.store_bytes(hash.get_or_init(|| Census::index_hash_of(paid_roots(&self.state, None))))?;
        }
        store_nonzero_coins(builder.store_uint(self.last_paid.into(), 32)?, self.debt)?;
        self.balance.store(builder.store_uint(self.next_lt, 64)?)?;
        if self.status == Status::Active {
            self.state.store(builder.store_bit(true)?)?;
        } else if let Some(hash) = &self.frozen_hash {
            builder.store_uint(0b01, 2)?.store_bytes(hash)?;
        } else {
            builder.store_uint(0b00, 2)?;
        }
        Ok(builder.build()?)
    }

    /// The address written without anycast.
    pub fn plain_address(&self) -> Slice {
        if self.anycast.is_some() { self.address.to_slice() } else { self.written_address.clone() }
    }
}

/// How many bits [`Content::write`] gives to the fields from the logical time on, which storage is paid for.
pub(super) fn own_bits(balance: &Currency, state: Option<&StateInit>, is_frozen: bool) -> Result<u64, Exception> {
    let balance_bits = coins_bits(balance.coins).ok_or(Exception::RangeCheck)? + 1;
    let state_bits = match state {
        Some(state) => 1 + state.bit_len(),
        None if is_frozen => 2 + 256,
        None => 2,
    };
    Ok(64 + balance_bits + state_bits)
}

/// The cells under an account that it pays storage for.
#[inline]
pub(super) fn paid_roots(state: &StateInit, extra_currencies: Option<&Cell>) -> Roots {
    let mut roots = Roots::new();
    for root in
        [extra_currencies, state.code.as_ref(), state.data.as_ref(), state.libraries.as_ref()].into_iter().flatten()
    {
        roots.push(root.clone());
    }
    roots
}
