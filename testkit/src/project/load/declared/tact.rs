//! The projects of a tact.config.json, and the contracts in them.

use std::path::{Path, PathBuf};

use super::{Build, Declaration};
use crate::project::load::Error;
use crate::project::load::compile::{Choice, Language, Recipe, Sources, tact};

/// Every contract by its own name, and by its project's where that stands for one contract.
pub(super) fn declarations(file: &Path) -> Result<Vec<Declaration>, Error> {
    let mut by_project = Vec::new();
    let mut own = Vec::new();
    let mut imported = Vec::new();
    for project in tact::read_projects(file)? {
        let mut recipe = Recipe::new(Language::Tact, project.source);
        recipe.project_folder = file.parent().map(Path::to_owned);
        recipe.tact_options = Some(project.options);
        let choosing = |choice: Choice| Box::new(Recipe { choice, ..recipe.clone() });
        let declaration = |name: &str, build: Build| Declaration { name: name.to_owned(), file: file.into(), build };

        let found = contracts_in(&recipe);
        let contracts: Vec<String> = found.iter().map(|(name, _)| name.clone()).collect();
        let obvious = choosing(Choice::Preferably(project.name.clone()));
        if contracts.is_empty() {
            by_project.push(declaration(&project.name, Build::Source(obvious)));
        } else if tact::obvious_one(&contracts, Some(&project.name), &recipe.main).is_some() {
            by_project.push(declaration(&project.name, Build::Alias(obvious)));
        }
        for (name, source) in found {
            let list = if source == recipe.main { &mut own } else { &mut imported };
            list.push(declaration(&name, Build::Source(choosing(Choice::Exactly(name.clone())))));
        }
    }
    // A contract that several projects hold is built with the options of the one that is about it.
    Ok([by_project, own, imported].into_iter().flatten().collect())
}

/// The names that follow `contract` at the start of a line, each with its file. What cannot be read is for the compiler
/// to report.
fn contracts_in(recipe: &Recipe) -> Vec<(String, PathBuf)> {
    let Ok(sources) = Sources::gather(recipe, &mut |_| Ok(None)) else { return Vec::new() };
    let mut names = Vec::new();
    for (file, bytes) in sources.texts().filter(|(path, _)| Language::of(path) == Some(Language::Tact)) {
        for line in without_block_comments(&String::from_utf8_lossy(bytes)).lines() {
            if let Some(rest) = line.trim_start().strip_prefix("contract ") {
                let name = rest.trim_start().split(|next: char| !next.is_alphanumeric() && next != '_').next();
                names.extend(name.filter(|name| !name.is_empty()).map(|name| (name.to_owned(), file.to_owned())));
            }
        }
    }
    names
}

fn without_block_comments(text: &str) -> String {
    let mut parts = text.split("/*");
    let first = parts.next().unwrap_or_default();
    parts.fold(first.to_owned(), |kept, part| kept + part.split_once("*/").map_or(part, |(_, after)| after))
}
