//! What a client does around each call, and the cells that the tests send.

use std::ffi::{CStr, CString, c_char};

use emulator::ffi::*;
use fift_vm::transaction::Config;
use fift_vm::{Address, Builder, Cell, Value, boc, serialize};
use serde_json::Value as Json;

pub const ADDRESS: Address = Address { workchain: 0, account: [7; 32] };
pub const SEED: &str = "00000000000000000000000000000000000000000000000000000000000000ff";

/// Text that a call can borrow.
pub struct Owned(CString);

impl Owned {
    pub fn new(text: impl Into<Vec<u8>>) -> Self {
        Self(CString::new(text).unwrap())
    }

    pub fn bag(cell: &Cell) -> Self {
        Self::new(boc::to_base64(cell))
    }

    /// # Safety
    ///
    /// The result must not outlive `self`.
    pub unsafe fn lend(&self) -> Text {
        unsafe { Text::new(self.0.as_ptr()) }
    }
}

pub fn null() -> Text {
    unsafe { Text::new(std::ptr::null()) }
}

/// Reads a reply, and frees it as C would.
pub fn take(reply: *mut c_char) -> Json {
    let json = serde_json::from_slice(unsafe { CStr::from_ptr(reply) }.to_bytes()).unwrap();
    unsafe { libc::free(reply.cast()) };
    json
}

pub fn cell_of(bag: &Json) -> Cell {
    boc::from_base64(bag.as_str().unwrap()).unwrap()
}

pub fn stack_of(reply: &Json) -> Vec<Value> {
    serialize::stack_from_cell(&cell_of(&reply["stack"])).unwrap()
}

/// A cell of the bytes that these digits spell. Spaces between instructions are skipped.
pub fn code(digits: &str) -> Cell {
    Builder::new().store_bytes(&hex::decode(digits.replace(' ', "")).unwrap()).unwrap().build().unwrap()
}

pub fn config() -> Owned {
    Owned::bag(Config::mainnet().root())
}

pub fn machine(code: &Cell, verbosity: i32) -> Box<Handle> {
    let data = Owned::bag(&Cell::default());
    unsafe { tvm_emulator_create(Owned::bag(code).lend(), data.lend(), verbosity) }.unwrap()
}

/// Runs method 0.
pub fn get(machine: &Handle, arguments: &[Value]) -> Json {
    let stack = Owned::bag(&serialize::stack_to_cell(arguments).unwrap());
    take(unsafe { tvm_emulator_run_get_method(Some(machine), 0, stack.lend()) })
}

pub fn transactions(verbosity: i32) -> Box<Handle> {
    unsafe { transaction_emulator_create(config().lend(), verbosity) }.unwrap()
}

/// A `ShardAccount` with no account in it.
pub fn absent_account(last_lt: u64) -> Cell {
    let none = Builder::new().store_bit(false).unwrap().build().unwrap();
    let mut shard_account = Builder::new();
    shard_account.store_ref(none).unwrap().store_bytes(&[0; 32]).unwrap().store_uint(last_lt, 64).unwrap();
    shard_account.build().unwrap()
}

/// An internal message of one TON that deploys `code`.
pub fn deployment(code: &Cell) -> Cell {
    let only_code = 0b00100;
    let init = Builder::new().store_uint(only_code, 5).unwrap().store_ref(code.clone()).unwrap().build().unwrap();
    let to = Address { workchain: 0, account: *init.hash() };
    let mut message = Builder::new();
    to.store(ADDRESS.store(message.store_uint(0b0100, 4).unwrap()).unwrap()).unwrap();
    message.store_coins(1_000_000_000).unwrap().store_same(false, 1 + 4 + 4 + 64 + 32).unwrap();
    message.store_uint(0b110, 3).unwrap().store_ref(init).unwrap().build().unwrap()
}

pub fn deliver(emulator: &Handle, account: &Cell, message: &Cell) -> Json {
    let account = Owned::bag(account);
    let message = Owned::bag(message);
    take(unsafe { transaction_emulator_emulate_transaction(Some(emulator), account.lend(), message.lend()) })
}
