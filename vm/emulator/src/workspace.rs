//! What each thread keeps between calls: an engine with its decoded code, and the bags that it has opened.

use std::rc::Rc;

use fift_vm::internal::MachineConfig;
use fift_vm::transaction::{self, Config};
use fift_vm::{Builder, Cell, Engine, Exception, Libraries, Tuple, Value, serialize};

use crate::bag::{self, Bag};
use crate::cache::Cache;
use crate::error::{About, Error, Result};

/// A configuration, opened.
pub(crate) struct Network {
    pub for_machines: MachineConfig,
    /// A configuration without prices still serves get-methods, so its fault waits for the first transaction.
    pub for_transactions: std::result::Result<Config, transaction::Error>,
}

#[derive(Default)]
pub(crate) struct Workspace {
    pub engine: Engine,
    cells: Cache<Cell>,
    networks: Cache<Rc<Network>>,
}

thread_local! {
    static IDLE: std::cell::Cell<Option<Box<Workspace>>> = const { std::cell::Cell::new(None) };
}

impl Workspace {
    /// Lends this thread's workspace. One that a panic interrupts is dropped, and a thread that is ending gets a new one.
    pub fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        let mut workspace = IDLE.try_with(std::cell::Cell::take).ok().flatten().unwrap_or_default();
        let result = work(&mut workspace);
        let _ = IDLE.try_with(|idle| idle.set(Some(workspace)));
        result
    }

    pub fn cell(&mut self, bag: &Bag) -> Result<Cell> {
        self.cells.get_or_make(bag, || bag::decode(bag.text()))
    }

    pub fn optional_cell(&mut self, bag: Option<&Bag>) -> Result<Option<Cell>> {
        bag.map(|bag| self.cell(bag)).transpose()
    }

    pub fn network(&mut self, config: &Bag) -> Result<Rc<Network>> {
        self.networks.get_or_make(config, || {
            let root = bag::decode(config.text()).about("the configuration")?;
            let for_machines = MachineConfig::parse(&root).about("the configuration")?;
            Ok(Rc::new(Network { for_machines, for_transactions: Config::parse(&root) }))
        })
    }

    pub fn libraries(&mut self, dictionary: Option<&Bag>) -> Result<Libraries> {
        let mut libraries = Libraries::default();
        if let Some(root) = self.optional_cell(dictionary)? {
            libraries.add_dictionary(root);
        }
        Ok(libraries)
    }

    pub fn previous_blocks(&mut self, bag: Option<&Bag>) -> Result<Option<Tuple>> {
        const SUBJECT: &str = "the previous blocks";
        let Some(cell) = self.optional_cell(bag).about(SUBJECT)? else { return Ok(None) };
        let value = lone_value(&cell).map_err(|_| Error::new("expected a VmStackValue")).about(SUBJECT)?;
        if value.is_null() {
            return Ok(None);
        }
        let tuple = value.into_tuple().map_err(|_| "expected a tuple or null").about(SUBJECT)?;
        Ok(Some(tuple))
    }
}

/// Reads a `VmStackValue`, as the only one of a stack.
fn lone_value(cell: &Cell) -> std::result::Result<Value, Exception> {
    const DEPTH_BITS: usize = 24;
    let mut stack = Builder::new();
    stack.store_uint(1, DEPTH_BITS)?.store_ref(Cell::default())?.store_slice(&cell.to_slice())?;
    serialize::stack_from_cell(&stack.build()?)?.pop().ok_or(Exception::CellUnderflow)
}
