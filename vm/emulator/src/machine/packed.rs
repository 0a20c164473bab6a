//! A get-method whose whole request is one bag, and whose result is another.

use fift_vm::internal::MachineConfig;
use fift_vm::{Builder, Cell, Exception, Outcome, Run, Tuple, boc};

use super::{new_run, read_stack, write_stack};
use crate::error::{About, Error, Result};
use crate::log::{Log, LogOptions, Origin, run_logged};
use crate::workspace::Workspace;

/// Where the context holds the configuration.
const CONFIG_ENTRY: usize = 9;

/// Runs the request in the bytes of a bag, and gives the bytes of the result.
pub(crate) fn run_packed_method(request: &[u8], gas_limit: u64, options: LogOptions) -> Result<(Vec<u8>, Log)> {
    let request = boc::decode(request).about("the request")?;
    let run = read_request(&request, gas_limit).about("the request")?;
    let mut log = Log::default();
    let outcome =
        Workspace::with(|workspace| run_logged(&mut workspace.engine, run, options, Origin::Machine, &mut log));
    let result = write_result(&outcome, write_stack(&outcome.stack)?).about("the result")?;
    Ok((boc::encode(&result), log))
}

fn read_request(request: &Cell, gas_limit: u64) -> Result<Run> {
    let [code, data, stack, parameters] = request.refs() else {
        return Err(Error::new("expected four references: code, data, stack and parameters"));
    };
    let [c7, libraries, ..] = parameters.refs() else {
        return Err(Error::new("expected two references in the parameters: c7 and libraries"));
    };
    let method = request.to_slice().load_int(32, true).about("the method's number")?;
    let c7 = read_stack(c7).about("c7")?.pop().and_then(|top| top.into_tuple().ok());
    let c7 = c7.ok_or("expected a tuple on top of the stack").about("c7")?;

    let mut run = new_run(code, config_in(&c7).as_ref(), Some(gas_limit))?;
    run.c7 = c7;
    run.data = data.clone();
    run.stack = read_stack(stack).about("the stack")?;
    run.stack.push(method.into());
    run.libraries.add_dictionary(libraries.clone());
    Ok(run)
}

fn config_in(c7: &Tuple) -> Option<MachineConfig> {
    let root = c7.first()?.as_tuple()?.get(CONFIG_ENTRY)?.as_cell()?;
    MachineConfig::parse(root).ok()
}

fn write_result(outcome: &Outcome, stack: Cell) -> std::result::Result<Cell, Exception> {
    let mut result = Builder::new();
    result.store_int(&outcome.exit_code.into(), 32, true)?.store_uint(outcome.gas_used, 64)?.store_ref(stack)?;
    Ok(result.build()?)
}
