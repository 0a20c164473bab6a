//! Compiling FunC, Tolk and Tact sources with the compiler that the user has installed.

mod cache;
mod compiler;
mod sources;
mod tact;

use std::fs;
use std::path::{Path, PathBuf};

use super::{Contract, Error, Options, Origin, base_name, built, has_extension};
use compiler::Compiler;
use sources::Sources;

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

/// Compiles a source, unless the cache has the output for the same sources and compiler, and loads the result.
pub(super) fn load(
    path: &Path,
    language: Language,
    wanted: Option<&str>,
    options: &Options,
) -> Result<Contract, Error> {
    let mut sources = Sources::gather(path)?;
    let compiler =
        Compiler::find(language, &sources.root.join(&sources.main)).map_err(|cause| Error::new(path, cause))?;
    if language == Language::Tact {
        tact::configure(&mut sources)?;
    }

    let key = cache::key(compiler.identity().into_iter().chain(sources.identity()));
    let entry = cache::get_or_build(options.cache_dir.as_deref(), &sources.root.join(&sources.main), &key, |work| {
        // The compiler sees only copies of what the key covers, so a cached result can never be stale.
        sources.copy_to(work).map_err(|error| format!("cannot copy the sources to {}: {error}", work.display()))?;
        fs::create_dir(work.join(cache::OUTPUT)).map_err(|error| error.to_string())?;
        compiler.run(work, &sources)
    })
    .map_err(|cause| Error::new(path, cause))?;

    let output = match compiler.output() {
        Some(name) => entry.folder.join(name),
        None => tact::package(&entry.folder, path, wanted)?,
    };
    let origin = Origin { path: path.to_owned(), root: sources.root.clone(), compiled: true };
    let mut contract = built(&output, &origin, options)?;
    if contract.name == compiler::OUTPUT_NAME {
        contract.name = base_name(path);
    }
    contract.inputs = sources.paths;
    Ok(contract)
}
