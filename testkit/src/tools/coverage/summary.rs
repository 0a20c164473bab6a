//! Coverage in numbers, for each contract and procedure.

use std::collections::BTreeMap;
use std::fmt;

use super::{Coverage, Covered, Hits};
use crate::project::config::Percent;
use crate::tools::code::Instruction;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Ratio {
    pub hit: usize,
    pub all: usize,
}

impl Ratio {
    fn add(&mut self, is_hit: bool) {
        self.hit += usize::from(is_hit);
        self.all += 1;
    }

    pub fn is_full(self) -> bool {
        self.hit == self.all
    }

    /// Rounded down, so that only all is 100%.
    pub fn percent(self) -> String {
        let tenths = (1000 * self.hit).checked_div(self.all);
        tenths.map_or_else(|| "-".to_owned(), |tenths| format!("{}.{}%", tenths / 10, tenths % 10))
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.hit, self.all)
    }
}

/// The numbers of a contract, of one of its procedures, or of all contracts.
#[derive(Default)]
pub(crate) struct Row {
    pub name: String,
    pub is_procedure: bool,
    pub instructions: Ratio,
    /// Each branch counts twice, once for each way.
    pub branches: Ratio,
}

impl Row {
    fn of<'a>(name: &str, contracts: impl IntoIterator<Item = &'a Covered>) -> Self {
        let mut row = Self { name: name.to_owned(), ..Self::default() };
        let instructions = contracts.into_iter().flat_map(Covered::instructions);
        instructions.for_each(|(_, instruction, hits)| row.add(instruction, hits));
        row
    }

    fn add(&mut self, instruction: &Instruction, hits: Hits) {
        self.instructions.add(hits.runs > 0);
        if instruction.condition.is_some() {
            hits.ways.iter().for_each(|&times| self.branches.add(times > 0));
        }
    }
}

/// Each contract followed by its procedures, and then the total.
pub(crate) fn rows(coverage: &Coverage) -> Vec<Row> {
    let mut rows = Vec::new();
    for covered in coverage.contracts() {
        let mut procedures = BTreeMap::<&str, Row>::new();
        for (_, instruction, hits) in covered.instructions() {
            procedures.entry(&instruction.procedure).or_default().add(instruction, hits);
        }
        rows.push(Row::of(&covered.outline.name, [covered]));
        rows.extend(procedures.into_iter().map(|(name, row)| Row { name: name.to_owned(), is_procedure: true, ..row }));
    }
    rows.push(Row::of("total", coverage.contracts()));
    rows
}

/// Why the share of instructions that ran is not enough, if it is not.
pub(crate) fn shortfall(coverage: &Coverage, minimum: Percent) -> Option<String> {
    let total = Row::of("", coverage.contracts()).instructions;
    match total.all {
        _ if minimum.is_zero() => None,
        0 => Some(format!("no code was loaded or run, so coverage is below the minimum of {minimum}")),
        _ if minimum.is_reached_by(total.hit, total.all) => None,
        _ => Some(format!("{} of instructions ran, which is below the minimum of {minimum}", total.percent())),
    }
}
