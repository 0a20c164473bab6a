//! What happened in a test, kept as values until it ends and then written as its snapshot.
//!
//! Accounts and loaded code are written by name, even inside cells. An edit to a contract moves its address, so this
//! is what lets a change in gas alone be seen as one.

mod accounts;
mod actions;
mod cells;
mod checksum;
mod delivery;
mod essence;
mod fields;
mod format1;
mod hashing;
pub(crate) mod meaning;
mod names;
mod notes;
mod ops;
mod render;
mod shard;
mod sieve;
mod tree;
mod typed;
mod values;

use std::rc::Rc;

use fift_chain::Delivery;
pub(crate) use fift_chain::Sender;
use fift_chain::internal::{Envelope, PastRun};
pub(crate) use fift_chain::internal::{status_name, ton};
use fift_vm::{Address, Cell, Code, Run, Slice, Value};
use sha2::{Digest, Sha256};

pub(crate) use delivery::COMMENT_OP;
pub(crate) use format1::Format1;
pub(crate) use names::Names;
pub(crate) use render::{describe_cascade, detail_margins};
pub(crate) use values::{describe, describe_stack};

use checksum::{Amounts, Checksum};
use hashing::Walk;

/// Begins the last line of a snapshot, whose hash covers all that is not meant to vary.
pub(crate) const CHECKSUM_LABEL: &str = "checksum: ";
/// Begins the line of a message that was never delivered.
pub(crate) const IN_FLIGHT_LABEL: &str = "in flight: ";

/// What it takes to make a run again.
pub(crate) type Replay = Rc<PastRun>;

/// How many calls, how many named values and how many messages in flight a snapshot lists. The rest become one line, in constant memory.
const MAX_LISTED: usize = 1000;

/// A run of code, a get-method call or a transaction.
#[derive(Clone)]
pub(crate) struct Call {
    pub kind: CallKind,
    /// Nanotons carried in.
    pub value: Option<u128>,
    /// None if no code ran.
    pub exit_code: Option<i32>,
    /// Given only if the action phase failed.
    pub action_code: Option<i32>,
    pub gas: Option<u64>,
    /// All that the transaction burns, the forward fees of what it sends included.
    pub fees: Option<u128>,
    /// The results of a run or a get-method.
    pub details: Vec<Detail>,
    /// All about a transaction.
    pub delivery: Option<Rc<Delivery>>,
    /// The Unix time of a transaction.
    pub time: Option<u32>,
    /// The run again, if it failed.
    pub replay: Option<Replay>,
}

#[derive(Clone)]
pub(crate) enum CallKind {
    Run {
        code: Cell,
    },
    Get {
        account: Address,
        method: String,
    },
    /// At depth 0 a cascade starts.
    Transaction {
        sender: Sender,
        account: Address,
        body: Option<Slice>,
        depth: usize,
    },
}

/// What a snapshot shows under a call's line.
#[derive(Clone)]
pub(crate) enum Detail {
    Stack(Vec<Value>),
    /// The new storage, where it changed.
    Storage(Cell),
    /// A list of output actions, as c5 holds it.
    Actions(Cell),
    Value(&'static str, Value),
}

impl CallKind {
    /// A run of code that belongs to no account.
    pub(crate) fn of_run(run: &Run) -> Self {
        match &run.code {
            Code::Cell(cell) => Self::Run { code: cell.clone() },
            Code::Slice(slice) => Self::Run { code: slice.cell().clone() },
        }
    }
}

impl Call {
    pub(crate) fn new(kind: CallKind) -> Self {
        Self {
            kind,
            value: None,
            exit_code: None,
            action_code: None,
            gas: None,
            fees: None,
            details: Vec::new(),
            delivery: None,
            time: None,
            replay: None,
        }
    }

    /// The account that was called, unless this is a bare run.
    pub(crate) fn account(&self) -> Option<&Address> {
        match &self.kind {
            CallKind::Run { .. } => None,
            CallKind::Get { account, .. } | CallKind::Transaction { account, .. } => Some(account),
        }
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.action_code.is_some() || self.exit_code.is_some_and(|code| !matches!(code, 0 | 1))
    }

