//! Finds where two values first differ, in time linear in their size.

use std::collections::HashSet;

use fift_lang::value::{as_bytes, as_string, type_name};
use fift_vm::internal::ValueInternals;
use fift_vm::{Slice, Value, View};

use super::records;
use crate::transcript::{Names, describe_stack};

/// How many steps of a long path into tuples or cells are named.
const MAX_STEPS_SHOWN: usize = 12;
const MAX_ELEMENT_WIDTH: usize = 80;

/// Nothing if the values are equal. Otherwise where they differ, which is empty if a look at them is enough.
pub(super) fn first_difference(expected: &Value, actual: &Value, names: &Names) -> Option<String> {
    let mut compared = HashSet::new();
    // The tuples being compared, outermost first, each with the index of its next element.
    let mut open: Vec<(&[Value], &[Value], usize)> = Vec::new();
    let mut pair = Some((expected, actual));
    loop {
        if let Some((expected, actual)) = pair {
            if let Some((left, right)) = expected.as_tuple().zip(actual.as_tuple()) {
                if compared.insert((expected.identity(), actual.identity())) {
                    open.push((left, right, 0));
                }
            } else if let Some(detail) = leaf_difference(expected, actual) {
                if open.is_empty() {
                    return Some(detail);
                }
                if let [_, fields @ ..] = &records::field_differences(expected, actual, names)[..] {
                    return Some(format!("{}: {}", element(&open), fields.join("; ")));
                }
                let [expected, actual] = [expected, actual]
                    .map(|value| describe_stack(std::slice::from_ref(value), 1, MAX_ELEMENT_WIDTH, names));
                let detail = if detail.is_empty() { detail } else { format!("; {detail}") };
                return Some(format!("{}: expected {expected}, found {actual}{detail}", element(&open)));
            }
        }
        let (left, right, next) = open.last_mut()?;
        pair = left.get(*next).zip(right.get(*next));
        *next += 1;
        if pair.is_none() {
            if left.len() != right.len() {
                let lengths = format!("expected a tuple of {}, found one of {}", left.len(), right.len());
                return Some(format!("{}: {lengths}", element(&open)));
            }
            open.pop();
        }
    }
}

fn element(open: &[(&[Value], &[Value], usize)]) -> String {
    format!("first difference at element {}", path(open.iter().map(|(_, _, next)| next - 1)))
}

/// `[1][0]`, with the middle of a long one left out.
fn path(steps: impl ExactSizeIterator<Item = usize>) -> String {
    let (length, half) = (steps.len(), MAX_STEPS_SHOWN / 2);
    let step = |(position, index): (usize, usize)| match position {
        _ if position < half || position + half >= length => Some(format!("[{index}]")),
        _ if position == half => Some(format!("...{} more...", length - MAX_STEPS_SHOWN)),
        _ => None,
    };
    steps.enumerate().filter_map(step).collect()
}

fn leaf_difference(expected: &Value, actual: &Value) -> Option<String> {
    if let Some(are_equal) = records::are_equal(expected, actual) {
        return (!are_equal).then(String::new);
    }
    if expected == actual {
        return None;
    }
    let texts = as_string(expected).zip(as_string(actual)).or(as_bytes(expected).zip(as_bytes(actual)));
    if let Some((left, right)) = texts {
        let same = left.iter().zip(right).take_while(|(left, right)| left == right).count();
        return (left != right).then(|| format!("first difference at byte {same}"));
    }
    Some(match (expected.view(), actual.view()) {
        (View::Cell(left), View::Cell(right)) => tree_difference(left.to_slice(), right.to_slice()),
        (View::Slice(left), View::Slice(right)) => tree_difference(left.clone(), right.clone()),
        (View::Builder(left), View::Builder(right)) => tree_difference(left.to_slice(), right.to_slice()),
        _ if type_name(expected) == type_name(actual) => String::new(),
        _ => format!("the types differ: expected {}, found {}", type_name(expected), type_name(actual)),
    })
}

/// Follows the first reference that differs down to the bit or the length that does.
fn tree_difference(mut expected: Slice, mut actual: Slice) -> String {
    let mut references = Vec::new();
    let (place, detail) = loop {
        let same = expected.common_prefix_len(&actual);
        if same < expected.bit_len().min(actual.bit_len()) {
            let bit = expected.skip(same, 0).and_then(|()| expected.load_bit()).unwrap_or_default();
            break (format!("bit {same}"), format!("expected {}, found {}", u8::from(bit), u8::from(!bit)));
        }
        if expected.bit_len() != actual.bit_len() {
            break (format!("bit {same}"), format!("expected {} bits, found {}", expected.bit_len(), actual.bit_len()));
        }
        if expected.ref_count() != actual.ref_count() {
            break (
                "the references".into(),
                format!("expected {}, found {}", expected.ref_count(), actual.ref_count()),
            );
        }
        let Some(index) = expected.refs().iter().zip(actual.refs()).position(|(left, right)| left != right) else {
            break ("the kind".into(), "one cell is exotic and the other is not".into());
        };
        references.push(index);
        (expected, actual) = (expected.refs()[index].to_slice(), actual.refs()[index].to_slice());
    };
    let within =
        if references.is_empty() { String::new() } else { format!(" of reference {}", path(references.into_iter())) };
    format!("first difference at {place}{within}: {detail}")
}

#[cfg(test)]
mod tests {
    use fift_lang::Interpreter;

    use super::*;

    fn difference(source: &str) -> Option<String> {
        let mut fift = Interpreter::new();
        fift.run_source("pair.fif", source).unwrap();
        first_difference(&fift.stack()[0], &fift.stack()[1], &Names::default())
    }

    #[test]
    fn equal_content_is_equal() {
        for value in ["\"a\"", "B{01}", "x{AB}", "<b 1 8 u, b>", "<b 1 8 u,", "null", "\"a\" `b x{C} triple single"] {
            assert_eq!(difference(&format!("{value} {value}")), None, "{value}");
        }
        assert_eq!(difference("x{B} x{AB} 4 u@+ nip"), None);
    }

    #[test]
    fn names_the_first_difference() {
        for (pair, expected) in [
            ("x{AB} x{AA}", "first difference at bit 7: expected 1, found 0"),
            ("x{AB} x{A}", "first difference at bit 4: expected 8 bits, found 4"),
            (
                "<b x{0} s>c ref, b> <b x{8} s>c ref, b>",
                "first difference at bit 0 of reference [0]: expected 0, found 1",
            ),
            ("1 2 3 pair pair 1 2 4 pair pair", "first difference at element [1][1]: expected 3, found 4"),
            ("1 2 pair 1 single", "first difference at element [1]: expected a tuple of 2, found one of 1"),
            ("\"abc\" \"abd\"", "first difference at byte 2"),
        ] {
            assert_eq!(difference(pair).as_deref(), Some(expected));
        }
    }

    #[test]
    fn tuples_with_many_paths_compare_quickly() {
        let pair =
            |last: &str| difference(&format!("{{ {{ dup pair }} 9000 times }} : grow \"a\" grow \"{last}\" grow"));
        assert_eq!(pair("a"), None);
        assert!(pair("b").unwrap().contains("[0]...8988 more...[0]"));
    }
}
