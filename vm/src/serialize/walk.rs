//! Visiting nested values from the inside out, without recursion, and each shared one once.

use std::collections::HashMap;

use crate::value::continuation::Node;
use crate::{Continuation, Value, View};

/// The values directly inside `value`. Those of an envelope are its stack, its eight registers, and what follows it.
fn parts(value: &Value) -> Vec<&Value> {
    let node = match value.view() {
        View::Tuple(tuple) => return tuple.iter().collect(),
        View::Continuation(continuation) => continuation.node(),
        _ => None,
    };
    let inner: &[&Continuation] = match node {
        None => &[],
        Some(Node::Envelope { data, next }) => {
            return data.stack.iter().chain(&data.saved).chain([next.as_value()]).collect();
        }
        Some(Node::Repeat { body, after, .. } | Node::Until { body, after }) => &[body, after],
        Some(Node::Again { body: next } | Node::PushInt { next, .. } | Node::Keep { next, .. }) => &[next],
        Some(Node::While { condition, body, after, .. }) => &[condition, body, after],
    };
    inner.iter().map(|&continuation| continuation.as_value()).collect()
}

/// Reduces each of `values` with `combine`, which gets a value and the results for its parts.
pub(super) fn fold<T: Clone, E>(
    values: &[Value],
    mut combine: impl FnMut(&Value, &[T]) -> Result<T, E>,
) -> Result<Vec<T>, E> {
    let mut known: HashMap<usize, T> = HashMap::new();
    let mut results: Vec<T> = Vec::new();
    // Values to enter, or to leave with this many results for their parts.
    let mut pending: Vec<_> = values.iter().rev().map(|value| (value, None)).collect();
    while let Some((value, part_count)) = pending.pop() {
        let result = if let Some(count) = part_count {
            let start = results.len() - count;
            let result = combine(value, &results[start..])?;
            results.truncate(start);
            known.insert(value.identity(), result.clone());
            result
        } else if let parts @ [_, ..] = &parts(value)[..] {
            let Some(result) = known.get(&value.identity()) else {
                pending.push((value, Some(parts.len())));
                pending.extend(parts.iter().rev().map(|&part| (part, None)));
                continue;
            };
            result.clone()
        } else {
            combine(value, &[])?
        };
        results.push(result);
    }
    Ok(results)
}
