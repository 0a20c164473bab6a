//! The numbers that a case is made from.
//!
//! Generators ask a dealer for every number they need, and it notes each on a tape. A case is its tapes: dealing them
//! again gives the same values, and dealing smaller numbers gives simpler ones, whatever the generators are.

use fastrand::Rng;
use fift_vm::Int;

/// The numbers of a case, a tape for each argument or action.
pub(super) type Tapes = Vec<Vec<Int>>;

/// One number that was dealt.
#[derive(Clone)]
pub(super) struct Draw {
    pub value: Int,
    /// The nearest to zero that it could have been.
    pub simplest: Int,
    /// It chose among alternatives or gave a count, so it decides what the next numbers mean.
    pub is_choice: bool,
    /// The least and the greatest that it could have been.
    range: (Int, Int),
}

impl Draw {
    pub fn allows(&self, value: &Int) -> bool {
        &self.range.0 <= value && value <= &self.range.1
    }
}

pub(super) type Case = Vec<Vec<Draw>>;

pub(super) fn tapes_of(case: &Case) -> Tapes {
    case.iter().map(|tape| tape.iter().map(|draw| draw.value.clone()).collect()).collect()
}

/// How new numbers are chosen.
#[derive(Clone, Copy)]
pub(super) enum Bias {
    Lowest,
    Highest,
    Mixed,
}

enum Supply<'a> {
    Fresh(&'a mut Rng, Bias),
    Given(&'a Tapes),
}

pub(super) struct Dealer<'a> {
    supply: Supply<'a>,
    pub dealt: Case,
}

impl<'a> Dealer<'a> {
    pub fn fresh(random: &'a mut Rng, bias: Bias) -> Self {
        Self { supply: Supply::Fresh(random, bias), dealt: Vec::new() }
    }

    /// Deals `tapes`. A number that is missing becomes the simplest, and one out of range the nearest in range.
    pub fn given(tapes: &'a Tapes) -> Self {
        Self { supply: Supply::Given(tapes), dealt: Vec::new() }
    }

    /// Whether a sequence goes on: up to `length` tapes if they are new, and else as many as were given.
    pub fn has_more(&self, length: usize) -> bool {
        self.dealt.len() < if let Supply::Given(tapes) = self.supply { tapes.len() } else { length }
    }

    pub fn start_tape(&mut self) {
        self.dealt.push(Vec::new());
    }

    /// A number from `low` to `high`, often one where bugs live.
    pub fn number(&mut self, low: &Int, high: &Int) -> Int {
        let simplest = clamp(&Int::from(0), low, high);
        let value = match &mut self.supply {
            Supply::Given(_) => clamp(self.next_given().unwrap_or(&simplest), low, high),
            Supply::Fresh(_, Bias::Lowest) => low.clone(),
            Supply::Fresh(_, Bias::Highest) => high.clone(),
            Supply::Fresh(random, Bias::Mixed) => notable(random, low, high, &simplest, &self.dealt)
                .filter(|value| low <= value && value <= high)
                .unwrap_or_else(|| uniform(random, low, high)),
        };
        self.note(Draw { value: value.clone(), simplest, is_choice: false, range: (low.clone(), high.clone()) });
        value
    }

    /// One of `count` alternatives, all equally likely. The first is the simplest.
    pub fn choice(&mut self, count: usize) -> usize {
        let choice = match &mut self.supply {
            Supply::Fresh(random, _) => random.u64(..count as u64),
            Supply::Given(_) => self.next_given().and_then(Int::to_u64).unwrap_or(0).min(count as u64 - 1),
        };
        let range = (0.into(), (count - 1).into());
        self.note(Draw { value: choice.into(), simplest: 0.into(), is_choice: true, range });
        choice as usize
    }

    fn next_given(&self) -> Option<&'a Int> {
        let Supply::Given(tapes) = self.supply else { return None };
        tapes.get(self.dealt.len().checked_sub(1)?)?.get(self.dealt.last()?.len())
    }

    fn note(&mut self, draw: Draw) {
        self.dealt.last_mut().expect("a tape is started before its first number").push(draw);
    }
}

fn clamp(value: &Int, low: &Int, high: &Int) -> Int {
    match value {
        _ if value > high => high.clone(),
        _ if value >= low => value.clone(),
        _ => low.clone(),
    }
}

/// A boundary, a power of two, a number already dealt or a small one, each give or take 1. It may be out of range.
fn notable(random: &mut Rng, low: &Int, high: &Int, simplest: &Int, dealt: &Case) -> Option<Int> {
    let width = low.bit_size(true).max(high.bit_size(true))?.min(Int::BITS - 1);
    let bits = random.usize(..=width);
    let is_negated = low.is_negative() && (high <= &Int::from(0) || random.bool());
    let signed = |magnitude: Int| if is_negated { -&magnitude } else { magnitude };
    let near = match random.u8(..10) {
        0 => low.clone(),
        1 => high.clone(),
        2 => simplest.clone(),
        3 => signed(&Int::from(1) << bits),
        4 | 5 => {
            random.choice(dealt).and_then(|tape| random.choice(tape)).filter(|draw| !draw.is_choice)?.value.clone()
        }
        6 | 7 => simplest + &signed(random_bits(random, bits)),
        _ => return None,
    };
    Some(&near + &Int::from([0, 0, 1, -1][random.usize(..4)]))
}

fn uniform(random: &mut Rng, low: &Int, high: &Int) -> Int {
    // At least half of the candidates are in range.
    loop {
        let candidate = match (high - low).bit_size(false) {
            Some(bits) => low + &random_bits(random, bits),
            // The range is wider than the greatest integer.
            None => &random_bits(random, Int::BITS - 1) ^ &Int::from(-i64::from(random.bool())),
        };
        if low <= &candidate && &candidate <= high {
            return candidate;
        }
    }
}

/// An unsigned number of at most 256 bits.
fn random_bits(random: &mut Rng, bits: usize) -> Int {
    let mut bytes = [0; 32];
    random.fill(&mut bytes);
    &Int::from(&bytes) >> (8 * bytes.len() - bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn deal(low: &Int, high: &Int) -> Vec<Int> {
        let mut random = Rng::with_seed(1);
        let mut dealer = Dealer::fresh(&mut random, Bias::Mixed);
        dealer.start_tape();
        (0..500).map(|_| dealer.number(low, high)).collect()
    }

    #[test]
    fn numbers_stay_in_range_and_reach_its_ends() {
        let least = &Int::from(-1) << 256;
        let ranges = [(least.clone(), !&least), (0.into(), !&least), (least, (-5).into()), (7.into(), 7.into())];
        for (low, high) in ranges {
            let numbers = deal(&low, &high);
            assert!(numbers.iter().all(|number| &low <= number && number <= &high));
            assert!(numbers.contains(&low) && numbers.contains(&high));
        }
    }

    #[test]
    fn given_numbers_are_brought_into_range() {
        let tapes = vec![vec![Int::from(500), Int::from(-3), Int::from(9)]];
        let mut dealer = Dealer::given(&tapes);
        dealer.start_tape();
        let (low, high) = (Int::from(2), Int::from(100));
        assert_eq!([dealer.number(&low, &high), dealer.number(&low, &high)], [high.clone(), low.clone()]);
        assert_eq!((dealer.choice(3), dealer.number(&low, &high)), (2, low));
    }
}
