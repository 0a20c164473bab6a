//! Writing an account's next state.

use std::cell::OnceCell;
use std::mem;
use std::rc::Rc;

use super::census::{Census, CountedCodes, Index, KEEP_INDEX_ABOVE_CELLS};
use super::content::{Content, own_bits, paid_roots};
use super::layout::Size;
use super::{Account, Block, Config, Currency, Error, StateInit, Status, since};
use crate::{Address, Cell, Hash, Slice};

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
    index_hash: Option<OnceCell<Hash>>,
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
        self.content.update()
    }

    /// The account after `update`, with its storage counted.
    pub(crate) fn updated(&self, mut update: Update, config: &Config) -> Result<Self, Error> {
        let content = self.content.updated(&mut update, config, None)?;
        Ok(Self { content, last_lt: self.last_lt, last_hash: self.last_hash.clone() })
    }
}

impl Content {
    #[inline]
    pub(super) fn update(&self) -> Update {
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

    /// Takes the state out of `update`. With `codes`, the hash of the storage dictionary may wait until it is read.
    pub(super) fn updated(
        &self,
        update: &mut Update,
        config: &Config,
        codes: Option<&CountedCodes>,
    ) -> Result<Rc<Self>, Error> {
        if update.status == Status::Absent {
            return Ok(Rc::new(Self::absent(self.address)));
        }
        let is_active = update.status == Status::Active;
        if !is_active {
            update.state = StateInit::default();
        }
        let frozen_hash = update.frozen_hash.filter(|_| update.status == Status::Frozen);
        let own_bits = own_bits(&update.balance, is_active.then_some(&update.state), frozen_hash.is_some())?;
        let Usage { used, index_hash, index } = self.usage_after(update, own_bits, config, codes)?;
        // A part of the old account's cell would keep the old state alive.
        let holds_state = !update.written_address.cell().refs().is_empty() && Address::fills(&update.written_address);
        let content = Rc::new(Self {
            address: self.address,
            written_address: if holds_state { self.address.to_slice() } else { update.written_address.clone() },
            anycast: None,
            status: update.status,
            state: mem::take(&mut update.state),
            frozen_hash,
            balance: mem::take(&mut update.balance),
            debt: update.debt,
            last_paid: update.last_paid,
            used,
            own_bits,
            index_hash,
            index,
            next_lt: update.next_lt,
            seed: self.seed.clone(),
            cell: OnceCell::new(),
        });
        if content.can_wait() {
            return Ok(content);
        }
        // In the rare cases, reading the cell back leaves no room for the fields and the cell to disagree.
        let Ok(Some(mut written)) = Self::read(content.write()?) else {
            return Err(Error::Account("its workchain has no standard addresses"));
        };
        Rc::get_mut(&mut written).expect("it has just been read").index = content.index.clone();
        Ok(written)
    }

    /// A census to count the next state with, which has `code`.
    pub(super) fn census(&self, code: Option<&Cell>, codes: Option<&CountedCodes>) -> Census {
        let counted = codes.zip(code).map(|(codes, code)| codes.get(code));
        match (counted, &self.index) {
            (Some(code), _) if self.used.cells <= code.size.cells + KEEP_INDEX_ABOVE_CELLS => {
                Census::new().beside(code)
            }
            (_, Index::Kept(index)) => {
                let size = Size { cells: self.used.cells - 1, bits: self.used.bits - self.own_bits };
                Census::resume(paid_roots(&self.state, None), size, index.clone())
            }
            _ => Census::new(),
        }
    }

    fn usage_after(
        &self,
        update: &mut Update,
        own_bits: u64,
        config: &Config,
        codes: Option<&CountedCodes>,
    ) -> Result<Usage, Error> {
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
                if indexed { (self.index_hash.clone(), self.index.clone()) } else { (None, Index::Unknown) };
            return Ok(Usage { used: Size { bits, ..self.used }, index_hash, index });
        }
        let census = update.census.get_or_insert_with(|| self.census(update.state.code.as_ref(), codes));
        census.replace_roots(roots(&update.state, &update.balance));
        let used = census.size + Size { cells: 1, bits: own_bits };
        if !indexed || used.cells < config.limits.acc_state_cells_for_storage_dict.into() {
            return Ok(Usage { used, index_hash: None, index: Index::Unknown });
        }
        if !census.knows_references() {
            return Ok(Usage { used, index_hash: Some(OnceCell::new()), index: Index::Unknown });
        }
        let (hash, index) = census.finish_index(&self.index)?;
        Ok(Usage { used, index_hash: Some(hash.into()), index })
    }
}
