//! Pseudo-random numbers from the seed in c7.

use sha2::{Digest, Sha256, Sha512};

use super::context::{param, set_item};
use super::prelude::*;
use crate::{Dividend, Hash, Rounding};

pub(super) const ROWS: &[Instruction] = &[
    op("F810", "RANDU256", &[], random_word),
    op("F811", "RAND", &[], random_below),
    op("F814", "SETRAND", &[], set_seed),
    op("F815", "ADDRAND", &[], mix_seed),
];

fn seed(vm: &Machine) -> Step<Hash> {
    vm.param(param::SEED)?.as_int().ok_or(TypeCheck)?.to_hash().ok_or(RangeCheck)
}

fn store_seed(vm: &mut Machine, seed: &Hash) -> Step {
    vm.params()?;
    let params = vm.registers.c7.make_mut()[0].as_tuple_mut().ok_or(TypeCheck)?;
    let paid = set_item(params, param::SEED, seed.into());
    vm.charge_tuple(paid)?;
    vm.charge_tuple(vm.registers.c7.len())
}

/// Half of the seed's SHA-512 is the next seed, and the other half the number.
fn generate(vm: &mut Machine) -> Step<Int> {
    let digest = Sha512::digest(seed(vm)?);
    let halves = digest.as_chunks().0;
    store_seed(vm, &halves[0])?;
    Ok(Int::from(&halves[1]))
}

fn random_word(vm: &mut Machine, _: &Op) -> Step {
    let number = generate(vm)?;
    vm.stack.give(number)
}

fn random_below(vm: &mut Machine, _: &Op) -> Step {
    let (bound, fraction) = (vm.stack.pop_finite()?, generate(vm)?);
    vm.stack.give(Dividend::product(&bound, &fraction).divide_by_power_of_two(256, Rounding::Floor).0)
}

fn pop_seed(vm: &mut Machine) -> Step<Hash> {
    vm.stack.pop_finite()?.to_hash().ok_or(RangeCheck)
}

fn set_seed(vm: &mut Machine, _: &Op) -> Step {
    let seed = pop_seed(vm)?;
    store_seed(vm, &seed)
}

fn mix_seed(vm: &mut Machine, _: &Op) -> Step {
    let addition = pop_seed(vm)?;
    let mixed = Sha256::new().chain_update(seed(vm)?).chain_update(addition).finalize();
    store_seed(vm, &mixed.into())
}
