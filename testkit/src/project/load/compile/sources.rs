//! A source file with all that it includes.

use std::collections::BTreeMap;
use std::path::{self, Component, Path, PathBuf};
use std::{fs, io};

use super::Language;
use crate::project::load::{Error, bag};

/// The words that come before the quoted name of another file.
const DIRECTIVES: &[&str] = &["#include", "import"];

/// The files of one compilation.
pub(super) struct Sources {
    /// The deepest folder that holds them all.
    pub(super) root: PathBuf,
    /// The file to compile, from the root.
    pub(super) main: PathBuf,
    /// Every file that was read.
    pub(super) paths: Vec<PathBuf>,
    /// Contents, by path from the root.
    files: BTreeMap<PathBuf, Vec<u8>>,
}

impl Sources {
    /// Reads `path` and, transitively, the files that it names. The compiler reports those that are missing.
    pub(super) fn gather(path: &Path) -> Result<Self, Error> {
        let main = normalize(&path::absolute(path).map_err(|error| Error::unreadable(path, &error))?);
        let mut files = BTreeMap::from([(main.clone(), read(path)?)]);
        let mut pending = vec![main.clone()];
        while let Some(file) = pending.pop() {
            for included in includes(&file, &String::from_utf8_lossy(&files[&file])) {
                if !files.contains_key(&included) {
                    files.insert(included.clone(), read(&included)?);
                    pending.push(included);
                }
            }
        }
        let holds_all = |folder: &&Path| files.keys().all(|file| file.starts_with(folder));
        let Some(root) = main.ancestors().skip(1).find(holds_all).map(Path::to_owned) else {
            return Err(Error::new(path, "it includes a file from another drive"));
        };
        let relative = |file: &Path| file.strip_prefix(&root).unwrap_or(file).to_owned();
        Ok(Self {
            main: relative(&main),
            paths: files.keys().cloned().collect(),
            files: files.into_iter().map(|(file, bytes)| (relative(&file), bytes)).collect(),
            root,
        })
    }

    /// Adds a file that exists only for the compiler.
    pub(super) fn add(&mut self, name: &str, text: String) {
        self.files.insert(name.into(), text.into_bytes());
    }

    /// The main file as a compiler's argument, which cannot be mistaken for an option.
    pub(super) fn main_argument(&self) -> String {
        let parts: Vec<_> = self.main.iter().map(|part| part.to_string_lossy()).collect();
        let name = parts.join("/");
        if name.starts_with(['-', '@']) { format!("./{name}") } else { name }
    }

    /// All that the compiler's output depends on.
    pub(super) fn identity(&self) -> impl Iterator<Item = Vec<u8>> {
        let files = self.files.iter().flat_map(|(name, bytes)| [name.as_os_str().as_encoded_bytes(), bytes]);
        files.chain([self.main.as_os_str().as_encoded_bytes()]).map(<[u8]>::to_vec)
    }

    pub(super) fn copy_to(&self, folder: &Path) -> io::Result<()> {
        self.files.iter().try_for_each(|(name, bytes)| {
            let copy = folder.join(name);
            fs::create_dir_all(copy.parent().unwrap_or(folder))?;
            fs::write(copy, bytes)
        })
    }
}

/// Compilers read plain UTF-8, so they get the text without a byte-order mark and never in UTF-16.
fn read(path: &Path) -> Result<Vec<u8>, Error> {
    Ok(fift_lang::internal::text::decode(&bag::read(path)?).into_owned())
}

/// The existing files that `text` names. Directives in comments count too, which costs at most a recompilation.
fn includes(file: &Path, text: &str) -> Vec<PathBuf> {
    let extension = Language::of(file).map_or("", |language| language.extensions()[0]);
    let after_directives = DIRECTIVES.iter().flat_map(|directive| text.match_indices(directive));
    after_directives
        .filter_map(|(at, directive)| text[at + directive.len()..].trim_start().strip_prefix('"')?.split('"').next())
        .flat_map(|name| [name.to_owned(), format!("{name}.{extension}")])
        .filter_map(|name| Some(normalize(&file.parent()?.join(name))))
        .filter(|included| included.is_file())
        .collect()
}

/// Removes `.` and `..` without following links, as the compilers do.
pub(super) fn normalize(path: &Path) -> PathBuf {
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
