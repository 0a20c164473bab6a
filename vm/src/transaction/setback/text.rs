//! Setbacks as sentences.

use std::fmt;

use super::{ActionKind, Excess, Obstacle, Setback, StoppedAction};
use crate::transaction::Status;
use crate::{Address, Hash};

const NANOTONS_IN_A_TON: u128 = 1_000_000_000;

/// What to call an account.
type Namer<'a> = &'a dyn Fn(&Address) -> String;

/// An amount in nanotons as `0.05 TON`.
pub fn ton(nanotons: u128) -> String {
    let exact = format!("{}.{:09}", nanotons / NANOTONS_IN_A_TON, nanotons % NANOTONS_IN_A_TON);
    format!("{} TON", exact.trim_end_matches('0').trim_end_matches('.'))
}

fn hex(hash: &Hash) -> String {
    hash.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl fmt::Display for Setback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(&Address::to_string))
    }
}

impl Setback {
    /// The setback as a sentence, in which each account is called what `name` gives.
    pub fn describe(&self, name: &dyn Fn(&Address) -> String) -> String {
        match *self {
            Self::MessageRefused(excess) => format!("the network refuses the message: it has {excess}"),
            Self::ImportUnpaid { fee, balance } => {
                format!("taking in the message costs {}, and the balance is {}", ton(fee), ton(balance))
            }
            Self::ValueBurnt(value) => format!("the {} are burnt: parameter 5 names this account", ton(value)),
            Self::StorageDebt { paid, debt } => format!(
                "storage costs {}, of which the balance paid {}: a storage debt of {} remains",
                ton(paid.saturating_add(debt)),
                ton(paid),
                ton(debt)
            ),
            Self::FrozenForDebt(limit) => format!("the account is frozen: its debt is over {}", ton(limit.into())),
            Self::DeletedForDebt(limit) => format!("the account is deleted: its debt is over {}", ton(limit.into())),
            Self::DebtRepaid(debt) => format!("the balance paid off a storage debt of {}", ton(debt)),
            Self::ValueSpentOnStorage { value, left } => {
                format!(
                    "storage took {} of the message's {}, which leaves {}",
                    ton(value - left),
                    ton(value),
                    ton(left)
                )
            }
            Self::NotActive(status) => {
                format!("no code ran: the account {}, and the message brings no StateInit", inactivity(status))
            }
            Self::NoGas { funds, needed } => {
                format!("no code ran: there is {} to buy gas, and a run costs at least {}", ton(funds), ton(needed))
            }
            Self::WrongStateInit { sent_to, belongs_to } => {
                format!("no code ran: {}", other_address(&sent_to, &belongs_to, name))
            }
            Self::StateInitIgnored { sent_to, belongs_to } => {
                format!("nothing was deployed: {}", other_address(&sent_to, &belongs_to, name))
            }
            Self::WrongFrozenState { frozen, given } => format!(
                "no code ran: the account was frozen in the state with hash {}, and the StateInit has hash {}",
                hex(&frozen),
                hex(&given)
            ),
            Self::WrongFrozenPrefix { frozen, given } => {
                format!("no code ran: this account unfreezes with a fixed prefix of {frozen} bits, not {given}")
            }
            Self::StateInitRefused(excess) => format!("no code ran: the StateInit has {excess}"),
            Self::Suspended(until) => format!("no code ran: parameter 44 suspends this address until time {until}"),
            Self::OutOfGas { limit, bought_with: Some(funds) } => {
                format!("the gas ran out at {limit}, which is all that {} buys", ton(funds))
            }
            Self::OutOfGas { limit, bought_with: None } => {
                format!("the gas ran out at {limit}, the network's limit for a transaction")
            }
            Self::CreditSpent(credit) => {
                format!("the gas ran out before ACCEPT: until then an external message has a credit of {credit}")
            }
            Self::NeverAccepted => "the code ended without ACCEPT, so there is no transaction".to_owned(),
            Self::FailedAfterAccepting(fee) => format!(
                "the code failed after ACCEPT: the account paid {} for gas and kept its old storage, so the same \
                 message can be sent again",
                ton(fee)
            ),
            Self::FailedAfterCommit => {
                "the code failed after COMMIT: what it committed stands, and the rest is lost".to_owned()
            }
            Self::NotCommitted => {
                "the code ended well, but its storage or its actions are too deep, or hold a pruned branch".to_owned()
            }
            Self::MissingLibrary(hash) => format!("the code asked for library {}, which is not published", hex(&hash)),
            Self::MissingParameter(number) => {
                format!("the code asked for parameter {number}, which the configuration lacks")
            }
            Self::TooManyLibraries(excess) => format!("the code tried to load {excess}"),
            Self::ActionSkipped(ref action) => action.describe("was skipped", name),
            Self::ActionFailed(ref action) => {
                action.describe(&format!("failed with error {}", action.obstacle.code()), name)
            }
            Self::ActionsFailed(ref obstacle) => {
                format!("the actions failed with error {}: {obstacle}", obstacle.code())
            }
            Self::ReserveCutShort { index, wanted, left } => {
                format!("action {}, a reserve with +2, asked for {} and found {}", index + 1, ton(wanted), ton(left))
            }
            Self::NotDeleted { index, reserved } => {
                let cause = match reserved {
                    Some(reserved) => format!("{} is reserved", ton(reserved)),
                    None => "its mode lacks +128".to_owned(),
                };
                format!("action {}, a send with +32, did not delete the account: {cause}", index + 1)
            }
            Self::BounceNotAsked(value) => {
                format!(
                    "the message's {} did not bounce: a failed action bounces only with +16 in its mode",
                    ton(value)
                )
            }
            Self::BounceUnpaid { left, fee } => {
                format!("the bounce was not sent: it costs {}, and {} is left of the value", ton(fee), ton(left))
            }
        }
    }
}

