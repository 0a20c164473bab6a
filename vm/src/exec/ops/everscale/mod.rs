//! The instructions that only the Everscale dialect has.

mod accounts;
#[cfg(feature = "everscale-documents")]
pub(super) mod documents;
mod election;

use accounts::{Index, find};

use super::build::store_constant_refs;
use super::context::{param, push_param};
use super::prelude::*;
use super::tuple::insert_if;
use super::{actions, fees, gas};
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
    op("D766", "LDCONT", &[], load_continuation).everscale(),
    op("F802", "BUYGAS", &[], |vm, _| pop_as_gas(vm).and_then(|limit| gas::set_limit(vm, limit))).everscale(),
    op("F804", "GRAMTOGAS", &[], |vm, _| pop_as_gas(vm).and_then(|gas| vm.stack.give(gas))).everscale(),
    op("F805", "GASTOGRAM", &[], gas_to_coins).everscale(),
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
/// Everscale's exception for an instruction that is not allowed where it stands.
const ILLEGAL_INSTRUCTION: i32 = 14;

fn own_address(vm: &Machine) -> Step<Address> {
    Address::from_slice(vm.param(param::ADDRESS)?.as_slice().ok_or(TypeCheck)?).ok_or(CellUnderflow)
}

fn store_continuation(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (mut builder, continuation) = (vm.stack.pop_builder()?, vm.stack.pop_continuation()?);
    builder.make_mut().store_builder(&serialize::continuation_builder(&continuation, vm)?)?;
    vm.stack.give(builder)
}

fn load_continuation(vm: &mut Machine, _: &Op) -> Step {
    let mut slice = vm.stack.pop_slice()?;
    let continuation = serialize::load_continuation(&mut slice, vm)?;
    vm.stack.push(continuation);
    vm.stack.give(slice)
}

fn gas_price(vm: &Machine) -> Int {
    let masterchain = own_address(vm).is_ok_and(|address| address.is_masterchain());
    fees::gas_prices(vm, masterchain).map_or(DEFAULT_GAS_PRICE, |prices| prices.price).into()
}

/// Pops an amount of coins, and gives the gas that it buys.
fn pop_as_gas(vm: &mut Machine) -> Step<i64> {
    let coins = vm.stack.pop_finite()?;
    let (gas, _) = Dividend::shifted(&coins, PRICE_SHIFT).divide(&gas_price(vm), Rounding::Floor);
    Ok(if coins.is_negative() { 0 } else { gas::clamped(&gas) })
}

fn gas_to_coins(vm: &mut Machine, _: &Op) -> Step {
    let cost = Dividend::product(&vm.stack.pop_finite()?, &gas_price(vm));
    vm.stack.push_result(cost.divide_by_power_of_two(PRICE_SHIFT, Rounding::Ceiling).0, LOUD)
}

fn copyleft(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.require(2)?;
    let (licence, mut author) = (vm.stack.pop_up_to(u8::MAX.into())?, vm.stack.pop_slice()?);
    let account = author.load_hash().ok().filter(|_| author.bit_len() == 0).ok_or(TypeCheck)?;
    if own_address(vm)?.is_masterchain() || std::mem::replace(&mut vm.allowances.copyleft_used, true) {
        vm.fault = Some(Fault { code: ILLEGAL_INSTRUCTION, thrown: false, place: op.at.clone() });
        return vm.raise(ILLEGAL_INSTRUCTION, 0.into());
    }
    actions::append(vm, action_tag::COPYLEFT, |action| action.store_uint(licence as u64, 8)?.store_bytes(&account))
}
