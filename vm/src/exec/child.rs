//! Child machines, which RUNVM starts. Waiting parents are kept in a list, so nesting takes no native stack.

use std::mem;

use super::gas::Gas;
use super::loaded::LoadedCells;
use super::machine::Registers;
use super::{Machine, Step};
use crate::{Absent, Cell, Committed, Exception, Hash, Slice, Tuple, Value};

/// From this version on, the gas that isolation makes due is taken off the child's limits.
const CLAMP_AFTER_ISOLATION_VERSION: u32 = 10;
/// From this version on, a child that committed nothing returns nulls for its data and actions.
const NULL_RESULTS_VERSION: u32 = 11;

/// What a child hands back besides its exit code.
#[derive(Clone, Copy)]
pub(super) struct Returns {
    /// How many values, if it succeeds; all, if `None`.
    pub values: Option<usize>,
    pub data: bool,
    pub actions: bool,
    pub gas: bool,
}

/// A machine to start.
pub(super) struct Child {
    pub code: Slice,
    pub stack: Vec<Value>,
    pub selector: bool,
    pub data: Option<Cell>,
    pub c7: Option<Tuple>,
    pub gas_limit: i64,
    pub gas_max: i64,
    /// Whether it has its own loaded cells and allowances.
    pub isolated: bool,
    pub returns: Returns,
}

/// A machine that waits for its child.
pub(super) struct Parent {
    pub code: Slice,
    pub stack: Vec<Value>,
    pub registers: Registers,
    pub gas: Gas,
    pub committed: Option<Committed>,
    /// Its loaded cells, if the child does not share them.
    pub loaded: Option<LoadedCells>,
    pub missing_library: Option<Hash>,
    pub returns: Returns,
    /// The gas that it and its own parents have consumed.
    pub gas_used_so_far: i64,
}

impl Machine {
    /// Suspends this machine and starts `child` in its place.
    pub(super) fn start_child(&mut self, child: Child) -> Step {
        let mut available = self.gas.remaining;
        if child.isolated {
            self.charge(self.allowances.waived_gas)?;
            self.allowances = Default::default();
            if self.version >= CLAMP_AFTER_ISOLATION_VERSION {
                available = self.gas.remaining;
            }
        }
        // Frames point into the cache, which may be emptied while the child runs.
        self.c0();
        let data = child.data.unwrap_or_else(|| self.empty_cell.clone());
        let c7 = child.c7.unwrap_or_else(|| self.empty_tuple.clone());
        let registers = Registers::new(child.selector.then_some(&child.code), data, self.empty_cell.clone(), c7);
        let parent = Parent {
            code: self.rest_of_code().clone(),
            stack: self.stack.drain(..).collect(),
            gas_used_so_far: self.gas.consumed() + self.parents.last().map_or(0, |parent| parent.gas_used_so_far),
            registers: mem::replace(&mut self.registers, registers),
            gas: mem::replace(&mut self.gas, Gas::new(child.gas_limit.min(available), child.gas_max.min(available), 0)),
            committed: self.committed.take(),
            loaded: child.isolated.then(|| mem::replace(&mut self.loaded, LoadedCells::new())),
            missing_library: self.libraries.missing.take(),
            returns: child.returns,
        };
        self.parents.push(parent);
        self.stack.extend(child.stack);
        self.enter(child.code);
        Ok(())
    }

    /// Hands the results of this machine, which has ended, to its parent. False if it has none.
    pub(super) fn resume_parent(&mut self) -> bool {
        let Some(parent) = self.parents.pop() else { return false };
        let exit_code = self.exit.take().unwrap_or(Exception::Fatal.code());
        let results = self.stack.splice(.., parent.stack).collect();
        let gas = mem::replace(&mut self.gas, parent.gas);
        let committed = mem::replace(&mut self.committed, parent.committed);
        self.frames.clear();
        self.registers = parent.registers;
        self.libraries.missing = parent.missing_library;
        if let Some(loaded) = parent.loaded {
            self.loaded = loaded;
        }
        self.enter(parent.code);
        if self.take_results(exit_code, results, &gas, committed, parent.returns).is_err() {
            self.run_out_of_gas();
        }
        true
    }

    fn take_results(
        &mut self,
        mut exit_code: i32,
        mut results: Vec<Value>,
        gas: &Gas,
        committed: Option<Committed>,
        returns: Returns,
    ) -> Step {
        self.charge(gas.consumed().min(gas.limit.saturating_add(1)))?;
        let count = match returns.values {
            _ if !matches!(exit_code, 0 | 1) => results.len().min(1),
            Some(wanted) if wanted > results.len() => {
                // The network reports this underflow with its bits inverted.
                exit_code = !Exception::StackUnderflow.code();
                results = vec![0.into()];
                1
            }
            wanted => wanted.unwrap_or(results.len()),
        };
        self.charge_stack(count)?;
        self.stack.extend(results.drain(results.len() - count..));
        self.stack.push(exit_code);
        let absent = if self.version >= NULL_RESULTS_VERSION { Value::NULL } else { Value::host(Absent::Cell) };
        let (data, actions) =
            committed.map_or((absent.clone(), absent), |state| (state.data.into(), state.actions.into()));
        let optional = [(returns.data, data), (returns.actions, actions), (returns.gas, gas.consumed().into())];
        self.stack.extend(optional.into_iter().filter_map(|(wanted, value)| wanted.then_some(value)));
        Ok(())
    }
}
