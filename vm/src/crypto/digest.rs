//! The hash functions of HASHEXT.

use blake2::Blake2b512;
use sha2::{Digest, Sha256, Sha512};
use sha3::{Keccak256, Keccak512};
use smallvec::SmallVec;

/// A hash of 32 or 64 bytes.
pub(crate) type Hash = SmallVec<[u8; 64]>;

/// A hash function and its price.
pub(crate) struct Algorithm {
    pub(crate) hash: fn(&[u8]) -> Hash,
    pub(crate) bytes_per_gas: usize,
}

/// The hash functions by their numbers.
pub(crate) const ALGORITHMS: [Algorithm; 5] = [
    Algorithm { hash: hash::<Sha256>, bytes_per_gas: 33 },
    Algorithm { hash: hash::<Sha512>, bytes_per_gas: 16 },
    Algorithm { hash: hash::<Blake2b512>, bytes_per_gas: 19 },
    Algorithm { hash: hash::<Keccak256>, bytes_per_gas: 11 },
    Algorithm { hash: hash::<Keccak512>, bytes_per_gas: 6 },
];

fn hash<D: Digest>(data: &[u8]) -> Hash {
    Hash::from_slice(&D::digest(data))
}
