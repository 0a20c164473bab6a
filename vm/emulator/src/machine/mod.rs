//! The emulator of one contract's code, outside any transaction.

mod context;
mod message;
mod packed;

use fift_vm::internal::MachineConfig;
use fift_vm::{Address, Builder, Cell, Code, Committed, Engine, Hash, Observer, Outcome, Run, State, Value, serialize};
pub(crate) use message::Inbound;
pub(crate) use packed::run_packed_method;

use crate::bag::{self, Bag};
use crate::error::{About, Error, Result};
use crate::log::{Log, LogOptions, Origin, run_logged};
use crate::workspace::Workspace;

/// The most distinct libraries that a run outside a transaction may load.
const MAX_LIBRARY_LOADS: u32 = 8;
/// The most values in a get-method's result, those inside tuples included.
const MAX_RESULT_VALUES: usize = 3499;

/// A contract, and the context that it finds in c7.
pub struct MachineEmulator {
    code: Bag,
    data: Bag,
    /// The dictionary of public libraries.
    pub libraries: Option<Bag>,
    /// From [`Bag::parse_config`]. Without one, the global version is the latest.
    pub config: Option<Bag>,
    /// From [`Bag::parse_previous_blocks`].
    pub previous_blocks: Option<Bag>,
    /// Where the contract is.
    pub address: Option<Address>,
    /// The Unix time.
    pub now: u32,
    /// The nanotons that it has.
    pub balance: u64,
    /// The dictionary of its extra currencies.
    pub extra_currencies: Option<Bag>,
    /// The random seed, as c7 holds it.
    pub seed: Hash,
    /// The gas that a run starts with. `ACCEPT` can then raise the limit without bound.
    pub gas_limit: Option<u64>,
    /// What to log.
    pub log: LogOptions,
}

/// What every run reports.
pub struct RunSummary {
    /// How the code ended.
    pub exit_code: i32,
    /// The gas consumed.
    pub gas_used: u64,
    /// The hash, in hexadecimal, of the last library that was looked for and not found.
    pub missing_library: Option<String>,
    /// The log.
    pub log: Log,
}

/// The result of a get-method.
pub struct MethodResult {
    /// How the run went.
    pub summary: RunSummary,
    /// A bag with the final `VmStack`.
    pub stack: String,
}

/// The result of a message. Cells are bags in base64.
pub(crate) struct MessageResult {
    pub summary: RunSummary,
    pub accepted: bool,
    pub actions: Option<String>,
    pub code: String,
    pub data: String,
}

impl RunSummary {
    fn new(outcome: &Outcome, log: Log) -> Self {
        let missing_library = outcome.missing_library.map(hex::encode_upper);
        Self { exit_code: outcome.exit_code, gas_used: outcome.gas_used, missing_library, log }
    }
}

impl MachineEmulator {
    /// A contract with an empty context.
    pub fn new(code: Bag, data: Bag, log: LogOptions) -> Self {
        Self {
            code,
            data,
            libraries: None,
            config: None,
            previous_blocks: None,
            address: None,
            now: 0,
            balance: 0,
            extra_currencies: None,
            seed: Hash::default(),
            gas_limit: None,
            log,
        }
    }

    /// The run of a get-method on the arguments in `stack`, a bag with a `VmStack`.
    pub fn get_method_run(&self, method: i32, stack: &str) -> Result<Run> {
        let mut run = Workspace::with(|workspace| self.prepare(workspace))?;
        run.stack = read_stack(&bag::decode(stack).about("the stack")?).about("the stack")?;
        run.stack.push(method.into());
        Ok(run)
    }

    /// Makes the run of [`MachineEmulator::get_method_run`].
    pub fn run_get_method(&self, method: i32, stack: &str) -> Result<MethodResult> {
        let run = self.get_method_run(method, stack)?;
        let mut log = Log::default();
        let outcome =
            Workspace::with(|workspace| run_logged(&mut workspace.engine, run, self.log, Origin::Machine, &mut log));
        if has_too_many_values(&outcome.stack) {
            return Err(Error::new(format!("the result holds more than {MAX_RESULT_VALUES} values")));
        }
        let stack = bag::encode(&write_stack(&outcome.stack)?);
        Ok(MethodResult { summary: RunSummary::new(&outcome, log), stack })
    }

