//! Loading and making cells, at their prices, and resolving libraries.

use std::collections::BTreeSet;

use super::{Machine, Step};
use crate::Exception::CellUnderflow;
use crate::decode::Op;
use crate::dict::{Free, Meter};
use crate::{Builder, Cell, Code, Hash, Libraries, Slice};

pub(super) const CREATION_GAS: i64 = 500;
/// From this version on, looking a library up is free.
const FREE_LOOKUP_VERSION: u32 = 4;
/// From this version on, a library is not loaded a second time for a price, and cannot be a library cell itself.
pub(super) const FLAT_LIBRARY_VERSION: u32 = 5;
/// From this version on, a contract's code may be a library cell at no cost.
const FREE_CODE_LIBRARY_VERSION: u32 = 9;

/// The gas that handlers have charged for cells. Only observers read it, so the fast path does not keep it up.
#[derive(Default)]
pub(super) struct CellGas {
    pub loading: u64,
    pub creation: u64,
}

/// A run's libraries, and what it has asked of them.
#[derive(Default)]
pub(super) struct LibraryUse {
    pub available: Libraries,
    /// The most distinct libraries that may be asked for, and those that have been.
    pub quota: Option<(u32, BTreeSet<Hash>)>,
    pub missing: Option<Hash>,
}

impl LibraryUse {
    #[inline(always)]
    pub(super) fn reset(&mut self, available: Libraries, max_loads: Option<u32>) {
        self.available = available;
        self.missing = None;
        if max_loads.is_some() || self.quota.is_some() {
            self.quota = max_loads.map(|max| (max, BTreeSet::new()));
        }
    }
}

impl Machine {
    /// Records a load without charging for it, and gives its price.
    #[inline]
    pub(crate) fn load_price(&mut self, cell: &Cell) -> i64 {
        self.loaded.load(cell)
    }

    #[inline(always)]
    pub(crate) fn pay_for_loading(&mut self, price: i64) -> Step {
        self.cell_gas.loading += price as u64;
        self.charge(price)
    }

    /// Charges for loading a cell of any kind.
    #[inline]
    pub(crate) fn charge_load(&mut self, cell: &Cell) -> Step {
        let price = self.load_price(cell);
        self.pay_for_loading(price)
    }

    /// The ordinary cell to read for one whose load is paid.
    #[inline(always)]
    pub(crate) fn resolve(&mut self, cell: &Cell) -> Step<Cell> {
        if cell.is_exotic() { self.resolve_exotic(cell.clone()) } else { Ok(cell.clone()) }
    }

    /// Loads an ordinary cell, or the library that a library cell names.
    #[inline]
    pub(crate) fn load_slice(&mut self, cell: Cell) -> Step<Slice> {
        self.charge_load(&cell)?;
        Ok(Slice::new(if cell.is_exotic() { self.resolve_exotic(cell)? } else { cell }))
    }

    /// Loads one of an instruction's references.
    #[inline]
    pub(super) fn load_operand(&mut self, op: &Op, position: usize) -> Step<Slice> {
        self.load_slice(op.reference(position).clone())
    }

    #[cold]
    fn resolve_exotic(&mut self, mut cell: Cell) -> Step<Cell> {
        loop {
            cell = self.resolve_library(&cell).ok_or(CellUnderflow)?;
            if self.version < FLAT_LIBRARY_VERSION {
                self.charge_load(&cell)?;
            }
            if !cell.is_exotic() {
                return Ok(cell);
            } else if self.version >= FLAT_LIBRARY_VERSION {
                return Err(CellUnderflow);
            }
        }
    }

    /// The library that `cell` names, if it is a library cell and the library can be had.
    pub(super) fn resolve_library(&mut self, cell: &Cell) -> Option<Cell> {
        let hash = cell.library_hash()?;
        if let Some((max, asked)) = &mut self.libraries.quota {
            if asked.len() >= *max as usize && !asked.contains(&hash) {
                self.denied.library = true;
                return None;
            }
            asked.insert(hash);
        }
        let library = match self.version {
            FREE_LOOKUP_VERSION.. => self.libraries.available.get(&hash),
            _ => self.libraries.available.clone().find(&hash, &mut LookupMeter(self)),
        };
        if library.is_none() {
            self.libraries.missing = Some(hash);
        }
        library
    }

    /// What a run starts on. A cell that cannot be opened for free is put behind an implicit jump.
    #[inline]
    pub(super) fn first_code(&self, code: Code) -> Slice {
        let cell = match code {
            Code::Slice(code) => return code,
            Code::Cell(cell) if !cell.is_exotic() => return cell.into(),
            Code::Cell(cell) => cell,
        };
        let library = cell.library_hash().filter(|_| self.version >= FREE_CODE_LIBRARY_VERSION);
        match library.and_then(|hash| self.libraries.available.get(&hash)).filter(|library| !library.is_exotic()) {
            Some(library) => library.into(),
            None => Builder::new().store_ref(cell).expect("a new builder has room").to_slice(),
        }
    }

    /// Charges for making a cell.
    #[inline(always)]
    pub(crate) fn charge_creation(&mut self) -> Step {
        self.cell_gas.creation += CREATION_GAS as u64;
        self.charge(CREATION_GAS)
    }
}

impl Meter for Machine {
    #[inline(always)]
    fn load(&mut self, cell: &Cell) -> Step<Cell> {
        self.charge_load(cell)?;
        self.resolve(cell)
    }

    #[inline]
    fn build(&mut self, builder: &Builder) -> Step<Cell> {
        self.charge_creation()?;
        Ok(builder.build()?)
    }
}

/// Charges for the walk through a dictionary of libraries, which cannot itself lie in a library.
struct LookupMeter<'a>(&'a mut Machine);

impl Meter for LookupMeter<'_> {
    fn load(&mut self, cell: &Cell) -> Step<Cell> {
        self.0.charge_load(cell)?;
        Free.load(cell)
    }

    fn build(&mut self, builder: &Builder) -> Step<Cell> {
        self.0.build(builder)
    }
}
