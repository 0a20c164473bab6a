//! Contracts as their projects declare them: by name, and with the options that they are built with.

mod acton;
mod blueprint;
mod literal;
mod own;
mod tact;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::compile::{self, Choice, Goal, Language, Recipe, absolute};
use super::{Contract, Error, Options, base_name, saved};
use crate::project::config;

/// Where contracts can be declared, for a message.
const PLACES: &str = "[contracts] in fift-test.toml or Acton.toml, tact.config.json, or a Blueprint NAME.compile.ts";
const OTHER_TARGETS: &str = "if it needs other files before it, list them all under [contracts] in fift-test.toml, \
    as in Main = [\"stdlib.fc\", \"main.fc\"]";

struct Declaration {
    /// It has slashes if a `.compile.ts` lies in a subfolder.
    name: String,
    /// The file that declares it.
    file: PathBuf,
    build: Build,
}

enum Build {
    Source(Box<Recipe>),
    /// A second name for a contract that has its own.
    Alias(Box<Recipe>),
    /// A file that needs no compiler.
    Saved(PathBuf),
    Acton(Rc<acton::Project>),
    Blueprint(blueprint::Compilable),
}

type Reader = fn(&Path) -> Result<Vec<Declaration>, Error>;

/// The project files of a folder, in order of precedence. Blueprint's come after these.
const READERS: [(&str, Reader); 3] = [
    (config::FILE_NAME, own::declarations),
    (acton::FILE_NAME, acton::declarations),
    (compile::tact::CONFIG, tact::declarations),
];

/// What each project file in `folder` declares. A file is read only when its turn comes.
fn declared_in(folder: &Path) -> impl Iterator<Item = Result<Vec<Declaration>, Error>> {
    let files = READERS.iter().map(|(name, read)| (folder.join(name), read)).filter(|(file, _)| file.is_file());
    files.map(|(file, read)| read(&file)).chain(std::iter::once_with(|| Ok(blueprint::declarations(folder))))
}

/// `folder` and those above it, up to the top of its repository.
fn folders_around(folder: &Path) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    for folder in absolute(folder).ancestors() {
        folders.push(folder.to_owned());
        if folder.join(".git").exists() {
            break;
        }
    }
    folders
}

/// One name for each contract of the nearest project around `folder`, in order.
pub(crate) fn names_around(folder: &Path) -> Result<BTreeSet<String>, Error> {
    let mut names = BTreeSet::new();
    for folder in folders_around(folder) {
        for declarations in declared_in(&folder) {
            let own = declarations?.into_iter().filter(|declaration| !matches!(declaration.build, Build::Alias(_)));
            names.extend(own.map(|declaration| declaration.name));
        }
        if !names.is_empty() {
            break;
        }
    }
    Ok(names)
}

/// Builds the contract that is declared as `name` in `folder`, above it, or in one of the include paths.
pub(super) fn load_named(name: &str, folder: &Path, options: &Options) -> Result<Contract, Error> {
    let included = options.include_paths.iter().map(|folder| absolute(folder));
    let mut known: Vec<String> = Vec::new();
    for folder in folders_around(folder).into_iter().chain(included) {
        let mut in_subfolders: Vec<Declaration> = Vec::new();
        for declarations in declared_in(&folder) {
            for declaration in declarations? {
                if declaration.name == name {
                    return declaration.load(name, options);
                }
                if !known.contains(&declaration.name) {
                    known.push(declaration.name.clone());
                    in_subfolders.extend(Some(declaration).filter(|it| it.name.ends_with(&format!("/{name}"))));
                }
            }
        }
        match &in_subfolders[..] {
            [] => {}
            [only] => return only.load(name, options),
            several => {
                let names: Vec<&str> = several.iter().map(|declaration| &*declaration.name).collect();
                return Err(Error::without_file(format!("{name:?} could be any of these: {}", names.join(", "))));
            }
        }
    }
    Err(unknown(name, folder, known))
}

