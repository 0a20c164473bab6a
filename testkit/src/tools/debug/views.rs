//! What the debugger shows.

use std::fmt::Write;
use std::slice;

use fift_vm::internal::isa;
use fift_vm::{Cell, Slice, View};

use super::cursor::Debugger;
use super::locals::Local;
use super::timeline::{MAX_STEPS, REGISTERS};
use super::variable::UNKNOWN;
use crate::project::load::running_code;
use crate::support::one_line;
use crate::support::style::{self, paint};
use crate::tools::code::{Site, disassembly};
use crate::transcript::{Call, describe, describe_stack};

/// How much of the stack is shown after each move.
const BRIEF_VALUES: usize = 8;
const BRIEF_VALUE_CHARS: usize = 32;
/// How much of the variables is.
const BRIEF_LOCALS_COLUMNS: usize = 400;
const MAX_VALUES: usize = 256;
/// Where c4 is among `REGISTERS`.
const STORAGE_REGISTER: usize = 4;
/// How many lines `list` shows on each side.
const LISTED_AROUND: u32 = 6;

impl Debugger<'_> {
    /// The run, the place, the next instruction and the top of the stack.
    pub fn position(&self) -> String {
        let label = self.names.label(self.runs[self.run].0);
        let run = format!("run {}/{} {label}", self.run + 1, self.runs.len());
        let stack = describe_stack(&self.moment().stack, BRIEF_VALUES, BRIEF_VALUE_CHARS, self.names);
        let Some(step) = self.step() else {
            let outcome = &self.timeline.outcome;
            let heading = format!("{run}: ended with exit code {}, gas {}", outcome.exit_code, outcome.gas_used);
            let cut = self
                .timeline
                .is_cut
                .then(|| style::note(format!("steps after the first {MAX_STEPS} were passed over")));
            return format!("{}\n{}stack: {stack}\n", paint(style::HEADING, heading), cut.unwrap_or_default());
        };
        let heading = format!("{run}: step {}/{}, gas {}", self.at + 1, self.timeline.steps.len(), step.gas);
        let mut text = paint(style::HEADING, heading) + "\n";
        if let Some(site) = step.site {
            text += &format!("{}\n", self.place(site));
            text += &self.source_around(site, 0).unwrap_or_default();
        }
        text += &self.brief_locals().unwrap_or_default();
        let instruction = paint(style::GOOD, isa::describe(&step.code, self.session.settings.dialect));
        let raises = step.exception.map(|code| paint(style::BAD, format!("  (raises {code})"))).unwrap_or_default();
        text + &format!("stack: {stack}\nnext:  {instruction}{raises}\n")
    }

    fn place(&self, site: Site) -> String {
        let instruction = self.catalog.instruction(site);
        match &instruction.line {
            Some(line) if !instruction.is_dispatcher => format!("{line} in {}", instruction.procedure),
            _ => format!("{} in {}", self.catalog.programs[site.program].outline.name, instruction.procedure),
        }
    }

    fn source_around(&self, site: Site, around: u32) -> Option<String> {
        let instruction = self.catalog.instruction(site);
        let line = instruction.line.as_ref().filter(|_| !instruction.is_dispatcher)?;
        let source = self.catalog.programs[site.program].outline.source(&line.file)?;
        Some(excerpt(&source.text, line.number, around))
    }

    /// The lines around the next instruction: of its source if `prefer_source` and there is one.
    pub fn listing(&self, prefer_source: bool) -> Result<String, String> {
        let site = self.step().and_then(|step| step.site).ok_or("there is no code to list here")?;
        Ok(prefer_source.then(|| self.source_around(site, LISTED_AROUND)).flatten().unwrap_or_else(|| {
            let (text, lines) = disassembly(&self.catalog.programs[site.program].outline.instructions);
            excerpt(&text, lines[site.index], LISTED_AROUND)
        }))
    }

    fn brief_locals(&self) -> Option<String> {
        let mut locals =
            self.locals(&|value| describe_stack(slice::from_ref(value), 1, BRIEF_VALUE_CHARS, self.names))?;
        locals.retain(|local| local.value != UNKNOWN);
        // The latest are of most interest, and the line is cut at its end.
        let shown: Vec<String> = locals.iter().rev().map(|local| format!("{} = {}", local.name, local.value)).collect();
        let line = console::truncate_str(&one_line(&shown.join("; ")), BRIEF_LOCALS_COLUMNS, "...").into_owned();
        (!line.is_empty()).then(|| format!("vars:  {line}\n"))
    }

    /// All variables in scope, or the one called `name`.
    pub fn variables(&self, name: &str) -> Result<String, String> {
        let mut locals = self
            .locals(&|value| describe(value, self.names).replace('\n', "\n    "))
            .ok_or("variables are known only inside a Tolk function with source lines")?;
        locals.retain(|local| name.is_empty() || local.name == name);
        let line = |local: &Local| {
            let remark = if local.is_remembered { paint(style::FAINT, "  (last seen)") } else { String::new() };
            format!("{} = {}{remark}\n", one_line(&local.name), local.value)
        };
        match (locals.is_empty(), name) {
            (false, _) => Ok(locals.iter().map(line).collect()),
            (true, "") => Ok("there are no variables here\n".to_owned()),
            (true, _) => Err(format!("no variable here is called {name}")),
        }
    }

    pub fn stack(&self) -> String {
        let stack = self.moment().stack;
        let values = stack.iter().rev().take(MAX_VALUES).enumerate();
        let mut text: String = values.map(|(depth, value)| self.labelled(&format!("s{depth}"), value)).collect();
        match stack.len() {
            0 => text += "the stack is empty\n",
            1..=MAX_VALUES => {}
            depth => _ = writeln!(text, "({} more)", depth - MAX_VALUES),
        }
        text
    }

    pub fn registers(&self) -> Result<String, String> {
        if self.step().is_none() {
            let committed =
                self.timeline.outcome.committed.clone().ok_or("the run has ended, and committed nothing")?;
            return Ok(self.labelled("c4", &committed.data.into()) + &self.labelled("c5", &committed.actions.into()));
        }
        let register = |(index, value): (&usize, &fift_vm::Value)| {
            // Of code, only where it leads is of interest.
            let code = value.as_continuation().and_then(|continuation| continuation.code());
            match code.and_then(|code| self.catalog.site_at(&code).or_else(|| self.catalog.site_before(&code))) {
                Some(site) => format!("c{index}   code at {}\n", self.place(site)),
                None => self.labelled(&format!("c{index}"), value),
            }
        };
        Ok(REGISTERS.iter().zip(&self.moment().registers).map(register).collect())
    }

    /// What the whole run takes and changes, and the storage as it is now.
    pub fn fields(&self) -> Result<String, String> {
        let data = match self.step() {
            Some(_) => self.moment().registers[STORAGE_REGISTER].as_cell().cloned(),
            None => self.timeline.outcome.committed.as_ref().map(|committed| committed.data.clone()),
        };
        let mut text = self.names.field_lines(self.runs[self.run].0, "");
        text.extend(data.and_then(|data| self.storage(&data)).map(|storage| format!("c4 now: {storage}\n")));
        if text.is_empty() { Err("this run has no message or storage of a known type".to_owned()) } else { Ok(text) }
    }

    fn storage(&self, data: &Cell) -> Option<String> {
        let code = running_code(&self.runs[self.run].1.run);
        Some(self.names.describe_record(&self.names.storage(Some(&code), data)?))
    }

    /// A value as a tree, and under that by field if it is the storage or a known message.
    fn labelled(&self, label: &str, value: &fift_vm::Value) -> String {
        let message = |body: &Slice| Some(self.names.describe_record(&self.names.loose_message(body)?));
        let by_field = match value.view() {
            View::Cell(cell) if label == "c4" => self.storage(cell),
            View::Cell(cell) if !cell.is_exotic() => message(&cell.to_slice()),
            View::Slice(slice) => message(slice),
            _ => None,
        };
        let by_field = by_field.map(|record| format!("\n= {record}")).unwrap_or_default();
        format!("{label:<4} {}\n", (describe(value, self.names) + &by_field).replace('\n', "\n     "))
    }

    pub fn gas(&self) -> String {
        let outcome = &self.timeline.outcome;
        let whole = format!("the whole run uses {} of its limit of {}\n", outcome.gas_used, outcome.gas_limit);
        let Some(step) = self.step() else { return whole };
        let moment = self.moment();
        let after = self.timeline.steps.get(self.at + 1).map_or(outcome.gas_used, |next| next.gas);
        format!(
            "{} used, of which {} on cell loads and {} on cell creation\nthe next step costs {}\n{whole}",
            step.gas,
            moment.loading_gas,
            moment.creation_gas,
            after.saturating_sub(step.gas),
        )
    }

    /// The current place and the calls that wait for it.
    pub fn backtrace(&self) -> Result<String, String> {
        let here = self.step().ok_or("the run has ended")?.site;
        let sites = here.into_iter().chain(self.moment().callers);
        Ok(sites.enumerate().map(|(number, site)| format!("#{number} {}\n", self.place(site))).collect())
    }

    pub fn list_runs(&self) -> String {
        let line = |(number, (call, _)): (usize, &(&Call, _))| {
            format!(
                "{} {:>3}  {}\n",
                if number == self.run { '>' } else { ' ' },
                number + 1,
                self.names.describe_call(call)
            )
        };
        self.runs.iter().enumerate().map(line).collect()
    }

    pub fn list_breakpoints(&self) -> String {
        let lines = self.breakpoints.iter().enumerate().map(|(index, at)| format!("breakpoint {}: {at}\n", index + 1));
        if self.breakpoints.is_empty() { "there are no breakpoints\n".to_owned() } else { lines.collect() }
    }
}

/// Line `current` of `text` and those `around` it, numbered.
fn excerpt(text: &str, current: u32, around: u32) -> String {
    let lines = (1u32..).zip(text.lines()).filter(|(number, _)| number.abs_diff(current) <= around);
    let line = |(number, line): (u32, &str)| {
        let mark = if number == current && around > 0 { '>' } else { ' ' };
        format!("{mark}{} {}\n", paint(style::FAINT, format!("{number:>4} |")), one_line(&line.replace('\t', "    ")))
    };
    lines.map(line).collect()
}
