//! The instructions that only the Everscale dialect has, and those of TON that ever-vm runs in its own way.

mod accounts;
pub(super) mod addresses;
#[cfg(feature = "everscale-documents")]
pub(super) mod documents;
mod election;
pub(super) mod exception;
pub(super) mod ranges;

use accounts::{Index, find};

use super::build::store_constant_refs;
use super::context::{param, push_param};
use super::prelude::*;
use super::tuple::insert_if;
use super::{actions, fees, gas};
use crate::dict::Meter;
use crate::fees::PRICE_SHIFT;
use crate::{Address, Dividend, Fault, Rounding, action_tag, serialize};

pub(super) const ROWS: &[Instruction] = &[
    op("6F90", "ZEROSWAPIF", &[], |vm, _| insert_if(vm, true, 0, &[0.into()])).everscale(),
    op("6F91", "ZEROSWAPIFNOT", &[], |vm, _| insert_if(vm, false, 0, &[0.into()])).everscale(),
    op("6F92", "ZEROROTRIF", &[], |vm, _| insert_if(vm, true, 1, &[0.into()])).everscale(),
    op("6F93", "ZEROROTRIFNOT", &[], |vm, _| insert_if(vm, false, 1, &[0.into()])).everscale(),
    op("6F94", "ZEROSWAPIF2", &[], |vm, _| insert_if(vm, true, 0, &[0.into(), 0.into()])).everscale(),
    op("6F95", "ZEROSWAPIFNOT2", &[], |vm, _| insert_if(vm, false, 0, &[0.into(), 0.into()])).everscale(),
    op("6F96", "ZEROROTRIF2", &[], |vm, _| insert_if(vm, true, 1, &[0.into(), 0.into()])).everscale(),
    op("6F97", "ZEROROTRIFNOT2", &[], |vm, _| insert_if(vm, false, 1, &[0.into(), 0.into()])).everscale(),
    op("CF43", "STCONT", &[], store_continuation).everscale(),
    // A name for one STSLICECONST, whose last two bits are inline data.
    op("CFE2", "STREF3CONST", &[REF, REF, REF], |vm, op| store_constant_refs(vm, op, 3)).free_bits(2).everscale(),
    op("D723", "SDSKIPLAST", &[], skip_last_bits).everscale_variant(),
    op("D766", "LDCONT", &[], load_continuation).everscale(),
    op("F802", "BUYGAS", &[], |vm, _| pop_as_gas(vm).and_then(|limit| gas::set_limit(vm, limit))).everscale(),
    op("F804", "GRAMTOGAS", &[], |vm, _| pop_as_gas(vm).and_then(|gas| vm.stack.give(gas))).everscale(),
    op("F805", "GASTOGRAM", &[], gas_to_coins).everscale(),
    op("F806", "GASREMAINING", &[], |vm, _| vm.stack.give(vm.gas.remaining)).everscale(),
    op("F82B", "INITCODEHASH", &[], |vm, _| push_param(vm, 11)).everscale(),
    op("F82C", "STORAGEFEE", &[], |vm, _| push_param(vm, 12)).everscale(),
    op("F82D", "SEQNO", &[], |vm, _| push_param(vm, BLOCK_NUMBER)).everscale(),
    op("F944", "FIND_BY_INIT_CODE_HASH", &[], |vm, _| find(vm, Index::InitialCode)).everscale(),
    op("F945", "FIND_BY_CODE_HASH", &[], |vm, _| find(vm, Index::Code)).everscale(),
    op("F946", "FIND_BY_DATA_HASH", &[], |vm, _| find(vm, Index::Data)).everscale(),
    op("F950", "TRYELECT", &[], election::try_elect).everscale(),
    op("FB0A", "COPYLEFT", &[], copyleft).everscale(),
];

/// The place of the block's number among Everscale's parameters.
const BLOCK_NUMBER: usize = 13;
/// The price of gas where c7 has none: Everscale's 1000 nanotokens.
const DEFAULT_GAS_PRICE: u64 = 1000 << PRICE_SHIFT;
/// What each Ed25519 check after the free ones costs, beyond the instruction's own price.
const SIGNATURE_GAS: i64 = 6474;
const FREE_SIGNATURES: u32 = 5;
/// Everscale's exception for an instruction that is not allowed where it stands.
const ILLEGAL_INSTRUCTION: i32 = 14;

fn own_address(vm: &Machine) -> Step<Address> {
    Address::from_slice(vm.param(param::ADDRESS)?.as_slice().ok_or(TypeCheck)?).ok_or(CellUnderflow)
}

pub(super) fn pay_for_signature(vm: &mut Machine) -> Step {
    vm.allowances.signature_checks += 1;
    vm.charge(if vm.allowances.signature_checks > FREE_SIGNATURES { SIGNATURE_GAS } else { 0 })
}

