//! Counts the steps of watched runs, those outside a contract's listing too.

use std::sync::Arc;

use fift_lang::internal::disasm::Listing;
use fift_vm::{Cell, Run, Slice, State};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Coverage, Covered, Hits, Place};
use crate::tools::code::{Catalog, Instruction, Origin, Site};

/// Tests can make code without end. Past this many instructions outside the listings, no more are counted.
const MAX_FOUND: usize = 1 << 20;
/// What to call the procedure of such an instruction.
const FOUND: &str = "(found as it ran)";

/// Programs go by their numbers in a catalog. A test costs what it runs and loads, however much else is known.
#[derive(Default)]
pub(crate) struct Counter {
    /// What is new since the last [`Self::take`], by program.
    fresh: FxHashMap<usize, Covered>,
    /// The hits that have not joined `fresh` yet, by program and instruction.
    tallies: Vec<Vec<Hits>>,
    /// The instructions that have any.
    tallied: Vec<Site>,
    /// The instructions that were found outside a program's listing: by the program, their cell and their offset.
    found: FxHashMap<(usize, Cell, usize), Instruction>,
    /// The dictionaries that a program has run a value of, with the length of their keys.
    dispatched: FxHashSet<(usize, Cell, usize)>,
    /// The library cells that a program calls, and whose library has not been at hand yet.
    unopened: FxHashMap<usize, Vec<Cell>>,
}

impl Counter {
    /// Makes a program count, even if it never runs.
    pub fn include(&mut self, catalog: &Catalog, program: usize) -> &mut Covered {
        self.fresh.entry(program).or_insert_with(|| Covered::new(&catalog.programs[program].outline))
    }

    /// Adds the libraries that the run's program calls, whether or not it comes to that.
    pub fn begin(&mut self, catalog: &Catalog, run: &Run) {
        let Some(program) = catalog.running_program() else { return };
        let wanted = self.unopened.entry(program).or_insert_with(|| catalog.programs[program].libraries.clone());
        let mut starts = Vec::new();
        wanted.retain(|cell| {
            let library = cell.library_hash().and_then(|hash| run.libraries.get(&hash));
            starts.extend(library.as_ref().map(Cell::to_slice));
            library.is_none()
        });
        self.find(catalog, program, starts);
    }

    /// Counts the step of a listed instruction.
    #[inline]
    pub fn count(&mut self, catalog: &Catalog, site: Site, state: &State<'_>) {
        let instruction = catalog.instruction(site);
        match self.tallies.get_mut(site.program).and_then(|tallies| tallies.get_mut(site.index)) {
            Some(hits) if hits.runs > 0 => hits.count(instruction, state.stack()),
            _ => self.start_tally(catalog, site).count(instruction, state.stack()),
        }
        if instruction.dispatches {
            self.find_choices(catalog, site.program, state);
        }
    }

    fn start_tally(&mut self, catalog: &Catalog, site: Site) -> &mut Hits {
        self.include(catalog, site.program);
        self.tallied.push(site);
        self.tallies.resize_with(catalog.programs.len(), Vec::new);
        let tallies = &mut self.tallies[site.program];
        tallies.resize(catalog.programs[site.program].outline.instructions.len(), Hits::default());
        &mut tallies[site.index]
    }

    /// Counts a step in code that no listing has, such as code from storage or from a message. All that it can reach
    /// becomes a part of the running program, so that what it leaves out is seen to be missed.
    pub fn count_unlisted(&mut self, catalog: &Catalog, state: &State<'_>) {
        let code = state.code();
        let Some(program) = catalog.running_program().filter(|_| code.bit_len() > 0) else { return };
        let key = (program, code.cell().clone(), code.bit_offset());
        if !self.found.contains_key(&key) {
            self.find(catalog, program, vec![code.clone()]);
        }
        let Some(instruction) = self.found.get(&key).cloned() else { return };
        let place = Place { cell: *code.cell().hash(), offset: code.bit_offset() };
        self.include(catalog, program).found_hits(place, &instruction).count(&instruction, state.stack());
        if instruction.dispatches {
            self.find_choices(catalog, program, state);
        }
    }

    /// Adds all the values of the dictionary that the next instruction runs one of.
    fn find_choices(&mut self, catalog: &Catalog, program: usize, state: &State<'_>) {
        let [.., root, key_bits] = state.stack() else { return };
        let key_bits = key_bits.as_i64().and_then(|bits| usize::try_from(bits).ok());
        let Some((root, key_bits)) = root.as_cell().zip(key_bits) else { return };
        if self.dispatched.len() < MAX_FOUND && self.dispatched.insert((program, root.clone(), key_bits)) {
            self.find(catalog, program, catalog.choices(state.code(), root, key_bits));
        }
    }

    /// Adds to a program what `starts` can reach and is not known yet.
    fn find(&mut self, catalog: &Catalog, program: usize, starts: Vec<Slice>) {
        if starts.is_empty() || self.found.len() >= MAX_FOUND {
            return;
        }
        let is_known = |code: &Slice| {
            catalog.site_at(code).is_some()
                || self.found.contains_key(&(program, code.cell().clone(), code.bit_offset()))
        };
        let listing = Listing::new(starts, catalog.dialect, &is_known);
        self.unopened.entry(program).or_default().extend(listing.libraries);

        let name = Arc::from(FOUND);
        for listed in listing.instructions {
            let instruction = Instruction::without_source(&listed, &name);
            let place = Place { cell: *listed.cell.hash(), offset: listed.offset };
            self.include(catalog, program).found_hits(place, &instruction);
            self.found.insert((program, listed.cell, listed.offset), instruction);
        }
    }

    /// What ran, was loaded or was found since the last call.
    pub fn take(&mut self) -> Coverage {
        for Site { program, index } in self.tallied.drain(..) {
            let covered = self.fresh.get_mut(&program).expect("a tally includes its program");
            covered.hits.insert(index, std::mem::take(&mut self.tallies[program][index]));
        }
        let mut coverage = Coverage::default();
        for covered in std::mem::take(&mut self.fresh).values() {
            if covered.outline.origin != Origin::Treasury {
                coverage.add(covered);
            }
        }
        coverage
    }
}
