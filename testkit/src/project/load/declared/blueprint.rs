//! Blueprint's `NAME.compile.ts`.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ignore::WalkBuilder;
use serde_json::{Value as Json, json};

use super::{Build, Declaration, literal};
use crate::project::builds::Evaluated;
use crate::project::load::abi::items;
use crate::project::load::compile::{
    Choice, Goal, Language, Recipe, Sources, absolute, npm, process, while_none_is_read, without_backtrace,
};
use crate::project::load::{Error, Options, artifact, read_text};

const SUFFIX: &str = ".compile.ts";
const CONFIG: &str = "blueprint.config.ts";
/// Its name today, and its first one.
const PACKAGES: [&str; 2] = ["@ton/blueprint", "@ton-community/blueprint"];
const DRIVER: &str = include_str!("../compile/drivers/blueprint.cjs");

/// Held from the start of one file's hook until its sources are read, so that no other hook comes between.
static EVALUATING: Mutex<()> = Mutex::new(());

/// One `.compile.ts`.
#[derive(Clone)]
pub(super) struct Compilable {
    file: PathBuf,
    project_folder: PathBuf,
    /// Its path below `wrappers` or `compilables`, without the suffix.
    name: String,
}

pub(super) fn declarations(folder: &Path) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    for subfolder in subfolders(folder).map(|name| folder.join(name)).iter().filter(|folder| folder.is_dir()) {
        let walk = WalkBuilder::new(subfolder).standard_filters(false).sort_by_file_name(Ord::cmp).build();
        for file in walk.flatten().map(ignore::DirEntry::into_path) {
            let parts: Vec<_> = file.iter().skip(subfolder.iter().count()).map(|part| part.to_string_lossy()).collect();
            if let Some(name) = parts.join("/").strip_suffix(SUFFIX) {
                let compilable = Compilable { file: file.clone(), project_folder: folder.into(), name: name.into() };
                declarations.push(Declaration { name: name.to_owned(), file, build: Build::Blueprint(compilable) });
            }
        }
    }
    declarations
}

/// The package of the Blueprint that a project has. The nearest wins, under either name.
fn installed_for(project_folder: &Path) -> Option<PathBuf> {
    let is_in = |folder: &Path, name: &str| folder.join(npm::MODULES).join(name).is_dir();
    let name = project_folder.ancestors().find_map(|folder| PACKAGES.into_iter().find(|name| is_in(folder, name)))?;
    npm::resolve(name, project_folder)
}

/// The one that Blueprint reads comes first.
fn subfolders(folder: &Path) -> [&'static str; 2] {
    let config = fs::read_to_string(folder.join(CONFIG)).unwrap_or_default().replace(' ', "");
    let is_separate = config.lines().any(|line| !line.starts_with("//") && line.contains("separateCompilables:true"));
    if is_separate { ["compilables", "wrappers"] } else { ["wrappers", "compilables"] }
}

impl Compilable {
    /// Reads the file, or has the project's Blueprint run it if it is more than a literal.
    pub(super) fn read(&self, options: &Options) -> Result<Recipe, Error> {
        let recipe = match literal::exported_settings(&read_text(&self.file)?) {
            Ok(settings) => self.recipe(&settings),
            Err(line) => {
                let evaluated = self.evaluated(line, options)?;
                let recipe = self.recipe(&evaluated.settings);
                recipe.map(|recipe| Recipe { already_read: evaluated.files.clone(), ..recipe })
            }
        };
        recipe.map_err(|cause| Error::new(&self.file, cause))
    }

    /// Its recipe, if the file is a literal that compiles `source`.
    pub(super) fn recipe_of(&self, source: &Path) -> Option<Recipe> {
        let text = read_text(&self.file).ok()?;
        // Finding the sources may take a search of the project.
        if !text.contains(source.file_name()?.to_str()?) {
            return None;
        }
        self.recipe(&literal::exported_settings(&text).ok()?).ok().filter(|recipe| recipe.main == source)
    }

    fn evaluated(&self, line: usize, options: &Options) -> Result<Arc<Evaluated>, Error> {
        let Some(blueprint) = installed_for(&self.project_folder) else {
            let cause = format!(
                "line {line} is more than a literal, so the file must be run by Blueprint, which is not installed\n\
                 run `npm install`, or declare the contract under [contracts] in fift-test.toml"
            );
            return Err(Error::new(&self.file, cause));
        };
        let evaluated = &options.builds.evaluated;
        if !options.may_compile && evaluated.get(self.file.clone()).is_none() {
            return Err(Error::uncompiled(&self.file));
        }
        let settings = evaluated.get_or_insert_with(self.file.clone(), || self.evaluate(&blueprint, options));
        settings.map_err(|cause| Error::new(&self.file, format_args!("Blueprint {cause}")))
    }

