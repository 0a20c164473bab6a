//! Making a failing case as simple as it can be while it still fails.

use fift_vm::Int;

use super::dealer::{Case, Draw, Tapes, tapes_of};

/// The most numbers that one alternative is expected to have drawn.
const MAX_SPAN: usize = 32;
/// Values this near the simplest are tried one by one, which finds what bisection steps over, such as odd ones.
const SMALL_VALUES: i64 = 8;
/// Pairs are sought among this many numbers.
const MAX_PAIRED: usize = 24;

/// A number's tape, and its place on it.
type Spot = (usize, usize);

/// Shrinks `case`. `fails` runs tapes and, if they fail as the case did, gives what was really dealt; it gives `None`
/// for good when its patience is over. Whole tapes are dropped only from a `sequence`.
pub(super) fn shrink(case: Case, sequence: bool, fails: impl FnMut(&Tapes) -> Option<Case>) -> Case {
    let mut shrinker = Shrinker { best: case, fails, improved: true };
    while std::mem::take(&mut shrinker.improved) {
        if sequence {
            shrinker.drop_tapes();
        }
        shrinker.each_spot(Shrinker::simplify_outright);
        shrinker.each_spot(Shrinker::drop_spans);
        // Numbers that depend on each other would each give way a little at a time, so pairs come first.
        shrinker.move_pairs(true);
        shrinker.each_spot(Shrinker::lower);
        shrinker.move_pairs(false);
    }
    shrinker.best
}

struct Shrinker<F> {
    best: Case,
    fails: F,
    improved: bool,
}

impl Draw {
    fn distance(&self) -> Int {
        &self.value - &self.simplest
    }

    /// Orders distances as 0, 1, -1, 2, -2 and so on. No magnitude is taken, since the least integer has none.
    fn rank(&self) -> (Int, bool) {
        let distance = self.distance();
        if distance.is_negative() { (!&distance, true) } else { (&distance - &Int::from(1), false) }
    }
}

fn is_simpler(new: &Case, old: &Case) -> bool {
    let size = |case: &Case| (case.len(), case.iter().map(Vec::len).sum::<usize>());
    let ranks = |case: &Case| case.iter().flatten().map(Draw::rank).collect::<Vec<_>>();
    (size(new), ranks(new)) < (size(old), ranks(old))
}

/// 1 or -1, as `number` is.
fn sign(number: &Int) -> Int {
    Int::from(if number.is_negative() { -1 } else { 1 })
}

impl<F: FnMut(&Tapes) -> Option<Case>> Shrinker<F> {
    /// Keeps the best case as `edit` changes it, if that is simpler and fails.
    fn attempt(&mut self, edit: impl FnOnce(&mut Tapes)) -> bool {
        let mut tapes = tapes_of(&self.best);
        edit(&mut tapes);
        let Some(case) = (self.fails)(&tapes).filter(|case| is_simpler(case, &self.best)) else { return false };
        (self.best, self.improved) = (case, true);
        true
    }

    fn set(&mut self, values: &[(Spot, Int)]) -> bool {
        let is_valid = values.iter().all(|(spot, value)| self.draw(*spot).is_some() && !value.is_nan());
        is_valid
            && self.attempt(|tapes| values.iter().for_each(|((tape, at), value)| tapes[*tape][*at] = value.clone()))
    }

    fn draw(&self, (tape, at): Spot) -> Option<&Draw> {
        self.best.get(tape)?.get(at)
    }

    /// The numbers that are not yet their simplest.
    fn spots(&self) -> Vec<Spot> {
        let all = self.best.iter().enumerate().flat_map(|(tape, draws)| (0..draws.len()).map(move |at| (tape, at)));
        all.filter(|&spot| self.open_draw(spot).is_some()).collect()
    }

    fn open_draw(&self, spot: Spot) -> Option<Draw> {
        self.draw(spot).filter(|draw| draw.value != draw.simplest).cloned()
    }

    fn each_spot(&mut self, pass: fn(&mut Self, Spot, &Draw)) {
        for spot in self.spots() {
            if let Some(draw) = self.open_draw(spot) {
                pass(self, spot, &draw);
            }
        }
    }

    /// Drops runs of tapes, long ones first.
    fn drop_tapes(&mut self) {
        let halves = std::iter::successors(Some(self.best.len() / 2), |length| Some(length / 2));
        for length in halves.take_while(|&length| length > 2).chain([2, 1]) {
            let mut start = 0;
            while start + length <= self.best.len() {
                if !self.attempt(|tapes| drop(tapes.drain(start..start + length))) {
                    start += 1;
                }
            }
        }
    }

    fn simplify_outright(&mut self, spot: Spot, draw: &Draw) {
        self.set(&[(spot, draw.simplest.clone())]);
    }

