//! Writes the bits of one cell, with known addresses and code by name.

use fift_vm::{Address, Cell, Slice};

use super::digest::hex;
use super::names::{Names, word};

/// An `addr_std` without anycast: the tag `100`, a workchain and an account.
const ADDRESS_BITS: usize = 267;
const HEAD_BITS: usize = 11;
const BASECHAIN_HEAD: u64 = 0b100_0000_0000;
const MASTERCHAIN_HEAD: u64 = 0b100_1111_1111;

/// Enough of a code hash to show any change.
const CODE_HASH_BYTES: usize = 8;

/// Writes `{AB @alice 4_}`: hexadecimal digits as in Fift, broken at each known address.
pub(super) fn write_bits(out: &mut String, bits: &Slice, names: &Names) {
    let mut parts = Vec::new();
    let mut rest = bits.clone();
    while let Some((offset, name)) = find_address(&rest, names) {
        parts.extend(rest.load_slice(offset, 0).ok().filter(|_| offset > 0).map(|before| before.to_hex()));
        parts.push(format!("@{name}"));
        _ = rest.skip(ADDRESS_BITS, 0);
    }
    if rest.bit_len() > 0 {
        parts.push(rest.to_hex());
    }
    out.extend(["{", &parts.join(" "), "}"]);
}

/// `<code wallet 9e464d7e31c573d6>`, if the cell came from `load-code`.
pub(super) fn known_code(cell: &Cell, names: &Names) -> Option<String> {
    let contract = names.contract(cell)?;
    Some(format!("<code {} {}>", word(&contract.name), hex(&cell.hash()[..CODE_HASH_BYTES])))
}

/// The offset and the name of the first known address in `bits`.
fn find_address<'a>(bits: &Slice, names: &'a Names) -> Option<(usize, &'a str)> {
    const HEADS_IN_A_WORD: usize = 64 - HEAD_BITS + 1;

    let last = bits.bit_len().checked_sub(ADDRESS_BITS)?;
    let from = |offset: usize| {
        let mut rest = bits.clone();
        rest.skip(offset, 0).ok().map(|()| rest)
    };
    for start in (0..=last).step_by(HEADS_IN_A_WORD) {
        let window = from(start)?.peek_uint(64).ok()?;
        for offset in start..=last.min(start + HEADS_IN_A_WORD - 1) {
            let workchain = match window << (offset - start) >> (64 - HEAD_BITS) {
                BASECHAIN_HEAD => 0,
                MASTERCHAIN_HEAD => -1,
                _ => continue,
            };
            let account = from(offset + HEAD_BITS)?.load_hash().ok()?;
            if let Some(name) = names.known_account(&Address { workchain, account }) {
                return Some((offset, name));
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use fift_vm::Builder;

    use super::*;

    #[test]
    fn finds_an_address_at_every_offset() {
        let alice = Address { workchain: 0, account: [0x5a; 32] };
        let mut names = Names::default();
        names.name_account(alice, "alice");
        for offset in 0..=Cell::MAX_BITS - ADDRESS_BITS {
            let mut builder = Builder::new();
            builder.store_same(true, offset).unwrap().store_slice(&alice.to_slice()).unwrap();
            assert_eq!(find_address(&builder.to_slice(), &names), Some((offset, "alice")));
        }
    }
}
