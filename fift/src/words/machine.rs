//! Running the virtual machine.

use std::mem;
use std::rc::Rc;

use fift_vm::internal::Absent;
use fift_vm::internal::dict::Free;
use fift_vm::{Engine, Exception, LATEST_VERSION, Outcome, Run, Value};

use super::builders::store_slice;
use crate::limits::Limit;
use crate::{Error, ErrorKind, Interpreter, Result, Word};

/// Flags of `runvmx`. Those that ask for a trace are left to the host.
const SELECTOR: usize = 1;
const PUSH_ZERO: usize = 2;
const DATA: usize = 4;
const GAS: usize = 8;
const CONTEXT: usize = 16;
const ACTIONS: usize = 32;
const GAS_MAX: usize = 128;
const VERSION: usize = 1024;

const DICT: usize = SELECTOR | PUSH_ZERO;
const CONTRACT: usize = SELECTOR | DATA;
const CTX: usize = CONTRACT | CONTEXT;
const ACT: usize = CTX | ACTIONS;
const GAS2: usize = GAS | GAS_MAX;

pub(crate) static WORDS: &[Word] = &[
    Word::new(
        "runvmx",
        "... s [c] [t] [z] [z'] [v] m -- ... x [c'] [c''] [z'']",
        "Runs the code s. Flags: 1 c3 is the code, 2 with 1 pushes 0, 4 data c, 8 gas z, 16 context t, \
         32 gives the actions, 128 most gas z', 1024 version v.",
        |f| f.pop_size(2 * VERSION - 1).and_then(|flags| run(f, flags)),
    ),
    Word::new("vmlibs", "-- p", "The box with the libraries that runs can use.", |f| f.give(f.boxes.libraries.clone())),
    Word::new("supported-version", "-- x", "The latest global version.", |f| f.give(LATEST_VERSION)),
    Word::new("vmcont,", "b k -- b'", "Stores a continuation of the machine.", |f| {
        let continuation = f.pop_as("a continuation of the machine", |value| value.as_continuation().cloned())?;
        let encoded = fift_vm::internal::continuation_builder(&continuation, &mut Free);
        let encoded = encoded.map_err(|error| format!("cannot serialize the continuation: {error}"))?;
        store_slice(f.top_builder()?, &encoded.to_slice())
    }),
    Word::new("vmcont@", "s -- s' k", "Reads a continuation of the machine.", |f| {
        let mut slice = f.pop_slice()?;
        let continuation = fift_vm::internal::load_continuation(&mut slice, &mut Free);
        f.push(slice);
        f.give(continuation.map_err(|error| format!("the slice holds no continuation: {error}"))?)
    }),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("runvmcode", "... s -- ... x", "Runs code on the stack, giving its exit code.", |f| run(f, 0)),
    Word::new("runvmdict", "... s -- ... x", "Runs a program's procedure 0.", |f| run(f, DICT)),
    Word::new("runvm", "... s c -- ... x c'", "Runs a program with the data c.", |f| run(f, CONTRACT)),
    Word::new("runvmctx", "... s c t -- ... x c'", "As `runvm`, with the context t in c7.", |f| run(f, CTX)),
    Word::new("runvmctxact", "... s c t -- ... x c' c''", "As `runvmctx`, and gives the actions.", |f| run(f, ACT)),
    Word::new("runvmctxactq", "... s c t -- ... x c' c''", "The same as `runvmctxact`.", |f| run(f, ACT)),
    Word::new("gasrunvmcode", "... s z -- ... x z'", "As `runvmcode`, with z gas; z' is used.", |f| run(f, GAS)),
    Word::new("gasrunvmdict", "... s z -- ... x z'", "As `runvmdict`, with z gas.", |f| run(f, GAS | DICT)),
    Word::new("gasrunvm", "... s c z -- ... x c' z'", "As `runvm`, with z gas.", |f| run(f, GAS | CONTRACT)),
    Word::new("gasrunvmctx", "... s c t z -- ... x c' z'", "As `runvmctx`, with z gas.", |f| run(f, GAS | CTX)),
    Word::new("gasrunvmctxact", ACT_EFFECT, "As `runvmctxact`, with z gas.", |f| run(f, GAS | ACT)),
    Word::new("gasrunvmctxactq", ACT_EFFECT, "The same as `gasrunvmctxact`.", |f| run(f, GAS | ACT)),
    Word::new("gas2runvmcode", "... s z y -- ... x z'", "As `gasrunvmcode`; ACCEPT allows y gas.", |f| run(f, GAS2)),
    Word::new("gas2runvmdict", "... s z y -- ... x z'", "The same for `gasrunvmdict`.", |f| run(f, GAS2 | DICT)),
    Word::new("gas2runvm", "... s c z y -- ... x c' z'", "The same for `gasrunvm`.", |f| run(f, GAS2 | CONTRACT)),
    Word::new("gas2runvmctx", "... s c t z y -- ... x c' z'", "The same for `gasrunvmctx`.", |f| run(f, GAS2 | CTX)),
    Word::new("gas2runvmctxact", "... s c t z y -- ... x c' c'' z'", "The same for `gasrunvmctxact`.", |f| {
        run(f, GAS2 | ACT)
    }),
];