    fn evaluate(&self, blueprint: &Path, options: &Options) -> Result<Arc<Evaluated>, String> {
        let _alone = EVALUATING.lock().unwrap_or_else(PoisonError::into_inner);
        let settings = self.run(blueprint, options)?;
        // Whatever fails here fails again in the build, which reports it.
        let sources = self.recipe(&settings).ok().and_then(|recipe| Sources::gather(&recipe, &mut |_| Ok(None)).ok());
        let texts = sources.iter().flat_map(Sources::texts);
        let files = texts.map(|(path, bytes)| (path.to_owned(), bytes.to_vec())).collect();
        Ok(Arc::new(Evaluated { settings, files }))
    }

    /// Gives the settings that the file exports.
    fn run(&self, blueprint: &Path, options: &Options) -> Result<Json, String> {
        let cannot_run = |error: std::io::Error| format!("cannot be run: {error}");
        let work = tempfile::tempdir().map_err(cannot_run)?;
        let driver = work.path().join("blueprint.cjs");
        let output = work.path().join("settings.json");
        fs::write(&driver, DRIVER).map_err(cannot_run)?;

        let mut command = npm::node(&driver)?;
        command.args([blueprint, &self.file, &output]).current_dir(&self.project_folder);
        let ended = while_none_is_read(|| process::run(&mut command, &self.name, options.compile_time))?;
        match fs::read_to_string(&output) {
            Ok(text) if ended.status.success() => artifact::parse(&output, &text).map_err(|error| error.to_string()),
            _ => Err(format!("failed to run it ({})\n{}", ended.status, without_backtrace(&ended.printed))),
        }
    }

    fn recipe(&self, settings: &Json) -> Result<Recipe, String> {
        let (language, key) = match settings["lang"].as_str().unwrap_or("func") {
            "func" => (Language::FunC, "targets"),
            "tolk" => (Language::Tolk, "entrypoint"),
            "tact" => (Language::Tact, "target"),
            other => return Err(format!("`lang` is {other:?}, and not \"func\", \"tolk\" or \"tact\"")),
        };
        let texts = given_texts(&settings["sources"]);
        let targets: Vec<&str> = match &settings[key] {
            Json::String(target) => vec![target],
            Json::Null if settings["sources"].is_array() => texts.iter().map(|(name, _)| *name).collect(),
            list => items(list).filter_map(Json::as_str).collect(),
        };
        let Some((main, preceding)) = targets.split_last() else { return Err(format!("`{key}` names no source")) };
        let start = if texts.is_empty() { self.folder_with(&targets)? } else { self.project_folder.clone() };
        let path = |name: &str| absolute(&start.join(name));

        let mut recipe = Recipe::new(language, path(main));
        recipe.preceding = preceding.iter().map(|name| path(name)).collect();
        recipe.texts = texts.iter().map(|(name, text)| (path(name), (*text).to_owned())).collect();
        recipe.optimization = match language {
            // func-js takes 0 for its default.
            Language::FunC => settings["optLevel"].as_u64().filter(|&level| level > 0),
            _ => settings["optimizationLevel"].as_u64(),
        };
        recipe.experimental = settings["experimentalOptions"].as_str().filter(|it| !it.is_empty()).map(str::to_owned);
        recipe.tact_options = Some(settings.get("options").cloned().unwrap_or_else(|| json!({})));
        recipe.choice = Choice::Preferably(self.name.rsplit('/').next().unwrap_or_default().to_owned());
        recipe.project_folder = Some(start);
        recipe.tool_package = installed_for(&self.project_folder);
        if language == Language::FunC && settings["debugInfo"] == true {
            recipe.goal = Goal::MarkedCode;
        }
        Ok(recipe)
    }

    /// Where the targets start from. For Blueprint that is the project's folder. A project that groups its contracts
    /// may give `wrappers/a/X.compile.ts` a script that starts from another folder called `a`.
    fn folder_with(&self, targets: &[&str]) -> Result<PathBuf, String> {
        let lacking = |folder: &Path| targets.iter().find(|target| !folder.join(target).is_file());
        let Some(missing) = lacking(&self.project_folder) else { return Ok(self.project_folder.clone()) };
        let mut found = Vec::new();
        if let Some((group, _)) = self.name.rsplit_once('/') {
            let walk = WalkBuilder::new(&self.project_folder).filter_entry(|it| it.file_name() != npm::MODULES).build();
            let folders = walk.flatten().map(ignore::DirEntry::into_path).filter(|folder| folder.ends_with(group));
            found.extend(folders.filter(|folder| lacking(folder).is_none()));
            found.sort();
        }
        match &found[..] {
            [] => Err(format!(
                "it names {missing}, which is not in {}\nif a script or a submodule of the project provides it, get it first",
                self.project_folder.display()
            )),
            [only] => Ok(only.clone()),
            [first, second, ..] => Err(format!("{missing} could be in {} or {}", first.display(), second.display())),
        }
    }
}

/// FunC's `sources` as names and texts, from a list or a map.
fn given_texts(sources: &Json) -> Vec<(&str, &str)> {
    let listed = items(sources).filter_map(|entry| Some((entry["filename"].as_str()?, entry["content"].as_str()?)));
    let mapped = sources.as_object().into_iter().flatten();
    listed.chain(mapped.filter_map(|(name, text)| Some((name.as_str(), text.as_str()?)))).collect()
}
