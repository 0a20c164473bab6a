//! Descriptions of transactions, to look for in a cascade.

use std::cmp::Ordering;

use fift_vm::{Address, Slice};

use super::cascade::Step;
use crate::record::{Names, Sender, describe_stack, ton};

const MAX_BODY_CHARS: usize = 120;

/// Something that can be asked of a transaction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    From,
    To,
    Op,
    Body,
    Value,
    Exit,
    Action,
    Gas,
    Fees,
    Success,
    Deploy,
    Bounced,
    Bounces,
    External,
}

/// What a field holds.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Fact {
    Account(Address),
    Op(u32),
    Body(Slice),
    Coins(u128),
    Number(i64),
    Flag(bool),
}

#[derive(Clone, Copy)]
pub(super) enum Relation {
    Equal,
    AtLeast,
    AtMost,
}

#[derive(Clone)]
pub(super) struct Condition {
    pub field: Field,
    pub relation: Relation,
    pub expected: Fact,
}

/// Conditions that one transaction must meet together.
#[derive(Clone, Default)]
pub(super) struct Pattern(pub Vec<Condition>);

impl Field {
    fn name(self) -> &'static str {
        match self {
            Self::From => "from",
            Self::To => "to",
            Self::Op => "op",
            Self::Body => "body",
            Self::Value => "value",
            Self::Exit => "exit",
            Self::Action => "action",
            Self::Gas => "gas",
            Self::Fees => "fees",
            Self::Success => "success",
            Self::Deploy => "deploy",
            Self::Bounced => "bounced",
            Self::Bounces => "bounces",
            Self::External => "external",
        }
    }

    /// Nothing where the transaction has no such thing, as a skipped one has no exit code.
    fn of(self, step: &Step) -> Option<Fact> {
        Some(match (self, step.cause.sender) {
            (Self::From, Sender::Account(sender)) => Fact::Account(sender),
            (Self::From, _) => return None,
            (Self::To, _) => Fact::Account(step.cause.receiver),
            (Self::Op, _) => Fact::Op(step.op()?),
            (Self::Body, _) => Fact::Body(step.body()?),
            (Self::Value, _) => Fact::Coins(step.header()?.value.coins),
            (Self::Exit, _) => Fact::Number(step.exit_code?.into()),
            (Self::Action, _) => Fact::Number(step.action_code?.into()),
            (Self::Gas, _) => Fact::Number(step.gas_used.try_into().ok()?),
            (Self::Fees, _) => Fact::Coins(step.fees),
            (Self::Success, _) => Fact::Flag(step.is_success()),
            (Self::Deploy, _) => Fact::Flag(step.deployed.is_some()),
            (Self::Bounced, _) => Fact::Flag(step.header().is_some_and(|header| header.bounced)),
            (Self::Bounces, _) => Fact::Flag(step.bounces),
            (Self::External, sender) => Fact::Flag(matches!(sender, Sender::External)),
        })
    }

    /// How far a difference here takes a transaction from being the one meant. Who and what say more than how it went.
    fn weight(self) -> usize {
        match self {
            Self::To | Self::Op => 3,
            Self::From => 2,
            _ => 1,
        }
    }
}

impl Fact {
    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Coins(left), Self::Coins(right)) => Some(left.cmp(right)),
            (Self::Number(left), Self::Number(right)) => Some(left.cmp(right)),
            _ => (self == other).then_some(Ordering::Equal),
        }
    }

    fn describe(&self, names: &Names) -> String {
        match self {
            Self::Account(address) => names.account(address),
            Self::Op(op) => names.op(*op),
            Self::Body(body) => describe_stack(&[body.clone().into()], 1, MAX_BODY_CHARS, names),
            Self::Coins(coins) => ton(*coins),
            Self::Number(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
        }
    }
}

impl Condition {
    fn holds(&self, step: &Step) -> bool {
        self.field.of(step).and_then(|found| found.compare(&self.expected)).is_some_and(match self.relation {
            Relation::Equal => Ordering::is_eq,
            Relation::AtLeast => Ordering::is_ge,
            Relation::AtMost => Ordering::is_le,
        })
    }

    fn describe_expected(&self, names: &Names) -> String {
        let bound = match self.relation {
            Relation::Equal => "",
            Relation::AtLeast => "at least ",
            Relation::AtMost => "at most ",
        };
        format!("{bound}{}", self.expected.describe(names))
    }
}

impl Pattern {
    pub fn matches(&self, step: &Step) -> bool {
        self.0.iter().all(|condition| condition.holds(step))
    }

    /// Zero for a match, and more the less the step is like one.
    pub fn distance(&self, step: &Step) -> usize {
        self.unmet(step).map(|condition| condition.field.weight()).sum()
    }

    /// A line for each condition that the step does not meet.
    pub fn differences(&self, step: &Step, names: &Names) -> Vec<String> {
        let describe = |condition: &Condition| {
            let found = condition.field.of(step).map_or_else(|| "none".to_owned(), |found| found.describe(names));
            format!("{}: expected {}, found {found}", condition.field.name(), condition.describe_expected(names))
        };
        self.unmet(step).map(describe).collect()
    }

    /// `from alice, value at least 1 TON`.
    pub fn describe(&self, names: &Names) -> String {
        let describe =
            |condition: &Condition| format!("{} {}", condition.field.name(), condition.describe_expected(names));
        let conditions: Vec<String> = self.0.iter().map(describe).collect();
        if conditions.is_empty() { "anything".to_owned() } else { conditions.join(", ") }
    }

    fn unmet(&self, step: &Step) -> impl Iterator<Item = &Condition> {
        self.0.iter().filter(|condition| !condition.holds(step))
    }
}
