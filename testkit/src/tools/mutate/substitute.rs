//! Running a mutant in its contract's place.
//!
//! The change is made as the code enters the machine, so accounts, addresses and MYCODE keep the original. A run that
//! ends with the original's exit code is also charged the original's gas. So no test can tell a mutant by its hash,
//! its gas or its fees.

use std::sync::Arc;

use fift_vm::{Builder, Cell, Code, Engine, Hash, Outcome, Run, Slice};
use rustc_hash::FxHashMap;

use super::edits::Edit;
use crate::project::load::running_code;
use crate::words::session::Substitute;

/// A mutant is taken to loop for ever once it has used this many times the original's gas, and at least the minimum.
const ENDLESS_FACTOR: u64 = 100;
const ENDLESS_MINIMUM: u64 = 1_000_000;

pub(super) fn substitute(contract: Hash, edit: Arc<Edit>) -> Substitute {
    let mut mutated = None;
    Box::new(move |engine, run| {
        let code = running_code(&run);
        let mutant = (*code.hash() == contract).then(|| mutated.get_or_insert_with(|| apply(&code, &edit)).clone());
        match mutant.flatten() {
            Some(mutant) => run_mutant(engine, run, mutant),
            None => engine.run(run),
        }
    })
}

fn run_mutant(engine: &mut Engine, mut run: Run, mutant: Cell) -> Outcome {
    let original = engine.run(run.clone());
    run.code = match &run.code {
        Code::Cell(_) => mutant.into(),
        Code::Slice(part) => same_part(part, mutant).into(),
    };
    if run.gas_max.is_none() {
        run.gas_limit = run.gas_limit.min(original.gas_used.saturating_mul(ENDLESS_FACTOR).max(ENDLESS_MINIMUM));
    }
    let mut outcome = engine.run(run);
    if outcome.exit_code == original.exit_code {
        (outcome.gas_used, outcome.steps) = (original.gas_used, original.steps);
    }
    outcome
}

fn same_part(part: &Slice, cell: Cell) -> Slice {
    let mut slice = Slice::from(cell);
    let cut = slice.skip(part.bit_offset(), part.ref_offset());
    cut.and_then(|()| slice.truncate(part.bit_len(), part.ref_count())).expect("a mutant has its original's shape");
    slice
}

/// The tree with the edit made wherever its cell occurs. Each cell is visited once, after its references.
fn apply(root: &Cell, edit: &Edit) -> Option<Cell> {
    let mut done = FxHashMap::<&Cell, Cell>::default();
    let mut waiting = vec![root];
    while let Some(&cell) = waiting.last() {
        match cell.refs().iter().find(|child| !cell.is_exotic() && !done.contains_key(child)) {
            Some(child) => waiting.push(child),
            None => {
                done.insert(cell, rebuild(cell, edit, &done)?);
                waiting.pop();
            }
        }
    }
    done.remove(root)
}

fn rebuild(cell: &Cell, edit: &Edit, done: &FxHashMap<&Cell, Cell>) -> Option<Cell> {
    let is_edited = *cell.hash() == edit.cell;
    if cell.is_exotic() || (!is_edited && cell.refs().iter().all(|child| done[child] == *child)) {
        return Some(cell.clone());
    }
    let (mut rest, mut builder) = (cell.to_slice(), Builder::new());
    if is_edited {
        builder.store_slice(&rest.load_slice(edit.offset, 0).ok()?).ok()?.store_bits(&edit.bytes, edit.bits).ok()?;
        rest.skip(edit.bits, 0).ok()?;
    }
    builder.store_slice(&rest.load_slice(rest.bit_len(), 0).ok()?).ok()?;
    for child in cell.refs() {
        builder.store_ref(done[child].clone()).ok()?;
    }
    builder.build().ok()
}