const ACT_EFFECT: &str = "... s c t z -- ... x c' c'' z'";

/// What runs code for the `runvm` words, if the host has said.
#[derive(Default)]
struct Hook(Option<Rc<dyn Fn(Run) -> Result<Outcome>>>);

impl Interpreter {
    /// Sends every run of the `runvm` words through `hook`, which may record, observe or replace it.
    pub fn set_vm_hook(&mut self, hook: impl Fn(Run) -> Result<Outcome> + 'static) {
        *self.host() = Hook(Some(Rc::new(hook)));
    }
}

fn run(f: &mut Interpreter, flags: usize) -> Result<()> {
    let has = |flag: usize| flags & flag != 0;
    let mut pop_if = |flag: usize, most: usize| has(flag).then(|| f.pop_size(most)).transpose();
    let version = pop_if(VERSION, LATEST_VERSION as usize)?;
    let (gas_max, gas_limit) = (pop_if(GAS_MAX, usize::MAX)?, pop_if(GAS, usize::MAX)?);
    let context = has(CONTEXT).then(|| f.pop_tuple()).transpose()?;
    let data = has(DATA).then(|| f.pop_cell()).transpose()?;

    let mut run = Run::new(f.pop_slice()?);
    run.version = version.map_or(run.version, |version| version as u32);
    run.gas_limit = gas_limit.unwrap_or(f.limits.gas) as u64;
    run.gas_max = gas_max.map(|most| run.gas_limit.max(most as u64));
    run.c7 = context.unwrap_or(run.c7);
    run.data = data.clone().unwrap_or(run.data);
    run.selector = has(SELECTOR);
    run.deadline = f.deadline();
    if let Some(root) = f.boxes.libraries.get().as_cell() {
        run.libraries.add_dictionary(root.clone());
    }
    if has(SELECTOR) && has(PUSH_ZERO) {
        f.push(0);
    }
    run.stack = mem::take(&mut f.stack);

    let outcome = match f.host::<Hook>().0.clone() {
        Some(hook) => hook(run)?,
        None => f.host::<Engine>().run(run),
    };
    if fift_vm::internal::ran_out_of_memory(&outcome) {
        return Err(f.limits.out_of_memory());
    }
    if outcome.timed_out {
        return Err(Error::of_kind(ErrorKind::Timeout, "the time limit passed while the machine was running"));
    }
    if gas_limit.is_none() && outcome.exit_code == Exception::OutOfGas.code() {
        f.limits.check(Limit::Gas, outcome.gas_used as usize)?;
    }
    f.stack = outcome.stack;
    f.push(outcome.exit_code);
    let (new_data, actions) = outcome.committed.map(|committed| (committed.data, committed.actions)).unzip();
    f.stack.extend(data.map(|old_data| new_data.unwrap_or(old_data).into()));
    f.stack.extend(has(ACTIONS).then(|| actions.map_or_else(|| Value::host(Absent::Cell), Value::from)));
    f.stack.extend(has(GAS).then(|| outcome.gas_used.into()));
    Ok(())
}
