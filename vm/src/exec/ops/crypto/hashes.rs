//! Hashes of cells and of data.

use sha2::{Digest, Sha256};

use super::whole_bytes;
use crate::crypto::digest::ALGORITHMS;
use crate::dict::Meter;
use crate::exec::ops::prelude::*;
use crate::{Hash, View};

pub(in crate::exec::ops) const ROWS: &[Instruction] = &[
    op("F900", "HASHCU", &[], hash_cell).quick(Quick::HashCell),
    op("F901", "HASHSU", &[], hash_slice),
    op("F902", "SHA256U", &[], sha256),
    op("F904", "HASHEXT", &[U8], |vm, op| hash_many(vm, op, Order::Forward, Output::Pushed)).since(4),
    op("F905", "HASHEXTR", &[U8], |vm, op| hash_many(vm, op, Order::Reversed, Output::Pushed)).since(4),
    op("F906", "HASHEXTA", &[U8], |vm, op| hash_many(vm, op, Order::Forward, Output::Appended)).since(4),
    op("F907", "HASHEXTAR", &[U8], |vm, op| hash_many(vm, op, Order::Reversed, Output::Appended)).since(4),
    op("F916", "HASHBU", &[], hash_builder).since(12),
];

/// In place of a hash function's number: it is on the stack.
const ALGORITHM_ON_STACK: usize = 255;
/// From this version on, the stack's depth is checked for all of HASHEXT's operands.
const DEPTH_CHECK_VERSION: u32 = 9;

#[derive(PartialEq)]
enum Order {
    Forward,
    Reversed,
}

#[derive(PartialEq)]
enum Output {
    Pushed,
    Appended,
}

fn hash_cell(vm: &mut Machine, _: &Op) -> Step {
    let cell = vm.stack.pop_cell()?;
    vm.stack.give(cell.hash())
}

fn hash_slice(vm: &mut Machine, _: &Op) -> Step {
    let slice = vm.stack.pop_slice()?;
    let cell = vm.build(Builder::new().store_slice(&slice)?)?;
    vm.stack.give(cell.hash())
}

fn hash_builder(vm: &mut Machine, _: &Op) -> Step {
    let cell = vm.stack.pop_builder()?.build()?;
    vm.stack.give(cell.hash())
}

fn sha256(vm: &mut Machine, _: &Op) -> Step {
    let hash: Hash = Sha256::digest(whole_bytes(&vm.stack.pop_slice()?)?).into();
    vm.stack.give(&hash)
}

/// Bits gathered from many slices and builders.
#[derive(Default)]
struct Message {
    bytes: Vec<u8>,
    bit_len: usize,
}

impl Message {
    fn append(&mut self, part: &Value) -> Step {
        let slice = match part.view() {
            View::Slice(slice) => slice.clone(),
            View::Builder(builder) => builder.to_slice(),
            _ => return Err(TypeCheck),
        };
        let (start, shift) = (self.bit_len / 8, self.bit_len % 8);
        self.bit_len += slice.bit_len();
        self.bytes.resize(self.bit_len / 8 + 2, 0);
        for (at, byte) in (start..).zip(slice.to_bytes()) {
            let [high, low] = (u16::from(byte) << (8 - shift)).to_be_bytes();
            self.bytes[at] |= high;
            self.bytes[at + 1] = low;
        }
        Ok(())
    }
}

fn hash_many(vm: &mut Machine, op: &Op, order: Order, output: Output) -> Step {
    let strict = vm.version >= DEPTH_CHECK_VERSION;
    let mut number = op.index(0);
    if number == ALGORITHM_ON_STACK {
        vm.stack.require(if strict { 2 } else { 0 })?;
        number = vm.stack.pop_up_to(ALGORITHM_ON_STACK - 1)?;
    }
    let most = vm.stack.len() as i64 - 1 - i64::from(strict && output == Output::Appended);
    let count = vm.stack.pop_in(0..=most)? as usize;
    let algorithm = ALGORITHMS.get(number).ok_or(RangeCheck)?;
    let mut parts: Vec<_> = vm.stack.take_top(count)?.collect();
    if order == Order::Reversed {
        parts.reverse();
    }
    let mut message = Message::default();
    let gas_for_bytes = |message: &Message| (message.bit_len / 8 / algorithm.bytes_per_gas) as i64;
    for part in &parts {
        let paid = gas_for_bytes(&message);
        message.append(part)?;
        vm.charge(1 + gas_for_bytes(&message) - paid)?;
    }
    ensure(message.bit_len.is_multiple_of(8), CellUnderflow)?;
    let hash = (algorithm.hash)(&message.bytes[..message.bit_len / 8]);
    match (output, hash.as_chunks::<32>().0) {
        (Output::Appended, _) => vm.stack.top_builder()?.store_bytes(&hash).map(drop),
        (Output::Pushed, [word]) => vm.stack.give(word),
        (Output::Pushed, words) => vm.stack.give(words.iter().map(Value::from).collect::<Tuple>()),
    }
}
