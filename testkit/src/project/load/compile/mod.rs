//! Compiling FunC, Tolk and Tact sources with the compiler that the user has installed.

mod cache;
mod compiler;
pub(super) mod npm;
pub(super) mod process;
mod recipe;
mod sources;
pub(super) mod tact;

use std::fs;
use std::path::{Path, PathBuf};

use super::{Contract, Error, Options, Origin, built, has_extension};
use compiler::Compiler;
pub(super) use compiler::without_backtrace;
pub(super) use recipe::{Choice, Goal, Recipe};
pub(super) use sources::{Generate, Sources, absolute, while_none_is_read};

/// A language that we can have compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    FunC,
    Tolk,
    Tact,
}

impl Language {
    pub(super) fn of(path: &Path) -> Option<Self> {
        let languages = [Self::FunC, Self::Tolk, Self::Tact];
        languages.into_iter().find(|language| has_extension(path, language.extensions()))
    }

    /// The extensions of its sources, the usual one first.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::FunC => &["fc", "func"],
            Self::Tolk => &["tolk"],
            Self::Tact => &["tact"],
        }
    }

    fn npm_package(self) -> &'static str {
        match self {
            Self::FunC => "@ton-community/func-js",
            Self::Tolk => "@ton/tolk-js",
            Self::Tact => "@tact-lang/compiler",
        }
    }

    /// Whether the compiler that `source` would get is the npm package, which gives source lines.
    pub(super) fn has_npm_compiler(self, source: &Path) -> bool {
        Compiler::find(self, source).is_ok_and(|compiler| compiler.is_driven())
    }
}

/// Whether the file has this name, in any style of writing it.
fn is_named_after(file: &Path, contract: &str) -> bool {
    is_same_name(&file.file_stem().unwrap_or_default().to_string_lossy(), contract)
}

fn is_same_name(first: &str, second: &str) -> bool {
    let letters = |name: &str| name.replace(['_', '-'], "").to_lowercase();
    letters(first) == letters(second)
}

/// Splits `file.tact:Name` into the file and the name.
pub(crate) fn split_contract_name(path: &Path) -> (PathBuf, Option<String>) {
    match path.file_name().and_then(|name| name.to_str()?.rsplit_once(':')) {
        Some((file, name)) if Language::of(Path::new(file)) == Some(Language::Tact) => {
            (path.with_file_name(file), Some(name.to_owned()))
        }
        _ => (path.to_owned(), None),
    }
}

/// Compiles the contract called `name`, unless the cache has the output for the same sources, options and compiler,
/// and loads the result.
pub(super) fn load(
    name: &str,
    recipe: &Recipe,
    generate: &mut Generate<'_>,
    options: &Options,
) -> Result<Contract, Error> {
    let failed = |cause: String| Error::new(&recipe.main, cause);
    let mut sources = Sources::gather(recipe, generate)?;
    let compiler = Compiler::of(recipe).map_err(failed)?;
    if recipe.language == Language::Tact {
        tact::configure(recipe, &mut sources)?;
    }
    let entry = output_of(name, recipe, &sources, &compiler, options)?;

    let (output, built_name) = match compiler.output() {
        Some(file) => (entry.folder.join(file), name.rsplit('/').next().unwrap_or(name).to_owned()),
        None => tact::package(&entry.folder, &recipe.main, &recipe.choice)?,
    };
    let origin = Origin {
        path: recipe.main.clone(),
        root: sources.root.clone(),
        compiled: true,
        contract: Some(built_name).filter(|name| !is_named_after(&recipe.main, name)),
    };
    let mut contract = built(&output, &origin, options)?;
    // Snapshots hold the name that a source had when tolk-js gave no ABI: that of its file.
    if contract.name == compiler::OUTPUT_NAME || compiler.is_driven() {
        contract.name = name.to_owned();
    }
    if !contract.has_source_lines {
        contract.why_no_lines.get_or_insert_with(|| compiler.why_no_lines());
    }
    for (path, text) in &recipe.texts {
        contract.source_map.embed(&path.to_string_lossy(), text);
    }
    contract.inputs = sources.paths;
    Ok(contract)
}

fn output_of(
    name: &str,
    recipe: &Recipe,
    sources: &Sources,
    compiler: &Compiler,
    options: &Options,
) -> Result<cache::Entry, Error> {
    let failed = |cause: String| Error::new(&recipe.main, cause);
    let arguments = compiler.arguments(recipe, sources).map_err(failed)?;
    let call = arguments.iter().cloned().chain([compiler.identity(&options.builds)]);
    let key = cache::key(call.map(String::into_bytes).chain(sources.identity()));

    let shelf = cache::Shelf::of(&recipe.main, options.cache_dir.as_deref()).map_err(failed)?;
    if !options.may_compile && !shelf.has(&key) {
        return Err(Error::uncompiled(&recipe.main));
    }
    let failures = &options.builds.failures;
    let compile = |work: &Path| {
        if let Some(failure) = failures.get(key.clone()) {
            return Err(failure);
        }
        // The compiler sees only copies of what the key covers, so a cached result can never be stale.
        sources.copy_to(work).map_err(|error| format!("cannot copy the sources to {}: {error}", work.display()))?;
        fs::create_dir(work.join(cache::OUTPUT)).map_err(|error| error.to_string())?;
        let compiled = compiler.run(&arguments, work, &sources.root, name, options);
        compiled.map_err(|failure| failures.get_or_insert_with(key.clone(), || failure))
    };
    shelf.get_or_build(&key, compile).map_err(failed)
}
