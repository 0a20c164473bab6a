//! Conditions that compare one field of a transaction with a value.

use std::cmp::Ordering;

use fift_vm::internal::ton;
use fift_vm::transaction::{StateInit, Status};
use fift_vm::{Address, Cell, Slice};

use crate::labels::{Labels, status_name};
use crate::pattern::Condition;
use crate::{Delivery, Sender};

/// Something that can be asked of a transaction.
pub(crate) struct Field {
    pub name: &'static str,
    /// See [`Condition::weight`].
    pub weight: usize,
    /// Nothing where the transaction has no such thing, as a skipped one has no exit code.
    pub read: fn(&Delivery) -> Option<Fact>,
}

const fn field(name: &'static str, read: fn(&Delivery) -> Option<Fact>) -> Field {
    Field { name, weight: 1, read }
}

// Who and what say more about which transaction is meant than how it went.
pub(crate) const FROM: Field = Field { weight: 2, ..field("from", sender) };
pub(crate) const TO: Field = Field { weight: 3, ..field("to", |it| Some(Fact::Account(it.receiver))) };
pub(crate) const OP: Field = Field { weight: 3, ..field("op", |it| it.op().map(Fact::Op)) };
pub(crate) const BODY: Field = field("body", |it| it.body().map(Fact::Body));
pub(crate) const VALUE: Field = field("value", |it| Some(Fact::Coins(it.header()?.value.coins)));
pub(crate) const EXIT: Field = field("exit", |it| Some(Fact::Number(it.exit_code()?.into())));
pub(crate) const ACTION: Field = field("action", |it| Some(Fact::Number(it.action_code()?.into())));
pub(crate) const GAS: Field = field("gas", |it| Some(Fact::Number(it.gas_used().into())));
pub(crate) const FEES: Field = field("fees", |it| Some(Fact::Coins(it.fees())));
pub(crate) const SUCCESS: Field = field("success", |it| Some(Fact::Flag(it.is_success())));
pub(crate) const DEPLOY: Field = field("deploy", |it| Some(Fact::Flag(it.deployed_code().is_some())));
pub(crate) const BOUNCED: Field = field("bounced", |it| Some(Fact::Flag(it.is_bounced())));
pub(crate) const BOUNCES: Field = field("bounces", |it| Some(Fact::Flag(it.bounces())));
pub(crate) const EXTERNAL: Field = field("external", |it| Some(Fact::Flag(it.sender == Sender::External)));
pub(crate) const BOUNCEABLE: Field = field("bounceable", |it| Some(Fact::Flag(it.header()?.bounce)));
pub(crate) const INIT: Field =
    field("init", |it| Some(Fact::Cell(it.message()?.init.as_ref().and_then(|init| init.to_cell().ok()))));
pub(crate) const INIT_CODE: Field = field("init code", |it| Some(Fact::Cell(state(it)?.code)));
pub(crate) const INIT_DATA: Field = field("init data", |it| Some(Fact::Cell(state(it)?.data)));
pub(crate) const OLD_STATUS: Field = field("old status", |it| Some(Fact::Status(it.account_before().status())));
pub(crate) const END_STATUS: Field = field("end status", |it| Some(Fact::Status(it.account_after().status())));
pub(crate) const SKIPPED: Field = field("skipped actions", |it| Some(Fact::Number(it.skipped_actions() as i128)));
pub(crate) const SENT: Field =
    field("messages sent", |it| Some(Fact::Number(it.effects().ok()?.messages.len() as i128)));

fn state(delivery: &Delivery) -> Option<StateInit> {
    delivery.message()?.state().ok()?
}

fn sender(delivery: &Delivery) -> Option<Fact> {
    match delivery.sender {
        Sender::Account(sender) => Some(Fact::Account(sender)),
        _ => None,
    }
}

/// What a field holds.
#[derive(PartialEq, Eq)]
pub(crate) enum Fact {
    Account(Address),
    Op(u32),
    Body(Slice),
    Cell(Option<Cell>),
    Status(Status),
    Coins(u128),
    Number(i128),
    Flag(bool),
}

impl Fact {
    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Coins(left), Self::Coins(right)) => Some(left.cmp(right)),
            (Self::Number(left), Self::Number(right)) => Some(left.cmp(right)),
            _ => (self == other).then_some(Ordering::Equal),
        }
    }

    fn describe(&self, labels: &dyn Labels) -> String {
        match self {
            Self::Account(address) => labels.account(address),
            Self::Op(op) => labels.op(*op),
            Self::Body(body) => labels.body(body),
            Self::Cell(Some(cell)) => format!("{:?}", fift_vm::Value::from(cell.clone())),
            Self::Cell(None) => "none".to_owned(),
            Self::Status(status) => status_name(*status).to_owned(),
            Self::Coins(coins) => ton(*coins),
            Self::Number(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Equal,
    AtLeast,
    AtMost,
}

pub(crate) struct Comparison {
    pub field: Field,
    pub relation: Relation,
    pub expected: Fact,
}

impl PartialEq for Comparison {
    fn eq(&self, other: &Self) -> bool {
        self.field.name == other.field.name && self.relation == other.relation && self.expected == other.expected
    }
}

impl Comparison {
    /// Whether no transaction can meet both.
    pub fn contradicts(&self, other: &Self) -> bool {
        if self.field.name != other.field.name {
            return false;
        }
        let order = self.expected.compare(&other.expected);
        match (self.relation, other.relation) {
            (Relation::Equal, Relation::Equal) => order != Some(Ordering::Equal),
            (Relation::Equal | Relation::AtLeast, Relation::Equal | Relation::AtMost) => {
                order == Some(Ordering::Greater)
            }
            (Relation::Equal | Relation::AtMost, Relation::Equal | Relation::AtLeast) => order == Some(Ordering::Less),
            _ => false,
        }
    }
}

impl Condition for Comparison {
    fn name(&self) -> &str {
        self.field.name
    }

    fn weight(&self) -> usize {
        self.field.weight
    }

    fn holds(&self, delivery: &Delivery) -> bool {
        let Some(order) = (self.field.read)(delivery).and_then(|found| found.compare(&self.expected)) else {
            return false;
        };
        match self.relation {
            Relation::Equal => order.is_eq(),
            Relation::AtLeast => order.is_ge(),
            Relation::AtMost => order.is_le(),
        }
    }

    fn expected(&self, labels: &dyn Labels) -> String {
        let bound = match self.relation {
            Relation::Equal => "",
            Relation::AtLeast => "at least ",
            Relation::AtMost => "at most ",
        };
        format!("{bound}{}", self.expected.describe(labels))
    }

    fn found(&self, delivery: &Delivery, labels: &dyn Labels) -> String {
        (self.field.read)(delivery).map_or_else(|| "none".to_owned(), |found| found.describe(labels))
    }
}
