//! Holds testkit's modules to their layers: each may use only those below it.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up.
const LAYERS: [&str; 10] =
    ["support", "guidance", "project", "transcript", "snapshot", "words", "runner", "tools", "report", "cli"];

fn sources_below(folder: &Path) -> Vec<PathBuf> {
    let mut sources = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            sources.extend(sources_below(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources.push(path);
        }
    }
    sources
}

/// The items of the crate's root that `source` names. It is a module that lies `depth` below that root.
fn root_items_used(source: &str, depth: usize) -> Vec<&str> {
    // A module of tests, at the end of its file, lies one deeper.
    let (code, tests) = source.split_once("\nmod tests {").unwrap_or((source, ""));
    let mut used = Vec::new();
    for (text, depth) in [(code, depth), (tests, depth + 1)] {
        for root in ["crate::".to_owned(), "super::".repeat(depth)] {
            for (start, _) in text.match_indices(&root) {
                used.extend(first_segments(&text[start + root.len()..]));
            }
        }
    }
    used
}

/// The first name of a path, or of each path in a list such as `{a::b, c}`.
fn first_segments(path: &str) -> Vec<&str> {
    let Some(list) = path.strip_prefix('{') else {
        return path.split(|c: char| !c.is_alphanumeric() && c != '_').take(1).collect();
    };
    let mut segments = first_segments(list.trim_start());
    let mut nesting = 0;
    for (index, c) in list.char_indices() {
        match c {
            '{' => nesting += 1,
            '}' if nesting == 0 => break,
            '}' => nesting -= 1,
            ',' if nesting == 0 => segments.extend(first_segments(list[index + 1..].trim_start())),
            _ => {}
        }
    }
    segments.retain(|segment| !segment.is_empty());
    segments
}

#[test]
fn no_layer_uses_a_higher_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut breaches = Vec::new();
    for path in sources_below(&root) {
        let relative = path.strip_prefix(&root).unwrap();
        let top = relative.iter().next().unwrap().to_str().unwrap();
        if matches!(top, "bin" | "lib.rs") {
            continue;
        }
        let level = LAYERS.iter().position(|&layer| layer == top).unwrap_or_else(|| panic!("{top} is in no layer"));
        let depth = relative.iter().count() - usize::from(relative.ends_with("mod.rs"));
        for used in root_items_used(&fs::read_to_string(&path).unwrap(), depth) {
            if !LAYERS[..=level].contains(&used) {
                breaches.push(format!("{} uses {used}", relative.display()));
            }
        }
    }
    assert_eq!(breaches, [""; 0]);
}

#[test]
fn every_way_to_reach_the_root_is_seen() {
    let source = "use crate::{a::{x, y}, b};\nuse super::own;\nfn f() { crate::c::g(); super::super::d::h() }";
    assert_eq!(root_items_used(source, 2), ["a", "b", "c", "d"]);
}
