//! The observer that writes the lines of each step.

use std::fmt::Display;

use fift_vm::internal::StateInternals;
use fift_vm::{Cell, Exception, Observer, Outcome, Slice, State, Value};

use super::instruction::Executed;
use super::values::{Detail, show_stack, show_value};
use super::{DebugOutput, Log, LogOptions, Origin, debug, level, write_default_handler, write_line, write_out_of_gas};

/// Before this version an instruction runs to its end although the gas has run out.
const EAGER_GAS_VERSION: u32 = 4;

pub(super) struct Recorder {
    options: LogOptions,
    origin: Origin,
    version: u32,
    log: Log,
    /// Whether running out of gas would cut the current step short.
    checks_gas_early: bool,
}

impl Recorder {
    pub fn new(options: LogOptions, origin: Origin, version: u32) -> Self {
        Self { options, origin, version, log: Log::default(), checks_gas_early: true }
    }

    pub fn finish(mut self, outcome: &Outcome) -> Log {
        write_out_of_gas(&mut self.log.text, outcome);
        if let Some(committed) = &outcome.committed
            && self.origin == Origin::Transaction
            && self.shows(level::WHOLE_CELLS)
        {
            let actions = Value::from(committed.actions.clone());
            self.line(format_args!("final c5: {}", show_value(&actions, Detail::WholeCells)));
        }
        keep_end(&mut self.log.text, self.origin.kept_bytes(self.options.verbosity));
        self.log
    }

    fn shows(&self, level: i32) -> bool {
        self.options.verbosity >= level
    }

    fn line(&mut self, line: impl Display) {
        write_line(&mut self.log.text, line);
    }

    fn location(&mut self, cell: &Cell, offset: usize) {
        if self.shows(level::LOCATIONS) {
            self.line(format_args!("code cell hash: {} offset: {offset}", hex::encode_upper(cell.hash())));
        }
    }

    fn implicit_step(&mut self, code: &Slice) {
        self.checks_gas_early = true;
        match code.refs().first() {
            Some(next) => {
                self.line("execute implicit JMPREF");
                self.location(next, 0);
            }
            None => self.line("execute implicit RET"),
        }
    }

    fn explicit_step(&mut self, state: &State<'_>) {
        self.checks_gas_early = self.version >= EAGER_GAS_VERSION;
        let code = state.code();
        self.location(code.cell(), code.bit_offset());

        // An instruction is logged once it has been decoded and paid for.
        let Some(executed) = Executed::at(code) else { return };
        let row = executed.row();
        let is_unpaid = self.checks_gas_early && state.gas_remaining() < row.base_gas().into();
        if is_unpaid || self.version < row.since {
            return;
        }
        self.line(format_args!("execute {executed}"));
        let Some(probe) = executed.probe() else { return };
        match self.options.debug {
            DebugOutput::Off => {}
            DebugOutput::InText => debug::write_output(&mut self.log.text, probe, state.stack()),
            DebugOutput::Apart => debug::write_output(&mut self.log.debug, probe, state.stack()),
        }
    }
}

impl Observer for Recorder {
    fn step(&mut self, state: &State<'_>) {
        if self.shows(level::STACKS) {
            let detail = if self.shows(level::WHOLE_CELLS) { Detail::WholeCells } else { Detail::Brief };
            self.line(format_args!("stack: [ {}] ", show_stack(state.stack(), detail)));
        }
        if state.code().bit_len() == 0 {
            self.implicit_step(state.code());
        } else {
            self.explicit_step(state);
        }
    }

    fn after_step(&mut self, state: &State<'_>) {
        let events = state.events();
        if let Some(limit) = events.new_gas_limit {
            self.line(format_args!("changing gas limit to {limit}"));
        }
        let was_cut_short = match events.raised {
            None => false,
            Some(Exception::OutOfGas) => self.checks_gas_early && events.new_gas_limit.is_none(),
            Some(exception) => {
                self.line(format_args!("handling exception code {}: {exception}", exception.code()));
                true
            }
        };
        if let Some(exit_code) = events.default_handler_exit {
            write_default_handler(&mut self.log.text, exit_code);
        }
        if !was_cut_short && self.shows(level::GAS) {
            self.line(format_args!("gas remaining: {}", state.gas_remaining()));
        }

        // Cutting only when twice the bound is reached keeps the cost linear.
        let kept_debug = Origin::Machine.kept_bytes(self.options.verbosity);
        let kept_text = self.origin.kept_bytes(self.options.verbosity);
        for (text, kept) in [(&mut self.log.text, kept_text), (&mut self.log.debug, kept_debug)] {
            if text.len() > 2 * kept {
                keep_end(text, kept);
            }
        }
    }
}

fn keep_end(text: &mut String, bytes: usize) {
    let start = text.ceil_char_boundary(text.len().saturating_sub(bytes));
    text.drain(..start);
}
