//! Reading a `Transaction` cell, as far as it takes to make it again and to say how another differs.

use fift_vm::transaction::{Account, Input, Message, MessageKind};
use fift_vm::{Address, Cell, Dictionary, Exception, Hash, Slice};

use super::account::absent_after;

const TRANSACTION_TAG: u64 = 0b0111;
const HASH_UPDATE_TAG: u64 = 0x72;
const ABSENT_STATUS: u64 = 0b11;
const MESSAGE_INDEX_BITS: usize = 15;
/// The constructors of a description that networks make.
const ORDINARY_TAG: u64 = 0b0000;
const TICK_TAG: u64 = 0b0010;
const TOCK_TAG: u64 = 0b0011;

/// A transaction as a block has it.
#[derive(Clone, Debug)]
pub(crate) struct Recorded {
    /// The `Transaction` cell.
    pub cell: Cell,
    /// Its logical time.
    pub lt: u64,
    /// Its Unix time.
    pub now: u32,
    /// The account, without its workchain.
    pub(crate) account: Hash,
    pub(crate) previous_hash: Hash,
    pub(crate) previous_lt: u64,
    pub(crate) starts_absent: bool,
    message: Option<Cell>,
    is_tock: bool,
    /// The hashes of the `Account` cell before and after.
    state_before: Hash,
    state_after: Hash,
    sent: Vec<Cell>,
    total_fees: u128,
    storage_fee: u128,
    computation: Option<Computation>,
    action_code: Option<i32>,
}

#[derive(Clone, Copy, Debug)]
struct Computation {
    exit_code: i32,
    gas_used: u64,
    steps: u64,
}

/// One field in which two transactions differ.
pub(crate) struct Difference {
    /// What the field is called.
    pub field: String,
    /// Its value in the first.
    pub first: String,
    /// Its value in the second.
    pub second: String,
}

impl Recorded {
    /// Reads an ordinary, a tick or a tock transaction.
    pub fn parse(cell: &Cell) -> Result<Self, String> {
        Self::read(cell).map_err(|_| "the cell is not an ordinary, a tick or a tock transaction".to_owned())
    }

    fn read(cell: &Cell) -> Result<Self, Exception> {
        let mut root = cell.to_slice();
        require(root.load_uint(4)? == TRANSACTION_TAG)?;
        let account = root.load_hash()?;
        let lt = root.load_uint(64)?;
        let previous_hash = root.load_hash()?;
        let previous_lt = root.load_uint(64)?;
        let now = root.load_uint(32)? as u32;
        let sent_count = root.load_uint(MESSAGE_INDEX_BITS)? as usize;
        let starts_absent = root.load_uint(2)? == ABSENT_STATUS;
        root.skip(2, 0)?;

        let mut messages = root.load_ref()?.to_slice();
        let message = messages.load_maybe_ref()?;
        let outbound = Dictionary::unsigned(MESSAGE_INDEX_BITS).with_root(messages.load_maybe_ref()?);
        let sent = outbound.iter().take(sent_count).map(|entry| entry?.1.load_ref()).collect::<Result<_, _>>()?;

        let total_fees = load_currencies(&mut root)?;
        let mut update = root.load_ref()?.to_slice();
        require(update.load_uint(8)? == HASH_UPDATE_TAG)?;
        let state_before = update.load_hash()?;
        let state_after = update.load_hash()?;

        let mut description = root.load_ref()?.to_slice();
        let tag = description.load_uint(4)?;
        let storage_fee = match (tag, &message) {
            (ORDINARY_TAG, Some(_)) => load_storage_and_credit(&mut description)?,
            (TICK_TAG | TOCK_TAG, None) => load_storage(&mut description)?,
            _ => return Err(Exception::CellUnderflow),
        };
        let computation = load_computation(&mut description)?;
        let action_code = description.load_maybe_ref()?.map(|phase| action_code(phase.to_slice())).transpose()?;
        Ok(Self {
            cell: cell.clone(),
            lt,
            now,
            account,
            previous_hash,
            previous_lt,
            starts_absent,
            message,
            is_tock: tag == TOCK_TAG,
            state_before,
            state_after,
            sent,
            total_fees,
            storage_fee,
            computation,
            action_code,
        })
    }