fn inactivity(status: Status) -> &'static str {
    match status {
        Status::Frozen => "is frozen",
        Status::Absent => "does not exist",
        Status::Uninit | Status::Active => "is not deployed",
    }
}

fn other_address(sent_to: &Address, belongs_to: &Address, name: Namer<'_>) -> String {
    format!("the StateInit belongs to another address, {}, and the message went to {}", name(belongs_to), name(sent_to))
}

impl StoppedAction {
    fn describe(&self, fate: &str, name: Namer<'_>) -> String {
        let kind = match self.kind {
            ActionKind::Send { mode, to: Some(to) } => format!(", a send in mode {mode} to {},", name(&to)),
            ActionKind::Send { mode, to: None } => format!(", a send in mode {mode},"),
            ActionKind::Reserve { mode } => format!(", a reserve in mode {mode},"),
            ActionKind::ChangeLibrary { mode } => format!(", a change of library in mode {mode},"),
            ActionKind::SetCode => ", a change of code,".to_owned(),
            ActionKind::Unknown => String::new(),
        };
        let fine = if self.fine == 0 { String::new() } else { format!("; the fine is {}", ton(self.fine)) };
        format!("action {} of {}{kind} {fate}: {}{fine}", self.index + 1, self.count, self.obstacle)
    }
}

impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { unit, limit, .. } = self;
        match self.found {
            Some(found) => write!(f, "too many {unit}: {found}, where the limit is {limit}")?,
            None => write!(f, "too many {unit}: the limit is {limit}")?,
        }
        match self.name {
            Some(name) => write!(f, " ({name})"),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::MalformedList => f.write_str("c5 is not a list: one of its cells is exotic, or lacks its reference"),
            Self::TooManyActions => f.write_str("there are more than 255 actions"),
            Self::Malformed(flaw) | Self::InvalidMode(flaw) => f.write_str(flaw),
            Self::NegativeReserve { amount, original } => {
                write!(f, "it takes {} from an original balance of {}", ton(amount), ton(original))
            }
            Self::InvalidSource => f.write_str("its source address is neither empty nor the account's own"),
            Self::InvalidDestination => {
                f.write_str("its destination has an anycast, or is in no workchain that takes such an address")
            }
            Self::BalanceTooLow { needed, left, spent, reserved } => {
                write!(f, "the balance has too few TON: it needs {}, and {} is left", ton(needed), ton(left))?;
                match (spent, reserved) {
                    (0, 0) => Ok(()),
                    (_, 0) => write!(f, " after earlier actions spent {}", ton(spent)),
                    (0, _) => write!(f, " after earlier actions reserved {}", ton(reserved)),
                    _ => write!(f, " after earlier actions spent {} and reserved {}", ton(spent), ton(reserved)),
                }
            }
            Self::ValueBelowFees { value, fees } => {
                write!(f, "its fees of {} come out of its value, which is only {}", ton(fees), ton(value))
            }
            Self::InboundValueSpent { value, spent } => {
                write!(f, "it has {} to carry, and must first pay {} for gas and fines", ton(value), ton(spent))
            }
            Self::TooLittleExtraCurrency { id, ref needed, ref left } => {
                write!(f, "it needs {needed} of extra currency {id}, and {left} is left")
            }
            Self::DoesNotFit => f.write_str("the message does not fit a cell once its source and fees are filled in"),
            Self::CellsUnaffordable { funds, fee } => {
                write!(f, "forwarding it costs {}, and there is {} to pay for that", ton(fee), ton(funds))
            }
            Self::MessageTooLarge(excess) | Self::TooManyExtraCurrencies(excess) => {
                write!(f, "the message has {excess}")
            }
            Self::UnknownLibrary => f.write_str("the account holds no library with that hash"),
            Self::MalformedLibraries => f.write_str("the account's dictionary of libraries is malformed"),
            Self::LibraryTooLarge(excess) => write!(f, "the library has {excess}"),
            Self::InvalidExtraFlags(flags) => {
                write!(f, "its extra flags are {flags}, and must be 0 to 3 in the shortest form")
            }
            Self::LibraryForbidden => {
                f.write_str("from version 15 only the network's own accounts hold libraries, and only public ones")
            }
            Self::MessagesTooLarge(excess) => write!(f, "the messages together have {excess}"),
            Self::StateTooLarge(excess) => write!(f, "the account's new state has {excess}"),
        }
    }
}
