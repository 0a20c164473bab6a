//! The emulator of whole transactions.

use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

use fift_vm::internal::receiving_account;
use fift_vm::transaction::{self, Account, Block, Input, Message, Rejection};
use fift_vm::{Address, Cell, Hash};

use crate::bag::{self, Bag};
use crate::error::{About, Error, Result};
use crate::log::{Log, LogOptions, Origin, run_logged};
use crate::workspace::Workspace;

/// The block in which transactions are made.
pub struct TransactionEmulator {
    config: Bag,
    /// The Unix time; 0 stands for the clock's.
    pub now: u32,
    /// The logical time; 0 stands for the block after the account's last transaction.
    pub lt: u64,
    /// The random seed. One of all zeros is replaced by a random one when it is first needed.
    pub seed: Hash,
    /// Whether every signature check succeeds.
    pub ignore_signatures: bool,
    /// The dictionary of public libraries.
    pub libraries: Option<Bag>,
    /// From [`Bag::parse_previous_blocks`].
    pub previous_blocks: Option<Bag>,
    /// What to log.
    pub log: LogOptions,
}

/// How a message, a tick or a tock was received. Cells are bags in base64.
pub enum Emulated {
    /// There is a transaction, whether or not the contract succeeded.
    Transaction {
        /// The `Transaction`.
        transaction: String,
        /// The `ShardAccount` afterwards.
        shard_account: String,
        /// The actions of a compute phase that succeeded.
        actions: Option<String>,
        /// The log of the run.
        log: Log,
    },
    /// The account did not accept an external message.
    NotAccepted {
        /// How its code ended; 0 if none ran.
        exit_code: i32,
        /// The log of the run.
        log: Log,
    },
}

impl Emulated {
    /// The error of [`Emulated::NotAccepted`]. Clients look for these words.
    pub const NOT_ACCEPTED: &str = "External message not accepted by smart contract";
}

impl TransactionEmulator {
    /// An emulator for the network whose configuration is `config`.
    pub fn new(config: Bag, log: LogOptions) -> Result<Self> {
        Self::check_config(&config)?;
        Ok(Self {
            config,
            now: 0,
            lt: 0,
            seed: Hash::default(),
            ignore_signatures: false,
            libraries: None,
            previous_blocks: None,
            log,
        })
    }

    /// A network names the account that holds its configuration. That tells its dictionary from any other cell.
    pub(crate) fn check_config(config: &Bag) -> Result<()> {
        let network = Workspace::with(|workspace| workspace.network(config))?;
        if !network.for_machines.names_its_account() {
            return Err(Error::new("the configuration: parameter 0 is missing, or is not an address of 256 bits"));
        }
        Ok(())
    }

    pub(crate) fn set_config(&mut self, config: Bag) -> Result<()> {
        Self::check_config(&config)?;
        self.config = config;
        Ok(())
    }

    /// Delivers a message to an account.
    pub fn deliver(&mut self, shard_account: &str, message: &str) -> Result<Emulated> {
        let message = bag::decode(message).about("the message")?;
        self.emulate(shard_account, Input::Message(&message))
    }

    /// Runs the transaction at the start of a block, or if `is_tock` the one at its end.
    pub fn tick_tock(&mut self, shard_account: &str, is_tock: bool) -> Result<Emulated> {
        self.emulate(shard_account, if is_tock { Input::Tock } else { Input::Tick })
    }

    fn emulate(&mut self, shard_account: &str, input: Input<'_>) -> Result<Emulated> {
        let shard_account = bag::decode(shard_account).about("the shard account")?;
        let account = open_account(&shard_account, input)?;
        if self.seed == Hash::default() {
            self.seed = random_seed();
        }
        Workspace::with(|workspace| {
            let network = workspace.network(&self.config)?;
            let config = network.for_transactions.as_ref().about("the configuration")?;
            let block = self.block(workspace, &shard_account)?;

            let mut log = Log::default();
            let mut actions = None;
            let result = transaction::execute(config, &block, &account, input, &mut |run| {
                let outcome = run_logged(&mut workspace.engine, run, self.log, Origin::Transaction, &mut log);
                actions = outcome.committed.as_ref().map(|committed| bag::encode(&committed.actions));
                outcome
            });
            match result {
                Ok(transaction) => Ok(Emulated::Transaction {
                    transaction: bag::encode(&transaction.cell),
                    shard_account: bag::encode(&transaction.account.to_cell().about("the new shard account")?),
                    actions,
                    log,
                }),
                Err(transaction::Error::Rejected(Rejection::NotImported(cause))) => Err(not_imported(&account, cause)),
                Err(transaction::Error::Rejected(rejection)) => {
                    Ok(Emulated::NotAccepted { exit_code: rejection.exit_code().unwrap_or(0), log })
                }
                Err(error) => Err(Error::new(error.to_string())),
            }
        })
    }

    fn block(&self, workspace: &mut Workspace, shard_account: &Cell) -> Result<Block> {
        let mut block = Block::default();
        block.now = if self.now == 0 { clock() } else { self.now };
        block.lt = if self.lt == 0 { next_block_lt(shard_account)? } else { self.lt };
        block.seed = self.seed;
        block.ignore_signatures = self.ignore_signatures;
        block.libraries = workspace.libraries(self.libraries.as_ref())?;
        block.previous_blocks = workspace.previous_blocks(self.previous_blocks.as_ref())?;
        Ok(block)
    }
}

/// An account that exists knows its address. One that does not is where the message is going.
fn open_account(shard_account: &Cell, input: Input<'_>) -> Result<Account> {
    let is_absent = shard_account.refs().first().is_some_and(|account| account.to_slice().peek_uint(1) == Ok(0));
    let address = match input {
        Input::Message(message) if is_absent => Some(destination(message)?),
        _ => None,
    };
    Account::parse(shard_account, address).about("the shard account")
}

fn destination(message: &Cell) -> Result<Address> {
    let message = Message::parse(message).map_err(|_| "it is not well-formed").about("the message")?;
    receiving_account(&message.header.destination).ok_or("it is not for a standard address").about("the message")
}

/// Tests written for Sandbox match the words before the colon.
fn not_imported(account: &Account, cause: &str) -> Error {
    let account = hex::encode_upper(account.address().account);
    Error::new(format!(
        "inbound external message rejected by account {account} before smart-contract execution: {cause}"
    ))
}

fn next_block_lt(shard_account: &Cell) -> Result<u64> {
    let mut fields = shard_account.to_slice();
    fields.load_hash().about("the shard account")?;
    let last_lt = fields.load_uint(64).about("the shard account")?;
    Ok((last_lt / Block::LT_STEP + 1).saturating_mul(Block::LT_STEP))
}

fn clock() -> u32 {
    let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    elapsed.as_secs().try_into().unwrap_or(u32::MAX)
}

/// The standard library keys its hashers from the system's randomness, which is enough for an emulated block.
fn random_seed() -> Hash {
    let hasher = RandomState::new();
    std::array::from_fn(|index| hasher.hash_one(index) as u8)
}
