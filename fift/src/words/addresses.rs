//! Account addresses as people write them.

use fift_vm::{Address, Int, Value};

use super::bytes::{from_any_base64, from_hex, int_to_bytes};
use super::crypto::crc16;
use crate::{Interpreter, Result, Word};

/// Flags of `smca>$` and `$>smca`.
pub(crate) const NON_BOUNCEABLE: u8 = 1;
const TESTNET: u8 = 2;
const URL_ALPHABET: u8 = 4;

const MAX_WORKCHAIN_DIGITS: usize = 10;

pub(crate) static WORDS: &[Word] = &[
    Word::new("smca>$", "w x m -- S", "Packs an address. Flags: 1 non-bounceable, 2 testnet, 4 for URLs.", |f| {
        super::printing::render(f, pack)
    }),
    Word::new("$>smca", "S -- w x m -1 or 0", "Reads a packed address, or one written `w:hex`.", |f| {
        let address = parse(&f.pop_text()?);
        f.give_maybe(address.map(|(workchain, account, flags)| [workchain.into(), account.into(), Value::from(flags)]))
    }),
];

pub(crate) fn with_checksum(parts: &[&[u8]]) -> Vec<u8> {
    let mut bytes = parts.concat();
    bytes.extend(crc16(&bytes).to_be_bytes());
    bytes
}

/// The bytes before a checksum, if it is right.
pub(crate) fn without_checksum(bytes: &[u8]) -> Option<&[u8]> {
    bytes.split_last_chunk().filter(|(body, sum)| crc16(body).to_be_bytes() == **sum).map(|(body, _)| body)
}

pub(crate) fn pack(f: &mut Interpreter) -> Result<Vec<u8>> {
    let flags = f.pop_size((NON_BOUNCEABLE | TESTNET | URL_ALPHABET).into())? as u8;
    let account = int_to_bytes(&f.pop_int()?, 32, false)?;
    let mut address = Address { workchain: f.pop_range(i8::MIN.into()..=i8::MAX.into())? as i32, ..Address::default() };
    address.account.copy_from_slice(&account);
    let mut friendly = address.to_friendly().expect("the workchain fits a byte");
    friendly.bounceable = flags & NON_BOUNCEABLE == 0;
    friendly.testnet = flags & TESTNET != 0;
    let text = friendly.to_string();
    Ok(if flags & URL_ALPHABET == 0 { text.replace('-', "+").replace('_', "/") } else { text }.into())
}

/// The workchain, account and flags of an address in either form.
pub fn parse(text: &[u8]) -> Option<(i32, Int, u8)> {
    let account = |bytes: &[u8]| <&[u8; 32]>::try_from(bytes).ok().map(Int::from);
    if let Some((workchain, digits)) = str::from_utf8(text).ok()?.split_once(':') {
        let is_plain = |number: &i32| *number != i32::MIN && number.to_string() == workchain;
        let number = workchain.parse().ok().filter(is_plain).filter(|_| workchain.len() <= MAX_WORKCHAIN_DIGITS)?;
        return Some((number, account(&from_hex(digits.as_bytes()).ok()?)?, 0));
    }
    let friendly = fift_vm::internal::unpack_address(&from_any_base64(text).ok()?)?;
    let Address { workchain, account } = friendly.address();
    let bounce_flag = if friendly.bounceable { 0 } else { NON_BOUNCEABLE };
    let network_flag = if friendly.testnet { TESTNET } else { 0 };
    Some((workchain, Int::from(&account), bounce_flag | network_flag))
}
