//! Writing an account's next state.

use super::account::paid_roots;
use super::census::{Census, Index};
use super::layout::{Size, store_nonzero_coins};
use super::{Account, Block, Config, Currency, Error, StateInit, Status, since};
use crate::{Address, Builder, Cell, Hash, Slice};

/// With more cells than this and no storage dictionary on record, an account is counted again though unchanged.
const RECOUNT_ABOVE_CELLS: u64 = 25;

/// What a transaction, or a test, may change in an account.
pub struct Update {
    /// The stage of the account's life.
    pub status: Status,
    /// Kept only if the account is active.
    pub state: StateInit,
    /// What it owns.
    pub balance: Currency,
    /// The Unix time up to which its storage is paid.
    pub last_paid: u32,
    pub(super) written_address: Slice,
    /// The hash of its state, kept only if it is frozen.
    pub frozen_hash: Option<Hash>,
    /// Unpaid storage fees.
    pub debt: u128,
    /// The least logical time of its next transaction.
    pub next_lt: u64,
    /// Whatever counting of the state has been done already.
    pub(super) census: Option<Census>,
}

/// The part of an account that follows from its cells.
struct Usage {
    used: Size,
    index_hash: Option<Hash>,
    index: Index,
}

impl Account {
    /// An active account that owns `coins` nanotons, and has paid for its storage up to the time of `block`.
    pub fn active(
        address: Address,
        code: Cell,
        data: Cell,
        coins: u128,
        config: &Config,
        block: &Block,
    ) -> Result<Self, Error> {
        let absent = Self::absent(address);
        let (status, state) = (Status::Active, StateInit::new(code, data));
        absent.updated(Update { status, state, balance: coins.into(), last_paid: block.now, ..absent.update() }, config)
    }

    /// An update that changes nothing yet.
    pub(crate) fn update(&self) -> Update {
        Update {
            status: self.status,
            state: self.state.clone(),
            balance: self.balance.clone(),
            last_paid: self.last_paid,
            written_address: self.written_address.clone(),
            frozen_hash: self.frozen_hash,
            debt: self.debt,
            next_lt: self.next_lt,
            census: None,
        }
    }

    /// The account after `update`, with its storage counted.
    pub(crate) fn updated(&self, mut update: Update, config: &Config) -> Result<Self, Error> {
        if update.status == Status::Absent {
            return Ok(Self { last_lt: self.last_lt, last_hash: self.last_hash, ..Self::absent(self.address) });
        }
        let mut storage = Builder::new();
        storage.store_uint(update.next_lt, 64)?;
        update.balance.store(&mut storage)?;
        if update.status == Status::Active {
            update.state.store(storage.store_bit(true)?)?;
        } else {
            update.state = StateInit::default();
            match update.frozen_hash.filter(|_| update.status == Status::Frozen) {
                Some(hash) => storage.store_uint(0b01, 2)?.store_bytes(&hash)?,
                None => storage.store_uint(0b00, 2)?,
            };
        }
        let own_bits = storage.bit_len() as u64;
        let Usage { used, index_hash, index } = self.usage_after(&mut update, own_bits, config)?;

        let mut builder = Builder::new();
        builder.store_bit(true)?.store_slice(&update.written_address)?;
        used.store(&mut builder)?;
        builder.store_uint(index_hash.is_some().into(), 3)?;
        if let Some(hash) = &index_hash {
            builder.store_bytes(hash)?;
        }
        store_nonzero_coins(builder.store_uint(update.last_paid.into(), 32)?, update.debt)?;
        let cell = builder.store_builder(&storage)?.build()?;
        if update.status == Status::Active && Address::fills(&update.written_address) {
            let mut content = cell.to_slice();
            content.skip(1, 0)?;
            return Ok(Self {
                address: self.address,
                // The old slice would keep the old state alive.
                written_address: content.load_slice(Address::BITS, 0)?,
                anycast: None,
                status: Status::Active,
                state: update.state,
                frozen_hash: None,
                balance: update.balance,
                debt: update.debt,
                last_paid: update.last_paid,
                used,
                own_bits,
                index_hash,
                index,
                next_lt: update.next_lt,
                last_lt: self.last_lt,
                last_hash: self.last_hash,
                cell,
            });
        }
        // In the rare cases, reading the cell back leaves no room for the fields and the cell to disagree.
        let Ok(Some(written)) = Self::read(cell) else {
            return Err(Error::Account("its workchain has no standard addresses"));
        };
        Ok(Self { index, last_lt: self.last_lt, last_hash: self.last_hash, ..written })
    }

    fn usage_after(&self, update: &mut Update, own_bits: u64, config: &Config) -> Result<Usage, Error> {
        let pays_for_extra = config.version < since::SEPARATE_EXTRA_CURRENCIES;
        let keeps_roots = update.state.roots() == self.state.roots()
            && (!pays_for_extra || update.balance.extra == self.balance.extra);
        let roots = |state, balance: &Currency| paid_roots(state, balance.extra.as_ref().filter(|_| pays_for_extra));
        // Only the cells count, whichever parts of the account they are.
        let has_same_cells = keeps_roots || roots(&update.state, &update.balance) == roots(&self.state, &self.balance);
        let indexed = config.version >= since::STORAGE_DICTIONARY && !self.address.is_masterchain();
        let lacks_index = indexed && self.index_hash.is_none() && self.used.cells > RECOUNT_ABOVE_CELLS;

        if self.status != Status::Absent && !lacks_index && has_same_cells {
            let bits = self.used.bits.wrapping_sub(self.own_bits).wrapping_add(own_bits);
            let (index_hash, index) =
                if indexed { (self.index_hash, self.index.clone()) } else { (None, Index::Unknown) };
            return Ok(Usage { used: Size { bits, ..self.used }, index_hash, index });
        }
        let mut census = update.census.take().unwrap_or_else(|| self.census());
        census.replace_roots(roots(&update.state, &update.balance));
        let used = census.size + Size { cells: 1, bits: own_bits };
        if !indexed || used.cells < config.limits.acc_state_cells_for_storage_dict.into() {
            return Ok(Usage { used, index_hash: None, index: Index::Unknown });
        }
        let (hash, index) = census.into_index(&self.index)?;
        Ok(Usage { used, index_hash: Some(hash), index })
    }
}
