//! Finds the instruction that a running machine is at.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use fift_lang::internal::asm::SourceMap;
use fift_lang::internal::disasm::{self, Listed};
use fift_vm::{Cell, Dialect, Run, Slice};
use rustc_hash::FxHashMap;

use super::{Instruction, Origin, Outline};
use crate::project::TEST_SUFFIX;
use crate::project::load::{Contract, running_code};
use crate::support::one_line;
use crate::words::session::Session;

/// Tests can make code without end. Past this many programs, only what is loaded is listed.
const MAX_PROGRAMS: usize = 4096;

/// One tree of code.
pub(crate) struct Program {
    pub outline: Arc<Outline>,
    /// In step with the outline's instructions.
    pub listing: Vec<Listed>,
    /// For each cell, the offset and the number of each of its instructions, in order of offset.
    cells: FxHashMap<Cell, Vec<(usize, usize)>>,
}

/// An instruction of a program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Site {
    pub program: usize,
    pub index: usize,
}

/// All the code that a session has loaded or run.
pub(crate) struct Catalog {
    dialect: Dialect,
    inline_sources: Rc<RefCell<SourceMap>>,
    pub programs: Vec<Program>,
    by_root: FxHashMap<Cell, usize>,
    loaded: Vec<usize>,
    running: Option<usize>,
}

impl Catalog {
    pub fn new(session: &Session) -> Self {
        Self {
            dialect: session.settings.dialect,
            inline_sources: Rc::clone(&session.inline_sources),
            programs: Vec::new(),
            by_root: FxHashMap::default(),
            loaded: Vec::new(),
            running: None,
        }
    }

    /// Takes note of what `load-code` gave.
    pub fn add(&mut self, contract: &Contract) {
        if self.by_root.get(&contract.code).is_some_and(|known| self.loaded.contains(known)) {
            return;
        }
        let listing = disasm::instructions(&contract.code, self.dialect);
        let mut outline = Outline::new(&contract.code, &listing, &contract.source_map, &contract.names.methods);
        (outline.name, outline.origin) = (one_line(&contract.name).into(), Origin::Loaded);
        outline.inputs.clone_from(&contract.inputs);
        outline.assembly_note = contract.assembly_note();
        let number = self.insert(&contract.code, outline, listing);
        self.loaded.push(number);
    }

    /// Makes the code of `run` the first place to look.
    pub fn enter(&mut self, run: &Run) {
        let code = running_code(run);
        let known = self.by_root.get(&code).copied();
        self.running = known.or_else(|| (self.programs.len() < MAX_PROGRAMS).then(|| self.add_unloaded(&code)));
    }

    fn add_unloaded(&mut self, code: &Cell) -> usize {
        let listing = disasm::instructions(code, self.dialect);
        let mut outline = {
            let sources = self.inline_sources.borrow();
            let methods: BTreeMap<_, _> = sources.methods(code).map(|(id, name)| (id, name.to_owned())).collect();
            Outline::new(code, &listing, &sources, &methods)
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

    fn insert(&mut self, code: &Cell, outline: Outline, listing: Vec<Listed>) -> usize {
        let mut cells = FxHashMap::<Cell, Vec<_>>::default();
        for (index, listed) in listing.iter().enumerate() {
            cells.entry(listed.cell.clone()).or_default().push((listed.offset, index));
        }
        cells.values_mut().for_each(|offsets| offsets.sort_unstable());
        self.by_root.insert(code.clone(), self.programs.len());
        self.programs.push(Program { outline: Arc::new(outline), listing, cells });
        self.programs.len() - 1
    }

    pub fn running(&self) -> Option<&Outline> {
        Some(&self.programs[self.running?].outline)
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

    /// The instruction that ends where `code` starts: the call, if `code` is a return address.
    pub fn site_before(&self, code: &Slice) -> Option<Site> {
        let (program, offsets) = self.find(code.cell())?;
        let &(_, index) = offsets[..offsets.partition_point(|&(offset, _)| offset < code.bit_offset())].last()?;
        Some(Site { program, index })
    }

    fn find(&self, cell: &Cell) -> Option<(usize, &[(usize, usize)])> {
        let mut programs = self.running.iter().chain(&self.loaded);
        programs.find_map(|&program| Some((program, self.programs[program].cells.get(cell)?.as_slice())))
    }
}
