//! The order of the cells in a bag, which is the network's so that equal trees give equal bytes.
//!
//! The tree is cut into clusters of at most 64 cells. The top cell of a cluster is a *checkpoint*: its hashes may be
//! stored, so that a reader can verify any cell by hashing one cluster. Siblings are written next to each other.

use std::collections::HashMap;
use std::hash::Hasher;

use crate::Cell;
use crate::memory::Prehashed;

const CLUSTER_SIZE: usize = 64;
/// Room for a transaction or a wallet, so that the lists of a small bag do not grow step by step.
const USUAL_CELLS: usize = 28;

/// One distinct cell.
pub(super) struct Entry<'a> {
    pub cell: &'a Cell,
    children: [u32; Cell::MAX_REFS],
    child_count: u8,
    /// The cells of its cluster from here down; 0 for a checkpoint.
    weight: u8,
    /// Whether more than one reference or root leads to it.
    pub is_shared: bool,
}

impl Entry<'_> {
    #[inline(always)]
    pub fn children(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + use<> {
        self.children.into_iter().take(self.child_count.into()).map(|child| child as usize)
    }

    #[inline(always)]
    pub fn is_checkpoint(&self) -> bool {
        self.weight == 0
    }
}

/// The distinct cells under some roots, children before their parents.
pub(super) struct Graph<'a> {
    pub entries: Vec<Entry<'a>>,
    pub roots: Vec<usize>,
}

/// A cell as a key, with its fingerprint at hand so that a growing table does not visit every cell.
#[derive(PartialEq, Eq)]
struct Identity<'a>(u64, &'a Cell);

impl std::hash::Hash for Identity<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0);
    }
}

impl<'a> Graph<'a> {
    pub fn new(roots: &'a [Cell]) -> Self {
        let mut graph = Self { entries: Vec::with_capacity(USUAL_CELLS), roots: Vec::new() };
        graph.collect(roots);
        graph.share_out_weights();
        graph.mark_checkpoints();
        graph
    }

    fn collect(&mut self, roots: &'a [Cell]) {
        let mut known: HashMap<_, u32, Prehashed> =
            HashMap::with_capacity_and_hasher(USUAL_CELLS, Prehashed::default());
        let identity = |cell: &'a Cell| Identity(cell.fingerprint(), cell);
        // Cells to enter, or to leave once their children are on `done`.
        let mut pending = Vec::with_capacity(USUAL_CELLS);
        pending.extend(roots.iter().rev().map(|root| (root, false)));
        let mut done = Vec::with_capacity(USUAL_CELLS);
        while let Some((cell, leaving)) = pending.pop() {
            if leaving {
                let mut entry = Entry { cell, children: [0; _], child_count: 0, weight: 1, is_shared: false };
                for child in done.drain(done.len() - cell.refs().len()..) {
                    entry.children[usize::from(entry.child_count)] = child;
                    entry.child_count += 1;
                    entry.weight = entry.weight.saturating_add(self.entries[child as usize].weight);
                }
                let number = u32::try_from(self.entries.len()).expect("four billion cells do not fit memory");
                self.entries.push(entry);
                known.insert(identity(cell), number);
                done.push(number);
            } else if let Some(&number) = known.get(&identity(cell)) {
                self.entries[number as usize].is_shared = true;
                done.push(number);
            } else {
                pending.push((cell, true));
                pending.extend(cell.refs().iter().rev().map(|child| (child, false)));
            }
        }
        self.roots = done.into_iter().map(|root| root as usize).collect();
    }

    /// From the top down, caps the children's weights: light ones keep theirs, and heavy ones divide the rest.
    fn share_out_weights(&mut self) {
        for parent in (0..self.entries.len()).rev() {
            let children = self.entries[parent].children();
            let count = children.len();
            let (mut budget, mut heavy, mut heavy_count) = (CLUSTER_SIZE - 1, [0; Cell::MAX_REFS], 0);
            for (place, child) in children.enumerate() {
                let weight = usize::from(self.entries[child].weight);
                if weight * count <= CLUSTER_SIZE - 1 + place {
                    budget -= weight;
                } else {
                    heavy[heavy_count] = child;
                    heavy_count += 1;
                }
            }
            for (place, &child) in heavy[..heavy_count].iter().enumerate() {
                let weight = &mut self.entries[child].weight;
                *weight = (*weight).min(((budget + place) / heavy_count) as u8);
            }
        }
    }

    /// From the bottom up, starts a cluster at each cell that would pass its cap.
    fn mark_checkpoints(&mut self) {
        for index in 0..self.entries.len() {
            let weight = self.entries[index].children().fold(1, |sum, child| sum + self.entries[child].weight);
            let entry = &mut self.entries[index];
            entry.weight = if weight <= entry.weight { weight } else { 0 };
        }
    }

    /// The entries in the order of the bag.
    pub fn sequence(&self) -> Vec<u32> {
        #[derive(Clone, Copy, PartialEq, PartialOrd)]
        enum Stage {
            New,
            /// The clusters below its own are expanded.
            Scouted,
            /// Its children are placed.
            Expanded,
            Placed,
        }
        let mut stages = vec![Stage::New; self.entries.len()];
        let mut reversed = Vec::with_capacity(self.entries.len());
        // Each task takes an entry to a stage. The last one runs first.
        let mut tasks = Vec::with_capacity(USUAL_CELLS);
        tasks.extend(self.roots.iter().rev().map(|&root| (root, Stage::Placed)));
        tasks.extend(self.roots.iter().rev().flat_map(|&root| [(root, Stage::Expanded), (root, Stage::Scouted)]));
        while let Some((index, goal)) = tasks.pop() {
            let before = stages[index];
            if before >= goal {
                continue;
            }
            stages[index] = goal;
            if goal == Stage::Placed {
                reversed.push(index as u32);
                continue;
            }
            let entry = &self.entries[index];
            if goal == Stage::Expanded {
                tasks.extend(entry.children().map(|child| (child, Stage::Placed)));
                tasks.extend(entry.children().map(|child| (child, Stage::Expanded)));
            }
            if before == Stage::New && (goal == Stage::Scouted || entry.is_checkpoint()) {
                let first_stage = |child: &Entry| if child.is_checkpoint() { Stage::Expanded } else { Stage::Scouted };
                tasks.extend(entry.children().map(|child| (child, first_stage(&self.entries[child]))));
            }
        }
        reversed.reverse();
        reversed
    }
}
