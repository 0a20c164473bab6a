//! The machine's state, and its set-up for a run.

use std::time::Instant;

use super::child::Parent;
use super::fast::MethodMemo;
use super::frames::Frame;
use super::gas::{Allowances, Gas};
use super::loaded::LoadedCells;
use super::loader::{CellGas, LibraryUse};
use super::stack::Stack;
use super::{Observer, Step, StepEvents};
use crate::crypto::ed25519;
use crate::decode::{CodeCache, OpRef};
use crate::exception::ensure;
use crate::isa::{Dialect, LATEST_VERSION};
use crate::run::AccountList;
use crate::value::continuation::SaveList;
use crate::{Cell, Committed, Continuation, Exception, Fault, Outcome, Run, Slice, Tuple, Value};

/// The exit code of c3 when the code is not its own selector.
const NO_SELECTOR: i32 = 11;
/// A run gathers some bytes for each unit of gas at most, so below this it cannot leave much behind.
const MAX_GAS_TO_KEEP_BUFFERS: u64 = 1 << 22;

/// The control registers.
#[derive(Clone)]
pub(crate) struct Registers {
    /// Where to return once the machine's frames are used up. Read the whole of c0 through [`Machine::c0`].
    pub(super) c0: Continuation,
    pub c1: Continuation,
    pub c2: Continuation,
    pub c3: Continuation,
    pub c4: Cell,
    pub c5: Cell,
    pub c7: Tuple,
}

impl Registers {
    /// The registers at the start of a run. `selector` is the code, if it is to be c3.
    #[inline(always)]
    pub(super) fn new(selector: Option<&Slice>, data: Cell, actions: Cell, c7: Tuple) -> Self {
        Self {
            c0: Continuation::quit(0),
            c1: Continuation::quit(1),
            c2: Continuation::QUIT_ON_EXCEPTION,
            c3: selector.map_or(Continuation::quit(NO_SELECTOR), |code| code.clone().into()),
            c4: data,
            c5: actions,
            c7,
        }
    }

    /// A register from c1 up, by number; null if there is none.
    #[inline(always)]
    pub(super) fn above_c0(&self, index: usize) -> Value {
        match index {
            1 => self.c1.clone().into(),
            2 => self.c2.clone().into(),
            3 => self.c3.clone().into(),
            4 => self.c4.clone().into(),
            5 => self.c5.clone().into(),
            7 => self.c7.clone().into(),
            _ => Value::NULL,
        }
    }
}

/// What a run asked for in vain. It only explains a failure, so a paused run does not keep it.
#[derive(Default)]
pub(super) struct Denied {
    pub parameter: Option<i32>,
    /// A library beyond the run's quota.
    pub library: bool,
}

/// One running machine, with the caches that outlive a run.
///
/// The pointers in `cc`, `frames` and `methods` are live pointers into `cache`: see the `frames` module.
pub(crate) struct Machine {
    pub stack: Stack,
    /// The address where the stack's buffer ends, while the fast path runs.
    pub(super) stack_end: usize,
    pub gas: Gas,
    /// The next operation.
    pub(super) cc: OpRef,
    /// The newest part of c0, not yet made into continuations.
    pub(super) frames: Vec<Frame>,
    pub registers: Registers,
    pub committed: Option<Committed>,
    pub steps: u64,
    /// Set when the machine has ended.
    pub(super) exit: Option<i32>,
    pub(super) fault: Option<Fault>,
    /// Cleared before each observed step, and meaningless on the fast path.
    pub(super) events: StepEvents,
    /// The machines that wait for this one in RUNVM, outermost first.
    pub(super) parents: Vec<Parent>,

    pub(super) loaded: LoadedCells,
    pub(super) cell_gas: CellGas,
    pub(super) libraries: LibraryUse,
    pub(super) denied: Denied,
    pub accounts: Option<AccountList>,
    pub allowances: Allowances,
    /// The debug output, if it is on.
    pub debug: Option<String>,
    /// How many DEBUGOFF instructions still await their DEBUGON.
    pub debug_mutes: u32,

