//! `init`: a small working project.

use std::fs;
use std::path::PathBuf;

use clap::Args;

use super::Status;
use crate::project::config;
use crate::support;
use crate::support::error::{Error, Result};
use crate::support::files;

#[derive(Args)]
pub(super) struct InitArgs {
    /// Where to make it
    #[arg(default_value = ".")]
    folder: PathBuf,
}

/// An example, which is made whole or not at all.
const EXAMPLE: [(&str, &str); 2] = [
    ("contracts/counter.fif", include_str!("../../template/counter.fif")),
    ("tests/counter.test.fif", include_str!("../../template/counter.test.fif.in")),
];

/// Made only where the project has none of its own.
const SETTINGS: [(&str, &str); 2] = [
    (config::FILE_NAME, include_str!("../../template/fift-test.toml.in")),
    (".gitignore", "*.snap.new\n.fift-test-*.tmp\n"),
];

pub(super) fn run(args: &InitArgs) -> Result<Status> {
    let exists = |name: &str| fs::symlink_metadata(args.folder.join(name)).is_ok();
    if let Some((name, _)) = EXAMPLE.iter().find(|(name, _)| exists(name)) {
        let path = files::display(&args.folder.join(name));
        return Err(Error::Invalid(format!("{path} already exists; nothing was changed")));
    }
    for (name, content) in EXAMPLE.iter().chain(&SETTINGS) {
        let path = args.folder.join(name);
        let is_kept = exists(name);
        if !is_kept {
            files::write_atomically(&path, content)?;
        }
        support::print(&format!("{} {}\n", if is_kept { "kept" } else { "created" }, files::display(&path)))?;
    }
    let folder = files::display(&args.folder);
    let enter = if folder.is_empty() { folder } else { format!("cd {} && ", support::shell_word(&folder)) };
    support::print(&format!("\nRun the tests with: {enter}cargo fift-test\n"))?;
    Ok(Status::Success)
}
