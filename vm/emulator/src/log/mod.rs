//! The log of a run, in the lines that TON's tools parse.

mod debug;
mod instruction;
mod recorder;
mod values;

use std::fmt::{Display, Write};

use fift_vm::{Engine, Exception, Outcome, Run};
use recorder::Recorder;

/// The least verbosity at which a log has each kind of line.
mod level {
    pub const INSTRUCTIONS: i32 = 1;
    pub const LOCATIONS: i32 = 2;
    pub const GAS: i32 = 3;
    pub const STACKS: i32 = 4;
    pub const WHOLE_CELLS: i32 = 5;
}

/// What to log.
#[derive(Clone, Copy)]
pub struct LogOptions {
    /// From 0, which runs on the fast path and tells only how a failure ended, to 5.
    pub verbosity: i32,
    /// What becomes of the output of debug instructions.
    pub debug: DebugOutput,
}

impl LogOptions {
    pub(crate) fn without_debug(verbosity: i32) -> Self {
        Self { verbosity, debug: DebugOutput::Off }
    }
}

/// Where debug instructions write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DebugOutput {
    /// Nowhere.
    Off,
    /// Between the other lines of [`Log::text`].
    InText,
    /// To [`Log::debug`].
    Apart,
}

/// What a run logged. Each line ends with a line feed.
#[derive(Default)]
pub struct Log {
    /// The steps.
    pub text: String,
    /// The output of debug instructions, if it is kept apart.
    pub debug: String,
}

/// Which emulator makes a run. Their logs differ in length and in the last line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Transaction,
    Machine,
}

impl Origin {
    /// How many bytes are kept, from the end of a log.
    fn kept_bytes(self, verbosity: i32) -> usize {
        match (self, verbosity) {
            (Self::Transaction, ..level::INSTRUCTIONS) => 256,
            (Self::Transaction, ..level::WHOLE_CELLS) => 1 << 20,
            (Self::Transaction, _) => 32 << 20,
            (Self::Machine, _) => 128 << 20,
        }
    }
}

/// Makes a run, and replaces `log` with its log.
pub(crate) fn run_logged(engine: &mut Engine, run: Run, options: LogOptions, origin: Origin, log: &mut Log) -> Outcome {
    if options.verbosity < level::INSTRUCTIONS {
        // Few runs print. The fast path shows whether this one does, and only then is it made again step by step.
        let mut quick = run.clone();
        quick.debug = options.debug != DebugOutput::Off;
        let outcome = engine.run(quick);
        if outcome.debug_output.is_empty() {
            *log = Log { text: last_lines(&outcome), debug: String::new() };
            return outcome;
        }
    }
    let mut recorder = Recorder::new(options, origin, run.version);
    let outcome = engine.run_observed(run, &mut recorder);
    *log = recorder.finish(&outcome);
    outcome
}

/// The end of a failed run's log, which is as much as the fast path knows.
fn last_lines(outcome: &Outcome) -> String {
    let mut text = String::new();
    if let Some(fault) = &outcome.fault
        && fault.code != Exception::OutOfGas.code()
    {
        if let Some(instruction) = instruction::Executed::at(&fault.place) {
            write_line(&mut text, format_args!("execute {instruction}"));
        }
        if !fault.thrown {
            write_line(&mut text, format_args!("handling exception code {}: raised by the machine", fault.code));
        }
        write_default_handler(&mut text, fault.code);
    }
    write_out_of_gas(&mut text, outcome);
    text
}

fn write_default_handler(text: &mut String, exit_code: i32) {
    write_line(text, format_args!("default exception handler, terminating vm with exit code {exit_code}"));
}

fn write_out_of_gas(text: &mut String, outcome: &Outcome) {
    if outcome.exit_code == Exception::OutOfGas.code() {
        let Outcome { gas_used, gas_limit, .. } = outcome;
        write_line(text, format_args!("unhandled out-of-gas exception: gas consumed={gas_used}, limit={gas_limit}"));
    }
}

/// Adds a line, which is cut if it is very long: a few tuples can stand for more values than memory holds.
fn write_line(text: &mut String, line: impl Display) {
    const MAX_LINE_BYTES: usize = 128 << 10;
    let end = text.len() + MAX_LINE_BYTES;
    if write!(Bounded { text, end }, "{line}").is_err() {
        text.push_str("...[truncated]");
    }
    text.push('\n');
}

/// Refuses to grow a text past `end`, which stops the formatting.
struct Bounded<'a> {
    text: &'a mut String,
    end: usize,
}

impl Write for Bounded<'_> {
    fn write_str(&mut self, part: &str) -> std::fmt::Result {
        if self.text.len() + part.len() > self.end {
            return Err(std::fmt::Error);
        }
        self.text.push_str(part);
        Ok(())
    }
}
