//! Cryptography on plain bytes, accepting and refusing exactly what the network does.

pub(crate) mod bls;
mod bls_points;
pub(crate) mod digest;
pub(crate) mod ed25519;
pub(crate) mod sha256;
pub(crate) mod signatures;
