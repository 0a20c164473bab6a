//! Fees, from the prices in the unpacked configuration.

use super::context::unpacked;
use super::prelude::*;
use crate::fees::{ForwardPrices, GasPrices, PRICE_SHIFT, StoragePrices};
use crate::{Dividend, Rounding};

pub(super) const ROWS: &[Instruction] = &[
    op("F836", "GETGASFEE", &[], |vm, _| gas_fee(vm, GasPrices::fee)).since(6),
    op("F837", "GETSTORAGEFEE", &[], storage_fee).since(6),
    op("F838", "GETFORWARDFEE", &[], |vm, _| forward_fee(vm, ForwardPrices::fee)).since(6),
    op("F83A", "GETORIGINALFWDFEE", &[], original_forward_fee).since(6),
    op("F83B", "GETGASFEESIMPLE", &[], |vm, _| gas_fee(vm, GasPrices::variable_fee)).since(6),
    op("F83C", "GETFORWARDFEESIMPLE", &[], |vm, _| forward_fee(vm, ForwardPrices::variable_fee)).since(6),
];

/// From this version on, the stack's depth is checked before any operand's type.
const DEPTH_CHECK_VERSION: u32 = 9;

/// Pops the last of `operands`: whether the fee is the masterchain's.
fn pop_chain(vm: &mut Machine, operands: usize) -> Step<bool> {
    vm.stack.require(if vm.version >= DEPTH_CHECK_VERSION { operands } else { 0 })?;
    vm.stack.pop_bool()
}

fn pop_amount(vm: &mut Machine) -> Step<u64> {
    vm.stack.pop_in(0..=i64::MAX).map(|amount| amount as u64)
}

pub(super) fn gas_prices(vm: &Machine, masterchain: bool) -> Step<GasPrices> {
    GasPrices::parse(vm.unpacked_config(unpacked::GAS_PRICES + usize::from(!masterchain))?.ok_or(TypeCheck)?)
}

fn forward_prices(vm: &Machine, masterchain: bool) -> Step<ForwardPrices> {
    ForwardPrices::parse(vm.unpacked_config(unpacked::FORWARD_PRICES + usize::from(!masterchain))?.ok_or(TypeCheck)?)
}

fn gas_fee(vm: &mut Machine, formula: fn(&GasPrices, u64) -> u128) -> Step {
    let (masterchain, gas) = (pop_chain(vm, 2)?, pop_amount(vm)?);
    vm.stack.give(formula(&gas_prices(vm, masterchain)?, gas))
}

fn forward_fee(vm: &mut Machine, formula: fn(&ForwardPrices, u64, u64) -> u128) -> Step {
    let (masterchain, bits, cells) = (pop_chain(vm, 3)?, pop_amount(vm)?, pop_amount(vm)?);
    vm.stack.give(formula(&forward_prices(vm, masterchain)?, cells, bits))
}

fn storage_fee(vm: &mut Machine, _: &Op) -> Step {
    let (masterchain, seconds, bits, cells) = (pop_chain(vm, 4)?, pop_amount(vm)?, pop_amount(vm)?, pop_amount(vm)?);
    let Some(prices) = vm.unpacked_config(unpacked::STORAGE_PRICES)? else { return vm.stack.give(0) };
    let (cell_price, bit_price) = StoragePrices::parse(prices)?.of_cell_and_bit(masterchain);
    // The network multiplies by these prices as signed numbers.
    let cost = |count: u64, price: u64| i128::from(count) * i128::from(price as i64);
    let per_second = Int::from(cost(cells, cell_price) + cost(bits, bit_price));
    vm.stack
        .give(Dividend::product(&per_second, &seconds.into()).divide_by_power_of_two(PRICE_SHIFT, Rounding::Ceiling).0)
}

/// The whole forward fee, from the part that is left in a message.
fn original_forward_fee(vm: &mut Machine, _: &Op) -> Step {
    let (masterchain, remaining) = (pop_chain(vm, 2)?, vm.stack.pop_finite()?);
    ensure(!remaining.is_negative(), RangeCheck)?;
    let remaining_fraction = (1 << PRICE_SHIFT) - i64::from(forward_prices(vm, masterchain)?.first_fraction);
    let (fee, _) = Dividend::shifted(&remaining, PRICE_SHIFT).divide(&remaining_fraction.into(), Rounding::Floor);
    vm.stack.push_result(fee, false)
}
