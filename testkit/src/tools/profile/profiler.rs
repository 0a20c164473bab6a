//! Charges each step of a run to its call stack.

use std::sync::Arc;

use fift_vm::{Outcome, Run, State};
use rustc_hash::FxHashMap;

use super::{Cost, Profile};
use crate::tools::code::{Catalog, Site};

/// How many return addresses are followed. Recursion is folded, so deeper ones would seldom add a frame.
const MAX_RETURNS: usize = 256;

/// A call stack: a frame on top of another stack.
struct Node {
    parent: Option<usize>,
    name: Arc<str>,
    cost: Cost,
}

#[derive(Default)]
pub(crate) struct Profiler {
    nodes: Vec<Node>,
    children: FxHashMap<(Option<usize>, Arc<str>), usize>,
    /// The stack under each machine: the contract, then each RUNVM that waits.
    bases: Vec<usize>,
    /// The stack of the step being taken, and the run's meters before it.
    current: usize,
    before: Cost,
    has_stepped: bool,
    /// The network counts no gas beyond the limit of a transaction.
    is_transaction: bool,
    callers: Vec<Site>,
}

impl Profiler {
    pub fn begin(&mut self, catalog: &Catalog, run: &Run) {
        let name = catalog.running().map_or_else(|| "other code".into(), |outline| Arc::clone(&outline.name));
        self.current = self.child(None, &name);
        self.bases = vec![self.current];
        (self.before, self.has_stepped, self.is_transaction) = (Cost::default(), false, run.gas_max.is_some());
    }

    pub fn step(&mut self, catalog: &Catalog, site: Option<Site>, state: &State<'_>) {
        // What comes before the first step, such as finding a library, is charged with it.
        if std::mem::replace(&mut self.has_stepped, true) {
            let (gas, loading, creation) = (state.gas_used(), state.cell_load_gas(), state.cell_creation_gas());
            self.charge(Cost { gas, loading, creation });
        }
        self.bases.resize(state.nesting() + 1, self.current);
        // An implicit return or jump belongs to the code that it ends.
        let Some(site) = site.or_else(|| catalog.site_before(state.code())) else { return };

        let mut sites = std::mem::take(&mut self.callers);
        sites.push(site);
        sites.extend(state.return_addresses().take(MAX_RETURNS).filter_map(|code| catalog.site_before(&code)));
        self.current = self.bases[state.nesting()];
        for instruction in sites.drain(..).rev().map(|site| catalog.instruction(site)) {
            self.enter(&instruction.owner);
            self.enter(&instruction.procedure);
        }
        self.callers = sites;
    }

    pub fn end(&mut self, outcome: &Outcome) {
        let is_capped = self.is_transaction && outcome.accepted;
        let gas = if is_capped { outcome.gas_used.min(outcome.gas_limit) } else { outcome.gas_used };
        self.charge(Cost { gas, ..self.before });
    }

    /// Charges the current stack for the step that has brought the meters to `now`.
    fn charge(&mut self, now: Cost) {
        let gas = now.gas.saturating_sub(self.before.gas);
        let loading = now.loading.saturating_sub(self.before.loading).min(gas);
        let creation = now.creation.saturating_sub(self.before.creation).min(gas - loading);
        self.nodes[self.current].cost += Cost { gas, loading, creation };
        self.before = now;
    }

    /// Puts a frame on the current stack. A procedure that is on it already is returned to, which folds recursion.
    fn enter(&mut self, name: &Arc<str>) {
        let is_same = |&node: &usize| self.nodes[node].parent.is_some() && self.nodes[node].name == *name;
        let earlier = self.stack(self.current).find(is_same);
        self.current = earlier.unwrap_or_else(|| self.child(Some(self.current), name));
    }

    fn child(&mut self, parent: Option<usize>, name: &Arc<str>) -> usize {
        *self.children.entry((parent, Arc::clone(name))).or_insert_with(|| {
            self.nodes.push(Node { parent, name: Arc::clone(name), cost: Cost::default() });
            self.nodes.len() - 1
        })
    }

    /// The frames of a stack, innermost first.
    fn stack(&self, top: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(top), |&node| self.nodes[node].parent)
    }

    /// All that was charged since the last call.
    pub fn take(&mut self) -> Profile {
        let taken = std::mem::take(self);
        let entry = |(top, node): (usize, &Node)| {
            let mut names: Vec<_> = taken.stack(top).map(|frame| Arc::clone(&taken.nodes[frame].name)).collect();
            names.reverse();
            (names, node.cost)
        };
        Profile(taken.nodes.iter().enumerate().filter(|(_, node)| node.cost.gas > 0).map(entry).collect())
    }
}
