//! Debug marks, which tie a compiler's assembly to lines of its source.

mod align;
pub(super) mod func;
mod tolk;

use std::path::Path;
use std::rc::Rc;

use fift_lang::internal::asm::{Place, SourceMap};
pub(crate) use tolk::TolkMarks;

use super::compile::absolute;

/// The state on each line of the assembly, after `apply` has been told of the marks so far. What the marks within a
/// block do ends with it.
pub(crate) fn states_by_line<S: Clone + Default>(listing: &str, mut apply: impl FnMut(&mut S, usize)) -> Vec<S> {
    let mut state = S::default();
    let mut enclosing = Vec::new();
    let mut by_line = Vec::new();
    for line in listing.lines() {
        let mut previous = "";
        for word in words(line) {
            if word.starts_with("}>") {
                state = enclosing.pop().unwrap_or_default();
            }
            if word.ends_with("<{") {
                enclosing.push(state.clone());
            }
            if is_mark(word)
                && let Ok(id) = previous.parse()
            {
                apply(&mut state, id);
            }
            previous = word;
        }
        by_line.push(state.clone());
    }
    by_line
}

/// For each line of the assembly that has code, the marks between it and the code before it.
pub(crate) fn marks_just_before(listing: &str) -> Vec<Vec<usize>> {
    let mut waiting = Vec::new();
    let mut by_line = Vec::new();
    for line in listing.lines() {
        let mut before = Vec::new();
        match words(line).collect::<Vec<_>>()[..] {
            [] => {}
            [id, word] if is_mark(word) => waiting.extend(id.parse::<usize>()),
            _ => before = std::mem::take(&mut waiting),
        }
        by_line.push(before);
    }
    by_line
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace().take_while(|&word| word != "//")
}

fn is_mark(word: &str) -> bool {
    word == "DEBUGMARK" || word.starts_with("MARK_")
}

/// Moves each place of a map that was recorded from assembly to the one that its line has.
fn relocate(map: &mut SourceMap, by_line: &[Option<&Place>]) {
    map.relocate(|place| by_line.get((place.line as usize).checked_sub(1)?)?.cloned());
}

/// What places call a file that a compiler started in `root` has named.
fn file_name(root: &Path, name: &str) -> Rc<str> {
    absolute(&root.join(name)).to_string_lossy().into()
}
