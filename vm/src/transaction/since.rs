//! The global version from which each rule holds.

/// Addresses with anycast are refused, and a state's fixed prefix is kept in their place.
pub const NO_ANYCAST: u32 = 10;
/// Extra currencies are left out of fees, reserves and the modes that carry a whole balance.
pub const SEPARATE_EXTRA_CURRENCIES: u32 = 10;
/// Actions that fail on the size of the state give back their logical times and pay their fines.
pub const OVERSIZED_STATE_IS_FINED: u32 = 10;
/// Large accounts record the hash of a dictionary of their cells.
pub const STORAGE_DICTIONARY: u32 = 11;
/// No message asks for instant routing.
pub const NO_INSTANT_ROUTING: u32 = 11;
/// The field of the instant routing fee holds flags instead.
pub const EXTRA_FLAGS: u32 = 12;
/// Masterchain accounts have their own limit of cells.
pub const MASTERCHAIN_STATE_LIMIT: u32 = 12;
/// Mode +2 also skips a send with a bad mode, source or libraries.
pub const MORE_SENDS_SKIPPED: u32 = 13;
/// A transaction reports deletion for debt, and a frozen account that is stored as uninitialized.
pub const EXACT_END_STATUS: u32 = 13;
/// A bounce pays nothing for the extra currencies that it returns.
pub const FREE_BOUNCED_CURRENCIES: u32 = 13;
/// The inbound value that failed actions had spent can still bounce.
pub const FAILED_ACTIONS_RESTORE_VALUE: u32 = 14;
/// Only special accounts hold libraries, and only public ones can be loaded.
pub const PUBLIC_LIBRARIES_ONLY: u32 = 15;
/// The messages of a transaction are limited together, and all are fined if its actions fail.
pub const TOTAL_MESSAGE_LIMITS: u32 = 15;

/// The context has the code, the inbound value, the storage fee and previous blocks.
pub const CONTEXT_CODE: u32 = 4;
/// The context has the unpacked configuration, the debt and the gas of precompiled code.
pub const CONTEXT_PRICES: u32 = 6;
/// The context describes the inbound message.
pub const CONTEXT_MESSAGE: u32 = 11;
