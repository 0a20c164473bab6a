//! Why a transaction did less than its sender or its code asked for.
//!
//! A transaction in which all goes well has no setbacks, and spends nothing on them.

mod obstacle;
mod text;

pub use obstacle::{ActionKind, Excess, Obstacle, StoppedAction};
pub use text::ton;

use super::Status;
use crate::{Address, Hash};

/// Something that a transaction did not do, with the cause and the amounts. All amounts are nanotons.
///
/// It displays as one sentence. [`Setback::describe`] gives that with names in place of addresses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setback {
    /// An external message is beyond what a node or a validator takes.
    MessageRefused(Excess),
    /// The account cannot pay for taking in an external message.
    ImportUnpaid {
        /// The fee for the import.
        fee: u128,
        /// What the account has.
        balance: u128,
    },
    /// The account is the one that burns what it receives.
    ValueBurnt(u128),
    /// The balance did not cover the storage fee.
    StorageDebt {
        /// What the balance paid.
        paid: u128,
        /// What is owed afterwards.
        debt: u128,
    },
    /// The debt has passed this limit, so the account is frozen.
    FrozenForDebt(u64),
    /// The debt has passed this limit, so the account is deleted.
    DeletedForDebt(u64),
    /// The balance paid this debt from earlier transactions.
    DebtRepaid(u128),
    /// Storage took part of the message's value before the code saw it.
    ValueSpentOnStorage {
        /// What the message carried.
        value: u128,
        /// What the code sees.
        left: u128,
    },
    /// No code ran, because the account has this status and the message brings no state.
    NotActive(Status),
    /// No code ran, because too little can be spent on gas.
    NoGas {
        /// The message's value, or the balance if that is what pays.
        funds: u128,
        /// The least that a run costs.
        needed: u128,
    },
    /// No code ran, because the message's StateInit belongs to another address.
    WrongStateInit {
        /// Where the message went.
        sent_to: Address,
        /// The address that the StateInit would deploy.
        belongs_to: Address,
    },
    /// An active account ran its own code, and ignored a StateInit that belongs to another address.
    StateInitIgnored {
        /// Where the message went.
        sent_to: Address,
        /// The address that the StateInit would deploy.
        belongs_to: Address,
    },
    /// No code ran, because the message's StateInit is not the state that was frozen.
    WrongFrozenState {
        /// The hash of the state that was frozen.
        frozen: Hash,
        /// The hash of the message's StateInit.
        given: Hash,
    },
    /// No code ran, because the frozen state's fixed prefix is not the depth of the account's anycast.
    WrongFrozenPrefix {
        /// The depth of the anycast, or 0.
        frozen: u8,
        /// The length of the fixed prefix.
        given: u8,
    },
    /// No code ran, because the message's StateInit is beyond a limit.
    StateInitRefused(Excess),
    /// No code ran, because nothing may be deployed at the address until this Unix time.
    Suspended(u32),
    /// The code ran out of gas.
    OutOfGas {
        /// The gas that it could use.
        limit: u64,
        /// The amount that bought so much; nothing if the limit is the network's own.
        bought_with: Option<u128>,
    },
    /// The code used up this credit of gas before it accepted an external message.
    CreditSpent(u64),
    /// The code ended well, and never accepted an external message.
    NeverAccepted,
    /// The code accepted an external message and then failed, so all that remains is this fee for its gas.
    FailedAfterAccepting(u128),
    /// The code failed after a `COMMIT`. The network counts that as a success, with the state and actions of that moment.
    FailedAfterCommit,
    /// The code ended well, but left storage or actions that no account may keep.
    NotCommitted,
    /// The code failed, after asking for the library with this hash, which nobody has published.
    MissingLibrary(Hash),
    /// The code failed, after asking for this parameter that the configuration lacks.
    MissingParameter(i32),
    /// The code failed, after asking for more libraries than a transaction may load.
    TooManyLibraries(Excess),
    /// A send in mode +2 could not be carried out, and the others went on.
    ActionSkipped(StoppedAction),
    /// An action could not be carried out, so none was.
    ActionFailed(StoppedAction),
    /// The action phase failed through no single action.
    ActionsFailed(Obstacle),
    /// A reserve in mode +2 set aside less than it asked for.
    ReserveCutShort {
        /// The action's place in the list, from 0.
        index: usize,
        /// What it asked for.
        wanted: u128,
        /// What there was.
        left: u128,
    },
    /// A send in mode +32 did not delete the account.
    NotDeleted {
        /// The action's place in the list, from 0.
        index: usize,
        /// What is reserved; nothing if the cause is that the mode lacks +128.
        reserved: Option<u128>,
    },
    /// An action failed without mode +16, so the account keeps a bounceable message of this value.
    BounceNotAsked(u128),
    /// A bounce was due, and what is left of the value cannot pay for it.
    BounceUnpaid {
        /// The message's value, less gas and fines.
        left: u128,
        /// The fee for forwarding the bounce.
        fee: u128,
    },
}
