//! Ed25519, P-256 and secp256k1.

use super::{first_bytes, whole_bytes, word};
use crate::crypto::signatures::*;
use crate::exec::ops::everscale;
use crate::exec::ops::prelude::*;
use crate::{Dialect, Hash};

pub(in crate::exec::ops) const ROWS: &[Instruction] = &[
    op("F910", "CHKSIGNU", &[], |vm, _| check_ed25519(vm, pop_hash)),
    op("F911", "CHKSIGNS", &[], |vm, _| check_ed25519(vm, pop_data)),
    op("F912", "ECRECOVER", &[], recover).since(4),
    op("F913", "SECP256K1_XONLY_PUBKEY_TWEAK_ADD", &[], tweak).since(9),
    op("F914", "P256_CHKSIGNU", &[], |vm, _| check_p256(vm, pop_hash)).since(4),
    op("F915", "P256_CHKSIGNS", &[], |vm, _| check_p256(vm, pop_data)).since(4),
];

const ED25519_GAS: i64 = 4000;
const FREE_ED25519_CHECKS: u32 = 10;
const ED25519_GAS_VERSION: u32 = 4;
/// From this version on, no signature is valid for the zero key or for the neutral point.
const TRIVIAL_KEYS_VERSION: u32 = 14;
const P256_GAS: i64 = 3500;
const RECOVER_GAS: i64 = 1500;
const TWEAK_GAS: i64 = 1250;
/// From this version on, the recovery ids 0 and 1 may be written as Ethereum does.
const ETHEREUM_IDS_VERSION: u32 = 14;
const ETHEREUM_IDS: [u8; 2] = [27, 28];

/// Pops what was signed.
type PopMessage = fn(&mut Machine) -> Step<Vec<u8>>;

fn pop_hash(vm: &mut Machine) -> Step<Vec<u8>> {
    word(&vm.stack.pop_int()?).map(Vec::from)
}

fn pop_data(vm: &mut Machine) -> Step<Vec<u8>> {
    whole_bytes(&vm.stack.pop_slice()?)
}

fn is_trivial(key: &Hash) -> bool {
    key[0] <= 1 && key[1..].iter().all(|&byte| byte == 0)
}

fn check_ed25519(vm: &mut Machine, pop_message: PopMessage) -> Step {
    vm.stack.require(3)?;
    let (key, signature, message) = (vm.stack.pop_int()?, vm.stack.pop_slice()?, pop_message(vm)?);
    let (signature, key) = (first_bytes(signature)?, word(&key)?);
    if vm.dialect == Dialect::Everscale {
        everscale::pay_for_signature(vm)?;
    } else if vm.version >= ED25519_GAS_VERSION {
        vm.allowances.signature_checks += 1;
        if vm.allowances.signature_checks > FREE_ED25519_CHECKS {
            vm.charge(ED25519_GAS)?;
        } else {
            vm.allowances.waived_gas += ED25519_GAS;
        }
    }
    let refused = vm.version >= TRIVIAL_KEYS_VERSION && is_trivial(&key);
    let is_valid = vm.ignore_signatures || (!refused && vm.ed25519.verify(&key, &message, &signature));
    vm.stack.give(is_valid)
}

fn check_p256(vm: &mut Machine, pop_message: PopMessage) -> Step {
    vm.stack.require(3)?;
    let (key, signature, message) = (vm.stack.pop_slice()?, vm.stack.pop_slice()?, pop_message(vm)?);
    let (signature, key) = (first_bytes(signature)?, first_bytes(key)?);
    vm.charge(P256_GAS)?;
    vm.stack.give(vm.ignore_signatures || verify_p256(&key, &message, &signature))
}

fn push_key(vm: &mut Machine, key: Option<Coordinates>) -> Step {
    if let Some([x, y]) = &key {
        vm.stack.extend([Value::from(UNCOMPRESSED_TAG), x.into(), y.into()]);
    }
    vm.stack.give(key.is_some())
}

fn recover(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(4)?;
    let (s, r) = (vm.stack.pop_int()?, vm.stack.pop_int()?);
    let (mut id, hash) = (vm.stack.pop_up_to(u8::MAX.into())? as u8, vm.stack.pop_int()?);
    let (r, s, hash) = (word(&r)?, word(&s)?, word(&hash)?);
    if vm.version >= ETHEREUM_IDS_VERSION && ETHEREUM_IDS.contains(&id) {
        id -= ETHEREUM_IDS[0];
    }
    vm.charge(RECOVER_GAS)?;
    push_key(vm, recover_secp256k1(&hash, id, &r, &s))
}

fn tweak(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (tweak, key) = (vm.stack.pop_int()?, vm.stack.pop_int()?);
    let (key, tweak) = (word(&key)?, word(&tweak)?);
    vm.charge(TWEAK_GAS)?;
    push_key(vm, tweak_secp256k1(&key, &tweak))
}
