//! Reading c7: the run's parameters, which are its first item, and the global variables, which are the others.

use super::prelude::*;
use crate::dict::{Dict, Key};
use crate::exec::machine::Registers;

pub(super) const ROWS: &[Instruction] = &[
    op("F82", "GETPARAM", &[range(4, 0, 2)], |vm, op| push_param(vm, op.index(0))),
    parameter("F823", "NOW", param::NOW),
    parameter("F824", "BLOCKLT", 4),
    parameter("F825", "LTIME", 5),
    parameter("F826", "RANDSEED", param::SEED),
    parameter("F827", "BALANCE", param::BALANCE),
    parameter("F828", "MYADDR", param::ADDRESS),
    parameter("F829", "CONFIGROOT", param::CONFIG),
    parameter("F82A", "MYCODE", 10),
    parameter("F82B", "INCOMINGVALUE", param::INCOMING_VALUE),
    parameter("F82C", "STORAGEFEES", 12),
    parameter("F82D", "PREVBLOCKSINFOTUPLE", param::PREVIOUS_BLOCKS),
    parameter("F82E", "UNPACKEDCONFIGTUPLE", param::UNPACKED_CONFIG),
    parameter("F82F", "DUEPAYMENT", 15),
    op("F830", "CONFIGDICT", &[], config_dict),
    op("F832", "CONFIGPARAM", &[], config_param),
    op("F833", "CONFIGOPTPARAM", &[], config_optional_param),
    op("F83400", "PREVMCBLOCKS", &[], |vm, _| previous_blocks(vm, 0)).since(4),
    op("F83401", "PREVKEYBLOCK", &[], |vm, _| previous_blocks(vm, 1)).since(4),
    op("F83402", "PREVMCBLOCKS_100", &[], |vm, _| previous_blocks(vm, 2)).since(9),
    op("F835", "GLOBALID", &[], global_id).since(4),
    parameter("F839", "GETPRECOMPILEDGAS", 16).since(6),
    op("F840", "GETGLOBVAR", &[], get_global_var),
    op("F85_", "GETGLOB", &[range(5, 1, 31)], |vm, op| get_global(vm, op.index(0))).quick(Quick::GetGlobal),
    op("F860", "SETGLOBVAR", &[], set_global_var),
    op("F87_", "SETGLOB", &[range(5, 1, 31)], |vm, op| set_global(vm, op.index(0))).quick(Quick::SetGlobal),
    op("F881", "GETPARAMLONG", &[range(8, 0, 16)], |vm, op| push_param(vm, op.index(0))).since(11),
    op("F88111", "INMSGPARAMS", &[], |vm, _| push_param(vm, param::MESSAGE)).since(11),
    op("F881", "GETPARAMLONG", &[range(8, 18, 254)], |vm, op| push_param(vm, op.index(0))).since(11),
    message_parameter("F890", "INMSG_BOUNCE", 0),
    message_parameter("F891", "INMSG_BOUNCED", 1),
    message_parameter("F892", "INMSG_SRC", 2),
    message_parameter("F893", "INMSG_FWDFEE", 3),
    message_parameter("F894", "INMSG_LT", 4),
    message_parameter("F895", "INMSG_UTIME", 5),
    message_parameter("F896", "INMSG_ORIGVALUE", 6),
    message_parameter("F897", "INMSG_VALUE", 7),
    message_parameter("F898", "INMSG_VALUEEXTRA", 8),
    message_parameter("F899", "INMSG_STATEINIT", 9),
    op("F89", "INMSGPARAM", &[range(4, 10, 15)], |vm, op| message_param(vm, op.index(0))).since(11),
];

/// An instruction that pushes one parameter.
const fn parameter(prefix: &'static str, mnemonic: &'static str, index: usize) -> Instruction {
    op(prefix, mnemonic, &[], |vm, op| push_param(vm, op.index(0))).implying(index as i16).quick(Quick::GetParam)
}

/// An instruction that pushes one fact about the inbound message.
const fn message_parameter(prefix: &'static str, mnemonic: &'static str, index: i16) -> Instruction {
    let row = op(prefix, mnemonic, &[], |vm, op| message_param(vm, op.index(0)));
    row.implying(index).since(11).quick(Quick::GetMessageParam)
}

/// The places of the parameters that other instructions depend on.
pub(super) mod param {
    pub const NOW: usize = 3;
    pub const SEED: usize = 6;
    pub const BALANCE: usize = 7;
    pub const ADDRESS: usize = 8;
    pub const CONFIG: usize = 9;
    pub const INCOMING_VALUE: usize = 11;
    pub const PREVIOUS_BLOCKS: usize = 13;
    pub const UNPACKED_CONFIG: usize = 14;
    pub const MESSAGE: usize = 17;
}

/// The places in the unpacked configuration. Of two prices, the masterchain's comes first.
pub(super) mod unpacked {
    pub const STORAGE_PRICES: usize = 0;
    pub const GLOBAL_ID: usize = 1;
    pub const GAS_PRICES: usize = 2;
    pub const FORWARD_PRICES: usize = 4;
    pub const SIZE_LIMITS: usize = 6;
}

/// From this version on, c7 holds the parts of the configuration that instructions need.
pub(super) const UNPACKED_CONFIG_VERSION: u32 = 6;
const CONFIG_KEY_BITS: usize = 32;
const GLOBAL_ID_PARAMETER: i32 = 19;
const MAX_GLOBAL: usize = Tuple::MAX_LEN - 1;

