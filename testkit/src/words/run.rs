//! Words that load and run code.

use std::time::Instant;

use fift_chain::internal::ChainInternals;
use fift_lang::{Error, Interpreter, Limits, Result, internal, value};
use fift_vm::{Cell, Code, Value, View};

use super::{TestWord, unused_object};
use crate::project::Loader;
use crate::transcript::CallKind;
use crate::words::session::Session;

pub(super) const WORDS: &[TestWord] = &[
    TestWord {
        name: "load-code",
        effect: "S -- c",
        help: "Loads code from a source, an artifact or a bag of cells, relative to the test file.",
        run: |fift, session| load(fift, session).map(drop),
    },
    TestWord {
        name: "load-state",
        effect: "S -- code data",
        help: "As `load-code`, for a `.tvc`, another StateInit or a saved account; also gives the data in it.",
        run: load_state,
    },
    TestWord {
        name: "run",
        effect: "... c -- ...",
        help: "Runs a cell or slice on the whole stack, with a ready c7. A failure leaves nothing.",
        run,
    },
];

/// Pushes the code, and gives any data that came with it.
fn load(fift: &mut Interpreter, session: &mut Session) -> Result<Option<Cell>> {
    let name = fift.pop_string()?;
    let contract = load_untimed(fift, session, |loader, limits| {
        loader.load_within(&name, limits.memory).map_err(|error| {
            if error.is_out_of_memory() {
                // The runner knows this error, and tries again where the test had only a share of the limit.
                return internal::out_of_memory(limits).note(error.to_string());
            }
            Error::new(error.to_string())
        })
    })?;
    fift.push(contract.code.clone());
    if let Some(probe) = &session.machine.probe {
        probe.borrow_mut().loaded(&contract);
    }
    let data = contract.data();
    session.state.names.add_contract(contract);
    Ok(data)
}

fn load_state(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let no_data = || Error::new("this file holds only code").help("load it with `load-code`, and build the data here");
    let data = load(fift, session)?.ok_or_else(no_data)?;
    fift.push(data);
    Ok(())
}

/// A compiler's time is not the test's.
pub(super) fn load_untimed<T>(
    fift: &mut Interpreter,
    session: &mut Session,
    load: impl FnOnce(&mut Loader, &Limits) -> Result<T>,
) -> Result<T> {
    let started = Instant::now();
    let loaded = load(&mut session.loader, fift.limits())?;
    fift.set_deadline(session.machine.extend_deadline(started.elapsed()));
    Ok(loaded)
}

fn run(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let top = fift.pop()?;
    let code = match top.view() {
        View::Cell(cell) => Code::Cell(cell.clone()),
        View::Slice(slice) => Code::Slice(slice.clone()),
        View::Builder(builder) => Code::Slice(builder.to_slice()),
        _ => return Err(Error::new(format!("expected code as a cell or a slice, found {}", value::describe(&top)))),
    };
    let mut run = session.state.chain.bare_run(code);
    run.stack = std::mem::take(fift.stack_mut());
    let is_unused_check = |item: &&Value| value::as_block(item).is_some() || unused_object(item).is_some();
    let unused: Vec<Value> = run.stack.iter().filter(is_unused_check).cloned().collect();
    let results = session.call(fift.position(), CallKind::of_run(&run), run)?;
    // A failure drops the stack, and must not take with it the sign of a check that was never made.
    *fift.stack_mut() = if session.state.unclaimed.is_some() { unused } else { results };
    Ok(())
}
