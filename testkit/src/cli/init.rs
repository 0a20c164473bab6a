//! `init`: a first test for each contract of a project, or else a small working project.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::{Status, first_test};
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
const HIDDEN_FROM_JEST: &str = "/snapshots/";
const JEST_CONFIG_EXTENSIONS: [&str; 5] = ["js", "ts", "mjs", "cjs", "json"];

pub(super) fn run(args: &InitArgs) -> Result<Status> {
    let folder = &args.folder;
    let mut contracts = BTreeSet::new();
    if folder.is_dir() {
        contracts = load::names_around(folder).map_err(|error| Error::Invalid(error.to_string()))?;
    }
    if contracts.is_empty() {
        write_example(folder)?;
    }
    write_first_tests(folder, &contracts)?;
    create(folder, IGNORED)?;
    if jest_sees_snapshots(folder) {
        let advice = format!("add `modulePathIgnorePatterns: ['{HIDDEN_FROM_JEST}']` to its configuration");
        support::print(&style::note(format!(
            "Jest takes our snapshots for its own, and `jest -u` deletes them: {advice}"
        )))?;
    }

    let folder = files::display(folder);
    let enter = if folder.is_empty() { folder } else { format!("cd {} && ", support::shell_word(&folder)) };
    support::print(&format!("\nRun the tests with: {enter}cargo fift-test\n"))?;
    Ok(Status::Success)
}

fn jest_sees_snapshots(folder: &Path) -> bool {
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap_or_default();
    let manifest = read("package.json");
    let own_files: String =
        JEST_CONFIG_EXTENSIONS.iter().map(|extension| read(&format!("jest.config.{extension}"))).collect();
    let uses_jest = !own_files.is_empty() || manifest.contains("\"jest\"");
    uses_jest && !own_files.contains(HIDDEN_FROM_JEST) && !manifest.contains(HIDDEN_FROM_JEST)
}

fn write_example(folder: &Path) -> Result<()> {
    if let Some(path) = EXAMPLE.iter().map(|(name, _)| folder.join(name)).find(|path| exists(path)) {
        return Err(Error::Invalid(format!("{} already exists; nothing was changed", files::display(&path))));
    }
    EXAMPLE.into_iter().chain([EXAMPLE_SETTINGS]).try_for_each(|file| create(folder, file))
}

fn write_first_tests(folder: &Path, contracts: &BTreeSet<String>) -> Result<()> {
    let mut untested = Vec::new();
    for contract in contracts {
        let path = folder.join(test_file_name(contract, contracts));
        if !first_test::fits_a_string(contract) {
            support::print(&style::note(format!("{contract:?} gets no test: a Fift string cannot hold its name")))?;
        } else if exists(&path) {
            support::print(&format!("kept {}\n", files::display(&path)))?;
        } else {
            untested.push(contract.as_str());
        }
    }
    for (contract, test) in untested.iter().zip(first_test::for_each(&untested, folder)?) {
        create(folder, (&test_file_name(contract, contracts), &test.text))?;
        if let Some(cause) = test.load_error {
            support::print(&style::note(format!("it fails until {contract} loads:\n{}", support::indent(&cause))))?;
        }
    }
    Ok(())
}

fn test_file_name(contract: &str, all: &BTreeSet<String>) -> String {
    let plain = |name: &str| name.replace(|sign: char| !sign.is_alphanumeric() && sign != '_', "-");
    let mut stem = plain(contract);
    if all.iter().any(|other| other != contract && plain(other).to_lowercase() == stem.to_lowercase()) {
        stem = snapshot::safe_name(contract);
    }
    format!("tests/{stem}{TEST_SUFFIX}")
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
