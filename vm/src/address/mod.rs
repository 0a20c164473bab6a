//! Addresses: the standard one that accounts have, and all the forms that a message can carry.

mod friendly;

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

pub use friendly::FriendlyAddress;

use crate::exception::ensure;
use crate::{Builder, Exception, Hash, Slice, Value};

/// The address of an account. It is written as `workchain:64 hex digits`, and read from that or from the `EQ…` form.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Address {
    /// 0 for the basechain, -1 for the masterchain.
    pub workchain: i32,
    /// The account within its workchain.
    pub account: Hash,
}

/// By workchain, and then by account.
impl Ord for Address {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        // The first bytes nearly always decide, without a call to compare memory.
        let start =
            |address: &Self| (address.workchain, address.account.first_chunk().map(|&first| u64::from_be_bytes(first)));
        if self == other {
            return Ordering::Equal;
        }
        start(self).cmp(&start(other)).then_with(|| self.account.cmp(&other.account))
    }
}

impl PartialOrd for Address {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Text that is no address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an address is a workchain, a colon and 64 hexadecimal digits, or 48 base64 characters with a right checksum")]
#[non_exhaustive]
pub struct ParseAddressError;

/// The constructors of `MsgAddress`.
pub(crate) mod tag {
    pub const BITS: usize = 2;
    pub const NONE: u64 = 0b00;
    pub const EXTERNAL: u64 = 0b01;
    pub const STANDARD: u64 = 0b10;
    pub const VARIABLE: u64 = 0b11;
}

pub(crate) const MASTERCHAIN: i32 = -1;
pub(crate) const ACCOUNT_BITS: usize = 256;
/// The width of the length of an external or variable address.
const LENGTH_BITS: usize = 9;
const MAX_ANYCAST_DEPTH: u64 = 30;

impl Address {
    /// The length of a standard address without anycast.
    pub(crate) const BITS: usize = tag::BITS + 1 + 8 + ACCOUNT_BITS;

    /// Whether it lies in the masterchain.
    pub fn is_masterchain(&self) -> bool {
        self.workchain == MASTERCHAIN
    }

    /// Whether a slice begins with a standard address without anycast.
    #[inline(always)]
    pub(crate) fn begins(slice: &Slice) -> bool {
        slice.has(Self::BITS, 0) && slice.peek_uint(tag::BITS + 1) == Ok(tag::STANDARD << 1)
    }

    /// Whether a slice holds a standard address without anycast, and nothing else.
    #[inline(always)]
    pub(crate) fn fills(slice: &Slice) -> bool {
        slice.bit_len() == Self::BITS && slice.ref_count() == 0 && Self::begins(slice)
    }

    /// Reads a standard address without anycast, if the slice begins with one.
    #[inline(always)]
    pub(crate) fn load_plain(slice: &mut Slice) -> Option<Self> {
        if !Self::begins(slice) {
            return None;
        }
        let workchain = slice.load_uint(Self::BITS - ACCOUNT_BITS).ok()? as i8;
        Some(Self { workchain: workchain.into(), account: slice.load_hash().ok()? })
    }

    /// The address in a slice that holds a standard one, without anycast, and nothing else.
    #[inline]
    pub fn from_slice(slice: &Slice) -> Option<Self> {
        let mut rest = slice.clone();
        let address = Self::load_plain(&mut rest)?;
        rest.is_empty().then_some(address)
    }

    /// Stores it in the standard form, or in the variable one if the workchain does not fit a byte.
    #[inline]
    pub fn store<'a>(&self, builder: &'a mut Builder) -> Result<&'a mut Builder, Exception> {
        let (head, head_bits) = match i8::try_from(self.workchain) {
            Ok(workchain) => (tag::STANDARD << 9 | u64::from(workchain as u8), Self::BITS - ACCOUNT_BITS),
            Err(_) => {
                let length = (tag::VARIABLE << (1 + LENGTH_BITS)) | ACCOUNT_BITS as u64;
                (length << 32 | u64::from(self.workchain as u32), tag::BITS + 1 + LENGTH_BITS + 32)
            }
        };
        ensure(builder.has_room(head_bits + ACCOUNT_BITS, 0), Exception::CellOverflow)?;
        builder.store_uint(head, head_bits)?.store_bytes(&self.account)
    }

    /// The address as contracts take it.
    pub fn to_slice(&self) -> Slice {
        self.store(&mut Builder::new()).expect("an address fits a cell").to_slice()
    }
}

