//! Turning a comparison whose operand was computed from an input: by moving the input, and seeing how the operand moves.

use fift_vm::Int;

use super::agenda::Plan;
use super::hints::MAX_VALUE;
use super::layout::{Field, FieldId};
use super::position::{Last, Position};
use super::step::{Player, Step};
use crate::guidance::{Feature, Form, Seen, Trace};

/// The larger ones are for an input that is divided or shifted.
const NUDGES: [i128; 4] = [1, 1 << 12, 1 << 32, 1 << 56];
/// Rounding makes the first estimate of a slope too coarse, so a solution is improved so many times.
const REFINEMENTS: usize = 3;
const MAX_INPUTS: usize = 24;

/// A number that the stranger has chosen on the way to a position.
struct Input<'a> {
    after: &'a Position,
    /// How many steps follow its own.
    later: usize,
    last: &'a Last,
    /// Nothing for the value of the message.
    field: Option<(FieldId, &'a Int, Form)>,
}

/// A comparison that has an outcome which was never seen.
#[derive(Clone, Copy)]
struct Goal {
    site: Feature,
    gap: i128,
    is_ordered: bool,
}

/// Ways to `after` in which the comparisons of its last step are likely to go otherwise.
pub(super) fn plans(after: &Position, seen: &Seen, player: &mut Player) -> Vec<Plan> {
    let Some(played) = after.last.as_ref().and_then(|last| player.play(&last.before.chain, &last.step)) else {
        return Vec::new();
    };
    let mut goals: Vec<Goal> = Vec::new();
    for comparison in played.trace.comparisons.iter().filter(|comparison| seen.is_unsolved(comparison)) {
        let site = comparison.site;
        let gap = comparison.gap().filter(|_| goals.iter().all(|goal| goal.site != site));
        goals.extend(gap.map(|gap| Goal { site, gap, is_ordered: comparison.is_ordered() }));
    }
    let inputs = after.history().enumerate().flat_map(|(later, last)| {
        let fields = last.layout.numbers().map(Some).chain([None]);
        fields.map(move |field| Input { after, later, last, field })
    });
    inputs.take(MAX_INPUTS).flat_map(|input| input.solutions(goals.clone(), player)).collect()
}

impl Input<'_> {
    fn solutions(&self, mut goals: Vec<Goal>, player: &mut Player) -> Vec<Plan> {
        let mut plans = Vec::new();
        for nudge in NUDGES {
            if goals.is_empty() {
                break;
            }
            let Some(trace) = self.trace(nudge, player) else { break };
            goals.retain(|&goal| {
                let Some(gap) = gap_at(&trace, goal.site) else { return false };
                if gap != goal.gap {
                    let root = self.root(goal, (nudge, gap), player);
                    let around: &[i128] = if goal.is_ordered { &[0, nudge, -nudge] } else { &[0] };
                    plans.extend(around.iter().filter_map(|offset| self.plan(root?.checked_add(*offset)?)));
                }
                gap == goal.gap
            });
        }
        plans
    }

    /// The change of the input that closes a goal's gap, by secants. `known` is another change, with its gap.
    fn root(&self, goal: Goal, known: (i128, i128), player: &mut Player) -> Option<i128> {
        let mut estimate = crossing((0, goal.gap), known)?;
        let mut earlier = (0, goal.gap);
        for _ in 0..REFINEMENTS {
            let gap = self.trace(estimate, player).and_then(|trace| gap_at(&trace, goal.site));
            let Some(latest) = gap.filter(|&gap| gap != 0).map(|gap| (estimate, gap)) else { break };
            estimate = crossing(latest, earlier).unwrap_or(estimate);
            earlier = latest;
        }
        Some(estimate)
    }

    /// What the last step does once the input has been changed by so much.
    fn trace(&self, change: i128, player: &mut Player) -> Option<Trace> {
        let Plan { from, steps } = self.plan(change)?;
        let (first, others) = steps.split_first()?;
        let mut played = player.play(&from.chain, first)?;
        for step in others {
            played = player.play(&played.chain, step)?;
        }
        Some(played.trace)
    }

    fn plan(&self, change: i128) -> Option<Plan> {
        Plan::replacing(self.after, self.later, self.changed(change)?)
    }

    fn changed(&self, change: i128) -> Option<Step> {
        let Last { step, layout, .. } = self.last;
        let Some((id, number, form)) = self.field else {
            let value = step.value()?.checked_add_signed(change).filter(|&value| value <= MAX_VALUE)?;
            return Some(step.with_value(value));
        };
        Some(step.with_body(layout.with(id, Field::wrapped(number + &Int::from(change), form))?))
    }
}

fn gap_at(trace: &Trace, site: Feature) -> Option<i128> {
    trace.comparisons.iter().find(|comparison| comparison.site == site)?.gap()
}

/// Where the line through two points, each a change and its gap, has a gap of zero.
fn crossing((change, gap): (i128, i128), (other_change, other_gap): (i128, i128)) -> Option<i128> {
    let run = gap.checked_mul(other_change.checked_sub(change)?)?;
    change.checked_sub(run.checked_div(other_gap.checked_sub(gap)?)?)
}