    /// How deep in its cascade a transaction lies; nothing for other calls.
    pub(crate) fn depth(&self) -> Option<usize> {
        match self.kind {
            CallKind::Transaction { depth, .. } => Some(depth),
            _ => None,
        }
    }
}

#[derive(Clone)]
enum Event {
    Call(Rc<Call>),
    Named(String, Value),
    /// A message that was never delivered.
    InFlight(Rc<Envelope>),
}

/// The calls and named values of one test, in order.
#[derive(Clone, Default)]
pub(crate) struct Record {
    events: Vec<Event>,
    listed: Listed,
    folded: Option<Box<Folded>>,
    /// While set, nothing is added: for tools that run a block many times.
    pub paused: bool,
    /// While set, no call is folded away.
    pub unbounded: bool,
}

/// How many events of each kind are listed.
#[derive(Clone, Default)]
struct Listed {
    calls: usize,
    values: usize,
    in_flight: usize,
}

/// The events that are not listed.
#[derive(Clone)]
struct Folded {
    calls: usize,
    values: usize,
    gas: u64,
    fees: u128,
    /// Of the gas and fees of each call, whose changes may cancel out in the totals.
    costs: Sha256,
    checksum: Checksum,
    format_1: format1::FoldedHash,
}

impl Folded {
    fn new() -> Box<Self> {
        let checksum = Checksum::new(Amounts::Hidden);
        Box::new(Self {
            calls: 0,
            values: 0,
            gas: 0,
            fees: 0,
            costs: Sha256::new(),
            checksum,
            format_1: Default::default(),
        })
    }

    fn add(&mut self, event: &Event, names: &Names) {
        if let Some(call) = event.as_call() {
            let (gas, fees) = (call.gas.unwrap_or(0), call.fees.unwrap_or(0));
            self.calls += 1;
            self.gas = self.gas.saturating_add(gas);
            self.fees = self.fees.saturating_add(fees);
            self.costs.update(gas.to_be_bytes());
            self.costs.update(fees.to_be_bytes());
        }
        self.values += usize::from(matches!(event, Event::Named(..)));
        self.checksum.add(event, names, &mut Walk::default());
        self.format_1.add(event, names);
    }
}

impl Record {
    pub(crate) fn add_call(&mut self, call: &Rc<Call>, names: &Names) {
        self.add(Event::Call(Rc::clone(call)), names);
    }

    pub(crate) fn add_value(&mut self, name: String, value: Value, names: &Names) {
        self.add(Event::Named(name, value), names);
    }

    /// Notes a message that the test leaves undelivered.
    pub(crate) fn add_in_flight(&mut self, envelope: Rc<Envelope>, names: &Names) {
        self.add(Event::InFlight(envelope), names);
    }

    fn add(&mut self, event: Event, names: &Names) {
        if self.paused {
            return;
        }
        let (listed, unbounded) = match event {
            Event::Call(_) => (&mut self.listed.calls, self.unbounded),
            Event::Named(..) => (&mut self.listed.values, false),
            Event::InFlight(_) => (&mut self.listed.in_flight, false),
        };
        if *listed < MAX_LISTED || unbounded {
            *listed += 1;
            self.events.push(event);
        } else {
            self.folded.get_or_insert_with(Folded::new).add(&event, names);
        }
    }

    pub(crate) fn has_named_values(&self) -> bool {
        self.listed.values > 0
    }

    /// The listed calls.
    pub(crate) fn calls(&self) -> impl Iterator<Item = &Call> {
        self.events.iter().filter_map(Event::as_call)
    }

    /// Takes the events, and leaves the switches as they are.
    pub(crate) fn take(&mut self) -> Self {
        std::mem::replace(self, Self { paused: self.paused, unbounded: self.unbounded, ..Self::default() })
    }
}

impl Event {
    fn as_call(&self) -> Option<&Call> {
        match self {
            Self::Call(call) => Some(call),
            Self::Named(..) | Self::InFlight(_) => None,
        }
    }

    /// How deep it is drawn in its cascade's tree.
    fn depth(&self) -> usize {
        self.as_call().and_then(Call::depth).unwrap_or(0)
    }

    fn is_on_chain(&self) -> bool {
        matches!(self, Self::InFlight(_)) || self.as_call().is_some_and(|call| call.delivery.is_some())
    }
}
