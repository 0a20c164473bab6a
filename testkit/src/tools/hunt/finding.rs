//! The violations that are worth telling: one for each cause.

use std::collections::BTreeSet;
use std::rc::Rc;

use fift_vm::Cell;

use super::judge::{Harm, Judge, Kind, Violation};
use super::position::{Position, code_of};
use super::shrink::shrink;

/// The most findings of one kind in one contract. More are likely to be other uses of the same bug.
const MAX_ALIKE: usize = 4;

/// A violation, and the position whose last step made it.
pub(super) struct Finding {
    pub position: Rc<Position>,
    pub violation: Violation,
}

/// What tells one bug from another.
pub(super) struct Cause {
    kind: Kind,
    code: Option<Cell>,
    is_signed: bool,
    /// The ops that it takes.
    pub ops: BTreeSet<u32>,
}

impl Cause {
    /// Whether `other` does all that this does, and perhaps more.
    fn explains(&self, other: &Self) -> bool {
        self.is_like(other) && self.ops.is_subset(&other.ops)
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.kind, &self.code, self.is_signed) == (other.kind, &other.code, other.is_signed)
    }
}

impl Finding {
    pub fn cause(&self) -> Cause {
        let kind = self.violation.harm.kind();
        let steps = self.position.history().count();
        // The last step of a takeover only shows that it worked.
        let shown = usize::from(matches!(self.violation.harm, Harm::Takeover { .. }) && steps > 1);
        let internal = self.position.history().skip(shown).filter(|last| last.step.sender().is_some());
        let ops = internal.filter_map(|last| last.layout.op).collect();
        let code = code_of(&self.position.start.chain, self.violation.contract).cloned();
        Cause { kind, code, is_signed: self.position.is_authorised, ops }
    }
}

#[derive(Default)]
pub(super) struct Findings(Vec<(Cause, Finding)>);

impl Findings {
    /// Shrinks a violation and keeps it, unless a known one explains it.
    pub fn add(&mut self, judge: &mut Judge, position: Rc<Position>, violation: Violation) {
        let finding = Finding { position, violation };
        if self.is_news(&finding) {
            self.keep(shrink(judge, finding));
        }
    }

    /// Keeps a finding as it is, unless a known one explains it.
    pub fn keep(&mut self, finding: Finding) {
        if self.is_news(&finding) {
            let cause = finding.cause();
            self.0.retain(|(known, _)| !cause.explains(known));
            self.0.push((cause, finding));
        }
    }

    fn is_news(&self, finding: &Finding) -> bool {
        let cause = finding.cause();
        let mut alike = self.0.iter().filter(|(known, _)| known.is_like(&cause));
        alike.clone().count() < MAX_ALIKE && !alike.any(|(known, _)| known.explains(&cause))
    }

    pub fn into_iter(self) -> impl Iterator<Item = Finding> {
        self.0.into_iter().map(|(_, finding)| finding)
    }
}