impl From<Address> for Value {
    fn from(address: Address) -> Self {
        address.to_slice().into()
    }
}

impl Builder {
    /// Stores an address, as [`Address::store`] does.
    pub fn store_address(&mut self, address: &Address) -> Result<&mut Self, Exception> {
        address.store(self)
    }
}

impl Slice {
    /// Reads a standard address without anycast.
    pub fn load_address(&mut self) -> Result<Address, Exception> {
        ensure(Address::begins(self), Exception::CellUnderflow)?;
        Address::from_slice(&self.load_slice(Address::BITS, 0)?).ok_or(Exception::CellUnderflow)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.workchain)?;
        self.account.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Address {
    type Err = ParseAddressError;

    fn from_str(text: &str) -> Result<Self, ParseAddressError> {
        let Some((workchain, digits)) = text.split_once(':') else {
            return Ok(text.parse::<FriendlyAddress>()?.address());
        };
        let digits: Option<Vec<u32>> = digits.chars().map(|digit| digit.to_digit(16)).collect();
        let digits = digits.filter(|digits| digits.len() == ACCOUNT_BITS / 4).ok_or(ParseAddressError)?;
        let account = std::array::from_fn(|byte| (digits[2 * byte] << 4 | digits[2 * byte + 1]) as u8);
        Ok(Self { workchain: workchain.parse().map_err(|_| ParseAddressError)?, account })
    }
}

/// An address in any of the forms of `MsgAddress`.
#[derive(Clone, Debug)]
pub(crate) enum MsgAddress {
    None,
    External(Slice),
    Internal {
        /// Bits that replace the first ones of `account`.
        anycast: Option<Slice>,
        workchain: i32,
        account: Slice,
        /// Whether it is written as `addr_var`.
        variable: bool,
    },
}

impl MsgAddress {
    /// Reads an address. After a failure, some of the slice may have been consumed.
    #[inline]
    pub(crate) fn load(slice: &mut Slice) -> Result<Self, Exception> {
        let address = Self::load_with_any_prefix(slice)?;
        if let Self::Internal { anycast: Some(prefix), .. } = &address {
            ensure((1..=MAX_ANYCAST_DEPTH).contains(&(prefix.bit_len() as u64)), Exception::CellUnderflow)?;
        }
        Ok(address)
    }

    /// The same, whatever the depth of its anycast prefix.
    #[inline]
    pub(crate) fn load_with_any_prefix(slice: &mut Slice) -> Result<Self, Exception> {
        let variable = match slice.load_uint(tag::BITS)? {
            tag::NONE => return Ok(Self::None),
            tag::EXTERNAL => {
                let len = slice.load_uint(LENGTH_BITS)? as usize;
                return slice.load_slice(len, 0).map(Self::External);
            }
            tag => tag == tag::VARIABLE,
        };
        let mut anycast = None;
        if slice.load_bit()? {
            let depth = slice.load_uint(5)?;
            anycast = Some(slice.load_slice(depth as usize, 0)?);
        }
        let (len, workchain) = if variable {
            (slice.load_uint(LENGTH_BITS)? as usize, slice.load_uint(32)? as i32)
        } else {
            (ACCOUNT_BITS, (slice.load_uint(8)? as i8).into())
        };
        Ok(Self::Internal { anycast, workchain, account: slice.load_slice(len, 0)?, variable })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_comes_back_from_text_and_from_a_slice() {
        let address = Address { workchain: -1, account: std::array::from_fn(|byte| 8 * byte as u8) };
        assert_eq!(address.to_string().to_uppercase().parse(), Ok(address));
        assert_eq!(Address::from_slice(&address.to_slice()), Some(address));
        assert_eq!("0:12".parse::<Address>(), Err(ParseAddressError));
    }

    #[test]
    fn a_wide_workchain_takes_the_variable_form() {
        let mut slice = Address { workchain: -300, account: [7; 32] }.to_slice();
        let loaded = MsgAddress::load(&mut slice).unwrap();
        assert!(matches!(loaded, MsgAddress::Internal { anycast: None, workchain: -300, variable: true, .. }));
        assert!(slice.is_empty());
    }
}
