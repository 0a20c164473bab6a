//! The steps of a run as text: all of them for `--trace`, and the last few for a failure.

use std::collections::VecDeque;
use std::path::Path;

use fift_lang::internal::asm::Place;
use fift_vm::internal::isa;
use fift_vm::{Fault, Observer, Slice, State, Value};

use super::Session;
use crate::support::files;
use crate::transcript::{Call, describe_stack};

const LAST_STEPS: usize = 8;
const MAX_INSTRUCTION_CHARS: usize = 48;
/// How many values a line of a trace shows, and how much of each.
const TRACED_VALUES: usize = 8;
const TRACED_VALUE_CHARS: usize = 24;

impl Session {
    /// Where the instruction at the start of `code` was written.
    pub(crate) fn place_of(&self, code: &Slice) -> Option<Place> {
        let (cell, offset) = (code.cell(), code.bit_offset());
        let loaded = self.state.names.contracts().find_map(|contract| contract.source_map.place(cell, offset));
        loaded.cloned().or_else(|| self.inline_sources.borrow().place(cell, offset).cloned())
    }

    /// `contracts/counter.fif:12 in recv_internal`, or nothing.
    pub(super) fn describe_place(&self, code: &Slice) -> String {
        let Some(place) = self.place_of(code) else { return String::new() };
        let procedure = place.procedure.map(|name| format!(" in {name}")).unwrap_or_default();
        format!("{}:{}{procedure}", files::display(Path::new(&*place.file)), place.line)
    }

    pub(super) fn describe_instruction(&self, code: &Slice) -> String {
        let text = isa::describe(code, self.settings.dialect);
        match text.char_indices().nth(MAX_INSTRUCTION_CHARS) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    }

    /// Prints every step of `call`: the gas used and the stack before it, and its place.
    pub(super) fn trace(&self, call: &Call) {
        let (output, names) = (&self.machine.output, &self.state.names);
        output.add(&format!("{}\n{}", names.describe_call(call), names.note_lines(call, "  ")));
        let Some(past) = call.replay.as_ref().filter(|_| !output.is_full()) else { return };
        output.add(&format!("{:>9}  {:<24}  stack before\n", "gas", "instruction"));
        let mut print = |state: &State<'_>| {
            if output.is_full() {
                return;
            }
            let instruction = "  ".repeat(state.nesting().min(LAST_STEPS)) + &self.describe_instruction(state.code());
            let stack = self.traced_stack(state.stack());
            let place = Some(self.describe_place(state.code())).filter(|place| !place.is_empty());
            let place = place.map(|place| format!("  // {place}")).unwrap_or_default();
            output.add(&format!("{:>9}  {instruction:<24}  {stack}{place}\n", state.gas_used()));
        };
        self.machine.replay(past, &mut print, self.settings.limits.time.0);
    }

    fn traced_stack(&self, stack: &[Value]) -> String {
        let names = &self.state.names;
        if !self.traces_whole_values || stack.is_empty() {
            return describe_stack(stack, TRACED_VALUES, TRACED_VALUE_CHARS, names);
        }
        let values: Vec<String> = stack.iter().map(|value| names.describe_inline(value)).collect();
        values.join(" ")
    }
}

/// Keeps the steps that led to a fault, and the stack before the last of them.
pub(super) struct LastSteps<'a> {
    fault: &'a Fault,
    recent: VecDeque<Slice>,
    /// The steps up to the latest time that the place of the fault was reached.
    pub steps: VecDeque<Slice>,
    pub stack: Vec<Value>,
    /// How many values lie under `stack`.
    pub deeper: usize,
}

impl<'a> LastSteps<'a> {
    const VALUES: usize = 16;

    pub(super) fn before(fault: &'a Fault) -> Self {
        Self { fault, recent: VecDeque::new(), steps: VecDeque::new(), stack: Vec::new(), deeper: 0 }
    }
}

impl Observer for LastSteps<'_> {
    fn step(&mut self, state: &State<'_>) {
        let (code, place) = (state.code(), &self.fault.place);
        if self.recent.len() == LAST_STEPS {
            self.recent.pop_front();
        }
        self.recent.push_back(code.clone());
        if (code.bit_offset(), code.ref_offset(), code.cell()) == (place.bit_offset(), place.ref_offset(), place.cell())
        {
            self.steps.clone_from(&self.recent);
            self.deeper = state.stack().len().saturating_sub(Self::VALUES);
            state.stack()[self.deeper..].clone_into(&mut self.stack);
        }
    }
}