    /// Runs the code on a message, and keeps the data that it leaves. Actions are reported, and not carried out.
    pub(crate) fn receive(&mut self, inbound: Inbound, body: &str) -> Result<MessageResult> {
        let body = bag::decode(body).about("the body")?;
        Workspace::with(|workspace| {
            let mut run = self.prepare(workspace)?;
            run.stack = inbound.initial_stack(self.address, self.balance, &body).about("the body")?;
            if self.gas_limit.is_none() {
                inbound.set_gas(&mut run);
            }
            let mut log = Log::default();
            let outcome = run_logged(&mut workspace.engine, run.clone(), self.log, Origin::Machine, &mut log);
            let kept = kept_state(&mut workspace.engine, run, &outcome);
            if let Some((data, _)) = &kept {
                self.data = Bag::of(data);
            }
            Ok(MessageResult {
                summary: RunSummary::new(&outcome, log),
                accepted: outcome.accepted,
                actions: kept.map(|(_, actions)| bag::encode(&actions)),
                code: bag::encode(&workspace.cell(&self.code)?),
                data: bag::encode(&workspace.cell(&self.data)?),
            })
        })
    }

    fn prepare(&self, workspace: &mut Workspace) -> Result<Run> {
        let network = self.config.as_ref().map(|config| workspace.network(config)).transpose()?;
        let config = network.as_ref().map(|network| &network.for_machines);
        let code = workspace.cell(&self.code)?;
        let mut run = new_run(&code, config, self.gas_limit)?;
        run.c7.push(self.context_tuple(workspace, code, config, run.version)?.into());
        run.data = workspace.cell(&self.data)?;
        run.libraries = workspace.libraries(self.libraries.as_ref())?;
        Ok(run)
    }
}

/// A run with the version and the limits of `config`.
fn new_run(code: &Cell, config: Option<&MachineConfig>, gas_limit: Option<u64>) -> Result<Run> {
    let mut run = Run::new(code.clone());
    // Unlike a transaction, such a run reaches the library that is its code by a jump, and pays for it.
    if code.is_exotic() {
        run.code = Code::Slice(Builder::new().store_ref(code.clone()).about("the code")?.to_slice());
    }
    if let Some(config) = config {
        config.limit(&mut run);
    }
    run.max_library_loads = Some(run.max_library_loads.map_or(MAX_LIBRARY_LOADS, |most| most.min(MAX_LIBRARY_LOADS)));
    if let Some(limit) = gas_limit {
        run.gas_limit = limit;
        run.gas_max = Some(u64::MAX);
    }
    Ok(run)
}

fn read_stack(cell: &Cell) -> Result<Vec<Value>> {
    serialize::stack_from_cell(cell).map_err(|_| Error::new("expected a VmStack"))
}

fn write_stack(stack: &[Value]) -> Result<Cell> {
    serialize::stack_to_cell(stack).about("the result cannot be written as a VmStack")
}

fn has_too_many_values(stack: &[Value]) -> bool {
    let mut count = 0;
    let mut pending = vec![stack];
    while let Some(values) = pending.pop() {
        count += values.len();
        if count > MAX_RESULT_VALUES {
            return true;
        }
        pending.extend(values.iter().filter_map(Value::as_tuple).map(|tuple| &tuple[..]));
    }
    false
}

/// The data and the actions that an accepted run leaves.
///
/// One that fails after `COMMIT` leaves c4 and c5 as they were at its end, although a transaction would take them as
/// they were committed. An outcome does not hold those, so that rare run is made again.
fn kept_state(engine: &mut Engine, run: Run, outcome: &Outcome) -> Option<(Cell, Cell)> {
    let Committed { data, actions, .. } = outcome.committed.clone().filter(|_| outcome.accepted)?;
    if outcome.is_success() {
        return Some((data, actions));
    }
    let mut last = LastRegisters::default();
    engine.run_observed(run, &mut last);
    Some((last.data.into_cell().ok()?, last.actions.into_cell().ok()?))
}

#[derive(Default)]
struct LastRegisters {
    data: Value,
    actions: Value,
}

impl Observer for LastRegisters {
    fn step(&mut self, _: &State<'_>) {}

    fn after_step(&mut self, state: &State<'_>) {
        if state.nesting() == 0 {
            self.data = state.register(4);
            self.actions = state.register(5);
        }
    }
}
