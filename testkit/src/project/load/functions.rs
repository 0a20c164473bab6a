//! Finds a compiled function by the name that its source gives it.

use std::collections::HashSet;

use fift_vm::method_id;

use super::Contract;
use super::abi::items;
use super::compile::Language;

/// What Tact puts before the names of free functions and of a contract's own.
const TACT_PREFIXES: [&str; 2] = ["$global_", "$_fun_"];

impl Contract {
    /// The id under which the code holds the function `name`; nothing if no function is known by that name. Fails for
    /// one that the source has and the code lacks.
    pub(crate) fn function_id(&self, name: &str) -> Result<Option<i32>, String> {
        let usual_id = method_id(name);
        if self.names.methods.contains_key(&usual_id) {
            return Ok(Some(usual_id));
        }
        let absent = self.absent_functions.iter().find(|absent| stands_for(&absent.name, name));
        let inlined = || Err(format!("`{name}` was inlined into its callers"));
        // Tact 1.6 builds the dictionary of methods anew, and then only the listing tells anything.
        if self.source_map.methods(&self.code).next().is_none() {
            return if absent.is_some_and(|absent| absent.is_inlined) { inlined() } else { Ok(None) };
        }
        if let Some((&id, _)) = self.names.methods.iter().find(|(_, procedure)| stands_for(procedure, name)) {
            return Ok(Some(id));
        }
        // Tolk inlines most functions before it writes assembly.
        let is_in_symbols = items(&self.symbol_types["functions"]).any(|function| function["name"] == name);
        if absent.map_or(is_in_symbols, |absent| absent.is_inlined) {
            return inlined();
        }
        if absent.is_some() || self.has_tolk_function(name) {
            let or_inlined = if absent.is_none() && self.symbol_types.is_null() { ", or was inlined" } else { "" };
            return Err(format!("`{name}` was left out of the code since nothing calls it{or_inlined}"));
        }
        Ok(None)
    }

    /// Tolk's output says nothing of a function that is never called.
    fn has_tolk_function(&self, name: &str) -> bool {
        let sources = self.inputs.iter().filter(|file| Language::of(file) == Some(Language::Tolk));
        let mut texts = sources.filter_map(|file| fift_lang::internal::text::read(file).ok());
        texts.any(|text| text.contains(&format!("fun {name}(")))
    }
}

/// A function of the source that has no procedure in the code.
#[derive(Clone)]
pub(crate) struct AbsentFunction {
    name: String,
    is_inlined: bool,
}

/// The procedures that the assembly declares and the code lacks.
pub(super) fn absent_functions(listing: &str, contract: &Contract) -> Vec<AbsentFunction> {
    let present: HashSet<&str> = contract.source_map.methods(&contract.code).map(|(_, name)| name).collect();
    let inlined: HashSet<&str> = listing.lines().filter_map(inlined_on).collect();
    let mut absent = Vec::new();
    let declared = listing.lines().filter_map(|line| line.trim_start().strip_prefix("DECLPROC "));
    for procedure in declared.filter_map(|rest| rest.split_whitespace().next()) {
        let name = procedure.trim_end_matches("()");
        if !present.contains(name) {
            absent.push(AbsentFunction { name: name.to_owned(), is_inlined: inlined.contains(procedure) });
        }
    }
    absent
}

fn inlined_on(line: &str) -> Option<&str> {
    line.split_once(" INLINECALLDICT")?.0.split_whitespace().next_back()
}

fn stands_for(procedure: &str, name: &str) -> bool {
    let prefix = procedure.strip_suffix(name);
    prefix.is_some_and(|prefix| prefix.is_empty() || TACT_PREFIXES.iter().any(|tact| prefix.ends_with(tact)))
}