fn unknown(name: &str, folder: &Path, mut known: Vec<String>) -> Error {
    let path = folder.join(name);
    if known.is_empty() && path.is_dir() {
        return Error::new(&path, "this is a folder, not a file");
    }
    if known.is_empty() && path.extension().is_some() {
        return Error::new(&path, "no such file");
    }
    if known.is_empty() {
        return Error::new(&path, format_args!("no such file, and no contract is declared in {PLACES}"));
    }
    known.sort();
    let nearest = fift_lang::internal::text::nearest(name, known.iter().map(String::as_str));
    let advice = nearest.map(|nearest| format!("; did you mean {nearest:?}?")).unwrap_or_default();
    let known = known.join(", ");
    Error::new(&path, format_args!("no such file, and no contract of that name{advice}\nthe project declares {known}"))
}

impl Declaration {
    /// Builds the contract, and calls it `name`.
    fn load(&self, name: &str, options: &Options) -> Result<Contract, Error> {
        let mut contract = match &self.build {
            Build::Source(recipe) | Build::Alias(recipe) => compile_in_project(name, (**recipe).clone(), options)?,
            Build::Saved(file) => saved(file, options)?,
            Build::Acton(project) => project.load(&self.name, options)?,
            Build::Blueprint(compilable) => {
                compile::load(name, &compilable.read(options)?, &mut |_| Ok(None), options)?
            }
        };
        contract.name = name.to_owned();
        contract.inputs.push(self.file.clone());
        Ok(contract)
    }

    /// Its recipe, if `source` is the file that stands for it.
    fn recipe_of(&self, source: &Path) -> Option<Recipe> {
        match &self.build {
            Build::Source(recipe) if recipe.main == source => Some((**recipe).clone()),
            Build::Blueprint(compilable) => compilable.recipe_of(source),
            _ => None,
        }
    }
}

/// Builds a source file, with the other targets and the options of the contract that it stands for, if any.
pub(super) fn load_source(
    path: &Path,
    language: Language,
    wanted: Option<String>,
    options: &Options,
) -> Result<Contract, Error> {
    let main = absolute(path);
    let declared = if language == Language::Tact { None } else { declared_recipe(&main) };
    let (mut recipe, declaring_file) = match declared {
        Some((recipe, file)) => (recipe, Some(file)),
        None => (Recipe::new(language, main), None),
    };
    recipe.choice = wanted.map_or(Choice::Obvious, Choice::Exactly);
    let may_lack_targets = language == Language::FunC && declaring_file.is_none();
    let mut contract = match compile_in_project(&base_name(path), recipe, options) {
        Err(error) if may_lack_targets && error.to_string().contains("undefined") => {
            return Err(error.followed_by(OTHER_TARGETS));
        }
        compiled => compiled?,
    };
    contract.inputs.extend(declaring_file);
    Ok(contract)
}

/// Compiles a Tolk source for its types alone. It need not be a contract.
pub(super) fn load_interface(path: &Path, options: &Options) -> Result<Contract, Error> {
    let main = absolute(path);
    let recipe = declared_recipe(&main).map_or_else(|| Recipe::new(Language::Tolk, main), |(recipe, _)| recipe);
    compile_in_project(&base_name(path), Recipe { goal: Goal::Types, ..recipe }, options)
}

/// The first recipe for `source`, and the file that declares it. A project file that cannot be read is passed over,
/// since the source may not need it.
fn declared_recipe(source: &Path) -> Option<(Recipe, PathBuf)> {
    let folders = folders_around(source.parent()?);
    let mut declarations = folders.iter().flat_map(|folder| declared_in(folder)).flatten().flatten();
    declarations.find_map(|declaration| Some((declaration.recipe_of(source)?, declaration.file)))
}

/// A Tolk source gets the mappings and the generated files of the Acton project that it lies in.
fn compile_in_project(name: &str, recipe: Recipe, options: &Options) -> Result<Contract, Error> {
    let folders = folders_around(recipe.main.parent().unwrap_or(&recipe.main));
    let manifest = folders.iter().map(|folder| folder.join(acton::FILE_NAME)).find(|file| file.is_file());
    let alone = |recipe: &Recipe| compile::load(name, recipe, &mut |_| Ok(None), options);
    match manifest.filter(|_| recipe.language == Language::Tolk).map(|file| acton::Project::read(&file)) {
        None => alone(&recipe),
        Some(Ok(project)) => project.load_source(name, recipe, options),
        Some(Err(unreadable)) => alone(&recipe).map_err(|error| error.followed_by(unreadable)),
    }
}
