//! Tact's project file and its packages.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::cache::OUTPUT;
use super::{Choice, Recipe, Sources, absolute, is_named_after, is_same_name};
use crate::project::load::abi::items;
use crate::project::load::{Error, artifact, read_text};

/// The name of Tact's project file, both the user's and the one that we write for the compiler.
pub(in crate::project::load) const CONFIG: &str = "tact.config.json";
/// Tact starts the name of each output with the project's.
const PROJECT: &str = "tact";

/// One entry of `projects` in a project file.
pub(in crate::project::load) struct Project {
    pub name: String,
    pub source: PathBuf,
    pub options: Json,
}

pub(in crate::project::load) fn read_projects(file: &Path) -> Result<Vec<Project>, Error> {
    let config = artifact::parse(file, &read_text(file)?)?;
    let project = |entry: &Json| {
        Some(Project {
            name: entry["name"].as_str().unwrap_or_default().to_owned(),
            source: absolute(&file.with_file_name(entry["path"].as_str()?)),
            options: entry.get("options").cloned().unwrap_or_else(|| json!({})),
        })
    };
    Ok(items(&config["projects"]).filter_map(project).collect())
}

/// Adds a project file, with the options that the user's own gives this source: they change the code.
pub(super) fn configure(recipe: &Recipe, sources: &mut Sources) -> Result<(), Error> {
    let mut options = recipe.tact_options.clone();
    let mut files = recipe.main.ancestors().map(|folder| folder.join(CONFIG));
    if options.is_none()
        && let Some(file) = files.find(|file| file.is_file())
    {
        let own = read_projects(&file)?.into_iter().find(|project| project.source == recipe.main);
        options = own.map(|project| project.options);
        sources.paths.push(file);
    }
    let options = options.unwrap_or_else(|| json!({ "external": true }));
    let path = sources.argument(&recipe.main);
    let project = json!({ "name": PROJECT, "path": path, "output": OUTPUT, "options": options });
    sources.add(CONFIG, json!({ "projects": [project] }).to_string());
    Ok(())
}

/// The package of the chosen contract, and that contract's name.
pub(super) fn package(output: &Path, source: &Path, choice: &Choice) -> Result<(PathBuf, String), Error> {
    let files = fs::read_dir(output).map_err(|error| Error::unreadable(output, &error))?;
    let contract = |file: &str| Some(file.strip_prefix(PROJECT)?.strip_prefix('_')?.strip_suffix(".pkg")?.to_owned());
    let mut names: Vec<String> = files.flatten().filter_map(|file| contract(file.file_name().to_str()?)).collect();
    names.sort();

    let chosen = match choice {
        _ if names.is_empty() => return Err(Error::new(source, "it declares no contract")),
        Choice::Exactly(wanted) => names.iter().find(|name| *name == wanted),
        Choice::Preferably(wanted) => obvious_one(&names, Some(wanted), source),
        Choice::Obvious => obvious_one(&names, None, source),
    };
    chosen.map(|name| (output.join(format!("{PROJECT}_{name}.pkg")), name.clone())).ok_or_else(|| {
        let file = source.file_name().unwrap_or_default().display();
        Error::new(
            source,
            format_args!("choose one of its contracts ({}), as in \"{file}:{}\"", names.join(", "), names[0]),
        )
    })
}

/// The only contract, the one named like `preferred`, or the one named like the source.
pub(in crate::project::load) fn obvious_one<'a>(
    contracts: &'a [String],
    preferred: Option<&str>,
    source: &Path,
) -> Option<&'a String> {
    if let [only] = contracts {
        return Some(only);
    }
    let as_preferred = preferred.and_then(|name| contracts.iter().find(|contract| is_same_name(contract, name)));
    as_preferred.or_else(|| contracts.iter().find(|contract| is_named_after(source, contract)))
}
