//! What happened in a test, kept as values until it ends and then written as its snapshot.
//!
//! Accounts and loaded code are written by name, even inside cells. An edit to a contract moves its address, so this
//! is what lets a change in gas alone be seen as one.

mod actions;
mod cells;
mod delivery;
mod digest;
pub(crate) mod meaning;
mod names;
mod render;
mod values;

use std::rc::Rc;

pub(crate) use fift_chain::Sender;
use fift_chain::internal::PastRun;
pub(crate) use fift_chain::internal::ton;
use fift_vm::{Address, Cell, Code, Run, Value};
use sha2::{Digest, Sha256};

pub(crate) use delivery::{COMMENT_OP, status_name};
pub(crate) use names::Names;
pub(crate) use render::describe_cascade;
pub(crate) use values::{describe, describe_stack};

/// What it takes to make a run again.
pub(crate) type Replay = Rc<PastRun>;

/// How many calls, and how many named values, a snapshot lists. The rest become one line, in constant memory.
const MAX_LISTED: usize = 1000;

/// A run of code, a get-method call or a transaction.
#[derive(Clone)]
pub(crate) struct Call {
    pub kind: CallKind,
    /// Nanotons carried in.
    pub value: Option<u128>,
    /// Short facts about behaviour, such as `deploy` or `bounced`.
    pub flags: Vec<String>,
    /// None if no code ran.
    pub exit_code: Option<i32>,
    /// Given only if the action phase failed.
    pub action_code: Option<i32>,
    pub gas: Option<u64>,
    /// All that the transaction burns, the forward fees of what it sends included.
    pub fees: Option<u128>,
    pub details: Vec<Detail>,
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
        op: Option<u32>,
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
            flags: Vec::new(),
            exit_code: None,
            action_code: None,
            gas: None,
            fees: None,
            details: Vec::new(),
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
}

/// The calls and named values of one test, in order.
#[derive(Clone, Default)]
pub(crate) struct Record {
    events: Vec<Event>,
    listed_calls: usize,
    rest: Option<Rest>,
    /// While set, nothing is added: for tools that run a block many times.
    pub paused: bool,
    /// While set, no call is folded away.
    pub unbounded: bool,
}

/// All that came after the listed events.
#[derive(Clone, Default)]
struct Rest {
    calls: usize,
    gas: u64,
    fees: u128,
    behaviour: Sha256,
}

impl Record {
    pub(crate) fn add_call(&mut self, call: &Rc<Call>, names: &Names) {
        if self.paused {
            return;
        }
        if self.listed_calls < MAX_LISTED || self.unbounded {
            self.listed_calls += 1;
            return self.events.push(Event::Call(Rc::clone(call)));
        }
        let rest = self.rest.get_or_insert_default();
        rest.calls += 1;
        rest.gas = rest.gas.saturating_add(call.gas.unwrap_or(0));
        rest.fees = rest.fees.saturating_add(call.fees.unwrap_or(0));
        digest::add_behaviour(&mut rest.behaviour, call, names);
    }

    pub(crate) fn add_value(&mut self, name: String, value: Value) {
        if self.paused {
            return;
        }
        if self.events.len() - self.listed_calls < MAX_LISTED {
            return self.events.push(Event::Named(name, value));
        }
        let behaviour = &mut self.rest.get_or_insert_default().behaviour;
        behaviour.update(name);
        behaviour.update(digest::of_values(&[value], &mut digest::KnownTuples::new()));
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
            Self::Named(..) => None,
        }
    }
}
