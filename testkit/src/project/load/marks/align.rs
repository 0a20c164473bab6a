//! Matches FunC's ordinary assembly with that of a build with debug marks.
//!
//! A mark keeps the optimizer from joining the stack moves on its two sides, so the two builds often differ in code.
//! If they differ in nothing else, every other instruction has exactly one counterpart.

use super::{is_mark, words};

/// Instructions that only rearrange the stack.
const STACK_MOVES: &[&str] = &[
    "-ROLL", "-ROT", "2DROP", "2DUP", "2OVER", "2SWAP", "BLKDROP", "BLKDROP2", "BLKPUSH", "BLKSWAP", "DROP", "DUP",
    "NIP", "NOP", "OVER", "POP", "PU2XC", "PUSH", "PUSH2", "PUSH3", "PUXC", "PUXC2", "PUXCPU", "REVERSE", "ROLL",
    "ROT", "SWAP", "TUCK", "XC2PU", "XCHG", "XCHG2", "XCHG3", "XCPU", "XCPU2", "XCPUXC",
];
/// What a build with marks writes, and what an ordinary one writes for the same.
const SPELLINGS: [(&str, &str); 3] = [("CONT:<{", "<{"), ("}>", "}>CONT"), ("}END>cd", "}END>c")];

/// A line that does more than move values, with the stack moves since the previous such line.
struct Anchor<'a> {
    words: Vec<&'a str>,
    line: usize,
    moves: Vec<usize>,
}

/// For each line of `ordinary`, the index of the line of `marked` that comes from the same statement. Nothing unless
/// the two do the same things in the same order.
pub(super) fn counterparts(ordinary: &str, marked: &str) -> Option<Vec<usize>> {
    let marked_anchors = anchors(marked);
    let mut remaining = &marked_anchors[..];
    let mut by_line = Vec::new();
    for anchor in anchors(ordinary) {
        while !anchor.is_same(remaining.first()?) {
            remaining = after_empty_condition(remaining)?;
        }
        let (counterpart, rest) = remaining.split_first()?;
        remaining = rest;

        by_line.resize(anchor.line + 1, counterpart.line);
        for (index, &line) in anchor.moves.iter().enumerate() {
            let alike = counterpart.moves.get(index).or(counterpart.moves.last());
            by_line[line] = alike.copied().unwrap_or(counterpart.line.saturating_sub(1));
        }
    }
    remaining.is_empty().then_some(by_line)
}

fn anchors(listing: &str) -> Vec<Anchor<'_>> {
    let mut anchors = Vec::new();
    let mut moves = Vec::new();
    for (line, text) in listing.lines().enumerate() {
        let words: Vec<&str> = words(text).collect();
        match words[..] {
            [] => {}
            [_, last] if is_mark(last) => {}
            [ref operands @ .., last] if STACK_MOVES.contains(&last) && operands.iter().all(is_stack_operand) => {
                moves.push(line);
            }
            _ => anchors.push(Anchor { words, line, moves: std::mem::take(&mut moves) }),
        }
    }
    anchors
}

/// Such as `3`, `s1`, `s(-1)` or the two words of `17 s()`. A control register is none.
fn is_stack_operand(word: &&str) -> bool {
    word.chars().all(|character| character.is_ascii_digit() || "s(-)".contains(character))
}

/// An ordinary build has only a `DROP` for a condition whose block holds nothing but marks.
fn after_empty_condition<'a, 'b>(anchors: &'a [Anchor<'b>]) -> Option<&'a [Anchor<'b>]> {
    let [start, end, rest @ ..] = anchors else { return None };
    let is_empty = matches!(start.words[..], ["IF:<{" | "IFNOT:<{"]) && end.words == ["}>"] && end.moves.is_empty();
    is_empty.then_some(rest)
}

impl Anchor<'_> {
    fn is_same(&self, marked: &Self) -> bool {
        let is_respelt =
            |&(with_marks, without): &(&str, &str)| marked.words == [with_marks] && self.words == [without];
        self.words == marked.words || SPELLINGS.iter().any(is_respelt)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn aligned(ordinary: &str, marked: &str) -> Option<Vec<usize>> {
        counterparts(&ordinary.replace("; ", "\n"), &marked.replace("; ", "\n"))
    }

    #[test]
    fn builds_that_differ_only_in_stack_moves_have_counterparts() {
        let marked = "1 DEBUGMARK; ADD; s2 POP; 2 DEBUGMARK; SWAP; 7 THROWIF; 3 DEBUGMARK; }END>cd";
        assert_eq!(aligned("ADD; 1 2 BLKDROP2; 7 THROWIF; DROP; }END>c", marked), Some(vec![1, 2, 5, 6, 7]));
        assert_eq!(aligned("<{; INC; }>CONT", "CONT:<{; 1 DEBUGMARK; INC; }>"), Some(vec![0, 2, 3]));
        assert_eq!(aligned("LESS; DROP; INC", "LESS; IF:<{; 1 DEBUGMARK; }>; INC"), Some(vec![0, 3, 4]));
    }

    #[test]
    fn any_other_difference_gives_none() {
        for marked in ["ADD; 8 THROWIF", "7 THROWIF; ADD", "ADD", "ADD; 7 THROWIF; INC", "ADD; c4 POP; 7 THROWIF"] {
            assert_eq!(aligned("ADD; 7 THROWIF", marked), None, "{marked}");
        }
    }
}
