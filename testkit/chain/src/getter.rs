//! Calling get-methods.

use std::fmt;

use fift_vm::transaction::{Account, Setback};
use fift_vm::{Address, Cell, Code, Int, Run, Value, method_id};

use crate::accounts::DEPLOYED_BALANCE;
use crate::machine::Machine;
use crate::{Chain, Error, Result};

const GET_METHOD_GAS: u64 = 100_000_000;

/// The gas that lite servers allow a get-method. One that needs more works here, and fails for a contract's users.
pub const LITE_SERVER_GAS: u64 = 300_000;

/// A get-method: a `&str` for its name, or an `i32` for its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Method<'a> {
    id: i32,
    name: Option<&'a str>,
}

impl<'a> From<&'a str> for Method<'a> {
    fn from(name: &'a str) -> Self {
        Self { id: method_id(name), name: Some(name) }
    }
}

impl From<i32> for Method<'_> {
    fn from(id: i32) -> Self {
        Self { id, name: None }
    }
}

impl fmt::Display for Method<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            Some(name) => name.fmt(f),
            None => self.id.fmt(f),
        }
    }
}

/// What a get-method returned. Results are counted from 0, in the order of the method's signature.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// The results.
    pub stack: Vec<Value>,
    /// The gas that it used. Compare it with [`LITE_SERVER_GAS`].
    pub gas_used: u64,
    /// What its debug instructions wrote.
    pub debug_output: String,
}

impl Reply {
    /// A result that is an integer.
    pub fn int(&self, index: usize) -> Result<Int> {
        self.read(index, "an integer", |value| Some(value.as_int()?.clone()))
    }

    /// A result that is an amount, or any other integer that fits a `u128`.
    pub fn coins(&self, index: usize) -> Result<u128> {
        self.read(index, "an amount", |value| value.as_int()?.to_u128())
    }

    /// A result that is a standard address.
    pub fn address(&self, index: usize) -> Result<Address> {
        self.read(index, "an address", |value| Address::from_slice(value.as_slice()?))
    }

    /// A result that is a cell.
    pub fn cell(&self, index: usize) -> Result<Cell> {
        self.read(index, "a cell", |value| value.as_cell().cloned())
    }

    fn read<T>(&self, index: usize, expected: &'static str, convert: fn(&Value) -> Option<T>) -> Result<T> {
        let Some(value) = self.stack.get(index) else {
            return Err(Error::Reply { index, expected, found: format!("only {} results", self.stack.len()) });
        };
        convert(value).ok_or_else(|| Error::Reply { index, expected, found: format!("{value:?}") })
    }
}

impl Chain {
    /// Calls a get-method, with up to 100,000,000 gas. It changes nothing.
    pub fn get<'a>(
        &self,
        account: Address,
        method: impl Into<Method<'a>>,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Result<Reply> {
        let method = method.into();
        let mut run = self.get_method_run(account)?;
        run.stack.extend(arguments);
        run.stack.push(method.id.into());
        run.gas_limit = GET_METHOD_GAS;
        run.debug = true;
        let outcome = self.engine.clone().run(run);
        if !outcome.is_success() {
            let setbacks = outcome.missing_parameter.map(Setback::MissingParameter).into_iter().collect();
            return Err(Error::GetMethod { method: method.to_string(), exit_code: outcome.exit_code, setbacks });
        }
        Ok(Reply { stack: outcome.stack, gas_used: outcome.gas_used, debug_output: outcome.debug_output })
    }

    /// A run of an account's code on its data, with an empty stack.
    pub(crate) fn get_method_run(&self, account: Address) -> Result<Run> {
        let found = self.look_up(account)?;
        let Some(mut run) = found.get_method_run(&self.config, &self.block) else {
            return Err(Error::NoCode { account, status: found.status() });
        };
        self.complete_run(account, &mut run);
        Ok(run)
    }

    /// A run of code that belongs to no contract, in the context of a funded account at address zero.
    pub(crate) fn bare_run(&self, code: Code) -> Run {
        let address = Address { workchain: self.workchain, ..Address::default() };
        let empty = Cell::default();
        let owner = Account::active(address, empty.clone(), empty, DEPLOYED_BALANCE, &self.config, &self.block);
        let mut run =
            owner.expect("an empty state fits an account").in_context(Run::new(code), &self.config, &self.block);
        self.apply_dialect(&mut run, &address);
        run
    }
}
