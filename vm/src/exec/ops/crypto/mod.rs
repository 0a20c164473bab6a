//! Hashes, signatures and curves.

pub(super) mod bls;
pub(super) mod hashes;
pub(super) mod ristretto;
pub(super) mod signatures;

use super::prelude::*;
use crate::Hash;

/// All the bits of a slice, which must be whole bytes.
fn whole_bytes(slice: &Slice) -> Step<Vec<u8>> {
    ensure(slice.bit_len().is_multiple_of(8), CellUnderflow)?;
    Ok(slice.to_bytes())
}

/// The first bytes of a slice.
fn first_bytes<const N: usize>(mut slice: Slice) -> Step<[u8; N]> {
    let mut bytes = [0; N];
    slice.load_bytes(&mut bytes)?;
    Ok(bytes)
}

/// The bytes of an unsigned 256-bit number.
fn word(number: &Int) -> Step<Hash> {
    number.to_hash().ok_or(RangeCheck)
}

/// The remainder of `number` by the order of a group, least significant byte first. `None` for NaN.
fn scalar(number: &Int, order: &Hash) -> Option<Hash> {
    let (_, remainder) = crate::Dividend::from(number).divide(&order.into(), crate::Rounding::Floor);
    let mut bytes = remainder.to_hash()?;
    bytes.reverse();
    Some(bytes)
}

/// The bytes that 64 hexadecimal digits stand for.
const fn from_hex(digits: &[u8; 64]) -> Hash {
    let (mut bytes, mut index) = ([0; 32], 0);
    while index < digits.len() {
        let digit = (digits[index] as char).to_digit(16).expect("a hexadecimal digit");
        bytes[index / 2] = bytes[index / 2] << 4 | digit as u8;
        index += 1;
    }
    bytes
}
