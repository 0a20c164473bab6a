//! The least, mean and most gas of each contract and method, with the size of the code.

use std::collections::{BTreeMap, HashMap, HashSet};

use fift_vm::Cell;
use serde_json::json;

use super::{Format, GasArgs, JSON_FORMAT, Measure};
use crate::cli::Status;
use crate::runner::{Suite, TestRun};
use crate::support::error::Result;
use crate::support::{self, table::Table};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Method {
    contract: String,
    /// Tells apart two contracts of one name, too.
    size: CodeSize,
    name: String,
}

/// Distinct cells and their bits, as storage fees count them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CodeSize {
    cells: usize,
    bits: usize,
}

#[derive(Clone, Copy)]
struct Usage {
    calls: u64,
    min: u64,
    max: u64,
    total: u128,
}

type Usages = BTreeMap<Method, Usage>;

impl Usage {
    fn mean(self) -> u128 {
        (self.total + u128::from(self.calls / 2)) / u128::from(self.calls)
    }

    fn add_to(self, usages: &mut Usages, method: Method) {
        let merge = |sum: &mut Self| {
            (sum.min, sum.max) = (sum.min.min(self.min), sum.max.max(self.max));
            sum.calls += self.calls;
            sum.total += self.total;
        };
        usages.entry(method).and_modify(merge).or_insert(self);
    }
}

pub(super) fn run(suite: &Suite, args: &GasArgs) -> Result<Status> {
    let (measured, any_failed) = Measure { take: measure, every_call: true }.run(suite, args.suite.threads())?;
    let mut usages = Usages::new();
    for (method, usage) in measured.into_iter().flat_map(|(_, usages)| usages) {
        usage.add_to(&mut usages, method);
    }
    support::print(&match args.format {
        Format::Table => table(&usages).to_text(),
        Format::Markdown => table(&usages).to_markdown(),
        Format::Json => to_json(&usages),
    })?;
    Ok(Status::failure_if(any_failed))
}

fn measure(run: &TestRun) -> Usages {
    let names = &run.names;
    let mut sizes = HashMap::new();
    let mut usages = Usages::new();
    for (call, gas) in run.record.calls().filter_map(|call| Some((call, call.gas.filter(|&gas| gas > 0)?))) {
        // A treasury's code is not the user's.
        let Some(code) = names.code_run_by(call) else { continue };
        let code = names.contract(code).map_or(code, |contract| &contract.code);
        let size = *sizes.entry(code.clone()).or_insert_with(|| size_of(code));
        let contract = names.contract_called(call);
        let usage = Usage { calls: 1, min: gas, max: gas, total: gas.into() };
        usage.add_to(&mut usages, Method { contract, size, name: names.method(call) });
    }
    usages
}

fn size_of(code: &Cell) -> CodeSize {
    let mut seen = HashSet::from([code.clone()]);
    let mut waiting = vec![code.to_slice()];
    let mut bits = 0;
    while let Some(cell) = waiting.pop() {
        bits += cell.bit_len();
        waiting.extend(cell.refs().iter().filter(|&child| seen.insert(child.clone())).map(Cell::to_slice));
    }
    CodeSize { cells: seen.len(), bits }
}

fn table(usages: &Usages) -> Table {
    let mut table = Table::new(&["contract", "method"], &["calls", "min", "mean", "max", "code cells", "code bits"]);
    for (method, usage) in usages {
        let gas =
            [usage.calls.into(), usage.min.into(), usage.mean(), usage.max.into()].map(|number| number.to_string());
        let size = [method.size.cells, method.size.bits].map(|number| number.to_string());
        table.push([&[method.contract.clone(), method.name.clone()][..], &gas, &size].concat());
    }
    table
}

fn to_json(usages: &Usages) -> String {
    let row = |(method, usage): (&Method, &Usage)| {
        json!({
            "contract": method.contract, "method": method.name,
            "calls": usage.calls, "min": usage.min, "mean": usage.mean(), "max": usage.max,
            "code_cells": method.size.cells, "code_bits": method.size.bits,
        })
    };
    format!("{:#}\n", json!({ "format": JSON_FORMAT, "methods": usages.iter().map(row).collect::<Vec<_>>() }))
}
