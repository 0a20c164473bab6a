//! The state of a chain, with its time and its network's settings.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use fift_vm::internal::CountedCodes;
use fift_vm::transaction::{Account, Block, Config};
use fift_vm::{Address, Cell, Engine, Hash, Tuple};
use rpds::{RedBlackTreeMap, RedBlackTreeSet};

use crate::Cascade;
use crate::cascade::History;
use crate::everscale::InitialCodes;
use crate::flight::Flight;
use crate::labels::AccountNames;
use crate::source::Source;

/// 15 January 2027, when the built-in storage prices are all in force.
const START_TIME: u32 = 1_800_000_000;
const DEFAULT_TRANSACTION_LIMIT: usize = 10_000;
/// A transaction whose cells wait stays in memory, so only this many do.
const MAX_DEFERRALS: usize = 256;

/// Accounts, and the messages on their way between them.
///
/// A clone takes constant time, and shares all that neither side changes afterwards. That is how to save and restore:
///
/// ```
/// let mut chain = fift_chain::Chain::new();
/// let saved = chain.clone();
/// chain.advance(3600);
/// chain = saved;
/// assert_eq!(chain.now(), 1_800_000_000);
/// ```
#[derive(Clone)]
pub struct Chain {
    pub(crate) config: Rc<Config>,
    /// Time, seed, libraries and whether signatures are checked.
    pub(crate) block: Block,
    /// Where new treasuries and contracts go.
    pub(crate) workchain: i32,
    pub(crate) accounts: RedBlackTreeMap<Address, Account>,
    /// Has the accounts that the chain has not written.
    pub(crate) source: Option<Rc<dyn Source>>,
    /// The accounts that are gone, whatever the source says.
    pub(crate) deleted: RedBlackTreeSet<Address>,
    /// What accounts run in place of their own code.
    pub(crate) overrides: RedBlackTreeMap<Address, Cell>,
    pub(crate) names: AccountNames,
    /// Kept only under the Everscale dialect.
    pub(crate) initial_codes: Option<InitialCodes>,
    /// No transaction or message so far has a later logical time.
    pub(crate) latest_lt: u64,
    pub(crate) flight: Rc<Flight>,
    pub(crate) history: Rc<History>,
    pub(crate) transaction_limit: usize,
    /// How many more transactions make their cells, and their accounts', only if someone reads them.
    pub(crate) deferrals: usize,
    pub(crate) counted_codes: Rc<CountedCodes>,
    /// Made on first use. Clones share it, since it holds only decoded code.
    pub(crate) engine: Rc<RefCell<Option<Engine>>>,
}

impl Chain {
    /// An empty chain with mainnet's prices and limits, at Unix time 1,800,000,000.
    pub fn new() -> Self {
        Self::with_config(Config::mainnet())
    }

    /// An empty chain of another network.
    pub fn with_config(config: Config) -> Self {
        let mut block = Block::default();
        block.now = START_TIME;
        block.lt = Block::LT_STEP;
        block.invent_previous_blocks(Block::DEFAULT_LAST_BLOCK);
        Self {
            config: Rc::new(config),
            latest_lt: block.lt,
            block,
            workchain: 0,
            accounts: RedBlackTreeMap::new(),
            source: None,
            deleted: RedBlackTreeSet::new(),
            overrides: RedBlackTreeMap::new(),
            names: AccountNames::default(),
            initial_codes: None,
            flight: Rc::default(),
            history: Rc::default(),
            transaction_limit: DEFAULT_TRANSACTION_LIMIT,
            deferrals: MAX_DEFERRALS,
            counted_codes: Rc::default(),
            engine: Rc::default(),
        }
    }

    /// The network's configuration.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Replaces the network's configuration, its global version included.
    pub fn set_config(&mut self, config: Config) {
        self.config = Rc::new(config);
    }

    /// The nanotons that so much gas costs in the [current workchain](Chain::set_workchain).
    pub fn gas_fee(&self, gas: u64) -> u128 {
        self.config.gas_fee(self.is_masterchain(), gas)
    }

    /// The nanotons that forwarding a message costs there, by the distinct cells below its first and their bits.
    pub fn forward_fee(&self, cells: u32, bits: u32) -> u128 {
        self.config.forward_fee(self.is_masterchain(), cells, bits)
    }

    /// The nanotons that storing so much costs there, from now on.
    pub fn storage_fee(&self, cells: u32, bits: u32, seconds: u32) -> u128 {
        self.config.storage_fee(self.is_masterchain(), cells, bits, self.now()..self.now().saturating_add(seconds))
    }

    fn is_masterchain(&self) -> bool {
        Address { workchain: self.workchain, ..Address::default() }.is_masterchain()
    }

    /// Makes up the previous blocks of a masterchain whose last block has this number. They stay until they are set
    /// again.
    pub fn set_last_block(&mut self, number: u32) {
        self.block.invent_previous_blocks(number);
    }

    /// Sets what `PREVBLOCKSINFOTUPLE` gives.
    pub fn set_previous_blocks(&mut self, blocks: Option<Tuple>) {
        self.block.previous_blocks = blocks;
    }

    /// The Unix time, which moves only when it is told to.
    pub fn now(&self) -> u32 {
        self.block.now
    }

    /// Sets the Unix time. It may be set back.
    pub fn set_now(&mut self, now: u32) {
        self.block.now = now;
    }

    /// Moves the time on, at most to the last second that 32 bits hold. Storage fees follow.
    pub fn advance(&mut self, seconds: u32) {
        self.block.now = self.block.now.saturating_add(seconds);
    }

    /// Sets the logical time of the block, until the next cascade begins: use it between [`Chain::post`] and
    /// [`Chain::step`].
    pub fn set_lt(&mut self, lt: u64) {
        self.block.lt = lt;
        self.latest_lt = self.latest_lt.max(lt);
    }

    /// Sets the random seed of every block, which starts as zeros.
    pub fn set_seed(&mut self, seed: Hash) {
        self.block.seed = seed;
    }

    /// Sets where new treasuries and contracts go: 0 at first, -1 for the masterchain.
    pub fn set_workchain(&mut self, workchain: i8) {
        self.workchain = workchain.into();
    }

    /// With `false`, every signature check succeeds.
    pub fn check_signatures(&mut self, checked: bool) {
        self.block.ignore_signatures = !checked;
    }

    /// Publishes a library, and gives the library cell that stands for it.
    pub fn add_library(&mut self, library: &Cell) -> Cell {
        self.block.libraries.insert(library);
        Cell::library(library.hash())
    }

    /// Sets after how many transactions a cascade is taken to be endless: 10,000 at first.
    pub fn set_transaction_limit(&mut self, limit: usize) {
        self.transaction_limit = limit;
    }

    /// Says whether the cells of the next transactions and accounts are likely to be read. That changes only the speed:
    /// one that is not read need not be made, and one that is costs least at once.
    pub(crate) fn expect_readers(&mut self, are_expected: bool) {
        self.deferrals = if are_expected { 0 } else { MAX_DEFERRALS };
    }

    /// The last cascade, as far as it has gone.
    pub fn cascade(&self) -> Cascade {
        Cascade { history: Rc::clone(&self.history), names: self.names.clone() }
    }
}

impl Default for Chain {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chain")
            .field("now", &self.now())
            .field("accounts", &self.accounts.keys().collect::<Vec<_>>())
            .field("in_flight", &self.in_flight())
            .finish_non_exhaustive()
    }
}
