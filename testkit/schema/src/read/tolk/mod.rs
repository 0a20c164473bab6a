//! Tolk's ABI, and its symbol types. Both hold a table of types, which everything else points into.

mod literal;
mod table;

use std::rc::Rc;

use serde_json::Value as Json;

use super::json::{items, name};
use crate::model::{Constructor, Contents, Declaration, Schema, Shape, Tag};
use crate::{Error, Result};
use table::Table;

/// The key that only the table of Tolk 1.4 and later has.
const TABLE_KEY: &str = "unique_types";

impl Schema {
    /// Reads what Tolk says of a contract. Either may be null.
    ///
    /// The ABI is empty where the source has no `contract` declaration. The symbol types then still give every struct
    /// and function that the code uses, though no defaults.
    pub fn from_tolk(name: &str, abi: &Json, symbols: &Json) -> Result<Self> {
        let mut contents = Contents { name: name.into(), ..Contents::default() };
        if !abi[TABLE_KEY].is_null() {
            read_abi(abi, &mut contents)?;
        } else if !abi["declarations"].is_null() {
            return Err(Error::new(format!("this Tolk ABI has no \"{TABLE_KEY}\""))
                .with_help("build it with Tolk 1.4 or later"));
        }
        if !symbols[TABLE_KEY].is_null() {
            read_symbols(symbols, &mut contents)?;
        }
        Ok(contents.into())
    }
}

fn read_abi(abi: &Json, contents: &mut Contents) -> Result<()> {
    let mut table = Table::read(abi, contents)?;
    for declaration in table.named(contents, |_| true)? {
        add_new(contents, declaration);
    }
    let mut bodies = |key: &str| -> Result<Vec<Rc<Constructor>>> {
        let mut constructors = Vec::new();
        for message in items(abi, key)? {
            constructors
                .extend(table.constructors(contents, message, "body_ty_idx").map_err(|error| error.within(key))?);
        }
        Ok(constructors)
    };
    let internal = bodies("incoming_messages")?;
    let external = bodies("incoming_external")?;
    contents.internal = internal;
    contents.external = external;
    for key in ["storage_ty_idx", "storage_at_deployment_ty_idx"] {
        if !abi["storage"][key].is_null() {
            let constructors = table.constructors(contents, &abi["storage"], key)?;
            contents.storage.extend(constructors);
        }
    }
    for method in items(abi, "get_methods")? {
        add_method(&mut table, contents, method, "parameters")?;
    }
    Ok(())
}

fn read_symbols(symbols: &Json, contents: &mut Contents) -> Result<()> {
    let is_library = |file: &&Json| file["file_name"].as_str().is_some_and(|name| name.starts_with("@stdlib"));
    let library_files: Vec<&Json> =
        items(symbols, "files")?.iter().filter(is_library).map(|file| &file["file_id"]).collect();
    let is_users = |item: &Json| !library_files.contains(&&item["ident_loc"][0]);

    let mut table = Table::read(symbols, contents)?;
    let declarations = table.named(contents, is_users)?;
    let functions = items(symbols, "functions")?;
    if contents.storage.is_empty() {
        contents.storage = guess_storage(&declarations, functions);
    }
    for declaration in declarations {
        add_new(contents, declaration);
    }
    // Symbols do not mark get-methods, so any plain function may be one.
    if contents.methods.is_empty() {
        let is_plain = |function: &&Json| function["name"].as_str().is_some_and(|name| !name.contains(['.', '<']));
        for function in functions.iter().filter(|function| is_users(function)).filter(is_plain) {
            add_method(&mut table, contents, function, "params")?;
        }
    }
    Ok(())
}

/// The structs without a tag that have a `load` or `save` method, and then those that are named like storage.
fn guess_storage(declarations: &[Rc<Declaration>], functions: &[Json]) -> Vec<Rc<Constructor>> {
    let has_method = |owner: &str| {
        let methods = functions.iter().filter_map(|function| function["name"].as_str()?.strip_prefix(owner));
        methods.into_iter().any(|method| [".load", ".save"].contains(&method))
    };
    let structs = declarations.iter().flat_map(|declaration| &declaration.constructors);
    let mut candidates: Vec<_> = structs.filter(|found| found.tag == Tag::NONE).cloned().collect();
    candidates
        .retain(|found| has_method(&found.name) || found.name.contains("Storage") || found.name.ends_with("State"));
    candidates.sort_by_key(|found| !has_method(&found.name));
    candidates
}

/// The ABI is read first, and knows more than the symbols do about a type that both have.
fn add_new(contents: &mut Contents, declaration: Rc<Declaration>) {
    if contents.names.contains_key(&declaration.name) {
        return;
    }
    for constructor in declaration.constructors.iter().filter(|constructor| constructor.name == declaration.name) {
        contents.add_op(constructor);
    }
    contents.add_name(declaration);
}

fn add_method(table: &mut Table, contents: &mut Contents, method: &Json, parameters_key: &str) -> Result<()> {
    let name = name(method, "name")?;
    let within = |error: Error| error.within(&name);
    let parameters: Result<_> =
        items(method, parameters_key)?.iter().map(|parameter| table.field(parameter, None)).collect();
    let arguments = Constructor::flat(Rc::clone(&name), Tag::NONE, parameters.map_err(within)?);
    let results = match table.shape_at(method, "return_ty_idx").map_err(within)? {
        // A function that returns nothing leaves nothing, where a null is one entry.
        Shape::Nothing if table.is_void(method, "return_ty_idx") => Shape::Tensor(Rc::default()),
        shape => shape,
    };
    contents.add_method(arguments, Rc::new(Constructor::around(Rc::clone(&name), results)), true);
    Ok(())
}