    /// What it was about.
    pub fn input(&self) -> Input<'_> {
        match &self.message {
            Some(message) => Input::Message(message),
            None if self.is_tock => Input::Tock,
            None => Input::Tick,
        }
    }

    /// Whether it received an external message.
    pub fn is_external(&self) -> bool {
        let message = self.message.as_ref().and_then(|cell| Message::parse(cell).ok());
        message.is_some_and(|message| message.header.kind == MessageKind::ExternalIn)
    }

    /// The account that it found, if that did not exist. One deleted in the same block still has its last transaction.
    pub(crate) fn absent_account(&self, address: Address) -> Option<Account> {
        absent_after(address, &self.previous_hash, self.previous_lt).ok().filter(|_| self.starts_absent)
    }

    /// Whether `account` is exactly the one that it found.
    pub(crate) fn starts_from(&self, account: &Account) -> bool {
        let Ok(shard_account) = account.to_cell() else { return false };
        shard_account.refs().first().is_some_and(|state| *state.hash() == self.state_before)
    }

    /// The fields that tell two transactions apart. There may be none, though their hashes differ.
    pub fn differences(&self, other: &Self) -> Vec<Difference> {
        let message_count = self.sent.len().max(other.sent.len());
        let pairs = self.fields(message_count).into_iter().zip(other.fields(message_count));
        let differing = pairs.filter(|(first, second)| first != second);
        differing.map(|((field, first), (_, second))| Difference { field, first, second }).collect()
    }

    fn fields(&self, message_count: usize) -> Vec<(String, String)> {
        let short = |hash: &Hash| format!("{}…", hex::encode(&hash[..4]));
        let mut fields = Vec::new();
        let mut add = |name: &str, value: Option<String>| {
            fields.push((name.to_owned(), value.unwrap_or_else(|| "none".to_owned())));
        };
        add("account before", Some(short(&self.state_before)));
        add("storage fee", Some(self.storage_fee.to_string()));
        add("exit code", self.computation.map(|run| run.exit_code.to_string()));
        add("gas", self.computation.map(|run| run.gas_used.to_string()));
        add("steps", self.computation.map(|run| run.steps.to_string()));
        add("action result", self.action_code.map(|code| code.to_string()));
        add("total fees", Some(self.total_fees.to_string()));
        for index in 0..message_count {
            add(&format!("message {}", index + 1), self.sent.get(index).map(|message| short(message.hash())));
        }
        add("account after", Some(short(&self.state_after)));
        fields
    }
}

fn require(condition: bool) -> Result<(), Exception> {
    if condition { Ok(()) } else { Err(Exception::CellUnderflow) }
}

/// Gives the nanotons, and skips the extra currencies.
fn load_currencies(slice: &mut Slice) -> Result<u128, Exception> {
    let coins = slice.load_coins()?;
    slice.load_maybe_ref()?;
    Ok(coins)
}

fn skip_optional_coins(slice: &mut Slice) -> Result<(), Exception> {
    if slice.load_bit()? {
        slice.load_coins()?;
    }
    Ok(())
}

fn skip_status_change(slice: &mut Slice) -> Result<(), Exception> {
    if slice.load_bit()? { slice.skip(1, 0) } else { Ok(()) }
}

/// A number after a count of its bytes.
fn load_counted(slice: &mut Slice, count_bits: usize) -> Result<u64, Exception> {
    let bytes = slice.load_uint(count_bits)? as usize;
    slice.load_uint(8 * bytes)
}

fn load_code(slice: &mut Slice) -> Result<i32, Exception> {
    Ok((slice.load_uint(32)? as u32).cast_signed())
}

/// Gives the fee.
fn load_storage(description: &mut Slice) -> Result<u128, Exception> {
    let fee = description.load_coins()?;
    skip_optional_coins(description)?;
    skip_status_change(description)?;
    Ok(fee)
}

/// Gives the storage fee.
fn load_storage_and_credit(description: &mut Slice) -> Result<u128, Exception> {
    let _is_credit_first = description.load_bit()?;
    let fee = if description.load_bit()? { load_storage(description)? } else { 0 };
    if description.load_bit()? {
        skip_optional_coins(description)?;
        load_currencies(description)?;
    }
    Ok(fee)
}

fn load_computation(description: &mut Slice) -> Result<Option<Computation>, Exception> {
    const LONG_SKIP_REASON: u64 = 0b11;

    if !description.load_bit()? {
        if description.load_uint(2)? == LONG_SKIP_REASON {
            description.skip(1, 0)?;
        }
        return Ok(None);
    }
    let _flags = description.load_uint(3)?;
    let _gas_fee = description.load_coins()?;
    let mut details = description.load_ref()?.to_slice();
    let gas_used = load_counted(&mut details, 3)?;
    let _gas_limit = load_counted(&mut details, 3)?;
    if details.load_bit()? {
        let _gas_credit = load_counted(&mut details, 2)?;
    }
    let _mode = details.load_uint(8)?;
    let exit_code = load_code(&mut details)?;
    if details.load_bit()? {
        let _exit_argument = load_code(&mut details)?;
    }
    Ok(Some(Computation { exit_code, gas_used, steps: details.load_uint(32)? }))
}

fn action_code(mut phase: Slice) -> Result<i32, Exception> {
    let _flags = phase.load_uint(3)?;
    skip_status_change(&mut phase)?;
    skip_optional_coins(&mut phase)?;
    skip_optional_coins(&mut phase)?;
    load_code(&mut phase)
}
