//! Tact's project file and its packages.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Sources;
use super::cache::OUTPUT;
use super::sources::normalize;
use crate::project::load::abi::items;
use crate::project::load::{Error, artifact, read_text};

/// The name of Tact's project file, both the user's and the one that we write for the compiler.
pub(super) const CONFIG: &str = "tact.config.json";
/// Tact starts the name of each output with the project's.
const PROJECT: &str = "tact";

/// Adds a project file, with the options that the user's own gives this source: they change the code.
pub(super) fn configure(sources: &mut Sources) -> Result<(), Error> {
    let main = sources.root.join(&sources.main);
    let mut options = json!({ "external": true });
    if let Some(folder) = main.ancestors().find(|folder| folder.join(CONFIG).is_file()) {
        let file = folder.join(CONFIG);
        let config = artifact::parse(&file, &read_text(&file)?)?;
        let is_main = |path: &str| normalize(&folder.join(path)) == main;
        if let Some(project) = items(&config["projects"]).find(|project| project["path"].as_str().is_some_and(is_main))
        {
            options = project.get("options").cloned().unwrap_or_else(|| json!({}));
        }
        sources.paths.push(file);
    }
    let project = json!({ "name": PROJECT, "path": sources.main_argument(), "output": OUTPUT, "options": options });
    sources.add(CONFIG, json!({ "projects": [project] }).to_string());
    Ok(())
}

/// The package of the wanted contract: the one named, the only one, or the one named like the source.
pub(super) fn package(output: &Path, source: &Path, wanted: Option<&str>) -> Result<PathBuf, Error> {
    let files = fs::read_dir(output).map_err(|error| Error::unreadable(output, &error))?;
    let contract = |file: &str| Some(file.strip_prefix(PROJECT)?.strip_prefix('_')?.strip_suffix(".pkg")?.to_owned());
    let mut names: Vec<String> = files.flatten().filter_map(|file| contract(file.file_name().to_str()?)).collect();
    names.sort();

    let stem = source.file_stem().unwrap_or_default().to_string_lossy().replace(['_', '-'], "");
    let chosen = match (wanted, &names[..]) {
        (_, []) => return Err(Error::new(source, "it declares no contract")),
        (Some(wanted), _) => names.iter().find(|name| *name == wanted),
        (None, [only]) => Some(only),
        (None, _) => names.iter().find(|name| name.replace('_', "").eq_ignore_ascii_case(&stem)),
    };
    chosen.map(|name| output.join(format!("{PROJECT}_{name}.pkg"))).ok_or_else(|| {
        let file = source.file_name().unwrap_or_default().display();
        Error::new(
            source,
            format_args!("choose one of its contracts ({}), as in \"{file}:{}\"", names.join(", "), names[0]),
        )
    })
}
