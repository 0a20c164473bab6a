//! The 32-bit constructors of output actions.

/// Sends a message.
pub const SEND: u64 = 0x0ec3_c86d;
/// Reserves a part of the balance.
pub const RESERVE: u64 = 0x36e6_b809;
/// Replaces the contract's code.
pub const SET_CODE: u64 = 0xad4d_e08e;
/// Adds or removes a library.
pub const CHANGE_LIBRARY: u64 = 0x26fa_1dd4;
/// Everscale's payment to the code's author.
pub const COPYLEFT: u64 = 0x2448_6f7a;
