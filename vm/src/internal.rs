//! What our own crates use beyond the public API. Anything here may change in any release.
//!
//! A private method of a public type is offered through a trait, and documented where it is defined.
#![allow(missing_docs)]

use std::cmp::Ordering;

pub use crate::cell::dict;
pub use crate::exec::StepEvents;
pub use crate::int::{Dividend, Rounding};
pub use crate::libraries::LibraryFallback;
pub use crate::memory::CountingAllocator;
pub use crate::run::{AccountList, IndexedAccount};
pub use crate::serialize::read::load_continuation;
pub use crate::serialize::write::continuation_builder;
pub use crate::transaction::account::receiving_account;
pub use crate::transaction::census::CountedCodes;
pub use crate::transaction::config::machine::MachineConfig;
pub use crate::transaction::context::no_address;
pub use crate::transaction::record::Effects;
pub use crate::transaction::setback::ton;
pub use crate::transaction::submission::submit_for_effects;
pub use crate::transaction::update::Update;
use crate::transaction::{Account, Config, Error, Message};
pub use crate::value::Absent;
use crate::{Cell, Engine, FriendlyAddress, Libraries, Outcome, Run, Slice, State, Value, boc};

/// The constructors of output actions.
pub mod action_tag {
    pub use crate::action_tag::*;
}

/// The instruction table.
pub mod isa {
    pub use crate::isa::*;
}

/// Declares a trait whose methods call the private methods of the same names.
#[macro_export]
macro_rules! __expose {
    ($name:ident for $owner:ty { $(fn $method:ident $(<$life:lifetime>)? (self: $receiver:ty $(, $argument:ident: $kind:ty)*) $(-> $result:ty)?;)* }) => {
        pub trait $name {
            $(fn $method $(<$life>)? (self: $receiver $(, $argument: $kind)*) $(-> $result)?;)*
        }

        #[deny(unconditional_recursion)]
        impl $name for $owner {
            $(
                #[inline]
                fn $method $(<$life>)? (self: $receiver $(, $argument: $kind)*) $(-> $result)? {
                    <$owner>::$method(self $(, $argument)*)
                }
            )*
        }
    };
}
pub use __expose as expose;

expose!(ValueInternals for Value {
    fn is_identical(self: &Self, other: &Value) -> bool;
    fn identity(self: &Self) -> usize;
});

expose!(CellInternals for Cell {
    fn fingerprint(self: &Self) -> u64;
    fn ptr_eq(self: &Self, other: &Cell) -> bool;
    fn descriptors(self: &Self) -> [u8; 2];
    fn padded_data<'a>(self: &Self, buffer: &'a mut [u8; 128]) -> &'a [u8];
});

expose!(SliceInternals for Slice {
    fn remove_completion_tag(self: &mut Self);
    fn compare_bits(self: &Self, other: &Slice) -> Ordering;
});

expose!(EngineInternals for Engine {
    fn set_memory_limit(self: &mut Self, bytes: usize);
});

expose!(StateInternals for State<'_> {
    fn gas_remaining(self: &Self) -> i64;
    fn events(self: &Self) -> StepEvents;
});

expose!(LibrariesInternals for Libraries {
    fn set_fallback(self: &mut Self, fallback: LibraryFallback);
});

expose!(AccountInternals for Account {
    fn update(self: &Self) -> Update;
    fn updated(self: &Self, update: Update, config: &Config) -> Result<Account, Error>;
});

expose!(MessageInternals for Message {
    fn settle_forwarding(self: &mut Self, config: &Config) -> Result<(Cell, u128), Error>;
});

/// The embedding program's object for changing, if it is a `T` that no other value shares.
#[inline]
pub fn unique_host<T: std::any::Any>(value: &mut Value) -> Option<&mut T> {
    value.as_unique_host()
}

/// The options of a bag, from the flags of Fift's `boc+>B`.
pub fn bag_options(flags: u32) -> Option<boc::Options> {
    boc::Options::from_flags(flags)
}

/// An address from the 36 bytes that its `EQ…` form spells.
pub fn unpack_address(bytes: &[u8]) -> Option<FriendlyAddress> {
    FriendlyAddress::from_bytes(bytes)
}

/// Gives a run the accounts that Everscale's searches and elections see.
pub fn set_accounts(run: &mut Run, accounts: AccountList) {
    run.accounts = Some(accounts);
}

/// Whether it was the engine's limit on memory, and not the deadline, that cut a run short.
pub fn ran_out_of_memory(outcome: &Outcome) -> bool {
    outcome.out_of_memory
}
