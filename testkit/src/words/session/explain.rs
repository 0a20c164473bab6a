//! Says why the last runs of a failed test went as they did.

use std::fmt::Write;
use std::time::Duration;

use fift_chain::internal::PastRun;
use fift_vm::internal::isa;
use fift_vm::transaction::Setback;
use fift_vm::{Exception, Fault};

use super::steps::LastSteps;
use super::{Session, State};
use crate::support::style::{self, paint};
use crate::support::{indent, one_line};
use crate::transcript::{Call, CallKind, describe_cascade, describe_stack, detail_margins, meaning};

/// How long a run is replayed for its last steps. One that takes longer is explained without them.
const REPLAY_PATIENCE: Duration = Duration::from_secs(2);
const MAX_CASCADE_LINES: usize = 40;
/// In a longer cascade, only a transaction that failed has its fields under it.
const MAX_CASCADE_WITH_FIELDS: usize = 12;
const MAX_FAULTS_EXPLAINED: usize = 3;
const MAX_NOTED_ELSEWHERE: usize = 3;
const MAX_VALUE_CHARS: usize = 80;
/// What the method dispatcher of compiled code throws.
const NO_SUCH_METHOD: i32 = 11;

impl Session {
    /// Explains the last run if it failed, and else the failures in the last cascade.
    pub(crate) fn explain_faults(&self) -> String {
        let cascade = &self.state.cascade;
        let last = self.state.last.as_ref().filter(|call| call.depth().is_none() && call.has_failed());
        let failed = last.into_iter().chain(cascade.iter().filter(|call| last.is_none() && call.has_failed()));
        // A run that the deadline cut short has no replay, and did not fail by itself.
        let failed = failed.filter(|call| call.replay.is_some() || call.action_code.is_some());
        failed.take(MAX_FAULTS_EXPLAINED).map(|call| format!("\n{}", self.explain(call))).collect()
    }

    /// Explains the faults, and then shows the last cascade.
    pub(crate) fn explain_last_runs(&self) -> String {
        let cascade = &self.state.cascade;
        let mut text = self.explain_faults();
        if !cascade.is_empty() {
            _ = writeln!(text, "\n{}", paint(style::HEADING, "last cascade:"));
            let names = &self.state.names;
            let rows = cascade.iter().zip(describe_cascade(cascade, names)).zip(detail_margins(cascade));
            for ((call, line), margin) in rows.take(MAX_CASCADE_LINES) {
                _ = writeln!(text, "  {}", if call.has_failed() { paint(style::BAD, line) } else { line });
                let margin = format!("  {margin}");
                text += &names.note_lines(call, &margin);
                if cascade.len() <= MAX_CASCADE_WITH_FIELDS || call.has_failed() {
                    text += &names.field_lines(call, &margin);
                }
            }
            if cascade.len() > MAX_CASCADE_LINES {
                _ = writeln!(text, "  ({} more)", cascade.len() - MAX_CASCADE_LINES);
            }
        }
        text + &self.notes_out_of_sight()
    }

    /// The latest transactions that did less than was asked, and that the tree of the last cascade does not show.
    fn notes_out_of_sight(&self) -> String {
        let State { cascade, record, troubled_set_up, .. } = &self.state;
        let is_drawn = |call: &Call| cascade.iter().take(MAX_CASCADE_LINES).any(|drawn| std::ptr::eq(&**drawn, call));
        let noted: Vec<&Call> = record.calls().filter(|call| call.has_setbacks() && !is_drawn(call)).collect();
        let of_set_up: Vec<&Call> = troubled_set_up.iter().collect();
        self.list_latest("elsewhere in this test:", &noted) + &self.list_latest("at the top level:", &of_set_up)
    }

    fn list_latest(&self, heading: &str, calls: &[&Call]) -> String {
        if calls.is_empty() {
            return String::new();
        }
        let names = &self.state.names;
        let mut text = format!("\n{}\n", paint(style::HEADING, heading));
        for call in &calls[calls.len().saturating_sub(MAX_NOTED_ELSEWHERE)..] {
            _ = writeln!(text, "  {}", names.describe_call(call));
            text += &names.note_lines(call, "    ");
        }
        text
    }

    fn explain(&self, call: &Call) -> String {
        let label = paint(style::HEADING, self.state.names.label(call));
        if let Some(code) = call.action_code {
            return format!("{label}: the action phase ended with error {code}: {}\n", meaning::of_action_error(code));
        }
        let exit_code = call.exit_code.unwrap_or_default();
        let phase = if call.depth().is_some() { "the compute phase" } else { "the run" };
        let headline = format!("{label}: {phase} ended with exit code {exit_code}");
        let Some(past) = &call.replay else { return headline + "\n" };
        let steps = past.fault.as_ref().map(|fault| self.last_steps(past, fault)).unwrap_or_default();
        let lack = past.missing_parameter.map(missing_parameter).unwrap_or_default();
        format!("{headline}: {}\n{}", self.meaning(call, past, exit_code), indent(&(lack + &steps)))
    }

