//! Measuring trees of cells.

use std::collections::HashSet;

use super::prelude::*;
use crate::memory::Prehashed;

pub(super) const ROWS: &[Instruction] = &[
    op("F940", "CDATASIZEQ", &[], |vm, _| of_cell(vm).and_then(|fits| vm.stack.give(fits))),
    op("F941", "CDATASIZE", &[], |vm, _| ensure(of_cell(vm)?, CellOverflow)),
    op("F942", "SDATASIZEQ", &[], |vm, _| of_slice(vm).and_then(|fits| vm.stack.give(fits))),
    op("F943", "SDATASIZE", &[], |vm, _| ensure(of_slice(vm)?, CellOverflow)),
];

/// The totals over distinct cells.
#[derive(Default)]
pub(super) struct DataSize {
    pub cells: u64,
    pub bits: u64,
    refs: u64,
}

impl DataSize {
    /// Adds the trees under `roots`, paying to load each cell. False if it stopped at `max_cells`.
    pub fn add(&mut self, vm: &mut Machine, roots: &[Cell], max_cells: u64) -> Step<bool> {
        let mut seen = HashSet::with_hasher(Prehashed::default());
        let mut pending: Vec<&Cell> = roots.iter().rev().collect();
        while let Some(cell) = pending.pop() {
            if !seen.insert(cell) {
                continue;
            } else if self.cells >= max_cells {
                return Ok(false);
            }
            vm.charge_load(cell)?;
            self.cells += 1;
            self.bits += cell.bit_len() as u64;
            self.refs += cell.refs().len() as u64;
            pending.extend(cell.refs().iter().rev());
        }
        Ok(true)
    }
}

/// Pushes the totals, starting from `size`, unless there are too many cells.
fn measure(vm: &mut Machine, mut size: DataSize, roots: &[Cell], bound: &Int) -> Step<bool> {
    ensure(!bound.is_nan() && !bound.is_negative(), RangeCheck)?;
    let fits = size.add(vm, roots, bound.to_u64().unwrap_or(u64::MAX))?;
    if fits {
        vm.stack.extend([size.cells, size.bits, size.refs].map(Value::from));
    }
    Ok(fits)
}

fn of_cell(vm: &mut Machine) -> Step<bool> {
    vm.stack.require(2)?;
    let (bound, cell) = (vm.stack.pop_int()?, vm.stack.pop_maybe_cell()?);
    measure(vm, DataSize::default(), cell.as_slice(), &bound)
}

fn of_slice(vm: &mut Machine) -> Step<bool> {
    vm.stack.require(2)?;
    let (bound, slice) = (vm.stack.pop_int()?, vm.stack.pop_slice()?);
    let own = DataSize { cells: 0, bits: slice.bit_len() as u64, refs: slice.ref_count() as u64 };
    measure(vm, own, slice.refs(), &bound)
}
