//! What goes into one run of the machine, and what comes out.

use std::fmt;
use std::rc::Rc;
use std::time::Instant;

use crate::isa::{Dialect, LATEST_VERSION};
use crate::{Address, Cell, Hash, Libraries, Slice, Tuple, Value};

/// The code that a run starts with.
#[derive(Clone, Debug)]
pub enum Code {
    /// A contract's code. A library cell is resolved, as the network does.
    Cell(Cell),
    /// Instructions to run as they are.
    Slice(Slice),
}

impl Code {
    /// The cell that the code is, or lies in.
    pub fn cell(&self) -> &Cell {
        match self {
            Self::Cell(cell) => cell,
            Self::Slice(slice) => slice.cell(),
        }
    }
}

impl From<Cell> for Code {
    fn from(cell: Cell) -> Self {
        Self::Cell(cell)
    }
}

impl From<Slice> for Code {
    fn from(slice: Slice) -> Self {
        Self::Slice(slice)
    }
}

/// The inputs of one run. Start from [`Run::new`] and set what differs.
#[derive(Clone)]
#[non_exhaustive]
pub struct Run {
    /// The code.
    pub code: Code,
    /// The stack, top last. A get-method's number goes on top.
    pub stack: Vec<Value>,
    /// The contract's storage, in c4. An empty cell by default.
    pub data: Cell,
    /// The context, in c7. An empty tuple by default.
    pub c7: Tuple,
    /// What library cells can resolve to.
    pub libraries: Libraries,
    /// The global version, from 0 to 15. The default is 15.
    pub version: u32,
    /// Which instructions exist.
    pub dialect: Dialect,
    /// The gas that the run may use. The default is 1,000,000.
    pub gas_limit: u64,
    /// The most that ACCEPT and SETGASLIMIT can raise the limit to. By default, `gas_limit`.
    pub gas_max: Option<u64>,
    /// Gas lent on top of the limit until ACCEPT, as an external message gets.
    pub gas_credit: u64,
    /// Whether c3 is the code, as compiled contracts need. If not, c3 quits with 11. True by default.
    pub selector: bool,
    /// Whether every signature check succeeds.
    pub ignore_signatures: bool,
    /// Whether debug instructions write to [`Outcome::debug_output`].
    pub debug: bool,
    /// The greatest depth of c4 and c5 that can be committed. The default is 512.
    pub max_data_depth: u16,
    /// The most distinct libraries that the run may load.
    pub max_library_loads: Option<u32>,
    /// When to give up, with [`Outcome::timed_out`] set.
    pub deadline: Option<Instant>,
    /// The accounts that Everscale's searches and elections see.
    pub(crate) accounts: Option<AccountList>,
}

/// Lists accounts. It is called only when an instruction needs them.
pub type AccountList = Rc<dyn Fn() -> Vec<IndexedAccount>>;

/// An account, as Everscale's instructions see it.
#[derive(Clone, Debug)]
pub struct IndexedAccount {
    /// Where it is.
    pub address: Address,
    /// The whole of it.
    pub shard_account: Cell,
    /// Its balance.
    pub coins: u128,
    /// The code that it was deployed with.
    pub initial_code: Option<Cell>,
    /// Its code now.
    pub code: Option<Cell>,
    /// Its storage now.
    pub data: Option<Cell>,
}

impl Run {
    /// A run of `code` on an empty stack.
    #[inline]
    pub fn new(code: impl Into<Code>) -> Self {
        Self {
            code: code.into(),
            stack: Vec::new(),
            data: Cell::default(),
            c7: Tuple::new(),
            libraries: Libraries::default(),
            version: LATEST_VERSION,
            dialect: Dialect::Ton,
            gas_limit: 1_000_000,
            gas_max: None,
            gas_credit: 0,
            selector: true,
            ignore_signatures: false,
            debug: false,
            max_data_depth: 512,
            max_library_loads: None,
            deadline: None,
            accounts: None,
        }
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("code", &self.code)
            .field("stack", &self.stack)
            .field("data", &self.data)
            .field("version", &self.version)
            .field("gas_limit", &self.gas_limit)
            .finish_non_exhaustive()
    }
}

/// The storage and actions that a run committed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Committed {
    /// The contract's storage, from c4.
    pub data: Cell,
    /// The list of actions, from c5.
    pub actions: Cell,
}

/// An exception, and where it arose.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The exception's number.
    pub code: i32,
    /// Whether a THROW instruction raised it, and not the machine.
    pub thrown: bool,
    /// The code from the instruction at fault on. Its cell and bit offset identify the place.
    pub place: Slice,
}

/// The results of one run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// 0 or 1 for success, -14 for running out of gas, otherwise the exception that nothing caught.
    pub exit_code: i32,
    /// The gas consumed, including what went past the limit.
    pub gas_used: u64,
    /// The gas limit at the end, which ACCEPT and SETGASLIMIT change.
    pub gas_limit: u64,
    /// Whether no gas credit is left open: there was none, or the contract accepted.
    pub accepted: bool,
    /// The steps taken, counted as the network does.
    pub steps: u64,
    /// The final stack, top last.
    pub stack: Vec<Value>,
    /// What was committed, by success or by COMMIT.
    pub committed: Option<Committed>,
    /// The exception that ended a failed run.
    pub fault: Option<Fault>,
    /// The last library that was looked for and not found.
    pub missing_library: Option<Hash>,
    /// Whether a library was refused because the run had loaded [`Run::max_library_loads`] others.
    pub too_many_libraries: bool,
    /// The last parameter of the configuration that was looked for and not found.
    pub missing_parameter: Option<i32>,
    /// What debug instructions wrote.
    pub debug_output: String,
    /// Whether the deadline cut the run short. It then ends as if out of gas.
    pub timed_out: bool,
    /// Whether it was the engine's limit on memory, and not the deadline, that set `timed_out`.
    pub(crate) out_of_memory: bool,
}

impl Outcome {
    /// Whether the exit code is 0 or 1.
    pub fn is_success(&self) -> bool {
        matches!(self.exit_code, 0 | 1)
    }
}
