//! Finds the instruction that a running machine is at.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use fift_lang::internal::asm::SourceMap;
use fift_lang::internal::disasm::{self, Listed, Listing};
use fift_vm::internal::{CellInternals, isa};
use fift_vm::{Cell, Dialect, Run, Slice};
use rustc_hash::FxHashMap;

use super::{Instruction, Origin, Outline};
use crate::project::TEST_SUFFIX;
use crate::project::load::{Contract, running_code};
use crate::support::one_line;
use crate::words::session::Session;

/// Tests can make code without end. Past this many programs that were not loaded, no more are listed.
const MAX_PROGRAMS: usize = 4096;

/// One tree of code.
pub(crate) struct Program {
    pub outline: Arc<Outline>,
    /// In step with the outline's instructions.
    pub listing: Vec<Listed>,
    /// The library cells that it calls or jumps to.
    pub libraries: Vec<Cell>,
    cells: FxHashMap<Cell, Offsets>,
}

/// The offset and the number of each of a cell's instructions, in order of offset.
type Offsets = Rc<[(usize, usize)]>;

/// Where the last step was. The next is nearly always in the same cell, and just after it.
struct Cursor {
    cell: Cell,
    program: usize,
    offsets: Offsets,
    /// The place in `offsets` after that of the last step.
    next: usize,
}

/// An instruction of a program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Site {
    pub program: usize,
    pub index: usize,
}

/// All the code that a session has loaded or run.
pub(crate) struct Catalog {
    pub dialect: Dialect,
    inline_sources: Rc<RefCell<SourceMap>>,
    pub programs: Vec<Program>,
    by_root: FxHashMap<Cell, usize>,
    /// For each cell of code that was loaded, the first program that has it.
    loaded_cells: FxHashMap<Cell, usize>,
    unloaded_programs: usize,
    running: Option<usize>,
    cursor: Option<Cursor>,
}

impl Catalog {
    pub fn new(session: &Session) -> Self {
        Self {
            dialect: session.settings.dialect,
            inline_sources: Rc::clone(&session.inline_sources),
            programs: Vec::new(),
            by_root: FxHashMap::default(),
            loaded_cells: FxHashMap::default(),
            unloaded_programs: 0,
            running: None,
            cursor: None,
        }
    }

    /// Takes note of what `load-code` gave. Returns the number of its program.
    pub fn add(&mut self, contract: &Contract) -> usize {
        if let Some(&known) = self.by_root.get(&contract.code)
            && self.programs[known].outline.origin == Origin::Loaded
        {
            return known;
        }
        let listing = Listing::of(&contract.code, self.dialect);
        let mut outline =
            Outline::new(&contract.code, &listing.instructions, &contract.source_map, &contract.names.methods);
        (outline.name, outline.origin) = (one_line(&contract.name).into(), Origin::Loaded);
        outline.inputs.clone_from(&contract.inputs);
        outline.assembly_note = contract.assembly_note();
        let number = self.insert(&contract.code, outline, listing);
        for cell in self.programs[number].cells.keys() {
            self.loaded_cells.entry(cell.clone()).or_insert(number);
        }
        number
    }

    /// Makes the code of `run` the first place to look.
    pub fn enter(&mut self, run: &Run) {
        self.cursor = None;
        let code = running_code(run);
        let known = self.by_root.get(&code).copied();
        self.running = known.or_else(|| (self.unloaded_programs < MAX_PROGRAMS).then(|| self.add_unloaded(&code)));
    }

    fn add_unloaded(&mut self, code: &Cell) -> usize {
        self.unloaded_programs += 1;
        let listing = Listing::of(code, self.dialect);
        let mut outline = {
            let sources = self.inline_sources.borrow();
            let methods: BTreeMap<_, _> = sources.methods(code).map(|(id, name)| (id, name.to_owned())).collect();
            Outline::new(code, &listing.instructions, &sources, &methods)
        };
        let first = outline.instructions.iter().filter_map(|instruction| instruction.line.as_ref()).min();
        if fift_chain::internal::is_treasury_code(code) {
            (outline.name, outline.origin) = ("treasury".into(), Origin::Treasury);
        } else if let Some(line) = first {
            outline.origin = if line.file.ends_with(TEST_SUFFIX) { Origin::Inline } else { Origin::Other };
            outline.name = line.to_string().into();
        }
        self.insert(code, outline, listing)
    }

