//! The targets of a build with all that they include.

use std::collections::BTreeMap;
use std::path::{self, Component, Path, PathBuf};
use std::sync::{PoisonError, RwLock};
use std::{fs, io};

use super::{Language, Recipe};
use crate::project::load::{Error, bag};

/// The words that come before the quoted name of another file.
const DIRECTIVES: &[&str] = &["#include", "import"];

/// Held for writing while a project's own script runs. Those of several contracts often write one and the same file.
static PROJECT_FILES: RwLock<()> = RwLock::new(());

/// Runs a script that may rewrite sources, so that no build sees one half written.
pub(in crate::project::load) fn while_none_is_read<T>(script: impl FnOnce() -> T) -> T {
    let _writing = PROJECT_FILES.write().unwrap_or_else(PoisonError::into_inner);
    script()
}

/// Gives the text of a file that the project's own tool would generate at this path, if it is one.
pub(in crate::project::load) type Generate<'a> = dyn FnMut(&Path) -> Result<Option<String>, Error> + 'a;

/// The files of one compilation.
pub(in crate::project::load) struct Sources {
    /// The deepest folder that holds them all.
    pub(super) root: PathBuf,
    /// Every file that was read from disk, the one that stands for the contract first.
    pub(super) paths: Vec<PathBuf>,
    /// The mappings that an import uses.
    pub(super) mappings: BTreeMap<String, PathBuf>,
    files: BTreeMap<PathBuf, Vec<u8>>,
}

impl Sources {
    /// Reads the targets and, transitively, the files that they name. The compiler reports those that are missing.
    pub fn gather(recipe: &Recipe, generate: &mut Generate<'_>) -> Result<Self, Error> {
        let mut sources =
            Self { root: PathBuf::new(), paths: Vec::new(), mappings: BTreeMap::new(), files: BTreeMap::new() };
        // The copy must have every folder that a path passes through.
        let mut folders: Vec<PathBuf> = recipe.project_folder.iter().cloned().collect();
        let mut pending: Vec<PathBuf> = recipe.targets().map(Path::to_owned).collect();
        while let Some(file) = pending.pop() {
            if sources.files.contains_key(&file) {
                continue;
            }
            let bytes = if let Some(text) = recipe.texts.get(&file) {
                text.clone().into_bytes()
            } else if let Some(text) = generate(&file)? {
                text.into_bytes()
            } else if let Some(bytes) = read(&file, recipe)? {
                sources.paths.push(file.clone());
                bytes
            } else {
                continue;
            };
            let folder = file.parent().unwrap_or(&file);
            let extension = Language::of(&file).unwrap_or(recipe.language).extensions()[0];
            for name in included_names(&String::from_utf8_lossy(&bytes)) {
                let (start, rest) = sources.start_of(name, folder, recipe);
                let climb: PathBuf = Path::new(rest).iter().take_while(|part| *part == ".." || *part == ".").collect();
                folders.push(normalize(&start.join(climb)));
                pending.push(normalize(&start.join(rest)));
                pending.push(normalize(&start.join(format!("{rest}.{extension}"))));
            }
            folders.push(folder.to_owned());
            sources.files.insert(file, bytes);
        }
        let holds_all = |root: &&Path| folders.iter().all(|folder| folder.starts_with(root));
        let root = recipe.main.ancestors().find(holds_all);
        sources.root = root.ok_or_else(|| Error::new(&recipe.main, "it includes a file from another drive"))?.into();
        sources.paths.sort_by_cached_key(|path| (*path != recipe.main, path.clone()));
        Ok(sources)
    }

    /// The folder that an included name starts from, and the rest of the name.
    fn start_of<'a>(&mut self, name: &'a str, folder: &'a Path, recipe: &'a Recipe) -> (&'a Path, &'a str) {
        if let Some((prefix, rest)) = name.split_once('/')
            && let Some(mapped) = recipe.mappings.get(prefix)
        {
            self.mappings.insert(prefix.to_owned(), mapped.clone());
            return (mapped, rest);
        }
        (folder, name)
    }

    /// Adds a file that exists only for the compiler.
    pub(super) fn add(&mut self, name: &str, text: String) {
        self.files.insert(self.root.join(name), text.into_bytes());
    }

    /// The text of every file.
    pub fn texts(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.files.iter().map(|(path, bytes)| (path.as_path(), bytes.as_slice()))
    }

    /// A path as a compiler's argument: from the root, and not to be mistaken for an option or a mapping.
    pub(super) fn argument(&self, path: &Path) -> String {
        let parts: Vec<_> = self.relative(path).iter().map(|part| part.to_string_lossy()).collect();
        let name = parts.join("/");
        if name.is_empty() || name.starts_with(['-', '@']) { format!("./{name}") } else { name }
    }

    fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.root).unwrap_or(path)
    }

    /// The names and the contents, for the cache's key.
    pub(super) fn identity(&self) -> impl Iterator<Item = Vec<u8>> {
        self.texts().flat_map(|(path, bytes)| [self.argument(path).into_bytes(), bytes.to_vec()])
    }

    pub(super) fn copy_to(&self, folder: &Path) -> io::Result<()> {
        for (path, bytes) in self.texts() {
            let copy = folder.join(self.relative(path));
            fs::create_dir_all(copy.parent().unwrap_or(folder))?;
            fs::write(copy, bytes)?;
        }
        Ok(())
    }
}

/// Compilers read plain UTF-8, so they get the text without a byte-order mark and never in UTF-16. Only a target has
/// to exist.
fn read(path: &Path, recipe: &Recipe) -> Result<Option<Vec<u8>>, Error> {
    if let Some(bytes) = recipe.already_read.get(path) {
        return Ok(Some(bytes.clone()));
    }
    let _reading = PROJECT_FILES.read().unwrap_or_else(PoisonError::into_inner);
    if !path.is_file() && recipe.targets().all(|target| target != path) {
        return Ok(None);
    }
    Ok(Some(fift_lang::internal::text::decode(&bag::read(path)?).into_owned()))
}

/// The names after directives. One inside a block comment counts too, which costs at most a recompilation.
fn included_names(text: &str) -> impl Iterator<Item = &str> {
    let is_commented_out = |at: usize| text[..at].trim_end_matches([' ', '\t']).ends_with("//");
    let directives = DIRECTIVES.iter().flat_map(|directive| text.match_indices(directive));
    directives
        .filter(move |(at, _)| !is_commented_out(*at))
        .filter_map(|(at, directive)| text[at + directive.len()..].trim_start().strip_prefix('"')?.split('"').next())
}

/// The path from the top of the file system, without `.` and `..`.
pub(in crate::project::load) fn absolute(path: &Path) -> PathBuf {
    normalize(&path::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

/// Removes `.` and `..` without following links, as the compilers do.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    normal
}
