//! Changes in gas, as text.

use super::GasChange;

/// By how many percent `after` is above `before`; nothing if that was zero.
pub(crate) fn percent(before: u64, after: u64) -> Option<f64> {
    (before != 0).then(|| (after as f64 - before as f64) * 100.0 / before as f64)
}

pub(crate) fn percent_text(before: u64, after: u64) -> String {
    percent(before, after).map_or_else(|| "from 0".to_owned(), |percent| format!("{percent:+.2}%"))
}

/// The changes of one test, a line each.
pub(crate) fn lines(changes: &[GasChange]) -> String {
    let line = |GasChange { call, before, after }: &GasChange| {
        format!("{call}: gas {before} -> {after} ({})\n", percent_text(*before, *after))
    };
    changes.iter().map(line).collect()
}