    pub version: u32,
    pub dialect: Dialect,
    pub ignore_signatures: bool,
    pub(super) max_data_depth: u16,
    pub(super) deadline: Option<Instant>,
    pub memory_limit: usize,
    pub(super) out_of_memory: bool,

    /// Whether a run has begun whose values have not been let go.
    in_use: bool,
    pub(super) cache: CodeCache,
    pub(super) methods: MethodMemo,
    pub(super) ed25519: ed25519::Verifier,
    /// What c4, c5 and c7 start with where nothing else is given.
    pub(super) empty_cell: Cell,
    pub(super) empty_tuple: Tuple,
}

impl Machine {
    pub(crate) fn new() -> Self {
        let (cache, empty_cell, empty_tuple) = (CodeCache::new(), Cell::default(), Tuple::new());
        Self {
            stack: Stack::new(),
            stack_end: 0,
            gas: Gas::new(0, 0, 0),
            cc: cache.halt(),
            frames: Vec::new(),
            registers: Registers::new(None, empty_cell.clone(), empty_cell.clone(), empty_tuple.clone()),
            committed: None,
            steps: 0,
            exit: None,
            fault: None,
            events: StepEvents::default(),
            parents: Vec::new(),
            loaded: LoadedCells::new(),
            cell_gas: CellGas::default(),
            libraries: LibraryUse::default(),
            denied: Denied::default(),
            accounts: None,
            allowances: Allowances::default(),
            debug: None,
            debug_mutes: 0,
            version: LATEST_VERSION,
            dialect: Dialect::Ton,
            ignore_signatures: false,
            max_data_depth: 0,
            deadline: None,
            memory_limit: usize::MAX,
            out_of_memory: false,
            in_use: false,
            cache,
            methods: MethodMemo::new(),
            ed25519: ed25519::Verifier::default(),
            empty_cell,
            empty_tuple,
        }
    }

    /// Makes one whole run.
    pub(crate) fn execute(&mut self, run: Run, observer: Option<&mut dyn Observer>) -> Outcome {
        let spare = self.begin(run);
        let timed_out = self.drive(observer, None);
        self.finish(spare, timed_out)
    }

    /// Sets the machine up for a run, and gives back the emptied list that held its stack.
    #[inline(always)]
    pub(super) fn begin(&mut self, mut run: Run) -> Vec<Value> {
        self.claim();
        let amount = |gas: u64| i64::try_from(gas).unwrap_or(i64::MAX);
        self.gas =
            Gas::new(amount(run.gas_limit), amount(run.gas_max.unwrap_or(run.gas_limit)), amount(run.gas_credit));
        self.version = run.version;
        self.dialect = run.dialect;
        self.ignore_signatures = run.ignore_signatures;
        self.max_data_depth = run.max_data_depth;
        self.deadline = run.deadline;
        self.steps = 0;
        self.exit = None;
        self.fault = None;
        self.committed = None;
        self.allowances = Allowances::default();
        self.cell_gas = CellGas::default();
        self.debug = run.debug.then(String::new);
        self.debug_mutes = 0;
        self.denied = Denied::default();
        self.libraries.reset(run.libraries, run.max_library_loads);
        self.stack.append(&mut run.stack);
        let code = self.first_code(run.code);
        self.registers = Registers::new(run.selector.then_some(&code), run.data, self.empty_cell.clone(), run.c7);
        self.accounts = run.accounts;
        self.enter(code);
        run.stack
    }

    /// Gathers the results of a run that has ended, with its stack in the empty list `stack`.
    #[inline(always)]
    pub(super) fn finish(&mut self, mut stack: Vec<Value>, timed_out: bool) -> Outcome {
        let exit_code = self.exit.unwrap_or(Exception::Fatal.code());
        if stack.capacity() < self.stack.len() {
            // Growing the empty list would copy it.
            stack = Vec::with_capacity(self.stack.len());
        }
        stack.append(&mut self.stack);
        let outcome = Outcome {
            exit_code,
            gas_used: self.gas.consumed() as u64,
            gas_limit: self.gas.limit as u64,
            accepted: self.gas.credit == 0,
            steps: self.steps,
            stack,
            committed: self.committed.take(),
            fault: self.fault.take().filter(|fault| fault.code == exit_code && !matches!(exit_code, 0 | 1)),
            missing_library: self.libraries.missing,
            too_many_libraries: self.denied.library,
            missing_parameter: self.denied.parameter,
            debug_output: self.debug.take().unwrap_or_default(),
            timed_out,
            out_of_memory: self.out_of_memory,
        };
        self.release();
        if timed_out || outcome.gas_used > MAX_GAS_TO_KEEP_BUFFERS {
            self.give_back_memory();
        }
        outcome
    }

