//! Why an action was not carried out.

use crate::{Address, Int};

/// An action that was skipped or that failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoppedAction {
    /// Its place in the list, from 0.
    pub index: usize,
    /// How many actions the list has.
    pub count: usize,
    /// What it asked for.
    pub kind: ActionKind,
    /// What stood in its way.
    pub obstacle: Obstacle,
    /// The nanotons that the account was fined for it.
    pub fine: u128,
}

/// What an action asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ActionKind {
    /// To send a message.
    Send {
        /// The mode.
        mode: u8,
        /// The receiver, if that is an account with a standard address.
        to: Option<Address>,
    },
    /// To set part of the balance aside.
    Reserve {
        /// The mode.
        mode: u8,
    },
    /// To add or remove a library.
    ChangeLibrary {
        /// The mode.
        mode: u8,
    },
    /// To replace the code.
    SetCode,
    /// It cannot be read.
    Unknown,
}

/// A count that is over its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excess {
    /// What is counted, such as `cells`.
    pub unit: &'static str,
    /// The count; nothing if counting stopped at the limit.
    pub found: Option<u64>,
    /// The most that is allowed.
    pub limit: u64,
    /// The limit's name for [`Config::value`](crate::transaction::Config::value), if the configuration sets it.
    pub name: Option<&'static str>,
}

impl Excess {
    /// Fails if `found` is over the limit.
    #[inline]
    pub(in crate::transaction) fn check(found: u64, unit: &'static str, limit: impl Into<u64>) -> Result<(), Self> {
        let limit = limit.into();
        if found <= limit { Ok(()) } else { Err(Self { unit, found: Some(found), limit, name: None }) }
    }

    /// The same, for a limit that the configuration has under `name`.
    #[inline]
    pub(in crate::transaction) fn check_named(
        found: u64,
        unit: &'static str,
        limit: impl Into<u64>,
        name: &'static str,
    ) -> Result<(), Self> {
        Self::check(found, unit, limit).map_err(|excess| Self { name: Some(name), ..excess })
    }

    /// Forgets a count that stopped at the limit.
    pub(in crate::transaction) fn uncounted(self) -> Self {
        Self { found: None, ..self }
    }
}

/// Why an action, or the action phase, could not be carried out. Amounts of TON are nanotons.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// A cell of the list has no reference to the rest, or is exotic.
    MalformedList,
    /// The list has more than 255 actions.
    TooManyActions,
    /// The action does not follow the schema, in the way given.
    Malformed(&'static str),
    /// The mode is not allowed, for the reason given.
    InvalidMode(&'static str),
    /// A reserve takes more from the original balance than that holds.
    NegativeReserve {
        /// What is taken.
        amount: u128,
        /// The balance before the message's value.
        original: u128,
    },
    /// The message's source is neither empty nor the account.
    InvalidSource,
    /// No workchain takes messages for the destination.
    InvalidDestination,
    /// The balance is too low.
    BalanceTooLow {
        /// What the action takes from the balance.
        needed: u128,
        /// What the balance has for it.
        left: u128,
        /// What earlier actions have spent.
        spent: u128,
        /// What earlier actions have reserved.
        reserved: u128,
    },
    /// The message must pay its fees from its own value, which is less.
    ValueBelowFees {
        /// The value that the mode gives it.
        value: u128,
        /// Its fees.
        fees: u128,
    },
    /// Mode +64 has nothing to carry, because gas and fines cost more than there is.
    InboundValueSpent {
        /// The written value and what remains of the inbound one.
        value: u128,
        /// The gas fee and the fines.
        spent: u128,
    },
    /// The balance has too little of an extra currency.
    TooLittleExtraCurrency {
        /// The currency.
        id: u32,
        /// What the action takes.
        needed: Int,
        /// What the balance has.
        left: Int,
    },
    /// The message does not fit a cell once its source and fees are filled in.
    DoesNotFit,
    /// What could pay the message's fees does not even cover counting its cells.
    CellsUnaffordable {
        /// The message's value, or the balance if that is what pays.
        funds: u128,
        /// The fee for forwarding it.
        fee: u128,
    },
    /// The message is too large.
    MessageTooLarge(Excess),
    /// A library to add is given by a hash that the account does not hold.
    UnknownLibrary,
    /// The account's dictionary of libraries cannot be read.
    MalformedLibraries,
    /// The library is too large.
    LibraryTooLarge(Excess),
    /// The message carries too many extra currencies.
    TooManyExtraCurrencies(Excess),
    /// The message's extra flags, which are given, have a bit that means nothing or a leading zero byte.
    InvalidExtraFlags(u128),
    /// The account may not change libraries, or not in this mode.
    LibraryForbidden,
    /// The transaction's messages are too large together.
    MessagesTooLarge(Excess),
    /// The account's new state is too large.
    StateTooLarge(Excess),
}

impl Obstacle {
    /// The result code with which it fails the action phase.
    pub fn code(&self) -> i32 {
        match self {
            Self::MalformedList => 32,
            Self::TooManyActions => 33,
            Self::Malformed(_) | Self::InvalidMode(_) | Self::NegativeReserve { .. } => 34,
            Self::InvalidSource => 35,
            Self::InvalidDestination => 36,
            Self::BalanceTooLow { .. } | Self::ValueBelowFees { .. } | Self::InboundValueSpent { .. } => 37,
            Self::TooLittleExtraCurrency { .. } => 38,
            Self::DoesNotFit => 39,
            Self::CellsUnaffordable { .. } | Self::MessageTooLarge(_) => 40,
            Self::UnknownLibrary => 41,
            Self::MalformedLibraries => 42,
            Self::LibraryTooLarge(_) => 43,
            Self::TooManyExtraCurrencies(_) => 44,
            Self::InvalidExtraFlags(_) => 45,
            Self::LibraryForbidden => 46,
            Self::MessagesTooLarge(_) => 47,
            Self::StateTooLarge(_) => 50,
        }
    }

    /// Whether the transaction records it as a lack of funds.
    pub(in crate::transaction) fn is_lack_of_funds(&self) -> bool {
        matches!(self.code(), 37 | 38)
    }
}
