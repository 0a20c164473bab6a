//! Tolk's debug marks and symbol types.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use fift_lang::internal::asm::{Place, SourceMap};
use serde_json::Value as Json;

use super::{file_name, relocate, states_by_line};
use crate::project::load::Contract;
use crate::project::load::abi::items;

/// Kinds of mark whose range is where the following instructions come from.
const LOCATING_KINDS: &[&str] = &["loc", "scope_start", "enter_fun"];

/// All that it takes to follow the variables of a running contract.
pub(crate) struct TolkMarks {
    /// As JSON text, which takes far less memory.
    marks: String,
    /// The symbol types of the same build, whose numbers the marks use.
    pub symbols: Json,
    /// The compiler's assembly, which the marks stand in.
    pub listing: String,
    /// The line of that assembly for each instruction.
    pub assembly: SourceMap,
}

impl TolkMarks {
    /// Moves the contract's places, which were recorded from `listing`, to the Tolk source, and keeps the marks.
    /// `snapshot` has the sources that an artifact carries, so that reports need not find the files.
    pub(in crate::project::load) fn apply(
        marks: Json,
        listing: &str,
        snapshot: &Json,
        root: &Path,
        contract: &mut Contract,
    ) {
        let Json::Array(marks) = marks else { return };
        let places = places(&marks, &contract.symbol_types, root);
        if places.iter().all(Option::is_none) || contract.source_map.is_empty() {
            return;
        }
        let assembly = contract.source_map.clone();
        relocate(&mut contract.source_map, &places_by_line(&marks, &places, listing));
        for source in items(snapshot) {
            if let (Some(name), Some(text)) = (source["filename"].as_str(), source["contents"].as_str()) {
                contract.source_map.embed(&file_name(root, name), text);
            }
        }
        contract.has_source_lines = true;
        let symbols = contract.symbol_types.clone();
        contract.tolk_marks = Some(Rc::new(Self {
            marks: Json::Array(marks).to_string(),
            symbols,
            listing: listing.to_owned(),
            assembly,
        }));
    }

    /// By number.
    pub(crate) fn marks(&self) -> Vec<Json> {
        serde_json::from_str(&self.marks).unwrap_or_default()
    }

    /// Whether a file among the symbol types is the user's, and not the standard library's.
    pub(crate) fn is_users_file(file: &Json) -> bool {
        file["file_name"].as_str().is_some_and(|name| !name.starts_with("@stdlib") && !name.contains("tolk-stdlib"))
    }
}

/// The place that each mark moves to. The standard library has none, so code inlined from there is credited to the
/// user's line that called it.
fn places(marks: &[Json], symbols: &Json, root: &Path) -> Vec<Option<Place>> {
    let files: HashMap<u64, Rc<str>> = items(&symbols["files"])
        .filter(|file| TolkMarks::is_users_file(file))
        .filter_map(|file| Some((file["file_id"].as_u64()?, file_name(root, file["file_name"].as_str()?))))
        .collect();
    let functions: Vec<_> = items(&symbols["functions"])
        .filter_map(|function| {
            let lines = file_and_line(&function["ident_loc"])?..=file_and_line(&function["end_loc"])?;
            Some((lines, Rc::<str>::from(function["name"].as_str()?)))
        })
        .collect();
    let place = |mark: &Json| {
        LOCATING_KINDS.iter().find(|&&kind| mark["kind"] == kind)?;
        let at @ (file, line) = file_and_line(&mark["range"])?;
        let procedure = functions.iter().find(|(lines, _)| lines.contains(&at)).map(|(_, name)| name.clone());
        Some(Place::new(files.get(&file)?.clone(), line.try_into().ok()?, procedure))
    };
    marks.iter().map(place).collect()
}

/// Where the marks have led, and where each enclosing function was entered from.
#[derive(Clone, Default)]
struct Position<'a> {
    place: Option<&'a Place>,
    calls: Vec<Option<&'a Place>>,
}

fn places_by_line<'a>(marks: &[Json], places: &'a [Option<Place>], listing: &str) -> Vec<Option<&'a Place>> {
    let positions = states_by_line(listing, |position: &mut Position<'a>, id| {
        let Some(mark) = marks.get(id) else { return };
        position.place = places[id].as_ref().or(position.place);
        if mark["kind"] == "enter_fun" && mark["is_inlined"] == true {
            position.calls.push(position.place);
        } else if mark["kind"] == "leave_fun" {
            position.place = position.calls.pop().unwrap_or(position.place);
        }
    });
    positions.into_iter().map(|position| position.place).collect()
}

/// The start of a range, which Tolk writes as `[file, line, column, last line, last column]`.
fn file_and_line(range: &Json) -> Option<(u64, u64)> {
    Some((range[0].as_u64()?, range[1].as_u64()?))
}
