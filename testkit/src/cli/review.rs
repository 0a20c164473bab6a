//! `review`, `accept` and `reject`: settling the snapshots that changed.

use std::path::Path;

use clap::Args;

use super::Status;
use crate::runner::{self, Selection, Suite};
use crate::snapshot::{self, Change, Pending, gas};
use crate::support::error::Result;
use crate::support::files;
use crate::support::style::{self, paint};
use crate::support::{self, count, diff, print};

#[derive(Args, Default)]
pub(super) struct PendingArgs {
    /// Only the snapshots of these test files, folders or tests
    #[arg(value_name = "PATH or FILTER")]
    targets: Vec<String>,
    /// Match filters against a whole name or title
    #[arg(long)]
    exact: bool,
}

const NOTHING_PENDING: &str = "no snapshots to review\n";

pub(super) fn accept(root: &Path, args: &PendingArgs) -> Result<Status> {
    settle_all(root, args, Pending::accept, "accepted")
}

pub(super) fn reject(root: &Path, args: &PendingArgs) -> Result<Status> {
    settle_all(root, args, Pending::reject, "rejected")
}

fn settle_all(root: &Path, args: &PendingArgs, settle: fn(&Pending) -> Result<()>, done: &str) -> Result<Status> {
    let all = find(root, args)?;
    if all.is_empty() {
        print(NOTHING_PENDING)?;
    }
    for pending in &all {
        settle(pending)?;
        print(&format!("{done} {}\n", name_of(pending)))?;
    }
    Ok(Status::Success)
}

#[derive(Clone, Copy, PartialEq)]
enum Decision {
    Accept,
    Reject,
    Skip,
}

/// Asks about each snapshot in turn. A decision takes effect at once, so stopping early loses none.
pub(super) fn review(root: &Path, args: &PendingArgs, read_key: &mut dyn FnMut() -> Option<char>) -> Result<Status> {
    let all = find(root, args)?;
    if all.is_empty() {
        return print(NOTHING_PENDING).map(|()| Status::Success);
    }
    let (mut accepted, mut rejected) = (0, 0);
    let mut for_the_rest = None;
    for (index, pending) in all.iter().enumerate() {
        let decision = match for_the_rest {
            Some(decision) => decision,
            None => {
                let heading = paint(style::HEADING, format!("[{}/{}] {}", index + 1, all.len(), name_of(pending)));
                print(&format!("\n{heading}\n{}\n{}", describe(pending)?, prompt()))?;
                let (decision, lasting) = ask(read_key);
                for_the_rest = lasting.then_some(decision);
                decision
            }
        };
        match decision {
            Decision::Accept => pending.accept().map(|()| accepted += 1)?,
            Decision::Reject => pending.reject().map(|()| rejected += 1)?,
            Decision::Skip => {}
        }
    }
    let left = all.len() - accepted - rejected;
    print(&format!("\n{}: {accepted} accepted, {rejected} rejected, {left} skipped\n", count(all.len(), "snapshot")))?;
    Ok(Status::Success)
}

/// A decision, and whether it holds for all the rest.
fn ask(read_key: &mut dyn FnMut() -> Option<char>) -> (Decision, bool) {
    loop {
        let key = read_key().unwrap_or('q');
        let decision = match key.to_ascii_lowercase() {
            'a' => Decision::Accept,
            'r' => Decision::Reject,
            's' | ' ' => Decision::Skip,
            'q' => return (Decision::Skip, true),
            _ => continue,
        };
        return (decision, key.is_ascii_uppercase());
    }
}

fn prompt() -> String {
    let key = |colour: anstyle::Style, key: &str| paint(colour.bold(), key);
    let (accept, reject, skip) = (key(style::GOOD, "a"), key(style::BAD, "r"), key(style::NOTICE, "s"));
    format!(
        "{accept} accept   {reject} reject   {skip} skip   {} quit   (A or R: all the rest)\n",
        key(style::HEADING, "q")
    )
}

fn describe(pending: &Pending) -> Result<String> {
    let old_file = snapshot::read(&pending.target())?.unwrap_or_default();
    let new_file = snapshot::read(pending.path())?.unwrap_or_default();
    // A damaged file is shown as it stands.
    let [old, new] = [&old_file, &new_file].map(|file| snapshot::body(file).unwrap_or(file));
    let path = paint(style::FAINT, files::display(&pending.target()));
    let mut text = format!("{path}\n\n{}", diff::render(old, new));
    if let Change::Cost(drift) = Change::between(old, new) {
        text += &format!("\n{}\n", paint(style::NOTICE, "Only costs changed."));
        text += &support::indent(&gas::lines(&drift.gas));
    }
    Ok(text)
}

fn find(root: &Path, args: &PendingArgs) -> Result<Vec<Pending>> {
    let suite = Suite::discover(root, &args.targets, Selection { exact: args.exact, ..Selection::default() })?;
    let mut all = Pending::find(&suite.snapshot_folders)?;
    all.retain(|pending| {
        let is_searched = suite.is_whole() || suite.files.iter().any(|file| file.path == pending.test_file());
        is_searched && suite.selection.matches(&name_of(pending), pending.title())
    });
    Ok(all)
}

fn name_of(pending: &Pending) -> String {
    runner::test_name(&support::one_line(&files::display(pending.test_file())), pending.title())
}
