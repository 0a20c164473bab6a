//! Advancing a run for `tvm run` and `tvm resume`, and telling how it went.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use cargo_fift_test::internal::load::Contract;
use fift_vm::internal::isa;
use fift_vm::transaction::Setback;
use fift_vm::{Fault, Observer, Outcome, Paused, Progress, Slice, State, Value, boc, serialize};

use crate::{Error, files, json, memory};

/// How many values a line of a trace shows, and how much of each.
const TRACED_VALUES: usize = 8;
const TRACED_VALUE_CHARS: usize = 24;

#[derive(clap::Args)]
#[group(id = "progress")]
pub struct Options {
    /// Show every step; with --json, on standard error
    #[arg(long)]
    trace: bool,
    /// As --trace, with the whole stack and no value cut short
    #[arg(long)]
    trace_full: bool,
    /// Print the result as the batch protocol's reply
    #[arg(long)]
    json: bool,
    /// Write the resulting stack to this file, serialized as a VmStack
    #[arg(long, value_name = "FILE")]
    save_stack: Option<PathBuf>,
    /// Stop after this many steps
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Write the stopped run to this file, for `tvm resume`
    #[arg(long, value_name = "FILE", requires = "steps")]
    save: Option<PathBuf>,
    #[command(flatten)]
    memory: memory::Limit,
}

impl Options {
    /// The status is 1 if the run ends in failure. `contract` gives names and source lines.
    pub fn advance(&self, from: &Paused, contract: Option<&Contract>) -> Result<ExitCode, Error> {
        let pause_at = self.steps.map(|steps| from.steps().saturating_add(steps));
        let out: Box<dyn Write> = if self.json { Box::new(io::stderr()) } else { Box::new(io::stdout()) };
        let mut trace = Trace { out: Ok(BufWriter::new(out)), contract, whole_values: self.trace_full };
        let traces = self.trace || self.trace_full;
        if traces {
            trace.line(|| format!("{:>9}  {:<24}  stack before", "gas", "instruction"));
        }
        let progress = self.memory.engine().resume(from, pause_at, traces.then_some(&mut trace as _));
        trace.out?.flush()?;

        let (report, stack, status) = match &progress {
            Progress::Ended(outcome) => {
                memory::check(outcome)?;
                let report = if self.json { json::outcome(outcome)? + "\n" } else { ending(outcome, from, contract) };
                if let Some(path) = &self.save {
                    writeln!(io::stderr(), "note: the run has ended, so {} is not written", path.display())?;
                }
                (report, &outcome.stack[..], u8::from(!outcome.is_success()))
            }
            Progress::Paused(paused) => {
                if let Some(path) = &self.save {
                    files::save(path, &paused.to_bytes()?)?;
                }
                let heading = || summary("paused", paused.gas_used(), paused.steps(), paused.stack());
                (if self.json { json::paused(paused)? + "\n" } else { heading() }, paused.stack(), 0)
            }
        };
        io::stdout().write_all(report.as_bytes())?;
        if let Some(path) = &self.save_stack {
            let cell = serialize::stack_to_cell(stack);
            let cell =
                cell.map_err(|cause| format!("the stack is too deep for a VmStack, or holds no value ({cause})"))?;
            files::save(path, &boc::encode(&cell))?;
        }
        Ok(status.into())
    }
}

fn summary(heading: &str, gas: u64, steps: u64, stack: &[Value]) -> String {
    let values: String = stack.iter().map(|value| format!(" {value:?}")).collect();
    format!(
        "{heading}\ngas:     {gas}\nsteps:   {steps}\nstack:  {}\n",
        if stack.is_empty() { " (empty)" } else { &values }
    )
}

fn ending(outcome: &Outcome, from: &Paused, contract: Option<&Contract>) -> String {
    let mut heading = format!("exit:    {}", outcome.exit_code);
    if let Some(Fault { code, thrown, place, .. }) = &outcome.fault {
        let name = contract.and_then(|contract| contract.names.exit_codes.get(code)).map(String::as_str);
        let meaning = if *thrown {
            name.unwrap_or("thrown by the code")
        } else {
            cargo_fift_test::internal::exception_meaning(*code)
        };
        heading +=
            &format!(" ({meaning})\nat:      {}{}", isa::describe(place, from.dialect()), source_of(place, contract));
    }
    if let Some(number) = outcome.missing_parameter.filter(|_| !outcome.is_success()) {
        heading += &format!("\nnote:    {}; --config gives another", Setback::MissingParameter(number));
    }
    let mut text = outcome.debug_output.clone();
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text += &summary(&heading, outcome.gas_used, outcome.steps, &outcome.stack);
    if let Some(committed) = &outcome.committed {
        if committed.data != *from.data() || from.steps() > 0 {
            text += &format!("data:    {}\n", boc::to_base64(&committed.data));
        }
        if !committed.actions.to_slice().is_empty() {
            text += &format!("actions: {}\n", boc::to_base64(&committed.actions));
        }
    }
    text
}

/// A comment with the file and line of an instruction, or nothing.
fn source_of(code: &Slice, contract: Option<&Contract>) -> String {
    let place = contract.and_then(|contract| contract.source_map.place(code.cell(), code.bit_offset()));
    place.map(|place| format!("  // {}:{}", place.file, place.line)).unwrap_or_default()
}

struct Trace<'a> {
    /// The first failure to write ends the trace.
    out: io::Result<BufWriter<Box<dyn Write>>>,
    contract: Option<&'a Contract>,
    whole_values: bool,
}

impl Trace<'_> {
    fn line(&mut self, text: impl FnOnce() -> String) {
        if let Ok(out) = &mut self.out
            && let Err(error) = writeln!(out, "{}", text().trim_end())
        {
            self.out = Err(error);
        }
    }
}

fn abridged(value: &Value) -> String {
    let text = format!("{value:?}");
    text.char_indices().nth(TRACED_VALUE_CHARS).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

fn traced_stack(stack: &[Value], whole_values: bool) -> String {
    if whole_values {
        return stack.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(" ");
    }
    let (hidden, shown) = stack.split_at(stack.len().saturating_sub(TRACED_VALUES));
    let more = (!hidden.is_empty()).then(|| format!("({} more)", hidden.len()));
    more.into_iter().chain(shown.iter().map(abridged)).collect::<Vec<_>>().join(" ")
}

impl Observer for Trace<'_> {
    fn step(&mut self, state: &State<'_>) {
        let (contract, whole_values) = (self.contract, self.whole_values);
        self.line(|| {
            let stack = traced_stack(state.stack(), whole_values);
            let source = source_of(state.code(), contract);
            format!("{:>9}  {:<24}  {stack}{source}", state.gas_used(), state.instruction())
        });
    }

    fn exception(&mut self, fault: &Fault) {
        self.line(|| format!("{:>9}  exception {}", "", fault.code));
    }
}
