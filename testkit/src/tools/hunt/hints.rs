//! Changes to a step that may turn one of the comparisons that followed from it.

use fift_chain::{Chain, TON};
use fift_vm::{Address, Int, Slice};

use super::layout::{Field, Layout, cut};
use super::phrases;
use super::step::Step;
use crate::guidance::{Comparison, Deed, Edit, Operands, Shape, Trace, compared_address};

/// The longest that the stranger waits for one step: five years.
const MAX_WAIT: u32 = 5 * 365 * 24 * 3600;
/// The most that it attaches to a message.
pub(super) const MAX_VALUE: u128 = 100_000 * TON;
/// How many of the last comparisons may be the limit of an amount.
const LIMITS_TRIED: usize = 3;

/// A step that has been played.
pub(super) struct Subject<'a> {
    pub step: &'a Step,
    pub layout: &'a Layout,
    /// The time and the trace of the step, if it is the one that made the comparison, and not an earlier one.
    pub latest: Option<(u32, &'a Trace)>,
}

impl Subject<'_> {
    /// The likeliest come first.
    pub fn hints(&self, comparison: &Comparison) -> Vec<Step> {
        let wishes = comparison.wishes();
        let mut hints = Vec::new();
        hints.extend(comparison.equality().and_then(|operands| self.hashed_comment(operands)));
        let mut is_explained = !hints.is_empty();
        for wish in &wishes {
            let known = hints.len();
            match wish {
                Operands::Slices(found, wanted) => self.replace_slice(found, wanted, &mut hints),
                Operands::Numbers(found, wanted) => self.edit_numbers(Edit::Replace, found, wanted, &mut hints),
            }
            // Many fields are 0 or 1 by chance.
            let is_common = matches!(wish, Operands::Numbers(found, _) if matches!(found.to_i64(), Some(0 | 1)));
            is_explained |= hints.len() > known && !is_common;
        }
        for edit in Edit::GUESSES.into_iter().filter(|_| !is_explained) {
            for wish in &wishes {
                if let Operands::Numbers(found, wanted) = wish {
                    self.edit_numbers(edit, found, wanted, &mut hints);
                }
            }
        }
        hints
    }

    /// The step with an amount as large as the contract's own comparisons, or its balance, seem to allow.
    pub fn limits(&self, trace: &Trace, chain: &Chain) -> Vec<Step> {
        let within_balance = Int::from(chain.balance(self.step.to) / 10 * 9);
        let ordered = trace.comparisons.iter().filter(|comparison| comparison.is_ordered());
        let gaps: Vec<i128> = ordered.filter_map(Comparison::gap).collect();
        let mut steps = Vec::new();
        for (id, amount, form) in self.layout.numbers().filter(|(_, amount, _)| !amount.is_zero()) {
            let raised = gaps.iter().rev().take(LIMITS_TRIED).flat_map(|gap| [*gap, -gap]);
            let raised =
                raised.map(|gap| amount + &Int::from(gap)).filter(|limit| !limit.is_zero() && !limit.is_negative());
            let limits = raised.chain([within_balance.clone()]).filter(|limit| limit != amount);
            let bodies = limits.filter_map(|limit| self.layout.with(id, Field::Number(limit, form)));
            steps.extend(bodies.map(|body| self.step.with_body(body)));
        }
        steps
    }

    /// The step with the comment whose hash a contract has compared that of its own with, if that can be guessed.
    fn hashed_comment(&self, operands: &Operands) -> Option<Step> {
        let Operands::Numbers(left, right) = operands else { return None };
        if self.step.op() != Some(0) || left == right {
            return None;
        }
        let text = phrases::with_hash(right).or_else(|| phrases::with_hash(left))?;
        Some(self.step.with_body(phrases::comment(text)?))
    }

    fn replace_slice(&self, found: &Slice, wanted: &Slice, hints: &mut Vec<Step>) {
        if let Some((part, start)) = self.layout.locate(found) {
            let bits = cut(wanted, 0, wanted.bit_len());
            let body = bits.and_then(|bits| self.layout.spliced(part, start, found.bit_len(), Field::Bits(bits)));
            hints.extend(body.map(|body| self.step.with_body(body)));
            return;
        }
        // It may be a copy, kept in storage or passed on to another contract.
        let Some((found, wanted)) = compared_address(found).zip(compared_address(wanted)) else { return };
        for (id, field) in self.layout.fields() {
            if matches!(field, Field::Address(Some(address)) if *address == found) {
                let body = self.layout.with(id, Field::Address(Some(wanted)));
                hints.extend(body.map(|body| self.step.with_body(body)));
            }
        }
    }

    fn edit_numbers(&self, edit: Edit, found: &Int, wanted: &Int, hints: &mut Vec<Step>) {
        let is_exact = matches!(edit, Edit::Replace);
        let apply = |input: &Int| edit.apply(input, found, wanted);
        for (id, field) in self.layout.fields() {
            let edited = match field {
                Field::Number(..) if !is_exact && id == (0, 0) && self.layout.op.is_some_and(|op| op != 0) => None,
                Field::Number(value, form) => apply(value).map(|value| Field::wrapped(value, *form)),
                Field::Address(Some(address)) if is_exact => {
                    let account = apply(&Int::from(&address.account)).and_then(|account| account.to_hash());
                    account.map(|account| Field::Address(Some(Address { account, ..*address })))
                }
                _ => None,
            };
            let body = edited.and_then(|field| self.layout.with(id, field));
            hints.extend(body.map(|body| self.step.with_body(body)));
        }
        if !matches!(edit, Edit::Replace | Edit::Add | Edit::Scale) {
            return;
        }
        let value = self.step.value().and_then(|value| apply(&value.into())?.to_u128());
        hints.extend(value.filter(|&value| value <= MAX_VALUE).map(|value| self.step.with_value(value)));

        let Some((now, trace)) = self.latest else { return };
        if trace.has_deed(Deed::ReadClock) {
            let then = apply(&now.into()).and_then(|then| u32::try_from(then.to_u64()?).ok());
            let wait = then.and_then(|then| then.checked_sub(now - self.step.wait)).filter(|&wait| wait <= MAX_WAIT);
            hints.extend(wait.map(|wait| Step { wait, ..self.step.clone() }));
        }
        for read in trace.reads.iter().filter(|read| is_exact && read.shape == Shape::Length) {
            let length = apply(&read.from.bit_len().into());
            hints.extend(length.and_then(|length| self.resized(&read.from, length.to_u64()? as usize)));
        }
    }

    /// The step with `rest`, the end of one of its cells, cut or padded to `length` bits.
    fn resized(&self, rest: &Slice, length: usize) -> Option<Step> {
        let (part, start) = self.layout.locate(rest)?;
        let kept = length.min(rest.bit_len());
        let padding = Field::zeros(length - kept);
        Some(self.step.with_body(self.layout.spliced(part, start + kept, usize::MAX, padding)?))
    }
}
