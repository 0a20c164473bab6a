//! The numbers of get-methods.

use crc::{CRC_16_XMODEM, Crc};

/// Set in the id of every get-method, to keep clear of the small ids of procedures.
const GET_METHOD_BIT: i32 = 1 << 16;

/// The checksum of method names and of addresses.
pub(crate) static CRC16: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

/// The id that compilers give the get-method called `name`.
///
/// ```
/// assert_eq!(fift_vm::method_id("seqno"), 85143);
/// ```
pub fn method_id(name: &str) -> i32 {
    i32::from(CRC16.checksum(name.as_bytes())) | GET_METHOD_BIT
}
