//! Follows the variables of Tolk code through the steps of a run.
//!
//! The compiler gives each variable some numbered slots, and marks which slots are on the stack before an instruction.
//! It drops a value as soon as it is no longer needed, so the value that a slot last had is kept.

use std::collections::HashMap;

use fift_vm::{Slice, Value};
use serde_json::Value as Json;

use super::variable::{Slots, Types};
use crate::project::load::{Contract, TolkMarks, marks_just_before, states_by_line};

/// A variable in scope.
pub(super) struct Local {
    pub name: String,
    pub value: String,
    /// Some of it has left the stack, and is shown as it last was.
    pub is_remembered: bool,
}

/// One call of a function that is not inlined, whose slots have numbers of their own.
#[derive(Default)]
struct Frame {
    values: HashMap<u64, Value>,
    on_stack: Vec<u64>,
}

pub(super) struct Tracker<'a> {
    tolk: &'a TolkMarks,
    marks: Vec<Json>,
    /// For each line of the assembly: the marks of the functions, scopes and variables that are open, outermost first.
    open: Vec<Vec<usize>>,
    just_before: Vec<Vec<usize>>,
    /// By the depth of the call, and the mark that enters its function.
    frames: HashMap<(usize, usize), Frame>,
    /// The depth and the line of the latest instruction, if it is this contract's.
    latest: Option<(usize, usize)>,
}

impl<'a> Tracker<'a> {
    /// Nothing unless the contract has Tolk's debug marks.
    pub fn new(contract: &'a Contract) -> Option<Self> {
        let tolk = contract.tolk_marks.as_deref()?;
        let marks = tolk.marks();
        Some(Self {
            tolk,
            open: states_by_line(&tolk.listing, |open, id| open_or_close(open, id, &marks)),
            just_before: marks_just_before(&tolk.listing),
            marks,
            frames: HashMap::new(),
            latest: None,
        })
    }

    /// Takes note of the stack before the step at `code`, which `depth` calls enclose.
    pub fn step(&mut self, code: &Slice, depth: usize, stack: &[Value]) {
        if code.bit_len() == 0 {
            return;
        }
        let place = self.tolk.assembly.place(code.cell(), code.bit_offset());
        let here = place.map(|place| (depth, place.line as usize - 1));
        // The marks describe the stack before the first of a line's instructions only.
        if std::mem::replace(&mut self.latest, here) == here {
            return;
        }
        self.frames.retain(|&(frame_depth, _), _| frame_depth <= depth);
        let (Some((_, line)), Some(key)) = (here, self.frame_key()) else { return };
        let frame = self.frames.entry(key).or_default();
        for mark in self.just_before[line].iter().filter_map(|&id| self.marks.get(id)) {
            if mark["kind"] == "stack" {
                frame.on_stack = numbers(&mark["stack"]);
                frame.values.extend(frame.on_stack.iter().rev().copied().zip(stack.iter().rev().cloned()));
            }
        }
    }

    fn frame_key(&self) -> Option<(usize, usize)> {
        let (depth, line) = self.latest?;
        Some((depth, *self.open.get(line)?.first()?))
    }

    /// The variables of the innermost function that the user wrote; nothing outside the contract's code.
    pub fn locals(&self, describe: &dyn Fn(&Value) -> String) -> Option<Vec<Local>> {
        let frame = self.frames.get(&self.frame_key()?)?;
        let open: Vec<&Json> = self.open[self.latest?.1].iter().map(|&id| &self.marks[id]).collect();
        let entry = open.iter().rposition(|mark| self.enters_users_function(mark))?;

        let mut variables: Vec<&Json> = Vec::new();
        for &mark in open[entry + 1..].iter().take_while(|mark| mark["kind"] != "enter_fun") {
            // A smart cast narrows a variable, and a declaration hides an outer one.
            match variables.iter().position(|known| known["var_name"] == mark["var_name"]) {
                Some(index) => variables[index] = mark,
                None if mark["kind"] == "var" => variables.push(mark),
                None => {}
            }
        }
        let types = Types { symbols: &self.tolk.symbols, describe };
        let local = |mark: &Json| {
            let numbers = numbers(&mark["ir_slots"]);
            let slots: &Slots<'_> = &numbers.iter().map(|slot| frame.values.get(slot)).collect::<Vec<_>>();
            Local {
                name: mark["var_name"].as_str().unwrap_or_default().to_owned(),
                value: types.show(&mark["ty_idx"], slots),
                is_remembered: numbers.iter().any(|it| frame.values.contains_key(it) && !frame.on_stack.contains(it)),
            }
        };
        Some(variables.into_iter().map(local).collect())
    }

    fn enters_users_function(&self, mark: &Json) -> bool {
        let file = || {
            let function = &self.tolk.symbols["functions"][mark["f_idx"].as_u64()? as usize];
            self.tolk.symbols["files"].get(function["ident_loc"][0].as_u64()? as usize)
        };
        mark["kind"] == "enter_fun" && mark["is_builtin"] != true && file().is_some_and(TolkMarks::is_users_file)
    }
}

fn open_or_close(open: &mut Vec<usize>, id: usize, marks: &[Json]) {
    let opener = match marks.get(id).and_then(|mark| mark["kind"].as_str()) {
        Some("enter_fun" | "scope_start" | "var" | "smart_cast") => return open.push(id),
        Some("scope_end") => "scope_start",
        Some("leave_fun") => "enter_fun",
        _ => return,
    };
    // The first mark enters the procedure itself, which lasts until its block ends.
    if let Some(index @ 1..) = open.iter().rposition(|&id| marks[id]["kind"] == opener) {
        open.truncate(index);
    }
}

fn numbers(list: &Json) -> Vec<u64> {
    list.as_array().into_iter().flatten().filter_map(Json::as_u64).collect()
}
