//! Descriptions of transactions, to look for in a cascade.

use std::any::Any;
use std::fmt;
use std::rc::Rc;

use fift_vm::transaction::Status;
use fift_vm::{Address, Cell, Slice};

use crate::Delivery;
use crate::comparison::Relation::{self, AtLeast, AtMost, Equal};
use crate::comparison::{self, Comparison, Fact, Field};
use crate::labels::{AccountNames, Labels};

/// One thing that a pattern asks of a transaction.
pub trait Condition: Any {
    /// The field that it is about.
    fn name(&self) -> &str;

    /// How far a difference here takes a transaction from being the one meant: from 1 for how it went to 3 for what
    /// it is.
    fn weight(&self) -> usize;

    /// Whether the transaction meets it.
    fn holds(&self, delivery: &Delivery) -> bool;

    /// What the field should hold.
    fn expected(&self, labels: &dyn Labels) -> String;

    /// What the field holds.
    fn found(&self, delivery: &Delivery, labels: &dyn Labels) -> String;
}

/// Conditions that one transaction must meet together. Start with [`tx`].
#[derive(Clone, Default)]
#[must_use = "a pattern checks nothing until a cascade is asked about it"]
pub struct Pattern(Vec<Rc<dyn Condition>>);

/// A pattern that every transaction matches. Each of its methods adds a condition.
pub fn tx() -> Pattern {
    Pattern::default()
}

impl Pattern {
    /// Its message is from this account.
    pub fn from(self, sender: Address) -> Self {
        self.comparing(comparison::FROM, Equal, Fact::Account(sender))
    }

    /// It is a transaction of this account.
    pub fn to(self, receiver: Address) -> Self {
        self.comparing(comparison::TO, Equal, Fact::Account(receiver))
    }

    /// Its message's body begins with these 32 bits.
    pub fn op(self, op: u32) -> Self {
        self.comparing(comparison::OP, Equal, Fact::Op(op))
    }

    /// Its message has this body.
    pub fn body(self, body: impl Into<Slice>) -> Self {
        self.comparing(comparison::BODY, Equal, Fact::Body(body.into()))
    }

    /// Its message carries this many nanotons.
    pub fn value(self, coins: u128) -> Self {
        self.comparing(comparison::VALUE, Equal, Fact::Coins(coins))
    }

    /// Its message carries at least this many nanotons.
    pub fn value_at_least(self, coins: u128) -> Self {
        self.comparing(comparison::VALUE, AtLeast, Fact::Coins(coins))
    }

    /// Its message carries at most this many nanotons.
    pub fn value_at_most(self, coins: u128) -> Self {
        self.comparing(comparison::VALUE, AtMost, Fact::Coins(coins))
    }

    /// Its code ended with this exit code.
    pub fn exit_code(self, code: i32) -> Self {
        self.comparing(comparison::EXIT, Equal, Fact::Number(code.into()))
    }

    /// Its action phase ended with this code.
    pub fn action_code(self, code: i32) -> Self {
        self.comparing(comparison::ACTION, Equal, Fact::Number(code.into()))
    }

    /// It used just this much gas.
    pub fn gas(self, gas: u64) -> Self {
        self.comparing(comparison::GAS, Equal, Fact::Number(gas.into()))
    }

    /// It used at most this much gas.
    pub fn gas_at_most(self, gas: u64) -> Self {
        self.comparing(comparison::GAS, AtMost, Fact::Number(gas.into()))
    }

    /// It cost at most this many nanotons.
    pub fn fees_at_most(self, coins: u128) -> Self {
        self.comparing(comparison::FEES, AtMost, Fact::Coins(coins))
    }

    /// Whether it [is a success](Delivery::is_success).
    pub fn success(self, holds: bool) -> Self {
        self.comparing(comparison::SUCCESS, Equal, Fact::Flag(holds))
    }

    /// Whether it deployed or unfroze its account.
    pub fn deploy(self, holds: bool) -> Self {
        self.comparing(comparison::DEPLOY, Equal, Fact::Flag(holds))
    }

    /// Whether its message is the return of one that failed.
    pub fn bounced(self, holds: bool) -> Self {
        self.comparing(comparison::BOUNCED, Equal, Fact::Flag(holds))
    }

    /// Whether it sent its message's value back.
    pub fn bounces(self, holds: bool) -> Self {
        self.comparing(comparison::BOUNCES, Equal, Fact::Flag(holds))
    }