    fn meaning(&self, call: &Call, past: &PastRun, exit_code: i32) -> String {
        let names = &self.state.names;
        if past.fault.is_none() && exit_code == Exception::CellOverflow.code() {
            return Setback::NotCommitted.to_string();
        }
        let is_thrown = past.fault.as_ref().is_none_or(|fault| fault.thrown) && exit_code != Exception::OutOfGas.code();
        if is_thrown {
            return match names.exit_code(names.code_run_by(call), exit_code) {
                _ if exit_code == NO_SUCH_METHOD && matches!(call.kind, CallKind::Get { .. }) => {
                    "thrown by the contract, as compiled code does when it has no such method".to_owned()
                }
                Some(name) => format!("{}, thrown by the contract", one_line(name)),
                None => "thrown by the contract".to_owned(),
            };
        }
        let meaning = meaning::of_exception(exit_code);
        match self.particulars(call, past, exit_code) {
            Some(particulars) => format!("{meaning}; {particulars}"),
            None => meaning.to_owned(),
        }
    }

    /// What is known beyond the meaning of an exit code that the machine raised.
    fn particulars(&self, call: &Call, past: &PastRun, exit_code: i32) -> Option<String> {
        if exit_code == Exception::OutOfGas.code() {
            return Some(if !past.accepted {
                format!("the credit of {} gas ran out before ACCEPT", past.run.gas_credit)
            } else if call.depth().is_none() && past.gas_limit == self.settings.limits.gas {
                format!("the limit is {} (`gas` under [limits] in fift-test.toml)", past.gas_limit)
            } else {
                format!("the limit is {}", past.gas_limit)
            });
        }
        if let Some(hash) = past.missing_library {
            return Some(format!("the library {} was not found", hex::encode(hash)));
        }
        let place = &past.fault.as_ref().filter(|_| exit_code == Exception::InvalidOpcode.code())?.place;
        let version = past.run.version;
        let Ok(decoded) = isa::decode(place, past.run.dialect) else {
            let mnemonic = isa::decode(place, isa::Dialect::Everscale).ok()?.instruction.mnemonic;
            return Some(format!("{mnemonic} needs `dialect = \"everscale\"` in fift-test.toml"));
        };
        let isa::Instruction { mnemonic, since, .. } = *decoded.instruction;
        (since > version)
            .then(|| format!("{mnemonic} needs global version {since}, and this run has version {version}"))
    }

    fn last_steps(&self, past: &PastRun, fault: &Fault) -> String {
        let mut text = format!("at {}", paint(style::BAD, self.describe_instruction(&fault.place)));
        match self.describe_place(&fault.place) {
            place if place.is_empty() => text.push('\n'),
            place => _ = writeln!(text, ", {place}"),
        }
        if let Some(line) = self.source_line(fault) {
            _ = writeln!(text, "    {}", one_line(line.replace('\t', " ").trim()));
        }

        let mut last = LastSteps::before(fault);
        if self.machine.replay(past, &mut last, REPLAY_PATIENCE).timed_out || last.steps.is_empty() {
            return text;
        }
        let deeper = if last.deeper == 0 { String::new() } else { format!("({} more) ", last.deeper) };
        let stack = describe_stack(&last.stack, last.stack.len(), MAX_VALUE_CHARS, &self.state.names);
        _ = writeln!(text, "stack before it: {deeper}{stack}\nlast steps:");
        let instructions: Vec<String> = last.steps.iter().map(|code| self.describe_instruction(code)).collect();
        let width = instructions.iter().map(String::len).max().unwrap_or_default();
        for (instruction, code) in instructions.iter().zip(&last.steps) {
            match self.describe_place(code) {
                place if place.is_empty() => _ = writeln!(text, "  {instruction}"),
                place => _ = writeln!(text, "  {instruction:<width$}  {}", paint(style::FAINT, place)),
            }
        }
        text
    }

    fn source_line(&self, fault: &Fault) -> Option<String> {
        let place = self.place_of(&fault.place)?;
        let embedded = self.state.names.contracts().find_map(|contract| contract.source_map.text_of(&place.file));
        let source = embedded
            .map(str::to_owned)
            .or_else(|| fift_lang::internal::text::read(place.file.as_ref().as_ref()).ok())?;
        source.lines().nth((place.line as usize).checked_sub(1)?).map(str::to_owned)
    }
}

fn missing_parameter(number: i32) -> String {
    let remedy = format!("add it with `{number} set-config-param`, or set `network-config` in fift-test.toml");
    format!("{}: {remedy}\n", Setback::MissingParameter(number))
}
