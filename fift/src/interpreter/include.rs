//! Finding sources, and entering and leaving them.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::mem;
use std::path::{Path, PathBuf};

use super::Frame;
use super::input::Input;
use super::input::LastLeft;
use crate::limits::Limit;
use crate::source::{Origin, Source};
use crate::words::structured;
use crate::{Error, Interpreter, Result, text};

/// How far back to look for a source that has been read before.
const RECENT_SOURCES: usize = 64;

/// Room for a typical source, so that it takes one read.
const FIRST_READ: usize = 1 << 14;

impl Interpreter {
    /// Adds a folder for `include` to search. A library found there is used in place of the embedded one.
    pub fn add_include_path(&mut self, folder: impl Into<PathBuf>) {
        self.include_paths.push(folder.into());
    }

    /// Makes every word that names a file fail from now on. The embedded libraries can still be included.
    pub fn withhold_files(&mut self) {
        self.files_withheld = true;
    }

    /// The path that a script means by `name`. Every name of a file passes through here.
    pub(crate) fn path_for(&self, name: &str) -> Result<PathBuf> {
        if self.files_withheld {
            Err(format!("this source may not use the file `{name}`").into())
        } else {
            Ok(name.into())
        }
    }

    /// Interprets a library or file as the word `include` does.
    pub fn include(&mut self, name: &str) -> Result<()> {
        let source = self.find_source(name)?;
        self.run_whole(source)
    }

    /// Interprets the file at `path`.
    pub fn run_file(&mut self, path: &Path) -> Result<()> {
        let source = self.read_source(path)?;
        self.run_whole(source)
    }

    /// Interprets `text`. Errors call it `name`.
    pub fn run_source(&mut self, name: &str, text: &str) -> Result<()> {
        let text = text::decode(text.as_bytes()).into_owned().into();
        self.run_whole(Source { name: name.to_owned(), origin: Origin::Given, text })
    }

    /// The source files read so far.
    pub fn files_read(&self) -> impl Iterator<Item = &Path> {
        self.sources.iter().filter_map(|source| match &source.origin {
            Origin::File(path) => Some(path.as_path()),
            _ => None,
        })
    }

    /// Interprets a source that must close every block it opens.
    fn run_whole(&mut self, source: Source) -> Result<()> {
        let outer_mode = mem::take(&mut self.mode);
        let result = self.run_nested(|fift| fift.enter_source(source));
        let unclosed = self.unclosed_block().filter(|_| self.mode != 0);
        self.mode = outer_mode;
        result.and(unclosed.map_or(Ok(()), Err))
    }

    /// The error for a `{` that is still open.
    pub(super) fn unclosed_block(&self) -> Option<Error> {
        let opening = (self.mode != 0 || structured::is_unfinished(self)).then(|| self.locate(self.outermost_brace))?;
        Some(Error::new(format!("this `{}` is never closed", opening.word())).at(opening))
    }

    /// Pushes the frames that interpret `source` and then return to the present input.
    pub(crate) fn enter_source(&mut self, source: Source) -> Result<()> {
        self.limits.check(Limit::Includes, self.input.depth)?;
        // A file that is included many times is kept once.
        let mut recent = (0..self.sources.len()).rev().take(RECENT_SOURCES);
        let index = recent.find(|&index| self.sources[index] == source).unwrap_or_else(|| {
            self.sources.push(source);
            self.sources.len() - 1
        });
        self.push_frame(Frame::LeaveInput)?;
        self.frames.push(Frame::Interpret);
        self.enter_input(Input::new(index as u32, self.input.depth + 1, self.token));
        Ok(())
    }

    pub(super) fn enter_input(&mut self, input: Input) {
        self.outer_inputs.push(mem::replace(&mut self.input, input));
    }

    pub(super) fn leave_input(&mut self) {
        if let Some(outer) = self.outer_inputs.pop() {
            *self.host() = LastLeft(self.input.position());
            self.token = mem::replace(&mut self.input, outer).outer_token;
        }
    }

    /// Searches the including file's folder, the include path, the embedded libraries and the working folder.
    pub(crate) fn find_source(&self, name: &str) -> Result<Source> {
        let embedded = fift_lib::find(name).map(|text| Source {
            name: name.to_owned(),
            origin: Origin::Embedded,
            text: Cow::Borrowed(text.as_bytes()),
        });
        let beside = match &self.sources[self.input.source as usize].origin {
            _ if self.files_withheld
                && let Some(source) = embedded =>
            {
                return Ok(source);
            }
            Origin::Embedded if let Some(source) = embedded => return Ok(source),
            Origin::File(path) => Some(folder_of(path)),
            Origin::Given if self.input.source != 0 => Some(PathBuf::new()),
            _ => None,
        };
        let path = self.path_for(name)?;
        let folders: Vec<&PathBuf> = beside.iter().chain(&self.include_paths).collect();
        match (folders.iter().map(|folder| folder.join(&path)).find(|found| found.is_file()), embedded) {
            (Some(found), _) => self.read_source(&found),
            (None, Some(source)) => Ok(source),
            (None, None) if path.exists() => self.read_source(&path),
            (None, None) => Err(not_found(name, &folders)),
        }
    }

    pub(super) fn read_source(&self, path: &Path) -> Result<Source> {
        let raw = self.read_file(path, Ok)?;
        let text = match text::decode(&raw) {
            Cow::Borrowed(same) if same.len() == raw.len() => raw.into(),
            decoded => decoded.into_owned().into(),
        };
        Ok(Source { name: path.display().to_string(), origin: Origin::File(path.to_owned()), text })
    }

    /// Reads the part of a file that `select` picks, within the limit on strings.
    pub(crate) fn read_file<R: Read>(&self, path: &Path, select: impl Fn(File) -> io::Result<R>) -> Result<Vec<u8>> {
        let mut contents = Vec::with_capacity(FIRST_READ);
        let most = (self.limits.string as u64).saturating_add(1);
        File::open(path)
            .and_then(select)
            .and_then(|part| part.take(most).read_to_end(&mut contents))
            .map_err(|error| format!("cannot read `{}`: {error}", path.display()))?;
        self.limits
            .check(Limit::String, contents.len())
            .map_err(|e| e.note(format!("reading `{}`", path.display())))?;
        contents.shrink_to_fit();
        Ok(contents)
    }
}

/// A linked script finds its parts beside the file that the link points to.
fn folder_of(file: &Path) -> PathBuf {
    let target = file.is_symlink().then(|| fs::canonicalize(file).ok()).flatten();
    target.as_deref().unwrap_or(file).parent().map(Path::to_owned).unwrap_or_default()
}

fn not_found(name: &str, folders: &[&PathBuf]) -> Error {
    let shown = folders.iter().filter(|folder| !folder.as_os_str().is_empty());
    let places: String = shown.map(|folder| format!("`{}`, ", folder.display())).collect();
    let error = Error::new(format!("cannot find the file `{name}`"))
        .note(format!("looked in {places}the embedded libraries and the working folder"));
    let with_extension = if name.contains('.') { name.to_owned() } else { format!("{name}.fif") };
    match text::nearest(&with_extension, fift_lib::LIBRARIES.iter().map(|(name, _)| *name)) {
        Some(library) => error.help(format!("did you mean `{library}`?")),
        None => error,
    }
}
