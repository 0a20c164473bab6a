//! Watching runs for what a search can use.

use std::mem;

use fift_vm::internal::CellInternals;
use fift_vm::internal::isa::{self, Argument};
use fift_vm::{Address, Cell, Dialect, Engine, Fault, Hash, Int, Observer, Outcome, Run, Slice, State, Value, View};

use super::comparison::Compared;
use super::role::{Role, Roles};
use super::{Comparison, Deed, Feature, Form, Operands, Shape, feature};

/// A loop must not fill the memory. Past this many entries, a list of a trace takes no more.
const MAX_ENTRIES: usize = 4096;
/// The most cells of a body whose reads are noted.
const MAX_BODY_CELLS: usize = 16;
/// The dispatcher of compiled code looks its method up within so many steps.
const DISPATCH_STEPS: u64 = 3;
/// Numbers with up to so many bits count as alike. Around one TON the classes are narrow.
const SIZE_CLASSES: [usize; 11] = [0, 1, 2, 3, 8, 20, 27, 30, 33, 37, 62];

/// An instruction's attempt to read from the body.
pub(crate) struct Read {
    /// The slice as the instruction found it.
    pub from: Slice,
    pub shape: Shape,
}

/// A check of a signature.
pub(crate) struct Signature {
    pub bits: Slice,
    /// The public key, if it is one of Ed25519.
    pub key: Option<Hash>,
    pub is_valid: bool,
}

/// What some runs did.
#[derive(Default)]
pub(crate) struct Trace {
    /// The ways that branches, comparisons and reads went.
    pub turns: Vec<Feature>,
    /// The kinds of value that were written into cells, and where.
    pub stores: Vec<Feature>,
    /// One hash of the branches taken, in their order.
    pub path: Feature,
    pub comparisons: Vec<Comparison>,
    /// The body of the first run's message, if the tracer follows bodies.
    pub body: Option<Slice>,
    pub reads: Vec<Read>,
    pub signatures: Vec<Signature>,
    /// Each with the number of its run, and the code from its instruction on.
    pub deeds: Vec<(Deed, usize, Slice)>,
}

impl Trace {
    pub fn has_deed(&self, wanted: Deed) -> bool {
        self.deeds.iter().any(|(deed, ..)| *deed == wanted)
    }

    /// The first signature that was valid.
    pub fn valid_signature(&self) -> Option<&Signature> {
        self.signatures.iter().find(|signature| signature.is_valid)
    }
}

pub(crate) struct Tracer {
    roles: Roles,
    dialect: Dialect,
    trace: Trace,
    /// The number that the next run has in the trace.
    pub run: usize,
    /// Addresses that are a kind of value by themselves, each with its account as a number.
    marked: Vec<(Address, Int)>,
    body_cells: Vec<Cell>,
    /// Of the last few comparisons since a branch. `a == x & b == y` has one branch, and each half must count as progress.
    outcomes: u8,
    /// The signature that the present step checks.
    checking: Option<Signature>,
}

