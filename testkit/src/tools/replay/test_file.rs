//! A test that repeats a replay without any network.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::Write as _;
use std::path::{self, Component, Path, PathBuf};

use fift_vm::transaction::{Status, Transaction};
use fift_vm::{Cell, Value, boc};

use super::Request;
use crate::project::TEST_SUFFIX;
use crate::project::network::Case;
use crate::support::error::{Error, Result};
use crate::support::files;

/// A test file that is yet to be written.
pub(super) struct TestFile<'a> {
    path: &'a Path,
    /// The lines that load the user's code and types.
    loading: String,
}

impl<'a> TestFile<'a> {
    /// Finds whatever stands in the way, before anything is fetched.
    pub(super) fn plan(path: &'a Path, request: &Request) -> Result<Self> {
        let name = files::display(path);
        if !name.ends_with(TEST_SUFFIX) {
            return Err(Error::Invalid(format!(
                "{name} would not be found as a test: its name must end in {TEST_SUFFIX}"
            )));
        }
        if path.symlink_metadata().is_ok() {
            return Err(Error::Invalid(format!("{name} exists: name another file, or delete it first")));
        }
        let folder = files::folder_of(path);
        let mut loading = String::new();
        for types in &request.types {
            _ = writeln!(loading, "{} load-types", string_for(types, folder)?);
        }
        if let Some(code) = &request.code {
            _ = writeln!(loading, "account {} load-code override-code", string_for(code, folder)?);
        }
        Ok(Self { path, loading })
    }

    /// `made` is what the replay came to.
    pub(super) fn write(&self, request: &Request, case: &Case, made: Option<&Transaction>) -> Result<()> {
        let hash = hex::encode(case.recorded.cell.hash());
        let (address, network, loading) = (case.account.address(), &request.network, &self.loading);
        let expectations = expectations(request, case, made);
        let state = state(case)?;
        let text = format!(
            "// Transaction {hash} of {network}, as `tvm replay` found it.\n\
             \n\
             \"{address}\" $>address \"account\" named constant account\n\
             variable recorded\n\
             \n\
             \"transaction {short_hash}\" {{\n  account recorded @ replay-tx\n{expectations}}} test\n\
             \n\
             // All that the transaction started from.\n{state}\n{loading}",
            short_hash = &hash[..8]
        );
        let folder = files::folder_of(self.path);
        fs::create_dir_all(folder).map_err(Error::file("create", folder))?;
        let written = File::create_new(self.path).and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(Error::file("write", self.path))
    }
}

/// Deployed code is held to the network's result. The user's own is held to what it does today.
fn expectations(request: &Request, case: &Case, made: Option<&Transaction>) -> String {
    if request.code.is_none() {
        let remark = "Every bit is the network's. Take this out to change the code or the state.";
        return format!("  // {remark}\n  tx tx-cell recorded @ expect=\n");
    }
    let Some(made) = made else {
        return if case.recorded.is_external() { "  expect-rejected\n".to_owned() } else { String::new() };
    };
    let mut lines = String::new();
    if let Ok(exit_code) = made.exit_code {
        _ = writeln!(lines, "  {exit_code} expect-exit");
    }
    if let Some(action_code) = made.action_code {
        _ = writeln!(lines, "  tx {action_code} action= expect-tx");
    }
    lines
}

fn state(case: &Case) -> Result<String> {
    let block = &case.setting.block;
    let mut lines = vec![format!("0x{} set-seed", hex::encode(block.seed))];
    if let Some(previous_blocks) = &block.previous_blocks {
        lines.push(format!("{} set-previous-blocks", literal(&previous_blocks.clone().into())));
    }
    lines.push(format!("{} recorded !", bag(&case.recorded.cell)));
    if case.account.status() != Status::Absent {
        let account = case.account.to_cell().map_err(|error| Error::Invalid(error.to_string()))?;
        lines.push(format!("{} load-account drop", bag(&account)));
    }
    for library in case.libraries().values().flatten() {
        lines.push(format!("{} add-library drop", bag(library)));
    }
    lines.push(format!("{} set-config", bag(case.setting.config.root())));
    Ok(lines.join("\n"))
}

fn bag(cell: &Cell) -> String {
    format!("B64{{{}}} B>boc", boc::to_base64(cell))
}

/// Previous blocks are integers, in tuples.
fn literal(value: &Value) -> String {
    let Some(tuple) = value.as_tuple() else { return format!("{value:?}") };
    let items: Vec<String> = tuple.iter().map(literal).collect();
    format!("{} {} tuple", items.join(" "), items.len())
}

/// A Fift string with the way from `folder` to `file`.
fn string_for(file: &Path, folder: &Path) -> Result<String> {
    let (target, start) = (resolved(file)?, resolved(folder)?);
    let shared = target.components().zip(start.components()).take_while(|(one, other)| one == other).count();
    // Different drives share nothing.
    let steps_up = if shared == 0 { 0 } else { start.components().count() - shared };
    let way: PathBuf =
        std::iter::repeat_n(Component::ParentDir, steps_up).chain(target.components().skip(shared)).collect();

    let text = way.to_string_lossy().replace(path::MAIN_SEPARATOR, "/");
    if text.contains(|letter: char| letter == '"' || letter.is_control()) {
        return Err(Error::Invalid(format!("a test cannot name {text:?}: a Fift string has no quotes or line breaks")));
    }
    Ok(format!("\"{text}\""))
}

/// The absolute path, with links followed as far as it exists.
fn resolved(path: &Path) -> Result<PathBuf> {
    let absolute = path::absolute(path).map_err(Error::file("find", path))?;
    let through =
        |existing: &Path| Some(dunce::canonicalize(existing).ok()?.join(absolute.strip_prefix(existing).ok()?));
    Ok(absolute.ancestors().find_map(through).unwrap_or_else(|| absolute.clone()))
}
