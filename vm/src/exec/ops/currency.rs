//! Amounts of currency: integers that are stored as a count of bytes and then those bytes.

use super::context::{inner_tuple, item, param};
use super::parse::LOAD;
use super::prelude::*;
use crate::dict::{Dict, Key, Meter};

pub(super) const ROWS: &[Instruction] = &[
    op("F880", "GETEXTRABALANCE", &[], extra_balance).since(10),
    op("FA00", "LDGRAMS", &[], |vm, _| LOAD.read(vm, |slice| COINS.load(slice))).quick(Quick::LoadCoins),
    op("FA01", "LDVARINT16", &[], |vm, _| LOAD.read(vm, |slice| SIGNED_16.load(slice))),
    op("FA02", "STGRAMS", &[], |vm, _| store(vm, COINS)).quick(Quick::StoreCoins),
    op("FA03", "STVARINT16", &[], |vm, _| store(vm, SIGNED_16)),
    op("FA04", "LDVARUINT32", &[], |vm, _| LOAD.read(vm, |slice| UNSIGNED_32.load(slice))),
    op("FA05", "LDVARINT32", &[], |vm, _| LOAD.read(vm, |slice| SIGNED_32.load(slice))),
    op("FA06", "STVARUINT32", &[], |vm, _| store(vm, UNSIGNED_32)),
    op("FA07", "STVARINT32", &[], |vm, _| store(vm, SIGNED_32)),
];

/// This many reads of an extra balance cost at most `CHEAP_READ_GAS` for their cell loads.
const CHEAP_READS: u32 = 5;
const CHEAP_READ_GAS: i64 = 200;
const CURRENCY_ID_BITS: usize = 32;

#[derive(Clone, Copy)]
struct Layout {
    count_bits: usize,
    signed: bool,
}

const COINS: Layout = Layout { count_bits: 4, signed: false };
const SIGNED_16: Layout = Layout { count_bits: 4, signed: true };
const UNSIGNED_32: Layout = Layout { count_bits: 5, signed: false };
const SIGNED_32: Layout = Layout { count_bits: 5, signed: true };

impl Layout {
    #[inline(always)]
    fn load(self, slice: &mut Slice) -> Step<Int> {
        let bytes = slice.load_uint(self.count_bits)? as usize;
        slice.load_int(8 * bytes, self.signed)
    }
}

#[inline(always)]
fn store(vm: &mut Machine, layout: Layout) -> Step {
    vm.stack.require(2)?;
    let (amount, builder) = (vm.stack.pop_int()?, vm.stack.top_builder()?);
    let bytes = amount.bit_size(layout.signed).ok_or(RangeCheck)?.div_ceil(8);
    ensure(bytes < 1 << layout.count_bits, RangeCheck)?;
    ensure(builder.has_room(layout.count_bits + 8 * bytes, 0), CellOverflow)?;
    builder.store_uint(bytes as u64, layout.count_bits)?.store_int(&amount, 8 * bytes, layout.signed).map(drop)
}

/// Loads cells for no more than a fixed sum, and waives the rest.
struct Capped<'a> {
    machine: &'a mut Machine,
    left_to_pay: i64,
}

impl Meter for Capped<'_> {
    fn load(&mut self, cell: &Cell) -> Step<Cell> {
        let price = self.machine.load_price(cell);
        let paid = price.min(self.left_to_pay);
        self.left_to_pay -= paid;
        self.machine.pay_for_loading(paid)?;
        self.machine.allowances.waived_gas += price - paid;
        self.machine.resolve(cell)
    }

    fn build(&mut self, builder: &Builder) -> Step<Cell> {
        self.machine.build(builder)
    }
}

fn extra_balance(vm: &mut Machine, _: &Op) -> Step {
    let key = Key::from_i64(vm.stack.pop_in(0..=u32::MAX.into())?, CURRENCY_ID_BITS);
    let root = item(inner_tuple(vm.param(param::BALANCE)?)?, 1)?;
    ensure(root.is_null() || root.as_cell().is_some(), TypeCheck)?;
    let balances = Dict::new(root.as_cell().cloned(), CURRENCY_ID_BITS);
    vm.allowances.extra_balance_reads += 1;
    let left_to_pay = if vm.allowances.extra_balance_reads <= CHEAP_READS { CHEAP_READ_GAS } else { i64::MAX };
    let found = balances.get(&key, &mut Capped { machine: vm, left_to_pay })?;
    vm.stack.give(found.map_or(Ok(0.into()), |mut amount| UNSIGNED_32.load(&mut amount))?)
}
