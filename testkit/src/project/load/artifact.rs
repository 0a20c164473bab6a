//! The JSON files that compilers and build tools save.

use std::path::{Path, PathBuf};

use fift_lang::internal::text;
use fift_vm::boc;
use serde_json::Value as Json;

use super::compile::absolute;
use super::marks::{TolkMarks, func};
use super::{Contract, Error, Options, Origin, abi, assembly, bag, has_extension, saved_state};

/// Where func-js, tolk-js, Acton, Blueprint and Tact put the code.
const CODE_FIELDS: &[&str] = &["codeBoc", "codeBoc64", "code_boc64", "hex", "code"];
/// Where Tact and Tolk put the ABI, as an object or as JSON in a string.
const ABI_FIELDS: &[&str] = &["abi", "abiJson"];
/// What can follow a backslash in JSON, besides another.
const ESCAPED: [char; 8] = ['"', '/', 'b', 'f', 'n', 'r', 't', 'u'];

/// The file's text, if it is meant as JSON. A bag of cells is not, whatever the file is called.
pub(super) fn json_text(path: &Path, bytes: &[u8]) -> Option<String> {
    let text = (!boc::has_magic(bytes)).then(|| text::decode_lossy(bytes))?;
    let start = text.trim_start();
    let is_named_so = has_extension(path, &["json", "pkg"]) && !bag::is_text_form(start);
    (start.starts_with(['{', '[']) || is_named_so).then_some(text)
}

pub(super) fn parse(path: &Path, text: &str) -> Result<Json, Error> {
    let repaired = |error| serde_json::from_str(&without_stray_backslashes(text)).map_err(|_| error);
    serde_json::from_str(text).or_else(repaired).map_err(|error: serde_json::Error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let culprit = line.get(error.column().saturating_sub(1)..).and_then(text::confusable);
        let hint = match culprit {
            _ if text.trim().is_empty() => "; the file is empty".to_owned(),
            _ if error.is_eof() => "; the file may be cut off".to_owned(),
            _ if line.starts_with("<<<<<<<") => "; it has merge-conflict marks".to_owned(),
            _ if line.trim_start().starts_with("//") => "; JSON has no comments".to_owned(),
            _ if line.starts_with("```") => "; remove the Markdown fence around it".to_owned(),
            Some((0, what)) => format!(": found {what}"),
            _ => String::new(),
        };
        Error::new(path, format_args!("invalid JSON: {error}{hint}"))
    })
}

/// In double-byte code pages such as Shift JIS, a character in a source's comment can end with a backslash's byte.
fn without_stray_backslashes(text: &str) -> String {
    let mut repaired = String::with_capacity(text.len());
    for (index, part) in text.split('\\').enumerate() {
        let is_stray = repaired.ends_with(|last: char| !last.is_ascii()) && !part.starts_with(ESCAPED);
        repaired.extend([if index == 0 || is_stray { "" } else { "\\" }, part]);
    }
    repaired
}

pub(super) fn load(path: &Path, text: &str, origin: &Origin, options: &Options) -> Result<Contract, Error> {
    let json = parse(path, text)?;
    let in_reply = saved_state::contract_in_reply(&json, path, options.limits.cells);
    if let Some(contract) = in_reply.map_err(|cause| Error::new(path, cause))? {
        return Ok(contract);
    }
    let Some((field, code)) = CODE_FIELDS.iter().find_map(|&field| Some((field, json[field].as_str()?))) else {
        return Err(Error::new(path, explain_missing_code(&json)));
    };
    let code = bag::single_root(code.as_bytes(), options.limits.cells)
        .map_err(|cause| Error::new(path, format_args!("field `{field}`: {cause}")))?;
    let mut contract = Contract::new(code, path);

    for field in ABI_FIELDS {
        abi::add(&nested(path, &json, field)?, &mut contract);
    }
    abi::add_symbol_types(nested(path, &json, "symbolTypesJson")?, &mut contract);
    if json["compiler"]["name"] == "tact" {
        contract.tact_init = json["init"].clone();
        contract.tact_version = json["compiler"]["version"].as_str().map(str::to_owned);
    }

    if let Some(listing) = json["fiftCode"].as_str() {
        assembly::add_listing(listing, origin, options, &mut contract)?;
        let marks = nested(path, &json, "debugMarksJson")?;
        TolkMarks::apply(marks, listing, &json["sourcesSnapshot"], &origin.root, &mut contract);
        func::apply(&json["debugInfo"], listing, json["markedFiftCode"].as_str(), &origin.root, &mut contract);
        contract.why_no_lines = json["whyNoLines"].as_str().filter(|_| !contract.has_source_lines).map(str::to_owned);
        contract.source = main_source(path, &json);
    }
    Ok(contract)
}

/// The file that the compiler read first, if it is still there. Its name starts at the artifact's folder or above.
fn main_source(path: &Path, json: &Json) -> Option<PathBuf> {
    // func-js lists the files from the last to the first.
    let first = json["sourcesSnapshot"].get(0).or_else(|| abi::items(&json["sources"]).last())?;
    let name = first["filename"].as_str()?;
    absolute(path).ancestors().skip(1).map(|folder| folder.join(name)).find(|source| source.is_file())
}

/// A field that holds JSON either directly or in a string.
fn nested(path: &Path, json: &Json, field: &str) -> Result<Json, Error> {
    match &json[field] {
        Json::String(text) if !text.is_empty() => serde_json::from_str(text)
            .map_err(|error| Error::new(path, format_args!("field `{field}` holds invalid JSON: {error}"))),
        other => Ok(other.clone()),
    }
}

fn explain_missing_code(json: &Json) -> String {
    if let (Some("error"), Some(message)) = (json["status"].as_str(), json["message"].as_str()) {
        return format!("it records a failed compilation:\n{}", message.trim_end());
    }
    let fields = CODE_FIELDS.iter().map(|field| format!("`{field}`")).collect::<Vec<_>>().join(", ");
    let hint = if abi::is_abi(json) { ". It is an ABI: load the .pkg or .boc file beside it" } else { "" };
    format!("this JSON has no code in it: looked for a string in the fields {fields}{hint}")
}