#[inline(always)]
pub(super) fn item(tuple: &[Value], index: usize) -> Step<&Value> {
    tuple.get(index).ok_or(RangeCheck)
}

#[inline(always)]
pub(super) fn inner_tuple(value: &Value) -> Step<&Tuple> {
    value.as_tuple().filter(|tuple| tuple.len() <= Tuple::MAX_LEN).ok_or(TypeCheck)
}

impl Registers {
    #[inline(always)]
    fn params(&self) -> Step<&Tuple> {
        inner_tuple(item(&self.c7, 0)?)
    }

    #[inline(always)]
    pub(in crate::exec) fn param(&self, index: usize) -> Step<&Value> {
        item(self.params()?, index)
    }

    #[inline(always)]
    pub(in crate::exec) fn message_param(&self, index: usize) -> Step<&Value> {
        item(self.param(param::MESSAGE)?.as_tuple().ok_or(TypeCheck)?, index)
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn params(&self) -> Step<&Tuple> {
        self.registers.params()
    }

    #[inline(always)]
    pub(super) fn param(&self, index: usize) -> Step<&Value> {
        self.registers.param(index)
    }

    /// A part of the unpacked configuration; `None` if it is no slice.
    #[inline]
    pub(super) fn unpacked_config(&self, index: usize) -> Step<Option<Slice>> {
        Ok(item(inner_tuple(self.param(param::UNPACKED_CONFIG)?)?, index)?.as_slice().cloned())
    }

    /// Finds a parameter in a configuration.
    pub(super) fn find_config_param(&mut self, config: Option<Cell>, number: i32) -> Step<Option<Cell>> {
        let found = Dict::new(config, CONFIG_KEY_BITS).get_ref(&Key::from_i64(number.into(), CONFIG_KEY_BITS), self)?;
        if found.is_none() {
            self.denied.parameter = Some(number);
        }
        Ok(found)
    }

    /// Finds a parameter in a configuration, and loads it.
    pub(super) fn load_config_param(&mut self, config: Option<Cell>, number: i32) -> Step<Option<Slice>> {
        let found = self.find_config_param(config, number)?;
        found.map(|cell| self.load_slice(cell)).transpose()
    }
}

pub(super) fn push_param(vm: &mut Machine, index: usize) -> Step {
    vm.stack.give(vm.param(index)?.clone())
}

fn message_param(vm: &mut Machine, index: usize) -> Step {
    vm.stack.give(vm.registers.message_param(index)?.clone())
}

fn previous_blocks(vm: &mut Machine, index: usize) -> Step {
    vm.stack.give(item(inner_tuple(vm.param(param::PREVIOUS_BLOCKS)?)?, index)?.clone())
}

fn config_dict(vm: &mut Machine, _: &Op) -> Step {
    push_param(vm, param::CONFIG)?;
    vm.stack.give(CONFIG_KEY_BITS)
}

fn pop_config_param(vm: &mut Machine) -> Step<Option<Cell>> {
    let number = vm.stack.pop_int()?.to_i64().and_then(|number| number.try_into().ok());
    push_param(vm, param::CONFIG)?;
    let config = vm.stack.pop_maybe_cell()?;
    number.map_or(Ok(None), |number| vm.find_config_param(config, number))
}

fn config_param(vm: &mut Machine, _: &Op) -> Step {
    let Some(cell) = pop_config_param(vm)? else { return vm.stack.give(false) };
    vm.stack.push(cell);
    vm.stack.give(true)
}

fn config_optional_param(vm: &mut Machine, _: &Op) -> Step {
    let found = pop_config_param(vm)?;
    vm.stack.give(found)
}

fn global_id(vm: &mut Machine, _: &Op) -> Step {
    let id = if vm.version >= UNPACKED_CONFIG_VERSION {
        vm.unpacked_config(unpacked::GLOBAL_ID)?.ok_or(TypeCheck)?.peek_int(32, true)?
    } else {
        // These versions look for the configuration in c7 under the parameter's own number, where it never is.
        let config = vm.param(GLOBAL_ID_PARAMETER as usize)?.as_cell().ok_or(TypeCheck)?.clone();
        let found = vm.load_config_param(Some(config), GLOBAL_ID_PARAMETER)?;
        found.and_then(|slice| slice.peek_int(32, true).ok()).ok_or(Unknown)?
    };
    vm.stack.give(id)
}

#[inline(always)]
fn get_global(vm: &mut Machine, index: usize) -> Step {
    vm.stack.give(vm.registers.c7.get(index).cloned().unwrap_or_default())
}

fn get_global_var(vm: &mut Machine, _: &Op) -> Step {
    let index = vm.stack.pop_up_to(MAX_GLOBAL)?;
    get_global(vm, index)
}

/// Sets an item, filling any gap before it with nulls, and gives the length to pay for. A null past the end is free.
#[inline(always)]
pub(super) fn set_item(tuple: &mut Tuple, index: usize, value: Value) -> usize {
    if index >= tuple.len() && value.is_null() {
        return 0;
    }
    tuple.set_extending(index, value);
    tuple.len()
}

#[inline(always)]
fn set_global(vm: &mut Machine, index: usize) -> Step {
    let paid = set_item(&mut vm.registers.c7, index, vm.stack.pop()?);
    vm.charge_tuple(paid)
}

fn set_global_var(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let index = vm.stack.pop_up_to(MAX_GLOBAL)?;
    set_global(vm, index)
}
