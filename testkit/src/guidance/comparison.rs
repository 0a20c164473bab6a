//! Two values that a contract compared. Where one came from an input, the other is worth trying in its place.

use std::cmp::Ordering;

use fift_vm::internal::SliceInternals;
use fift_vm::{Address, Cell, Dictionary, Int, Slice, Value, View};

use super::{Feature, feature};

/// How many keys of a dictionary stand for it.
const KEYS_TRIED: usize = 8;

#[derive(Clone)]
pub(crate) enum Operands {
    Numbers(Int, Int),
    Slices(Slice, Slice),
}

pub(super) enum Compared {
    /// For equality.
    Equal(Operands),
    /// For which is greater.
    Ordered(Int, Int),
    /// A key, with all those of a dictionary.
    Key { key: Value, root: Cell, bits: usize, signed: bool },
}

pub(crate) struct Comparison {
    /// The instruction, with the outcomes of the other comparisons that its branch depends on.
    pub site: Feature,
    /// The number of its run in the trace.
    pub run: usize,
    pub(super) compared: Compared,
}

impl Operands {
    pub fn are_equal(&self) -> bool {
        match self {
            Self::Numbers(left, right) => left == right,
            Self::Slices(left, right) => left.compare_bits(right).is_eq(),
        }
    }

    /// Itself, and itself the other way round: either side may be the input.
    pub fn both_ways(self) -> [Self; 2] {
        let swapped = match self.clone() {
            Self::Numbers(left, right) => Self::Numbers(right, left),
            Self::Slices(left, right) => Self::Slices(right, left),
        };
        [self, swapped]
    }
}

impl Comparison {
    /// Its operands, if it tested them for equality.
    pub fn equality(&self) -> Option<&Operands> {
        match &self.compared {
            Compared::Equal(operands) => Some(operands),
            _ => None,
        }
    }

    /// By how much its left number exceeds its right, if both are of an ordinary size.
    pub fn gap(&self) -> Option<i128> {
        let (Compared::Ordered(left, right) | Compared::Equal(Operands::Numbers(left, right))) = &self.compared else {
            return None;
        };
        let gap = left - right;
        let size = if gap.is_negative() { -&gap } else { gap.clone() };
        let size = i128::try_from(size.to_u128()?).ok()?;
        Some(if gap.is_negative() { -size } else { size })
    }

    pub fn is_ordered(&self) -> bool {
        matches!(self.compared, Compared::Ordered(..))
    }

    /// The key, if it looked one up in a dictionary.
    pub fn key(&self) -> Option<&Value> {
        match &self.compared {
            Compared::Key { key, .. } => Some(key),
            _ => None,
        }
    }

    /// Whether it looked up a key that is there.
    pub fn has_found_key(&self) -> bool {
        let Compared::Key { key, root, bits, signed } = &self.compared else { return false };
        let dictionary = if *signed { Dictionary::signed(*bits) } else { Dictionary::unsigned(*bits) };
        let dictionary = dictionary.with_root(Some(root.clone()));
        let found = match key.view() {
            View::Int(key) => dictionary.get(key.clone()),
            View::Slice(key) => dictionary.get_by_slice(key),
            _ => return false,
        };
        matches!(found, Ok(Some(_)))
    }

    /// What was compared with what. A look-up gives its key with some of the dictionary's.
    pub fn pairs(&self) -> Vec<Operands> {
        match &self.compared {
            Compared::Equal(operands) => vec![operands.clone()],
            Compared::Ordered(left, right) => vec![Operands::Numbers(left.clone(), right.clone())],
            Compared::Key { key, root, bits, signed } => {
                let dictionary = Dictionary::unsigned(*bits).with_root(Some(root.clone()));
                let keys = dictionary.iter().take(KEYS_TRIED).map_while(Result::ok);
                keys.filter_map(|(other, _)| key_pair(key, other, *signed)).collect()
            }
        }
    }

    /// Changes that may give it another outcome, each as the operand that was found and the one that is wanted.
    pub fn wishes(&self) -> Vec<Operands> {
        let mut wishes = Vec::new();
        for pair in self.pairs().into_iter().flat_map(Operands::both_ways) {
            if let Operands::Numbers(found, wanted) = &pair {
                let needs_neighbours = matches!(self.compared, Compared::Ordered(..)) || found == wanted;
                let neighbours = [1, -1].into_iter().filter(|_| needs_neighbours);
                wishes.extend(neighbours.map(|step| Operands::Numbers(found.clone(), wanted + &Int::from(step))));
            }
            wishes.push(pair);
        }
        wishes.retain(|wish| !wish.are_equal());
        wishes
    }

    pub(super) fn feature(&self) -> Feature {
        feature((self.site, self.outcome()))
    }

    /// 0, 1 or 2.
    pub(super) fn outcome(&self) -> u8 {
        match &self.compared {
            Compared::Equal(operands) => u8::from(operands.are_equal()),
            Compared::Ordered(left, right) => match left.compare(right) {
                Some(Ordering::Equal) => 1,
                Some(Ordering::Greater) => 2,
                _ => 0,
            },
            // Whether the key is there shows in the branch that follows.
            Compared::Key { .. } => 0,
        }
    }

    pub(super) fn possible_features(&self) -> impl Iterator<Item = Feature> {
        let outcomes: u8 = if matches!(self.compared, Compared::Ordered(..)) { 3 } else { 2 };
        (0..outcomes).map(|outcome| feature((self.site, outcome)))
    }
}

/// The standard address that the bits of a slice are. Comparisons ignore references.
pub(crate) fn compared_address(slice: &Slice) -> Option<Address> {
    let mut rest = slice.clone();
    rest.load_address().ok().filter(|_| rest.bit_len() == 0)
}

fn key_pair(key: &Value, other: Slice, signed: bool) -> Option<Operands> {
    match key.view() {
        View::Int(key) => Some(Operands::Numbers(key.clone(), other.peek_int(other.bit_len(), signed).ok()?)),
        View::Slice(key) => Some(Operands::Slices(key.clone(), other)),
        _ => None,
    }
}
