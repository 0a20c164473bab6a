//! Keys and ADNL addresses, in files and as text.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ed25519_dalek::SigningKey;
use fift_vm::Int;

use super::{literal_of, parsed, unreadable, unsigned_hex};
use crate::words::addresses::{with_checksum, without_checksum};
use crate::words::bytes::{decode, encode, from_any_base64, from_base64, int_to_bytes};
use crate::words::crypto::{new_key, private_key, public_key};
use crate::words::parsing::enclosed_literal;
use crate::words::printing::{render, show};
use crate::words::system::{pop_path, write_file};
use crate::{Interpreter, Result, Word, value};

const KEY_BYTES: usize = 32;
const PUBLIC_KEY_TAG: &[u8] = &[0x3E, 0xE6];
const VALIDATOR_KEY_TAG: &[u8] = &[0xC6, 0xB4, 0x13, 0x48];
const ADNL_TAG: &[u8] = &[0x2D];
/// Base32 of the tag starts with this letter, which is left out.
const ADNL_FIRST_LETTER: &[u8] = b"F";
const BASE32_DIGITS: &[u8; 32] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

pub(super) static WORDS: &[Word] = &[
    Word::new("load-keypair", "S -- B B'", "Reads a private key from a file, giving the public key and it.", |f| {
        pop_path(f).and_then(|path| load_keys(f, &path))
    }),
    Word::new("load-generate-keypair", "S -- B B'", "As `load-keypair`, and makes the file if there is none.", |f| {
        let path = pop_path(f)?;
        if path.exists() {
            return load_keys(f, &path);
        }
        let key = new_key(f)?;
        write_file(&path, key.as_bytes())?;
        f.print(format!("Saved new private key to file {}\n", path.display()))?;
        give_keys(f, &key)
    }),
    Word::new("parse-pubkey", "S -- x", "Reads a public key of 48 characters.", read_key),
    Word::new("PK'", "-- x", "Followed by such a key, its number.", |f| literal_of(f, read_key)).active().prefix(),
    Word::new("pubkey>$", "x -- S", "A public key in 48 characters.", |f| render(f, key_text)),
    Word::new(".pubkey", "x --", "Prints what `pubkey>$` gives.", |f| show(f, key_text, "")),
    Word::new("parse-val-pubkey", "S -- B", "Reads a public key as validators write it.", read_validator_key),
    Word::new("VPK'", "-- B", "Followed by such a key, its bytes.", |f| literal_of(f, read_validator_key))
        .active()
        .prefix(),
    Word::new("B64{", "-- B", "`B64{AA==}` is bytes in base64.", |f| {
        enclosed_literal(f, b'}', |text| from_base64(&text).map(value::bytes))
    })
    .active()
    .prefix(),
    Word::new("B>Base32", "B -- S", "Each whole group of five bytes in base32.", |f| encode(f, to_base32)),
    Word::new("Base32>B", "S -- B", "Reads base32, in groups of eight characters.", |f| {
        decode(f, |text| from_base32(text).ok_or_else(|| unreadable("groups of eight base32 digits", text)))
    }),
    Word::new("adnl>$", "x -- S", "An ADNL address in 55 characters.", |f| render(f, adnl_text)),
    Word::new(".adnl", "x --", "Prints what `adnl>$` gives.", |f| show(f, adnl_text, "")),
    Word::new("$>adnl", "S -- x", "Reads an ADNL address of 55 characters.", |f| parsed(f, "an ADNL address", adnl)),
    Word::new("parse-adnl-address", "S -- x", "Reads an ADNL address of 64 hexadecimal digits.", |f| {
        parsed(f, "64 hexadecimal digits", adnl_in_hex)
    }),
    Word::new("parse-adnl-addr", "S -- x", "Reads an ADNL address in either form.", read_adnl),
    Word::new("adnl:", "-- x", "Followed by an ADNL address, its number.", |f| literal_of(f, read_adnl))
        .active()
        .prefix(),
];

fn give_keys(f: &mut Interpreter, key: &SigningKey) -> Result<()> {
    f.push(public_key(key));
    f.give(value::bytes(key.to_bytes()))
}

fn load_keys(f: &mut Interpreter, path: &Path) -> Result<()> {
    f.print(format!("Loading private key from file {}\n", path.display()))?;
    give_keys(f, &private_key(&f.read_file(path, Ok)?)?)
}

/// Pops a 256-bit integer, and returns it between `tag` and a checksum.
fn pop_tagged(f: &mut Interpreter, tag: &[u8]) -> Result<Vec<u8>> {
    Ok(with_checksum(&[tag, &int_to_bytes(&f.pop_int()?, KEY_BYTES, false)?]))
}

/// The inverse of [`pop_tagged`].
fn untagged(bytes: &[u8], tag: &[u8]) -> Option<Int> {
    <&[u8; KEY_BYTES]>::try_from(without_checksum(bytes)?.strip_prefix(tag)?).ok().map(Int::from)
}

fn key_text(f: &mut Interpreter) -> Result<Vec<u8>> {
    pop_tagged(f, PUBLIC_KEY_TAG).map(|bytes| STANDARD.encode(bytes).into())
}

fn read_key(f: &mut Interpreter) -> Result<()> {
    parsed(f, "a public key of 48 characters, with its checksum", |text| {
        untagged(&from_any_base64(text).ok()?, PUBLIC_KEY_TAG)
    })
}

fn read_validator_key(f: &mut Interpreter) -> Result<()> {
    decode(f, |text| {
        let key = from_base64(text)?.strip_prefix(VALIDATOR_KEY_TAG).map(<[u8]>::to_vec);
        key.filter(|key| key.len() == KEY_BYTES).ok_or_else(|| unreadable("a validator's Ed25519 public key", text))
    })
}

fn to_base32(bytes: &[u8]) -> String {
    let groups = bytes.chunks_exact(5).map(|group| group.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)));
    let digit = |bits: u64, index: u64| char::from(BASE32_DIGITS[(bits >> (5 * index)) as usize % 32]);
    groups.flat_map(|bits| (0..8).rev().map(move |index| digit(bits, index))).collect()
}

fn from_base32(text: &[u8]) -> Option<Vec<u8>> {
    let (groups, []) = text.as_chunks::<8>() else { return None };
    let digit = |letter: &u8| BASE32_DIGITS.iter().position(|known| known.eq_ignore_ascii_case(letter));
    let mut bytes = Vec::new();
    for group in groups {
        let bits = group.iter().try_fold(0, |bits, letter| Some(bits << 5 | digit(letter)? as u64))?;
        bytes.extend(&bits.to_be_bytes()[3..]);
    }
    Some(bytes)
}

fn adnl_text(f: &mut Interpreter) -> Result<Vec<u8>> {
    pop_tagged(f, ADNL_TAG).map(|bytes| to_base32(&bytes)[ADNL_FIRST_LETTER.len()..].into())
}

fn adnl(text: &[u8]) -> Option<Int> {
    untagged(&from_base32(&[ADNL_FIRST_LETTER, text].concat())?, ADNL_TAG)
}

fn adnl_in_hex(text: &[u8]) -> Option<Int> {
    unsigned_hex(text).filter(|_| text.len() == 2 * KEY_BYTES)
}

fn read_adnl(f: &mut Interpreter) -> Result<()> {
    parsed(f, "an ADNL address", |text| adnl_in_hex(text).or_else(|| adnl(text)))
}
