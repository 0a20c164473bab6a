//! Addresses as ever-vm reads them. It takes anycast and variable ones, a prefix of any depth, and data after the end.

use crate::address::MsgAddress;
use crate::exec::ops::addresses::{push_parts, push_standard, push_variable};
use crate::exec::ops::parse::{LOAD, Reading};
use crate::exec::ops::prelude::*;

pub(in crate::exec::ops) const ROWS: &[Instruction] = &[
    op("FA40", "LDMSGADDR", &[], |vm, _| load(vm, LOAD)).everscale_variant(),
    op("FA41", "LDMSGADDRQ", &[], |vm, _| load(vm, LOAD.quietly())).everscale_variant(),
    op("FA42", "PARSEMSGADDR", &[], |vm, _| take_apart(vm, push_parts, LOUD)).everscale_variant(),
    op("FA43", "PARSEMSGADDRQ", &[], |vm, _| take_apart(vm, push_parts, QUIET)).everscale_variant(),
    op("FA44", "REWRITESTDADDR", &[], |vm, _| take_apart(vm, push_standard, LOUD)).everscale_variant(),
    op("FA45", "REWRITESTDADDRQ", &[], |vm, _| take_apart(vm, push_standard, QUIET)).everscale_variant(),
    op("FA46", "REWRITEVARADDR", &[], |vm, _| take_apart(vm, push_variable, LOUD)).everscale_variant(),
    op("FA47", "REWRITEVARADDRQ", &[], |vm, _| take_apart(vm, push_variable, QUIET)).everscale_variant(),
];

fn load(vm: &mut Machine, reading: Reading) -> Step {
    reading.read(vm, |slice| {
        let mut rest = slice.clone();
        MsgAddress::load_with_any_prefix(&mut rest)?;
        slice.load_slice(slice.bit_len() - rest.bit_len(), 0)
    })
}

/// `push` says whether the address was of a kind that it can take apart.
fn take_apart(vm: &mut Machine, push: fn(&mut Machine, MsgAddress) -> Step<bool>, quiet: bool) -> Step {
    let mut slice = vm.stack.pop_slice()?;
    let done = match MsgAddress::load_with_any_prefix(&mut slice) {
        Ok(address) => push(vm, address)?,
        Err(_) => false,
    };
    if quiet { vm.stack.give(done) } else { ensure(done, CellUnderflow) }
}
