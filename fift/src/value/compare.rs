//! Fift's three kinds of sameness.

use fift_vm::internal::ValueInternals;
use fift_vm::{Value, View};
use rustc_hash::FxHashSet;

use super::{Atom, as_string};
use crate::Block;

/// `eq?`: the same object.
pub(crate) fn are_identical(a: &Value, b: &Value) -> bool {
    a.is_identical(b) || a.as_host::<Block>().zip(b.as_host()).is_some_and(|(a, b)| a.is(b))
}

/// `eqv?`: equal nulls, integers, strings or atoms. No other values are equivalent, even to themselves.
pub(crate) fn are_equivalent(a: &Value, b: &Value) -> bool {
    match a.view() {
        View::Null => b.is_null(),
        View::Int(a) => Some(a) == b.as_int(),
        View::Host(object) if object.is::<Atom>() => a.is_identical(b),
        _ => as_string(a).is_some_and(|a| Some(a) == as_string(b)),
    }
}

/// `equal?`: tuples of the same shape with equivalent leaves. It takes linear time however they share parts.
pub(crate) fn are_equal(a: &Value, b: &Value) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        match a.as_tuple().zip(b.as_tuple()) {
            Some((left, right)) if left.len() != right.len() => return false,
            Some((left, right)) if seen.insert((a.identity(), b.identity())) => {
                pending.extend(left.iter().zip(right.iter()));
            }
            None if !are_equivalent(a, b) => return false,
            _ => {}
        }
    }
    true
}
