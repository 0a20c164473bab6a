use curve25519_dalek::constants::EIGHT_TORSION;
use ed25519_dalek::{Signature, Signer, SigningKey, Verifier as _, VerifyingKey};

use super::*;

fn reference(key: &[u8; 32], message: &[u8], signature: &[u8; 64]) -> bool {
    VerifyingKey::from_bytes(key).is_ok_and(|key| key.verify(message, &Signature::from_bytes(signature)).is_ok())
}

fn join(r: [u8; 32], s: [u8; 32]) -> [u8; 64] {
    [r, s].as_flattened().try_into().unwrap()
}

/// Checks with a new verifier and with one that has seen the key, and gives the answer.
fn check(seasoned: &mut Verifier, key: &[u8; 32], message: &[u8], signature: &[u8; 64]) -> bool {
    let expected = reference(key, message, signature);
    assert_eq!(Verifier::default().verify(key, message, signature), expected, "{key:?}");
    assert_eq!(seasoned.verify(key, message, signature), expected, "{key:?}");
    expected
}

#[test]
fn a_table_multiplies_by_scalars_with_extreme_digits() {
    let point = ED25519_BASEPOINT_POINT + EIGHT_TORSION[1];
    let (narrow, wide) = (Multiples::<KEY_DIGIT_BITS>::of(&point), Multiples::<BASE_DIGIT_BITS>::of(&point));
    let patterned = [0x00, 0x01, 0x7f, 0x80, 0x81, 0xff].map(|byte| {
        let mut bytes = [byte; 32];
        bytes[31] &= 0x0f;
        Scalar::from_bytes_mod_order(bytes)
    });
    for scalar in patterned.into_iter().chain([-Scalar::ONE, Scalar::from(32u8), Scalar::from(33u8)]) {
        let mut sum = Point::NEUTRAL;
        narrow.add_product(&scalar, &mut sum);
        assert_eq!(sum.to_bytes(), (point * scalar).compress().to_bytes());
        wide.add_product(&scalar, &mut sum);
        assert_eq!(sum.to_bytes(), (point * scalar + point * scalar).compress().to_bytes());
    }
}

#[test]
fn a_signature_is_valid_until_any_bit_changes() {
    let signer = SigningKey::from_bytes(&[7; 32]);
    let key = signer.verifying_key().to_bytes();
    let mut seasoned = Verifier::default();
    for number in 0..64 {
        let mut signature = signer.sign(&[number]).to_bytes();
        assert!(check(&mut seasoned, &key, &[number], &signature));
        signature[usize::from(number)] ^= 1 << (number % 8);
        assert!(!check(&mut seasoned, &key, &[number], &signature));
    }
    assert!(seasoned.keys[0].multiples.is_some());
}

#[test]
fn odd_keys_and_signatures_get_the_same_answer_with_a_table() {
    // The prime is 2^255 - 19, so these spell y = 0 and y = 1 a second time. The third is 1 with the sign of x set.
    let beyond_prime = |low: u8| std::array::from_fn(|at| [low, 0xff, 0x7f][at.div_ceil(30)]);
    let signed_one = std::array::from_fn(|at| [1, 0, 0x80][at.div_ceil(30)]);
    let respelled: [[u8; 32]; 3] = [beyond_prime(0xed), beyond_prime(0xee), signed_one];
    let small = EIGHT_TORSION.map(|point| point.compress().to_bytes());
    let mut seasoned = Verifier::default();
    for key in small.iter().chain(&respelled) {
        let mut valid = 0;
        for r in small.iter().chain(&respelled) {
            for message in 0..4 {
                valid += u32::from(check(&mut seasoned, key, &[message], &join(*r, [0; 32])));
            }
        }
        assert!(valid > 0, "a key of small order accepts some signatures: {key:?}");
    }

    // With a part of order eight in the key, an honest signature holds only when that part cancels.
    let (secret, nonce) = (Scalar::from(12_345u32), Scalar::from(678u32));
    let key = (EdwardsPoint::mul_base(&secret) + EIGHT_TORSION[1]).compress().to_bytes();
    let r = EdwardsPoint::mul_base(&nonce).compress().to_bytes();
    let is_valid = |&message: &u8| {
        let challenge = Sha512::new().chain_update(r).chain_update(key).chain_update([message]).finalize();
        let s = nonce + Scalar::from_bytes_mod_order_wide(&challenge.into()) * secret;
        check(&mut seasoned, &key, &[message], &join(r, s.to_bytes()))
    };
    assert!((1..32).contains(&(0..64).filter(is_valid).count()));

    // The group's order is an unreduced zero.
    let mut order = (-Scalar::ONE).to_bytes();
    order[0] += 1;
    assert!(check(&mut seasoned, &small[0], b"", &join(small[0], [0; 32])));
    assert!(!check(&mut seasoned, &small[0], b"", &join(small[0], order)));
}

#[test]
fn tables_of_many_keys_agree_with_the_library() {
    let mut seasoned = Verifier::default();
    for seed in 0..8 {
        let signer = SigningKey::from_bytes(&[seed; 32]);
        for message in 0..2 * CHECKS_BEFORE_TABLE as u8 {
            assert!(check(
                &mut seasoned,
                signer.verifying_key().as_bytes(),
                &[message],
                &signer.sign(&[message]).to_bytes()
            ));
        }
    }
}

#[test]
fn only_the_latest_keys_are_kept() {
    let mut verifier = Verifier::default();
    for seed in 0..2 * MAX_KEYS as u8 {
        let signer = SigningKey::from_bytes(&[seed; 32]);
        assert!(verifier.verify(signer.verifying_key().as_bytes(), b"", &signer.sign(b"").to_bytes()));
    }
    assert_eq!(verifier.keys.len(), MAX_KEYS);
}
