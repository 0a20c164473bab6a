//! The forms of an address.

use fift_vm::Slice;

use crate::model::AddressForm;
use crate::{Datum, Error, Result};

const NONE: u64 = 0b00;
const EXTERNAL: u64 = 0b01;
const STANDARD: u64 = 0b10;
const LENGTH_BITS: usize = 9;
const ANYCAST_DEPTH_BITS: usize = 5;

/// Reads an address of an allowed form, as its bits or as null for none.
pub(crate) fn load_address(slice: &mut Slice, form: AddressForm) -> Result<Datum> {
    use AddressForm::{Any, ExternalOrNone, Internal, Standard, StandardOrNone};

    let mut rest = slice.clone();
    let tag = rest.load_uint(2)?;
    let has_anycast = tag >= STANDARD && rest.load_bit()?;
    let (is_allowed, found) = match tag {
        NONE => (matches!(form, StandardOrNone | ExternalOrNone | Any), "no address"),
        EXTERNAL => (matches!(form, ExternalOrNone | Any), "an external address"),
        STANDARD if !has_anycast => (form != ExternalOrNone, "an account's address"),
        _ => (matches!(form, Internal | Any), "an address with anycast or of variable length"),
    };
    if !is_allowed {
        let expected = match form {
            Standard | Internal => "an account's address",
            StandardOrNone => "an account's address or none",
            ExternalOrNone | Any => "an external address or none",
        };
        return Err(Error::new(format!("expected {expected}, found {found}")));
    }
    if has_anycast {
        let depth = rest.load_uint(ANYCAST_DEPTH_BITS)? as usize;
        rest.skip(depth, 0)?;
    }
    let bits_left = match tag {
        NONE => 0,
        EXTERNAL => rest.load_uint(LENGTH_BITS)? as usize,
        STANDARD => 8 + 256,
        _ => 32 + rest.load_uint(LENGTH_BITS)? as usize,
    };
    rest.skip(bits_left, 0)?;
    let address = slice.load_slice(slice.bit_len() - rest.bit_len(), 0)?;
    Ok(if tag == NONE { Datum::Null } else { Datum::Slice(address) })
}