    /// Frees the buffers and registers that a runaway has filled, so that they do not count against later runs.
    #[cold]
    fn give_back_memory(&mut self) {
        self.stack = Stack::new();
        self.frames = Vec::new();
        self.parents = Vec::new();
        self.registers = Registers::new(None, self.empty_cell.clone(), self.empty_cell.clone(), Tuple::new());
        self.loaded = LoadedCells::new();
        self.out_of_memory = false;
    }

    /// Takes the machine for a run. An observer that panicked may have left the last one half done.
    #[inline(always)]
    pub(super) fn claim(&mut self) {
        if self.in_use {
            self.release();
        }
        self.in_use = true;
    }

    /// Lets go of what a run has gathered.
    #[inline(always)]
    pub(super) fn release(&mut self) {
        self.in_use = false;
        self.accounts = None;
        self.stack.clear();
        self.frames.clear();
        self.parents.clear();
        self.loaded.clear();
        self.methods.forget_selector();
    }

    /// Makes c4 and c5 the result, whatever happens later. They must be shallow enough, and of level 0.
    pub(crate) fn commit(&mut self) -> Step {
        let Registers { c4, c5, .. } = &self.registers;
        let fit = |cell: &Cell| cell.depth() <= self.max_data_depth && cell.level() == 0;
        ensure(fit(c4) && fit(c5), Exception::CellOverflow)?;
        self.committed = Some(Committed { data: c4.clone(), actions: c5.clone() });
        Ok(())
    }

    /// A control register by number; null if there is none.
    #[inline(always)]
    pub(super) fn register(&mut self, index: usize) -> Value {
        if index == 0 { self.c0().clone().into() } else { self.registers.above_c0(index) }
    }

    /// Sets the registers that a continuation has saved.
    #[inline(always)]
    pub(super) fn restore_saved(&mut self, saved: &SaveList) {
        /// Most registers still hold what was saved.
        #[inline(always)]
        fn update(register: &mut Continuation, saved: &Value) {
            if !saved.is_null()
                && !saved.is_identical(register.as_value())
                && let Some(saved) = saved.as_continuation()
            {
                *register = saved.clone();
            }
        }
        if let Some(c0) = saved[0].as_continuation() {
            self.set_c0(c0.clone());
        }
        let Registers { c1, c2, c3, c4, c5, c7, .. } = &mut self.registers;
        update(c1, &saved[1]);
        update(c2, &saved[2]);
        update(c3, &saved[3]);
        saved[4].as_cell().inspect(|saved| c4.clone_from(saved));
        saved[5].as_cell().inspect(|saved| c5.clone_from(saved));
        saved[7].as_tuple().inspect(|saved| c7.clone_from(saved));
    }

    /// Sets a control register by number. The value must have the register's type.
    #[inline]
    pub(super) fn set_register(&mut self, index: usize, value: Value) -> Step {
        let stored = match index {
            0 => Continuation::from_value(value).map(|c0| self.set_c0(c0)),
            1 => Continuation::from_value(value).map(|c1| self.registers.c1 = c1),
            2 => Continuation::from_value(value).map(|c2| self.registers.c2 = c2),
            3 => Continuation::from_value(value).map(|c3| self.registers.c3 = c3),
            4 => value.into_cell().map(|c4| self.registers.c4 = c4),
            5 => value.into_cell().map(|c5| self.registers.c5 = c5),
            7 => value.into_tuple().map(|c7| self.registers.c7 = c7),
            _ => Err(value),
        };
        stored.map_err(|_| Exception::TypeCheck)
    }
}
