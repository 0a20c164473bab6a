//! Ed25519, with tables for the keys that come again and again.
//!
//! A signature `(R, s)` by the key `A` is valid if `s` is reduced and `[s]B - [k]A` is written as `R`, where `k` hashes
//! `R`, `A` and the message. Like the network, this leaves out the cofactor and takes keys of any order and spelling.
//! A table only finds the same point with fewer additions, so no result depends on what was checked before.

mod field;
mod multiples;

use std::sync::LazyLock;

use curve25519_dalek::constants::ED25519_BASEPOINT_POINT;
use curve25519_dalek::edwards::CompressedEdwardsY;
use curve25519_dalek::{EdwardsPoint, Scalar};
use multiples::{Multiples, Point};
use sha2::{Digest, Sha512};

/// How many keys are remembered. A table takes 132 kB.
const MAX_KEYS: usize = 16;
/// A key gets its table once the time that a table would have saved is about what making it costs.
const CHECKS_BEFORE_TABLE: u32 = 6;
/// Unoptimised, the tables are slower than the library, which a profile can optimise by itself.
const USES_TABLES: bool = cfg!(any(optimised, test));
const KEY_DIGIT_BITS: usize = 6;
const BASE_DIGIT_BITS: usize = 8;

/// Checks signatures, and remembers the latest keys.
#[derive(Default)]
pub(crate) struct Verifier {
    /// The most recently used first.
    keys: Vec<KnownKey>,
}

struct KnownKey {
    bytes: [u8; 32],
    /// `-A`.
    negated: EdwardsPoint,
    checks: u32,
    multiples: Option<Multiples<KEY_DIGIT_BITS>>,
}

impl Verifier {
    pub(crate) fn verify(&mut self, key: &[u8; 32], message: &[u8], signature: &[u8; 64]) -> bool {
        let ([r, s], _) = signature.as_chunks() else { unreachable!("a signature has two halves") };
        let Some(s) = Scalar::from_canonical_bytes(*s).into_option() else { return false };
        let Some(key) = self.recall(key) else { return false };
        let challenge = Sha512::new().chain_update(r).chain_update(key.bytes).chain_update(message).finalize();
        let k = Scalar::from_bytes_mod_order_wide(&challenge.into());
        key.combine(&k, &s) == *r
    }

    /// What is known of a key, unless it is no point of the curve.
    fn recall(&mut self, bytes: &[u8; 32]) -> Option<&mut KnownKey> {
        if let Some(place) = self.keys.iter().position(|key| key.bytes == *bytes) {
            self.keys[..=place].rotate_right(1);
        } else {
            let negated = -CompressedEdwardsY(*bytes).decompress()?;
            self.keys.truncate(MAX_KEYS - 1);
            self.keys.insert(0, KnownKey { bytes: *bytes, negated, checks: 0, multiples: None });
        }
        self.keys.first_mut()
    }
}

impl KnownKey {
    /// `[s]B - [k]A`, written.
    fn combine(&mut self, k: &Scalar, s: &Scalar) -> [u8; 32] {
        static BASE: LazyLock<Multiples<BASE_DIGIT_BITS>> = LazyLock::new(|| Multiples::of(&ED25519_BASEPOINT_POINT));
        if self.checks < CHECKS_BEFORE_TABLE {
            self.checks += u32::from(USES_TABLES);
            return EdwardsPoint::vartime_double_scalar_mul_basepoint(k, &self.negated, s).compress().to_bytes();
        }
        let multiples = self.multiples.get_or_insert_with(|| Multiples::of(&self.negated));
        let mut sum = Point::NEUTRAL;
        multiples.add_product(k, &mut sum);
        BASE.add_product(s, &mut sum);
        sum.to_bytes()
    }
}

#[cfg(all(test, not(miri)))]
mod tests;
