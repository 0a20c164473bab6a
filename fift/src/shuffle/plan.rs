//! Finding stack words that turn one arrangement of values into another.

/// One stack word. Depths count from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StackWord {
    Push(usize),
    Pop(usize),
    /// The lesser depth comes first.
    Exchange(usize, usize),
    /// Pushes the value with this number, which the stack does not hold.
    Literal(usize),
    /// A word that does the work of two others.
    Pair(&'static str, &'static [StackWord]),
}

use StackWord::{Exchange, Literal, Pair, Pop, Push};

/// What two words in a row are replaced by, if it has the same effect.
const SHORTCUTS: &[StackWord] = &[
    Pair("rot", &[Exchange(1, 2), Exchange(0, 1)]),
    Pair("-rot", &[Exchange(0, 1), Exchange(1, 2)]),
    Pair("tuck", &[Exchange(0, 1), Push(1)]),
    Pair("2swap", &[Exchange(1, 3), Exchange(0, 2)]),
    Pair("2dup", &[Push(1), Push(1)]),
    Pair("2over", &[Push(3), Push(3)]),
    Pair("2drop", &[Pop(0), Pop(0)]),
];
/// No shortcut reaches deeper.
const SHORTCUT_DEPTH: usize = 4;

impl StackWord {
    /// Runs the word, unless the stack is too shallow.
    pub fn apply<T: Clone>(self, stack: &mut Vec<T>, literal: &impl Fn(usize) -> T) -> Option<()> {
        let size = stack.len();
        let at = |depth: usize| size.checked_sub(depth + 1);
        match self {
            Push(depth) => stack.push(stack[at(depth)?].clone()),
            Pop(depth) => _ = stack.swap_remove(at(depth)?),
            Exchange(upper, lower) => stack.swap(at(upper)?, at(lower)?),
            Literal(number) => stack.push(literal(number)),
            Pair(_, words) => words.iter().try_for_each(|word| word.apply(stack, literal))?,
        }
        Some(())
    }
}

/// The words from a stack of the values `0..inputs` to `wanted`, where greater numbers stand for literals.
///
/// The result is built from the bottom up, and a value that is no longer needed is dropped as soon as it is on top.
pub(super) fn plan(inputs: usize, wanted: &[usize]) -> Vec<StackWord> {
    let mut stack: Vec<usize> = (0..inputs).collect();
    let mut words = Vec::new();
    let mut done = 0;
    while let [next, later @ ..] = &wanted[done..] {
        let depth = |index: usize| stack.len() - 1 - index;
        let word = match stack.iter().rposition(|value| value == next) {
            _ if stack[done..].last().is_some_and(|top| !wanted[done..].contains(top)) => Pop(0),
            _ if stack.get(done) == Some(next) => {
                done += 1;
                continue;
            }
            None => Literal(*next),
            Some(found) if found < done => Push(depth(found)),
            Some(found) if depth(found) == 0 && !later.contains(&stack[done]) => Pop(depth(done)),
            Some(found) => Exchange(depth(found), depth(done)),
        };
        word.apply(&mut stack, &|number| number);
        words.push(word);
    }
    words.extend(std::iter::repeat_n(Pop(0), stack.len() - done));
    shorten(&words)
}

fn shorten(words: &[StackWord]) -> Vec<StackWord> {
    let effect = |words: &[StackWord]| {
        let mut stack: Vec<_> = (0..SHORTCUT_DEPTH).map(Some).collect();
        for word in words {
            word.apply(&mut stack, &|_| None)?;
        }
        Some(stack)
    };
    let mut shorter: Vec<StackWord> = Vec::new();
    for &word in words {
        let both = shorter.last().and_then(|&last| effect(&[last, word]));
        let shortcut = SHORTCUTS.iter().find(|&&shortcut| effect(&[shortcut]) == both);
        shorter.truncate(shorter.len() - usize::from(shortcut.is_some()));
        shorter.push(*shortcut.unwrap_or(&word));
    }
    shorter
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_small_arrangement_is_reached() {
        const INPUTS: usize = 4;
        const VALUES: usize = INPUTS + 1;
        for length in 0..=5 {
            for choice in 0..VALUES.pow(length) {
                let wanted: Vec<_> = (0..length).map(|place| choice / VALUES.pow(place) % VALUES).collect();
                let mut stack: Vec<_> = (0..INPUTS).collect();
                plan(INPUTS, &wanted).iter().for_each(|word| word.apply(&mut stack, &|number| number).unwrap());
                assert_eq!(stack, wanted);
            }
        }
    }
}
