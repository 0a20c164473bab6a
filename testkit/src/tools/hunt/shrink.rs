//! Making a finding as short and as plain as it can be.

use std::rc::Rc;

use fift_chain::TON;
use fift_vm::{Cell, Int};

use super::finding::Finding;
use super::judge::{Harm, Judge};
use super::layout::{Child, Field, Layout};
use super::position::Position;
use super::step::{Step, USUAL_VALUE, Way};

const MAX_ATTEMPTS: usize = 600;
/// The simplest first.
const PLAIN_VALUES: [u128; 3] = [USUAL_VALUE, TON, 10 * TON];
const PLAIN_NUMBERS: [i64; 9] = [0, 1, -1, 100, -100, TON as i64, -(TON as i64), 10 * TON as i64, -10 * TON as i64];

pub(super) fn shrink(judge: &mut Judge, mut finding: Finding) -> Finding {
    let mut attempts = 0;
    'again: loop {
        for steps in simpler(&finding) {
            attempts += 1;
            if attempts > MAX_ATTEMPTS {
                return finding;
            }
            let found = replay(judge, finding.position.root(), &steps);
            if let Some(found) = found.filter(|found| is_as_telling(found, &finding)) {
                finding = found;
                continue 'again;
            }
        }
        return finding;
    }
}

/// The first violation that the steps make.
fn replay(judge: &mut Judge, start: &Rc<Position>, steps: &[Step]) -> Option<Finding> {
    let mut position = Rc::clone(start);
    for step in steps {
        let played = judge.player.play(&position.chain, step)?;
        position = position.after(step, &played);
        if let Some(violation) = judge.judge(&position, &played) {
            return Some(Finding { position, violation });
        }
    }
    None
}

/// A gain must not shrink to dust, which would look like a matter of fees.
fn is_as_telling(new: &Finding, old: &Finding) -> bool {
    let is_shorter = new.position.history().count() < old.position.history().count();
    match (new.violation.harm, old.violation.harm) {
        (Harm::Ton(new), Harm::Ton(old)) => is_shorter || new >= old.min(TON) / 10 * 9,
        (new, old) => new.kind() == old.kind(),
    }
}

/// Sequences that are each simpler in one way.
fn simpler(finding: &Finding) -> Vec<Vec<Step>> {
    let position = &finding.position;
    let steps = position.steps();
    let mut sequences = Vec::new();
    for place in 0..steps.len() {
        sequences.push([&steps[..place], &steps[place + 1..]].concat());
    }
    let [stranger, accomplice] = position.start.strangers;
    if steps.iter().any(|step| step.sender() == Some(accomplice)) {
        sequences.push(steps.iter().map(|step| step.with_sender(stranger)).collect());
    }
    for (place, last) in (0..steps.len()).rev().zip(position.history()) {
        for step in simpler_steps(&last.step, &last.layout, finding) {
            let mut sequence = steps.clone();
            sequence[place] = step;
            sequences.push(sequence);
        }
    }
    sequences
}

fn simpler_steps(step: &Step, layout: &Layout, finding: &Finding) -> Vec<Step> {
    let mut steps = Vec::new();
    if step.wait > 0 {
        steps.push(Step { wait: 0, ..step.clone() });
    }
    match step.way {
        Way::Internal { value, .. } => {
            let values = PLAIN_VALUES.into_iter().take_while(|&plain| plain != value);
            steps.extend(values.map(|value| step.with_value(value)));
        }
        Way::External if !matches!(finding.violation.harm, Harm::Signature | Harm::Replay) => {}
        // A spoiled or repeated message of a test says most as it is.
        _ => return steps,
    }

    let mut bodies = Vec::new();
    for (number, part) in layout.parts.iter().enumerate() {
        if let Some(Field::Bits(_)) = part.fields.last() {
            bodies.push(layout.edited(number, |part| _ = part.fields.pop()));
        }
        if !part.children.is_empty() {
            bodies.push(layout.edited(number, |part| _ = part.children.pop()));
        }
        for (place, child) in part.children.iter().enumerate() {
            if matches!(child, Child::Closed(cell) if !cell.to_slice().is_empty()) {
                bodies.push(layout.edited(number, |part| part.children[place] = Child::Closed(Cell::default())));
            }
        }
    }
    let stranger = Some(finding.position.start.strangers[0]);
    for (id, field) in layout.fields().filter(|&(id, _)| id != (0, 0) || layout.op.is_none()) {
        match field {
            Field::Number(number, form) => {
                let plainer = PLAIN_NUMBERS.into_iter().map(Int::from).take_while(|plain| plain != number);
                bodies.extend(plainer.map(|plain| layout.with(id, Field::Number(plain, *form))));
            }
            Field::Address(address) if *address != stranger => bodies.push(layout.with(id, Field::Address(stranger))),
            _ => {}
        }
    }
    steps.extend(bodies.into_iter().flatten().map(|body| step.with_body(body)));
    steps
}
