//! The 48 characters that wallets and explorers show for an address.

use std::fmt;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};

use super::{Address, ParseAddressError};
use crate::method::CRC16;

/// The first byte is this tag, with the two flags above it.
const TAG: u8 = 0x11;
const NON_BOUNCEABLE: u8 = 0x40;
const TESTNET: u8 = 0x80;

/// An address in the form `EQ…`, with its flags. It is read in either base64 alphabet, and written in that for URLs.
///
/// ```
/// use fift_vm::Address;
///
/// let elector: Address = "Ef8zMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzM0vF".parse()?;
/// assert_eq!(elector, Address { workchain: -1, account: [0x33; 32] });
///
/// let mut friendly = elector.to_friendly().expect("the workchain fits a byte");
/// friendly.bounceable = false;
/// assert_eq!(friendly.to_string(), "Uf8zMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMxYA");
/// # Ok::<(), fift_vm::ParseAddressError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FriendlyAddress {
    /// Its workchain fits a byte.
    address: Address,
    /// Whether wallets should send it messages that bounce.
    pub bounceable: bool,
    /// Whether it is meant for the test network only.
    pub testnet: bool,
}

impl Address {
    /// The bounceable `EQ…` form for mainnet, which only a workchain from -128 to 127 has.
    pub fn to_friendly(&self) -> Option<FriendlyAddress> {
        i8::try_from(self.workchain).ok()?;
        Some(FriendlyAddress { address: *self, bounceable: true, testnet: false })
    }
}

impl FriendlyAddress {
    /// The account that it names.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Reads the 36 bytes that the text spells.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (body, checksum) = bytes.split_last_chunk()?;
        let (&[tag, workchain], account) = body.split_first_chunk()?;
        if CRC16.checksum(body).to_be_bytes() != *checksum || tag & !(NON_BOUNCEABLE | TESTNET) != TAG {
            return None;
        }
        let address = Address { workchain: workchain.cast_signed().into(), account: account.try_into().ok()? };
        Some(Self { address, bounceable: tag & NON_BOUNCEABLE == 0, testnet: tag & TESTNET != 0 })
    }
}

impl fmt::Display for FriendlyAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bounce_flag = if self.bounceable { 0 } else { NON_BOUNCEABLE };
        let network_flag = if self.testnet { TESTNET } else { 0 };
        let mut bytes = vec![TAG | bounce_flag | network_flag, self.address.workchain as u8];
        bytes.extend(self.address.account);
        bytes.extend(CRC16.checksum(&bytes).to_be_bytes());
        f.pad(&URL_SAFE.encode(bytes))
    }
}

impl FromStr for FriendlyAddress {
    type Err = ParseAddressError;

    fn from_str(text: &str) -> Result<Self, ParseAddressError> {
        let bytes = URL_SAFE.decode(text).or_else(|_| STANDARD.decode(text)).map_err(|_| ParseAddressError)?;
        Self::from_bytes(&bytes).ok_or(ParseAddressError)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_flag_comes_back_from_either_alphabet() {
        let address = Address { workchain: 0, account: [0xfb; 32] };
        let forms = [(true, false, "EQ"), (false, false, "UQ"), (true, true, "kQ"), (false, true, "0Q")];
        for (bounceable, testnet, start) in forms {
            let friendly = FriendlyAddress { address, bounceable, testnet };
            let text = friendly.to_string();
            assert!(text.starts_with(start), "{text}");
            assert_eq!(text.parse(), Ok(friendly));
            assert_eq!(text.replace('-', "+").replace('_', "/").parse(), Ok(friendly));
        }
    }

    #[test]
    fn a_mistyped_character_or_a_wide_workchain_is_refused() {
        assert!("Ef8zMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzN0vF".parse::<Address>().is_err());
        assert_eq!(Address { workchain: 128, account: [0; 32] }.to_friendly(), None);
    }
}