/// Unlike TON's, it also drops the references.
fn skip_last_bits(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let skipped = vm.stack.pop_up_to(Cell::MAX_BITS)?;
    let slice = vm.stack.top_slice()?;
    let kept = slice.bit_len().checked_sub(skipped).ok_or(CellUnderflow)?;
    slice.truncate(kept, 0)
}

fn store_continuation(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (mut builder, continuation) = (vm.stack.pop_builder()?, vm.stack.pop_continuation()?);
    let (fields, cells) = serialize::everscale::continuation_builder(&continuation)?;
    for _ in 0..cells {
        Strict(vm).pay_for_a_cell()?;
    }
    builder.make_mut().store_builder(&fields)?;
    vm.stack.give(builder)
}

/// Also reads TON's layout, which release 0.1.0 wrote, and which saved runs and accounts may still hold.
fn load_continuation(vm: &mut Machine, _: &Op) -> Step {
    let mut slice = vm.stack.pop_slice()?;
    let continuation = if serialize::everscale::begins(&slice) {
        serialize::everscale::load_continuation(&mut slice, &mut Strict(vm))?.into()
    } else {
        serialize::read::load_continuation(&mut slice, vm)?
    };
    vm.stack.push(continuation);
    vm.stack.give(slice)
}

/// Stops as soon as the gas runs out, in every version. Nothing else bounds the work on a continuation's shared values.
struct Strict<'a>(&'a mut Machine);

impl Strict<'_> {
    fn pay_for_a_cell(&mut self) -> Step {
        self.0.charge_creation()?;
        self.0.gas.check()
    }
}

impl Meter for Strict<'_> {
    fn load(&mut self, cell: &Cell) -> Step<Cell> {
        self.0.gas.check()?;
        self.0.load(cell)
    }

    fn build(&mut self, builder: &Builder) -> Step<Cell> {
        self.pay_for_a_cell()?;
        Ok(builder.build()?)
    }
}

fn gas_price(vm: &Machine) -> Int {
    let masterchain = own_address(vm).is_ok_and(|address| address.is_masterchain());
    fees::gas_prices(vm, masterchain).map_or(DEFAULT_GAS_PRICE, |prices| prices.price).into()
}

/// Pops an amount of coins, and gives the gas that it buys.
fn pop_as_gas(vm: &mut Machine) -> Step<i64> {
    let coins = vm.stack.pop_int()?;
    if coins.is_nan() {
        return Ok(i64::MAX);
    }
    let (gas, _) = Dividend::shifted(&coins, PRICE_SHIFT).divide(&gas_price(vm), Rounding::Floor);
    Ok(if coins.is_negative() { 0 } else { gas::clamped(&gas) })
}

/// A price that does not fit is NaN.
fn gas_to_coins(vm: &mut Machine, _: &Op) -> Step {
    let gas = vm.stack.pop_int()?;
    if gas.is_nan() {
        return vm.stack.give(gas);
    }
    let (coins, _) = Dividend::product(&gas, &gas_price(vm)).divide_by_power_of_two(PRICE_SHIFT, Rounding::Ceiling);
    vm.stack.push_result(coins, QUIET)
}

fn copyleft(vm: &mut Machine, op: &Op) -> Step {
    if std::mem::replace(&mut vm.allowances.copyleft_used, true) {
        // It is refused before it is read, and so costs only the exception.
        vm.gas.remaining += op.gas();
        vm.fault = Some(Fault { code: ILLEGAL_INSTRUCTION, thrown: false, place: op.at.clone() });
        return vm.raise(ILLEGAL_INSTRUCTION, 0.into());
    }
    if own_address(vm)?.is_masterchain() {
        vm.stack.take_top(2)?;
        return Ok(());
    }
    vm.stack.require(2)?;
    let (licence, mut author) = (vm.stack.pop_up_to(u8::MAX.into())?, vm.stack.pop_slice()?);
    let account = author.load_hash().ok().filter(|_| author.bit_len() == 0).ok_or(TypeCheck)?;
    actions::append(vm, action_tag::COPYLEFT, |action| action.store_uint(licence as u64, 8)?.store_bytes(&account))
}

#[cfg(test)]
mod tests {
    use crate::exec::FAMILIES;
    use crate::isa::{Instruction, instructions};

    #[test]
    fn a_variant_has_the_name_and_the_bits_of_one_of_tons_rows() {
        let shape = |row: &Instruction| (row.mnemonic, row.prefix, row.prefix_bits, row.fixed_bits);
        let public: Vec<_> = instructions().map(shape).collect();
        for row in FAMILIES.iter().copied().flatten().filter(|row| !row.is_reserved()) {
            assert!(public.contains(&shape(row)), "{}", row.mnemonic);
        }
    }
}