    /// Whether its message is external.
    pub fn external(self, holds: bool) -> Self {
        self.comparing(comparison::EXTERNAL, Equal, Fact::Flag(holds))
    }

    /// Whether its message asks to come back if it fails.
    pub fn bounceable(self, holds: bool) -> Self {
        self.comparing(comparison::BOUNCEABLE, Equal, Fact::Flag(holds))
    }

    /// Its message brings this StateInit, or none.
    pub fn init(self, init: Option<Cell>) -> Self {
        self.comparing(comparison::INIT, Equal, Fact::Cell(init))
    }

    /// Its message brings a StateInit with this code.
    pub fn init_code(self, code: Cell) -> Self {
        self.comparing(comparison::INIT_CODE, Equal, Fact::Cell(Some(code)))
    }

    /// Its message brings a StateInit with this data.
    pub fn init_data(self, data: Cell) -> Self {
        self.comparing(comparison::INIT_DATA, Equal, Fact::Cell(Some(data)))
    }

    /// It found its account with this status.
    pub fn old_status(self, status: Status) -> Self {
        self.comparing(comparison::OLD_STATUS, Equal, Fact::Status(status))
    }

    /// It left its account with this status.
    pub fn end_status(self, status: Status) -> Self {
        self.comparing(comparison::END_STATUS, Equal, Fact::Status(status))
    }

    /// It skipped this many sends under mode +2.
    pub fn skipped_actions(self, count: u32) -> Self {
        self.comparing(comparison::SKIPPED, Equal, Fact::Number(count.into()))
    }

    /// It sent this many messages, of which a bounce is one.
    pub fn messages_sent(self, count: u32) -> Self {
        self.comparing(comparison::SENT, Equal, Fact::Number(count.into()))
    }

    /// Whether the transaction meets every condition.
    pub fn matches(&self, delivery: &Delivery) -> bool {
        self.unmet(delivery).next().is_none()
    }

    fn comparing(self, field: Field, relation: Relation, expected: Fact) -> Self {
        self.and(Rc::new(Comparison { field, relation, expected }))
    }

    pub(crate) fn and(mut self, condition: Rc<dyn Condition>) -> Self {
        self.0.push(condition);
        self
    }

    pub(crate) fn conditions(&self) -> &[Rc<dyn Condition>] {
        &self.0
    }

    /// Whether the two are known to ask the same.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let is_same = |(first, second): (&Rc<dyn Condition>, &Rc<dyn Condition>)| {
            Rc::ptr_eq(first, second) || as_comparison(first).is_some_and(|first| Some(first) == as_comparison(second))
        };
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(is_same)
    }

    /// The field of which it asks two things that cannot both hold, if there is one.
    pub(crate) fn contradicted_field(&self) -> Option<&str> {
        let comparisons = || self.0.iter().filter_map(as_comparison);
        let contradicted = comparisons().find(|first| comparisons().any(|second| first.contradicts(second)))?;
        Some(contradicted.field.name)
    }

    /// Zero for a match, and more the less the transaction is like one.
    pub(crate) fn distance(&self, delivery: &Delivery) -> usize {
        self.unmet(delivery).map(|condition| condition.weight()).sum()
    }

    /// A line for each condition that the transaction does not meet.
    pub(crate) fn differences(&self, delivery: &Delivery, labels: &dyn Labels) -> Vec<String> {
        let describe = |condition: &Rc<dyn Condition>| {
            let (expected, found) = (condition.expected(labels), condition.found(delivery, labels));
            format!("{}: expected {expected}, found {found}", condition.name())
        };
        self.unmet(delivery).map(describe).collect()
    }

    /// `from alice, value at least 1 TON`.
    pub(crate) fn describe(&self, labels: &dyn Labels) -> String {
        let describe = |condition: &Rc<dyn Condition>| format!("{} {}", condition.name(), condition.expected(labels));
        let conditions: Vec<String> = self.0.iter().map(describe).collect();
        if conditions.is_empty() { "anything".to_owned() } else { conditions.join(", ") }
    }

    fn unmet(&self, delivery: &Delivery) -> impl Iterator<Item = &Rc<dyn Condition>> {
        self.0.iter().filter(|condition| !condition.holds(delivery))
    }
}

fn as_comparison(condition: &Rc<dyn Condition>) -> Option<&Comparison> {
    (&**condition as &dyn Any).downcast_ref()
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "tx({})", self.describe(&AccountNames::default()))
    }
}