    /// Lowers a count and drops the numbers after it, which removes the first of several parts.
    fn drop_spans(&mut self, (tape, at): Spot, draw: &Draw) {
        let longest = if draw.is_choice { MAX_SPAN.min(self.best[tape].len() - at - 1) } else { 0 };
        (1..=longest).any(|span| {
            self.attempt(|tapes| {
                tapes[tape][at] = &draw.value - &Int::from(1);
                tapes[tape].drain(at + 1..=at + span);
            })
        });
    }

    fn lower(&mut self, spot: Spot, draw: &Draw) {
        let (distance, step) = (draw.distance(), sign(&draw.distance()));
        let small = (1..=SMALL_VALUES).map(|size| &step * &Int::from(size)).take_while(|small| *small != distance);
        if small.map(|small| &draw.simplest + &small).any(|value| self.set(&[(spot, value)])) {
            return;
        }
        if distance.is_negative() && self.set(&[(spot, -&draw.value)]) {
            return;
        }
        // First the number of bits, so that a small threshold in a wide number takes few runs.
        let bits = Int::from(distance.bit_size(true).unwrap_or_default());
        let shifted = |shift: &Int| &draw.simplest + &(&distance >> shift.to_u64().unwrap_or_default() as usize);
        self.bisect(&bits, |shift| vec![(spot, shifted(shift))]);
        if let Some(draw) = self.open_draw(spot) {
            self.bisect(&draw.distance(), |amount| vec![(spot, &draw.value - amount)]);
        }
    }

    /// Lowers two numbers `together`, keeping their difference, or else moves one onto the other, keeping their sum.
    fn move_pairs(&mut self, together: bool) {
        let mut spots = self.spots();
        spots.retain(|&spot| self.draw(spot).is_some_and(|draw| !draw.is_choice));
        spots.truncate(MAX_PAIRED);
        for (index, &first) in spots.iter().enumerate() {
            for &second in &spots[index + 1..] {
                let (Some(a), Some(b)) = (self.open_draw(first), self.open_draw(second)) else { continue };
                let moved = |amount: &Int| {
                    vec![
                        (first, &a.value - amount),
                        (second, if together { &b.value - amount } else { &b.value + amount }),
                    ]
                };
                let distance = a.distance();
                if !self.set(&moved(&distance)) && self.set(&moved(&sign(&distance))) {
                    self.bisect(&distance, moved);
                }
            }
        }
    }

    /// Finds how far from 0 towards `limit` an amount can go with `change` still failing.
    fn bisect(&mut self, limit: &Int, change: impl Fn(&Int) -> Vec<(Spot, Int)>) {
        let (mut failing, mut passing) = (Int::from(0), limit.clone());
        loop {
            let middle = &failing + &(&(&passing - &failing) >> 1);
            if middle == failing || middle == passing {
                return;
            }
            if self.set(&change(&middle)) { failing = middle } else { passing = middle }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::dealer::Dealer;
    use super::*;

    /// Shrinks a list of 64-bit numbers.
    fn shrunk(start: &[i64], sequence: bool, fails: fn(&[i128]) -> bool) -> Vec<i64> {
        let run = |tapes: &Tapes| {
            let (mut dealer, mut numbers) = (Dealer::given(tapes), Vec::new());
            while dealer.has_more(0) {
                dealer.start_tape();
                numbers.push(dealer.number(&i64::MIN.into(), &i64::MAX.into()).to_i64().unwrap().into());
            }
            fails(&numbers).then_some(dealer.dealt)
        };
        let case = run(&start.iter().map(|&number| vec![number.into()]).collect()).unwrap();
        shrink(case, sequence, run).iter().map(|tape| tape[0].value.to_i64().unwrap()).collect()
    }

    #[test]
    fn finds_thresholds_on_both_sides() {
        assert_eq!(shrunk(&[i64::MAX, 77], false, |n| n[0] > 123_456), [123_457, 0]);
        assert_eq!(shrunk(&[i64::MIN], false, |n| n[0] < -1000), [-1001]);
        assert_eq!(shrunk(&[-987_654_321], false, |n| n[0] % 2 != 0), [1]);
    }

    #[test]
    fn moves_numbers_that_depend_on_each_other() {
        assert_eq!(shrunk(&[1 << 60, 1 << 60], false, |n| n[0] == n[1] && n[0] >= 100), [100, 100]);
        assert_eq!(shrunk(&[1 << 62, 3 << 61], false, |n| n[0] + n[1] > i64::MAX.into()), [1, i64::MAX]);
    }

    #[test]
    fn a_sequence_becomes_as_short_as_it_can() {
        assert_eq!(shrunk(&[30, 5, 41, 0, 17, 29], true, |n| n.iter().sum::<i128>() > 100), [101]);
    }
}
