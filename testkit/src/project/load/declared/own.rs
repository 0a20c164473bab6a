//! `[contracts]` in fift-test.toml.

use std::path::Path;

use super::{Build, Declaration};
use crate::project::config::{ContractSettings, Settings};
use crate::project::load::Error;
use crate::project::load::compile::{Choice, Language, Recipe, absolute, split_contract_name};

pub(super) fn declarations(file: &Path) -> Result<Vec<Declaration>, Error> {
    let settings = Settings::read(file).map_err(|error| Error::without_file(error.to_string()))?;
    let declaration = |(name, contract): (&String, &ContractSettings)| {
        let build = build(name, contract, file).map_err(|cause| Error::new(file, format_args!("{name} {cause}")))?;
        Ok(Declaration { name: name.clone(), file: file.to_owned(), build })
    };
    settings.contracts.iter().map(declaration).collect()
}

fn build(name: &str, contract: &ContractSettings, file: &Path) -> Result<Build, &'static str> {
    let path = |relative: &Path| absolute(&file.with_file_name(relative));
    let (main, preceding) = contract.sources.split_last().ok_or("has no source")?;
    let (main, wanted) = split_contract_name(&path(main));
    let language = Language::of(&main);
    if !preceding.is_empty() && language != Some(Language::FunC) {
        return Err("has several sources, which only FunC takes");
    }
    let Some(language) = language else { return Ok(Build::Saved(main)) };

    let mut recipe = Recipe::new(language, main);
    recipe.preceding = preceding.iter().map(|source| path(source)).collect();
    recipe.project_folder = file.parent().map(Path::to_owned);
    recipe.optimization = contract.optimization;
    recipe.choice = wanted.map_or_else(|| Choice::Preferably(name.to_owned()), Choice::Exactly);
    for (prefix, folder) in &contract.import_mappings {
        recipe.add_mapping(prefix, path(folder));
    }
    Ok(Build::Source(Box::new(recipe)))
}
