//! Tolk's debug marks, which tie the compiler's assembly to lines of its source.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use fift_lang::internal::asm::{Place, SourceMap};
use serde_json::Value as Json;

use super::abi::items;

/// Kinds of mark whose range is where the following instructions come from.
const LOCATING_KINDS: &[&str] = &["loc", "scope_start", "enter_fun"];
/// Code inlined from here is credited to the user's line that called it.
const STANDARD_LIBRARY: &str = "@stdlib";

/// The source place that each mark stands for.
pub(super) struct Marks {
    places: HashMap<u64, Place>,
    /// Files as the compiler names them, and as places do.
    files: HashMap<u64, (String, Rc<str>)>,
}

impl Marks {
    pub(super) fn new(marks: &Json, symbols: &Json, root: &Path) -> Self {
        let files: HashMap<u64, (String, Rc<str>)> = items(&symbols["files"])
            .filter_map(|file| Some((file["file_id"].as_u64()?, file["file_name"].as_str()?)))
            .filter(|(_, name)| !name.starts_with(STANDARD_LIBRARY) && !name.contains("tolk-stdlib"))
            .map(|(id, name)| (id, (name.to_owned(), Rc::from(root.join(name).to_string_lossy()))))
            .collect();
        let functions: Vec<_> = items(&symbols["functions"])
            .filter_map(|function| {
                let lines = file_and_line(&function["ident_loc"])?..=file_and_line(&function["end_loc"])?;
                Some((lines, Rc::<str>::from(function["name"].as_str()?)))
            })
            .collect();
        let places = items(marks)
            .filter(|mark| LOCATING_KINDS.iter().any(|&kind| mark["kind"] == kind))
            .filter_map(|mark| {
                let at @ (file, line) = file_and_line(&mark["range"])?;
                let procedure = functions.iter().find(|(lines, _)| lines.contains(&at)).map(|(_, name)| name.clone());
                let place = Place::new(files.get(&file)?.1.clone(), line.try_into().ok()?, procedure);
                Some((mark["mark_id"].as_u64()?, place))
            })
            .collect();
        Self { places, files }
    }

    /// Moves the places of a map that was recorded from `listing` to the Tolk source.
    pub(super) fn apply(&self, listing: &str, map: &mut SourceMap) {
        if !self.places.is_empty() {
            let by_line = self.places_by_line(listing);
            map.relocate(|place| by_line.get((place.line as usize).checked_sub(1)?)?.cloned());
        }
    }

    /// Keeps the sources that an artifact carries, so that reports need not find the files.
    pub(super) fn embed_sources(&self, snapshot: &Json, map: &mut SourceMap) {
        for (name, shown) in self.files.values() {
            let source = items(snapshot).find(|source| source["filename"] == name.as_str());
            if let Some(text) = source.and_then(|source| source["contents"].as_str()) {
                map.embed(shown, text);
            }
        }
    }

    /// The mark in force on each line of the assembly. Marks within a block end with it.
    fn places_by_line(&self, listing: &str) -> Vec<Option<&Place>> {
        let mut current = None;
        let mut enclosing = Vec::new();
        let mut by_line = Vec::new();
        for line in listing.lines() {
            let mut previous = "";
            for word in line.split_whitespace().take_while(|&word| word != "//") {
                if word.starts_with("}>") {
                    current = enclosing.pop().flatten();
                }
                if word.ends_with("<{") {
                    enclosing.push(current);
                }
                if word.starts_with("MARK_") {
                    current = previous.parse().ok().and_then(|id| self.places.get(&id)).or(current);
                }
                previous = word;
            }
            by_line.push(current);
        }
        by_line
    }
}

/// The start of a range, which Tolk writes as `[file, line, column, last line, last column]`.
fn file_and_line(range: &Json) -> Option<(u64, u64)> {
    Some((range[0].as_u64()?, range[1].as_u64()?))
}
