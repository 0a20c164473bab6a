//! Hashes, checksums and Ed25519.

use crc::{CRC_16_XMODEM, CRC_32_ISO_HDLC, Crc};
use ed25519_dalek::{Signature, Signer, SigningKey, Verifier, VerifyingKey};
use fift_vm::Int;
use sha2::{Digest, Sha256};

use super::bytes::{int_to_bytes, look};
use crate::{Interpreter, Result, Word, value};

pub(crate) static WORDS: &[Word] = &[
    HASH,
    HASH.renamed("Bhash", "An older name of `Bhashu`."),
    Word::new("BhashB", "B -- B'", "SHA-256, as bytes.", |f| look(f, |[bytes]| value::bytes(sha256(bytes)))),
    Word::new("crc16", "B -- x", "CRC-16/XMODEM, as addresses and method names use.", |f| look(f, |[b]| crc16(b))),
    Word::new("crc32", "B -- x", "CRC-32, as in zip files.", |f| look(f, |[bytes]| CRC32.checksum(bytes))),
    Word::new("crc32c", "B -- x", "CRC-32C, as in bags of cells.", |f| look(f, |[bytes]| crc32c::crc32c(bytes))),
    Word::new("newkeypair", "-- B B'", "A new private key and its public key.", |f| {
        let key = new_key(f)?;
        f.push_bytes(key.to_bytes());
        f.give(public_key(&key))
    }),
    Word::new("priv>pub", "B -- B'", "The public key of a private key.", |f| {
        pop_private_key(f).map(|key| f.push(public_key(&key)))
    }),
    Word::new("ed25519_sign", "B B' -- B''", "Signs B with the private key B'.", |f| sign(f, Interpreter::pop_bytes)),
    Word::new("ed25519_sign_uint", "x B -- B'", "Signs a 256-bit integer with the private key B.", |f| {
        sign(f, |f| int_to_bytes(&f.pop_int()?, 32, false))
    }),
    Word::new("ed25519_chksign", "B B' B'' -- ?", "Whether B' is a signature of B for the public key B''.", |f| {
        let key = exactly(&f.pop_bytes()?, "a public key")?;
        let signature = Signature::from_bytes(&exactly(&f.pop_bytes()?, "a signature")?);
        let data = f.pop_bytes()?;
        f.give(VerifyingKey::from_bytes(&key).is_ok_and(|key| key.verify(&data, &signature).is_ok()))
    }),
];

const HASH: Word =
    Word::new("Bhashu", "B -- x", "SHA-256, as an integer.", |f| look(f, |[bytes]| Int::from(&sha256(bytes))));

static CRC16: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);
static CRC32: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// The next private key, when keys are to be repeatable.
#[derive(Clone, Default)]
struct NextKey(Option<[u8; 32]>);

impl Interpreter {
    /// With a seed, `newkeypair` gives the same keys in every run. Such keys are for tests only.
    pub fn set_seed(&mut self, seed: Option<u64>) {
        *self.tracked() = NextKey(seed.map(|seed| sha256(&seed.to_be_bytes())));
    }
}

pub(crate) fn crc16(bytes: &[u8]) -> u16 {
    CRC16.checksum(bytes)
}

fn sha256(bytes: &[u8]) -> [u8; 32] {
    Sha256::digest(bytes).into()
}

pub(crate) fn new_key(f: &mut Interpreter) -> Result<SigningKey> {
    let mut secret = [0; 32];
    match f.tracked() {
        NextKey(Some(next)) => (secret, *next) = (*next, sha256(next)),
        NextKey(None) => getrandom::fill(&mut secret).map_err(|error| format!("no source of randomness: {error}"))?,
    }
    Ok(SigningKey::from_bytes(&secret))
}

pub(crate) fn public_key(key: &SigningKey) -> fift_vm::Value {
    value::bytes(key.verifying_key().to_bytes())
}

pub(crate) fn exactly<const N: usize>(bytes: &[u8], what: &str) -> Result<[u8; N]> {
    bytes.try_into().map_err(|_| format!("{what} has {N} bytes, not {}", bytes.len()).into())
}

pub(crate) fn private_key(bytes: &[u8]) -> Result<SigningKey> {
    exactly(bytes, "a private key").map(|secret| SigningKey::from_bytes(&secret))
}

fn pop_private_key(f: &mut Interpreter) -> Result<SigningKey> {
    private_key(&f.pop_bytes()?)
}

fn sign(f: &mut Interpreter, pop_data: fn(&mut Interpreter) -> Result<Vec<u8>>) -> Result<()> {
    let (key, data) = (pop_private_key(f)?, pop_data(f)?);
    f.give(value::bytes(key.sign(&data).to_bytes()))
}
