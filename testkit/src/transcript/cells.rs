//! Writes the bits of one cell, with known addresses and code by name.

use fift_vm::{Address, Cell, Slice};

use super::Names;

/// An `addr_std` without anycast: the tag `100`, a workchain and an account.
const ADDRESS_BITS: usize = 267;
const HEAD_BITS: usize = 11;
const BASECHAIN_HEAD: u64 = 0b100_0000_0000;
const MASTERCHAIN_HEAD: u64 = 0b100_1111_1111;

/// Enough of a code hash to show any change.
const CODE_HASH_BYTES: usize = 8;

/// A stretch of a cell's bits.
pub(super) enum Piece<'a> {
    Bits(Slice),
    /// The address of a named account.
    Account(Address, &'a str),
}

/// The bits of a slice, broken at each known address.
pub(super) fn pieces<'a>(slice: &Slice, names: &'a Names) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    let mut rest = slice.clone();
    while let Some((offset, address, name)) = find_address(&rest, names) {
        pieces.extend(rest.load_slice(offset, 0).ok().filter(|_| offset > 0).map(Piece::Bits));
        pieces.push(Piece::Account(address, name));
        _ = rest.skip(ADDRESS_BITS, 0);
    }
    if rest.bit_len() > 0 {
        pieces.push(Piece::Bits(rest));
    }
    pieces
}

/// Writes `{AB @alice 4_}`: hexadecimal digits as in Fift, broken at each known address.
pub(super) fn write_bits(out: &mut String, bits: &Slice, names: &Names) {
    let text = |piece| match piece {
        Piece::Bits(bits) => bits.to_hex(),
        Piece::Account(_, name) => format!("@{name}"),
    };
    let parts: Vec<String> = pieces(bits, names).into_iter().map(text).collect();
    out.extend(["{", &parts.join(" "), "}"]);
}

/// `<code wallet 9e464d7e31c573d6>` for a cell from `load-code`, and `<library …>` for one that stands for it.
pub(super) fn known_code(cell: &Cell, names: &Names) -> Option<String> {
    let (kind, name) = names.code_label(cell)?;
    let hash = names.contract(cell)?.code.hash();
    Some(format!("<{kind} {name} {}>", hex::encode(&hash[..CODE_HASH_BYTES])))
}

/// The first known address in `bits`, with its offset and its name.
fn find_address<'a>(bits: &Slice, names: &'a Names) -> Option<(usize, Address, &'a str)> {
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
            let address = Address { workchain, account };
            if let Some(name) = names.known_account(&address) {
                return Some((offset, address, name));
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
            assert_eq!(find_address(&builder.to_slice(), &names), Some((offset, alice, "alice")));
        }
    }
}
