//! `init`: a first test for each contract of a project, or else a small working project.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::Status;
use crate::project::{TEST_SUFFIX, config, load};
use crate::snapshot;
use crate::support::error::{Error, Result};
use crate::support::files;
use crate::support::{self, style};

#[derive(Args)]
pub(super) struct InitArgs {
    /// Where to write the files
    #[arg(default_value = ".")]
    folder: PathBuf,
}

/// An example, which is made whole or not at all.
const EXAMPLE: [(&str, &str); 3] = [
    ("contracts/counter.tlb", include_str!("../../template/counter.tlb")),
    ("contracts/counter.fif", include_str!("../../template/counter.fif")),
    ("tests/counter.test.fif", include_str!("../../template/counter.test.fif.in")),
];

const EXAMPLE_SETTINGS: (&str, &str) = (config::FILE_NAME, include_str!("../../template/fift-test.toml.in"));
const IGNORED: (&str, &str) = (".gitignore", "*.snap.new\n.fift-test-*.tmp\n");
/// The first test of the contract called NAME.
const CONTRACT_TEST: &str = include_str!("../../template/contract.test.fif.in");

pub(super) fn run(args: &InitArgs) -> Result<Status> {
    let folder = &args.folder;
    let mut contracts = BTreeSet::new();
    if folder.is_dir() {
        contracts = load::names_around(folder).map_err(|error| Error::Invalid(error.to_string()))?;
    }
    if contracts.is_empty() {
        write_example(folder)?;
    }
    for name in &contracts {
        write_first_test(folder, name, &contracts)?;
    }
    create(folder, IGNORED)?;

    let folder = files::display(folder);
    let enter = if folder.is_empty() { folder } else { format!("cd {} && ", support::shell_word(&folder)) };
    support::print(&format!("\nRun the tests with: {enter}cargo fift-test\n"))?;
    Ok(Status::Success)
}

fn write_example(folder: &Path) -> Result<()> {
    if let Some(path) = EXAMPLE.iter().map(|(name, _)| folder.join(name)).find(|path| exists(path)) {
        return Err(Error::Invalid(format!("{} already exists; nothing was changed", files::display(&path))));
    }
    EXAMPLE.into_iter().chain([EXAMPLE_SETTINGS]).try_for_each(|file| create(folder, file))
}

fn write_first_test(folder: &Path, contract: &str, all: &BTreeSet<String>) -> Result<()> {
    if contract.contains(|character: char| character == '"' || character.is_control()) {
        return support::print(&style::note(format!("{contract:?} gets no test: a Fift string cannot hold its name")));
    }
    let plain = |name: &str| name.replace(|sign: char| !sign.is_alphanumeric() && sign != '_', "-");
    let mut stem = plain(contract);
    if all.iter().any(|other| other != contract && plain(other).to_lowercase() == stem.to_lowercase()) {
        stem = snapshot::safe_name(contract);
    }
    let name = format!("tests/{stem}{TEST_SUFFIX}");
    create(folder, (&name, &CONTRACT_TEST.replace("NAME", contract)))
}

/// Writes a file, unless the project has its own.
fn create(folder: &Path, (name, content): (&str, &str)) -> Result<()> {
    let path = folder.join(name);
    if exists(&path) {
        return support::print(&format!("kept {}\n", files::display(&path)));
    }
    files::write_atomically(&path, content)?;
    support::print(&format!("created {}\n", files::display(&path)))
}

fn exists(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok()
}
