//! The `debugInfo` of func-js, which has a location for each `DEBUGMARK` in the assembly.

use std::path::Path;

use fift_lang::internal::asm::Place;
use serde_json::Value as Json;

use super::{align, file_name, relocate, states_by_line};
use crate::project::load::Contract;
use crate::project::load::abi::items;

/// Moves the contract's places, which were recorded from `listing`, to the FunC source. The marks stand in
/// `marked`, if that is another build's assembly.
pub(in crate::project::load) fn apply(
    debug_info: &Json,
    listing: &str,
    marked: Option<&str>,
    root: &Path,
    contract: &mut Contract,
) {
    let places: Vec<Option<Place>> = items(&debug_info["locations"]).map(|it| statement(it, root)).collect();
    if places.is_empty() || contract.source_map.is_empty() {
        return;
    }
    let mut by_line = states_by_line(marked.unwrap_or(listing), |current: &mut Option<&Place>, mark| {
        *current = places.get(mark).and_then(Option::as_ref).or(*current);
    });
    // What sorts a function's arguments comes before its first mark.
    for index in (1..by_line.len()).rev() {
        by_line[index - 1] = by_line[index - 1].or(by_line[index]);
    }
    if let Some(marked) = marked {
        let Some(counterparts) = align::counterparts(listing, marked) else { return };
        by_line = counterparts.into_iter().map(|line| by_line[line]).collect();
    }
    relocate(&mut contract.source_map, &by_line);
    contract.has_source_lines = true;
}

/// Only the start of a statement lists the variables. Other marks stand at braces, which are not lines of code.
fn statement(location: &Json, root: &Path) -> Option<Place> {
    location.get("vars")?;
    let file = file_name(root, location["file"].as_str()?);
    let line = location["line"].as_u64()?.try_into().ok()?;
    Some(Place::new(file, line, location["func"].as_str().map(Into::into)))
}
