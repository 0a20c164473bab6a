//! `review`, `accept` and `reject`: settling the snapshots that changed.

use std::collections::HashMap;
use std::path::Path;

use clap::Args;

use super::Status;
use super::args::default_threads;
use super::fork::ForkArgs;
use super::measure::Measure;
use crate::runner::{self, Selection, Skipped, Suite, TestRun};
use crate::snapshot::{self, Change, Pending, Stored, gas};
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
    #[command(flatten)]
    fork: ForkArgs,
}

impl PendingArgs {
    /// All the snapshots of a run with these flags.
    pub(super) fn all(fork: &ForkArgs) -> Self {
        Self { fork: fork.clone(), ..Self::default() }
    }
}

const NOTHING_PENDING: &str = "no snapshots to review\n";

pub(super) fn accept(root: &Path, args: &PendingArgs) -> Result<Status> {
    let (current, status) = keep_current(root, args)?;
    settle_all(&current, Pending::accept, "accepted")?;
    Ok(status)
}

pub(super) fn reject(root: &Path, args: &PendingArgs) -> Result<Status> {
    settle_all(&find(root, args)?, Pending::reject, "rejected")?;
    Ok(Status::Success)
}

/// Runs the tests again, and discards each snapshot that is not what its test does now. It is a failure if any is.
fn keep_current(root: &Path, args: &PendingArgs) -> Result<(Vec<Pending>, Status)> {
    let all = find(root, args)?;
    let targets: Vec<String> = all.iter().filter(|pending| pending.test_file.exists()).map(name_of).collect();
    let mut records = HashMap::new();
    if !targets.is_empty() {
        let selection = Selection { exact: true, skipped: Skipped::RunAlso, ..Selection::default() };
        let suite = Suite::discover(root, &targets, selection, &args.fork.flags()?)?;
        let measure = Measure { take: TestRun::snapshot, every_call: false };
        records = suite.run(default_threads(), &measure, |results| {
            Ok(results.iter().filter_map(|(test, record)| Some((test.name.clone(), record?.clone()?))).collect())
        })?;
    }
    let (mut current, mut status) = (Vec::new(), Status::Success);
    for pending in all {
        let name = name_of(&pending);
        let cause = match records.get(&name) {
            Some(record) if Change::between(&pending.body()?, record) == Change::None => {
                current.push(pending);
                continue;
            }
            Some(_) => "gives another result now",
            None => "now fails, or is gone",
        };
        pending.reject()?;
        let path = files::display(&pending.path);
        support::print_aside(&style::error(format!("{path} is out of date and was discarded: {name} {cause}")));
        status = Status::Failure;
    }
    Ok((current, status))
}

fn settle_all(all: &[Pending], settle: fn(&Pending) -> Result<()>, done: &str) -> Result<()> {
    if all.is_empty() {
        print(NOTHING_PENDING)?;
    }
    for pending in all {
        settle(pending)?;
        print(&format!("{done} {}\n", name_of(pending)))?;
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Decision {
    Accept,
    Reject,
    Skip,
}

/// Asks about each snapshot in turn. A decision takes effect at once, so stopping early loses none.
pub(super) fn review(root: &Path, args: &PendingArgs, read_key: &mut dyn FnMut() -> Option<char>) -> Result<Status> {
    let (all, status) = keep_current(root, args)?;
    if all.is_empty() {
        print(NOTHING_PENDING)?;
        return Ok(status);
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
    Ok(status)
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
    // A damaged file is shown as it stands.
    let old = &Stored::parse(&old_file, Some(&pending.target())).map_or(old_file, |stored| stored.body);
    let new = &pending.body()?;
    let path = paint(style::FAINT, files::display(&pending.target()));
    let mut text = format!("{path}\n\n{}", diff::render(old, new) + &snapshot::unlisted_change_note(old, new));
    if let Change::Cost(drift) = Change::between(old, new) {
        text += &format!("\n{}\n", paint(style::NOTICE, "Only costs changed."));
        text += &support::indent(&gas::lines(&drift.gas));
    }
    Ok(text)
}

fn find(root: &Path, args: &PendingArgs) -> Result<Vec<Pending>> {
    let selection = Selection { exact: args.exact, ..Selection::default() };
    let suite = Suite::discover(root, &args.targets, selection, &args.fork.flags()?)?;
    let mut all = Pending::find(&suite.snapshot_folders)?;
    all.retain(|pending| {
        let is_searched = suite.is_whole() || suite.files.iter().any(|file| file.path == pending.test_file);
        is_searched && suite.selection.matches(&name_of(pending), pending.title.as_deref())
    });
    Ok(all)
}

fn name_of(pending: &Pending) -> String {
    runner::test_name(&support::one_line(&files::display(&pending.test_file)), pending.title.as_deref())
}