impl Tracer {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            roles: Roles::new(dialect),
            dialect,
            trace: Trace::default(),
            run: 0,
            marked: Vec::new(),
            body_cells: Vec::new(),
            outcomes: 0,
            checking: None,
        }
    }

    /// From now on, storing this address is told apart from storing another.
    pub fn mark(&mut self, address: Address) {
        if self.marked.iter().all(|(known, _)| *known != address) {
            self.marked.push((address, Int::from(&address.account)));
        }
    }

    /// Notes the reads of the body that `run` is about to get, in that run and in those that follow.
    pub fn follow_body(&mut self, run: &Run) {
        // The body lies under the selector.
        let Some(body) = run.stack.iter().rev().nth(1).and_then(Value::as_slice) else { return };
        self.body_cells.push(body.cell().clone());
        self.follow_trees(body.refs());
        self.trace.body = Some(body.clone());
    }

    /// Notes the reads of these cells too, and of those below them, until the trace is taken.
    pub fn follow_trees(&mut self, roots: &[Cell]) {
        let mut opened = self.body_cells.len();
        let most = opened + MAX_BODY_CELLS;
        self.body_cells.extend_from_slice(roots);
        while opened < self.body_cells.len() && self.body_cells.len() < most {
            let cell = self.body_cells[opened].clone();
            self.body_cells.extend_from_slice(cell.refs());
            opened += 1;
        }
    }

    /// Makes a run, and adds it to the trace.
    pub fn run(&mut self, engine: &mut Engine, run: Run) -> Outcome {
        self.outcomes = 0;
        engine.run_observed(run, self)
    }

    /// All that was seen since the last call.
    pub fn take(&mut self) -> Trace {
        self.body_cells.clear();
        let mut next = Trace::default();
        next.turns.reserve(self.trace.turns.len());
        next.comparisons.reserve(self.trace.comparisons.len());
        mem::replace(&mut self.trace, next)
    }

    /// Gives nothing where the stack is not as the instruction needs it.
    fn note(&mut self, role: Role, state: &State<'_>) -> Option<()> {
        let code = state.code();
        let site = site_of(code);
        let at = |depth: usize| state.stack().iter().rev().nth(depth);
        let number = |depth| at(depth)?.as_int().cloned();
        let slice = |depth| at(depth)?.as_slice();
        let width = |depth| usize::try_from(at(depth)?.as_i64()?).ok().filter(|&bits| bits <= Cell::MAX_BITS);
        let operand = |length| code.peek_uint(length).ok().map(|bits| bits as u8);
        match role {
            Role::Other => {}
            Role::Branch(condition) => {
                let tested = condition.tested(state.stack())?;
                self.turn(feature((site, condition.holds(state.stack())?)));
                // Compilers leave a comparison with zero to the branch.
                if !matches!(tested.to_i64(), Some(0 | -1)) {
                    self.compare(site, compared(tested.clone(), Int::from(0), false));
                }
            }
            Role::CompareNumbers { ordered } => self.compare(site, compared(number(1)?, number(0)?, ordered)),
            Role::CompareWithOperand { ordered, length } => {
                self.compare(site, compared(number(0)?, operand(length)?.cast_signed().into(), ordered));
            }
            Role::CompareSlices => {
                self.compare(site, Compared::Equal(Operands::Slices(slice(1)?.clone(), slice(0)?.clone())));
            }
            Role::MatchPrefix => self.match_prefix(site, slice(1)?, slice(0)?.clone()),
            Role::MatchInlinePrefix => {
                let Argument::Slice(prefix) = isa::decode(code, self.dialect).ok()?.arguments.pop()? else {
                    return None;
                };
                self.match_prefix(site, slice(0)?, prefix);
            }
            Role::LookUp { .. } if state.steps() <= DISPATCH_STEPS => {}
            Role::LookUp { signed } => {
                let root = at(1)?.as_cell()?.clone();
                self.read_dictionary(site, &root, width(0)?);
                self.compare(site, Compared::Key { key: at(2)?.clone(), root, bits: width(0)?, signed });
            }
            Role::Enumerate => self.read_dictionary(site, at(1)?.as_cell()?, width(0)?),
            Role::Read(shape) => self.read(site, slice(0)?, shape),
            Role::ReadByOperand { content, length } => {
                self.read(site, slice(0)?, content.shape(usize::from(operand(length)?) + 1));
            }
            Role::ReadByStack(content) => self.read(site, slice(1)?, content.shape(width(0)?)),
            Role::Store { depth } => {
                let stored = feature((site, self.kind_of(at(depth)?)));
                push(&mut self.trace.stores, stored);
            }
            Role::CheckSignature => {
                let key = number(0).and_then(|key| key.to_hash());
                self.checking = Some(Signature { bits: slice(1)?.clone(), key, is_valid: false });
            }
            Role::Do(deed) => push(&mut self.trace.deeds, (deed, self.run, code.clone())),
        }
        Some(())
    }

    fn turn(&mut self, turn: Feature) {
        self.outcomes = 0;
        self.trace.path = feature((self.trace.path, turn));
        push(&mut self.trace.turns, turn);
    }

    fn compare(&mut self, site: Feature, compared: Compared) {
        let comparison = Comparison { site: feature((site, self.outcomes)), run: self.run, compared };
        self.outcomes = self.outcomes << 2 | (comparison.outcome() + 1);
        push(&mut self.trace.turns, comparison.feature());
        push(&mut self.trace.comparisons, comparison);
    }

    fn match_prefix(&mut self, site: Feature, slice: &Slice, prefix: Slice) {
        let mut head = slice.clone();
        let bits = prefix.bit_len();
        if head.truncate(bits.min(slice.bit_len()), 0).is_ok() {
            if head.bit_len() == bits {
                self.read(site, slice, Shape::Number(Form::unsigned(bits)));
            }
            self.compare(site, Compared::Equal(Operands::Slices(head, prefix)));
        }
    }

    fn is_followed(&self, cell: &Cell) -> bool {
        self.body_cells.iter().any(|followed| followed.ptr_eq(cell))
    }

    fn read_dictionary(&mut self, site: Feature, root: &Cell, key_bits: usize) {
        if self.is_followed(root) && !root.is_exotic() {
            self.read(site, &root.to_slice(), Shape::Dictionary(key_bits));
        }
    }

    fn read(&mut self, site: Feature, from: &Slice, shape: Shape) {
        if self.is_followed(from.cell()) {
            push(&mut self.trace.turns, site);
            push(&mut self.trace.reads, Read { from: from.clone(), shape });
        }
    }

    /// Tells apart the values that are likely to take a contract different ways later.
    fn kind_of(&self, value: &Value) -> (bool, bool, usize) {
        match value.view() {
            View::Int(number) => {
                let is_marked = self.marked.iter().any(|(_, account)| account == number);
                let bits = number.bit_size(number.is_negative()).unwrap_or(Int::BITS);
                (is_marked, number.is_negative(), SIZE_CLASSES.partition_point(|&most| most < bits))
            }
            View::Slice(slice) => {
                let address = Address::from_slice(slice);
                (self.marked.iter().any(|(marked, _)| Some(*marked) == address), false, address.is_some().into())
            }
            _ => (false, false, 0),
        }
    }
}

impl Observer for Tracer {
    fn step(&mut self, state: &State<'_>) {
        match self.roles.at(state.code()) {
            Role::Other => {}
            &role => _ = self.note(role, state),
        }
    }

    fn exception(&mut self, fault: &Fault) {
        self.checking = None;
        self.turn(feature((site_of(&fault.place), fault.thrown, "raised")));
    }

    fn after_step(&mut self, state: &State<'_>) {
        if let Some(signature) = self.checking.take() {
            let is_valid = state.stack().last().and_then(Value::as_i64) == Some(-1);
            push(&mut self.trace.signatures, Signature { is_valid, ..signature });
        }
    }
}

fn site_of(code: &Slice) -> Feature {
    feature((code.cell().fingerprint(), code.bit_offset()))
}

fn compared(left: Int, right: Int, ordered: bool) -> Compared {
    if ordered { Compared::Ordered(left, right) } else { Compared::Equal(Operands::Numbers(left, right)) }
}

fn push<T>(list: &mut Vec<T>, entry: T) {
    if list.len() < MAX_ENTRIES {
        list.push(entry);
    }
}