    fn insert(&mut self, code: &Cell, outline: Outline, listing: Listing) -> usize {
        let Listing { instructions: listing, libraries, .. } = listing;
        let mut cells = FxHashMap::<Cell, Vec<_>>::default();
        for (index, listed) in listing.iter().enumerate() {
            cells.entry(listed.cell.clone()).or_default().push((listed.offset, index));
        }
        cells.values_mut().for_each(|offsets| offsets.sort_unstable());
        let cells = cells.into_iter().map(|(cell, offsets)| (cell, offsets.into())).collect();
        self.by_root.insert(code.clone(), self.programs.len());
        self.programs.push(Program { outline: Arc::new(outline), listing, libraries, cells });
        self.programs.len() - 1
    }

    pub fn running(&self) -> Option<&Outline> {
        Some(&self.programs[self.running?].outline)
    }

    pub fn running_program(&self) -> Option<usize> {
        self.running
    }

    /// All the code that the instruction at the start of `code` chooses from in the dictionary under `root`.
    pub fn choices(&self, code: &Slice, root: &Cell, key_bits: usize) -> Vec<Slice> {
        isa::decode(code, self.dialect).map(|decoded| disasm::choices(&decoded, root, key_bits)).unwrap_or_default()
    }

    pub fn is_in_running_code(&self, site: Site) -> bool {
        self.running == Some(site.program)
    }

    pub fn instruction(&self, site: Site) -> &Instruction {
        &self.programs[site.program].outline.instructions[site.index]
    }

    /// The instruction that `code` starts with. An implicit return or jump is none.
    pub fn site_at(&self, code: &Slice) -> Option<Site> {
        let (program, offsets) = self.find(code.cell()).filter(|_| code.bit_len() > 0)?;
        let found = offsets.binary_search_by_key(&code.bit_offset(), |&(offset, _)| offset).ok()?;
        Some(Site { program, index: offsets[found].1 })
    }

    /// As [`Self::site_at`], and faster for the successive steps of the run that was entered.
    #[inline]
    pub fn site_of_step(&mut self, code: &Slice) -> Option<Site> {
        if code.bit_len() == 0 {
            return None;
        }
        if !self.cursor.as_ref().is_some_and(|cursor| cursor.cell.ptr_eq(code.cell())) {
            let (program, offsets) = self.find(code.cell())?;
            self.cursor = Some(Cursor { cell: code.cell().clone(), program, offsets: Rc::clone(offsets), next: 0 });
        }
        let Cursor { program, offsets, next, .. } = self.cursor.as_mut()?;
        let found = match offsets.get(*next) {
            Some(&(offset, _)) if offset == code.bit_offset() => *next,
            _ => offsets.binary_search_by_key(&code.bit_offset(), |&(offset, _)| offset).ok()?,
        };
        *next = found + 1;
        Some(Site { program: *program, index: offsets[found].1 })
    }

    /// The instruction that ends where `code` starts: the call, if `code` is a return address.
    pub fn site_before(&self, code: &Slice) -> Option<Site> {
        let (program, offsets) = self.find(code.cell())?;
        let &(_, index) = offsets[..offsets.partition_point(|&(offset, _)| offset < code.bit_offset())].last()?;
        Some(Site { program, index })
    }

    fn find(&self, cell: &Cell) -> Option<(usize, &Offsets)> {
        let mut programs = self.running.iter().chain(self.loaded_cells.get(cell));
        programs.find_map(|&program| Some((program, self.programs[program].cells.get(cell)?)))
    }
}
