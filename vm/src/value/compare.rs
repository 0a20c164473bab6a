//! Deep equality of values.

use std::collections::HashSet;

use super::{Value, View};

/// Cells compare by hash, slices and builders by content, tuples item by item, and the rest by identity.
/// NaN equals NaN. It takes no recursion, and each pair of tuples is visited once.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let mut pending = Vec::new();
        let mut visited = HashSet::new();
        let mut next = Some((self, other));
        while let Some((left, right)) = next {
            let equal = left.is_identical(right)
                || match (left.view(), right.view()) {
                    (View::Int(a), View::Int(b)) => a == b,
                    (View::Cell(a), View::Cell(b)) => a == b,
                    (View::Slice(a), View::Slice(b)) => a == b,
                    (View::Builder(a), View::Builder(b)) => a == b,
                    (View::Tuple(a), View::Tuple(b)) if a.len() == b.len() => {
                        // A pair that nothing else points to cannot be met again.
                        let unshared = left.is_last_handle() && right.is_last_handle();
                        if unshared || visited.insert((left.identity(), right.identity())) {
                            pending.extend(a.iter().zip(b.iter()));
                        }
                        true
                    }
                    _ => false,
                };
            if !equal {
                return false;
            }
            next = pending.pop();
        }
        true
    }
}

impl Eq for Value {}
