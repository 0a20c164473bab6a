//! The block that a transaction is in, and the context that contracts find in c7.

use std::cell::RefCell;
use std::rc::Rc;

use super::content::Content;
use super::import::Inbound;
use super::{Account, Config, Currency, since};
use crate::crypto::sha256;
use crate::{Builder, Cell, Hash, Libraries, Run, Slice, Tuple, Value};

const CONTEXT_TAG: u32 = 0x076e_f1ea;

/// What a transaction takes from its block.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Block {
    /// The Unix time.
    pub now: u32,
    /// The least logical time of a transaction. The block's own is this, rounded down to a million.
    pub lt: u64,
    /// The random seed.
    pub seed: Hash,
    /// The public libraries.
    pub libraries: Libraries,
    /// What `PREVBLOCKSINFOTUPLE` gives.
    pub previous_blocks: Option<Tuple>,
    /// Whether every signature check succeeds.
    pub ignore_signatures: bool,
}

impl Block {
    /// Every block starts at a multiple of this logical time.
    pub const LT_STEP: u64 = 1_000_000;
}

/// An account's random seed, with the block's seed that it comes from.
#[derive(Clone, Default)]
pub(super) struct KeptSeed(RefCell<Option<Rc<(Hash, Value)>>>);

impl Content {
    fn random_seed(&self, of_block: &Hash) -> Value {
        let mut kept = self.seed.0.borrow_mut();
        if let Some((source, seed)) = kept.as_deref()
            && source == of_block
        {
            return seed.clone();
        }
        let mut seeded = sha256::Message::new();
        seeded.push(of_block);
        seeded.push(&self.address.account);
        let seed = Value::from(&seeded.digest());
        *kept = Some(Rc::new((*of_block, seed.clone())));
        seed
    }
}

/// The part of c7 that differs between the runs of one block.
pub(super) struct Context<'a> {
    pub account: &'a Content,
    pub address: &'a Slice,
    pub code: Option<&'a Cell>,
    pub lt: u64,
    pub balance: &'a Currency,
    pub inbound: Option<&'a Inbound>,
    /// What is left of the inbound value.
    pub value: Option<&'a Currency>,
    pub storage_fee: u128,
    pub debt: u128,
    pub precompiled_gas: Option<u64>,
}

impl Context<'_> {
    /// Puts a run in this context. Its stack, data and gas are left to the caller.
    pub fn prepare(&self, run: &mut Run, config: &Config, block: &Block) {
        run.c7.push(self.to_tuple(config, block).into());
        run.version = config.version;
        run.libraries = block.libraries.clone();
        run.ignore_signatures = block.ignore_signatures;
        run.max_data_depth = config.limits.max_vm_data_depth;
    }

    fn to_tuple(&self, config: &Config, block: &Block) -> Tuple {
        let nothing = Currency::default();
        let value = self.value.unwrap_or(&nothing);
        let mut entries = Vec::with_capacity(18);
        entries.extend([
            CONTEXT_TAG.into(),
            0.into(),
            0.into(),
            block.now.into(),
            (block.lt - block.lt % Block::LT_STEP).into(),
            self.lt.into(),
            self.account.random_seed(&block.seed),
            self.balance.to_value(),
            self.address.clone().into(),
            config.root().clone().into(),
        ]);
        if config.version >= since::CONTEXT_CODE {
            let previous_blocks = block.previous_blocks.clone().map_or(Value::NULL, Value::from);
            entries.extend([self.code.cloned().into(), value.to_value(), self.storage_fee.into(), previous_blocks]);
        }
        if config.version >= since::CONTEXT_PRICES {
            let precompiled_gas = self.precompiled_gas.map_or(Value::NULL, Value::from);
            entries.extend([config.unpacked(block.now).clone().into(), self.debt.into(), precompiled_gas]);
        }
        if config.version >= since::CONTEXT_MESSAGE {
            entries.push(self.message_entry(value).into());
        }
        entries.into()
    }

    fn message_entry(&self, value: &Currency) -> Tuple {
        let Some(Inbound { header, init, .. }) = self.inbound else {
            let mut entries = vec![Value::from(0); 10];
            entries[2] = no_address().into();
            entries[8] = Value::NULL;
            entries[9] = Value::NULL;
            return entries.into();
        };
        Tuple::from(vec![
            header.bounce.into(),
            header.bounced.into(),
            header.source.clone().into(),
            header.forward_fee.into(),
            header.created_lt.into(),
            header.created_at.into(),
            header.value.coins.into(),
            value.coins.into(),
            value.extra.clone().into(),
            init.as_ref().map(|(cell, _)| cell.clone()).into(),
        ])
    }
}

/// The address of no one, `addr_none`.
pub fn no_address() -> Slice {
    Builder::new().store_uint(0, 2).expect("two bits fit").to_slice()
}

impl Account {
    /// A run of this account's code on its data, in the context that a get-method has. Push the arguments and the
    /// method's number onto its stack. `None` if the account has no code.
    pub fn get_method_run(&self, config: &Config, block: &Block) -> Option<Run> {
        let mut run = self.in_context(Run::new(self.code()?.clone()), config, block);
        run.data = self.data().cloned().unwrap_or(run.data);
        Some(run)
    }

    /// Gives a run that has no c7 yet the context of this account, outside any transaction.
    pub fn in_context(&self, mut run: Run, config: &Config, block: &Block) -> Run {
        let account = &*self.content;
        let code = run.code.cell().clone();
        let context = Context {
            account,
            address: &account.written_address,
            code: Some(&code),
            lt: block.lt.max(account.next_lt),
            balance: &account.balance,
            inbound: None,
            value: None,
            storage_fee: 0,
            debt: account.debt,
            precompiled_gas: config.precompiled_gas(&code),
        };
        context.prepare(&mut run, config, block);
        if let Some(own) = account.state.libraries.clone().filter(|_| config.version < since::PUBLIC_LIBRARIES_ONLY) {
            run.libraries.add_dictionary(own);
        }
        run
    }
}
