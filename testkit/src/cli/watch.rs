//! `--watch`: run again whenever a file changes.
//!
//! It polls, which works alike on every system and on the network and container mounts that send no events.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};
use std::{fs, thread};

use super::args::TestArgs;
use super::{Status, keys, review, test};
use crate::project::config::Settings;
use crate::runner;
use crate::support::error::Result;
use crate::support::files;
use crate::support::{self, style};

const POLL_INTERVAL: Duration = Duration::from_millis(150);
/// In a large tree, the pause between two looks is this many times as long as a look.
const IDLE_FACTOR: u32 = 10;
/// Editors and build tools save in several steps.
const SETTLE_TIME: Duration = Duration::from_millis(50);

/// Files that matter even if no test has read them yet.
const SOURCE_EXTENSIONS: [&str; 6] = ["fif", "fc", "func", "tolk", "tact", "toml"];
const KEYS: &str = "Enter run all   f run the failed   r review   u update snapshots   q quit";
const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";

pub(super) fn run(root: &Path, args: TestArgs) -> Result<Status> {
    // Misuse ends the command now. Later errors are shown, since the next edit may mend them.
    args.suite.discover(root)?;
    let keyboard = listen();
    let mut watched = Watched::new(root, &args.suite.targets);
    let mut next = args.clone();
    loop {
        let before = watched.look();
        if io::stdout().is_terminal() {
            support::print(CLEAR_SCREEN)?;
        }
        let mut failed = Vec::new();
        match test::run(root, &next) {
            Ok(finished) => {
                failed = finished.failed;
                watched.inputs.extend(finished.inputs);
            }
            Err(error) => support::print_aside(&style::error(error)),
        }
        // A change made during the run counts, unless it is to an input that the run itself brought to light.
        let mut seen = watched.look();
        seen.extend(before.into_iter().filter(|(path, _)| is_source(path)));
        support::print_aside(&format!("\n{} {KEYS}\n", style::paint(style::HEADING, "Watching for changes.")));

        next = args.clone();
        match watched.wait(&seen, &keyboard) {
            Some('q') => return Ok(Status::Success),
            Some('u') => next.update = true,
            Some('f') if !failed.is_empty() => {
                (next.suite.targets, next.suite.exact, next.prune) = (failed, true, false)
            }
            Some('r') => {
                _ = review::review(root, &review::PendingArgs::all(&args.suite.fork), &mut || keyboard.next(None))?
            }
            _ => {}
        }
    }
}

/// Reads keys on a thread, and only on request: the terminal is in its usual mode whenever no key is awaited.
struct Keyboard {
    requests: mpsc::Sender<()>,
    keys: Receiver<char>,
    requested: std::cell::Cell<bool>,
}

fn listen() -> Keyboard {
    let (requests, requested) = mpsc::channel();
    let (sender, keys) = mpsc::channel();
    thread::spawn(move || requested.iter().map_while(|()| keys::read()).try_for_each(|key| sender.send(key)));
    Keyboard { requests, keys, requested: false.into() }
}

impl Keyboard {
    /// The next key. With a `patience`, gives up after just that long, even at the end of the input.
    fn next(&self, patience: Option<Duration>) -> Option<char> {
        if !self.requested.replace(true) {
            _ = self.requests.send(());
        }
        let key = match patience.map(|patience| (patience, self.keys.recv_timeout(patience))) {
            None => self.keys.recv().ok(),
            Some((patience, Err(RecvTimeoutError::Disconnected))) => {
                thread::sleep(patience);
                None
            }
            Some((_, key)) => key.ok(),
        };
        self.requested.set(key.is_none());
        key
    }
}

/// When each file was last changed, and its size; nothing for a file that is missing.
type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

struct Watched {
    folders: Vec<PathBuf>,
    /// What the tests have read, which may be ignored by git or lie outside the folders.
    inputs: BTreeSet<PathBuf>,
}

impl Watched {
    fn new(root: &Path, targets: &[String]) -> Self {
        let named = targets.iter().map(PathBuf::from).filter(|path| path.exists());
        Self { folders: named.chain([root.to_owned()]).collect(), inputs: Settings::locate(root).into_iter().collect() }
    }

    fn look(&self) -> Stamps {
        let found =
            self.folders.iter().flat_map(|folder| runner::walk(folder)).flatten().map(ignore::DirEntry::into_path);
        let stamp = |path: PathBuf| {
            let stamp = fs::metadata(&path).ok().and_then(|file| Some((file.modified().ok()?, file.len())));
            (files::shorten(&path), stamp)
        };
        found.filter(|path| is_source(path)).chain(self.inputs.iter().cloned()).map(stamp).collect()
    }

    /// Returns when a file differs from `seen`, or with a key of [`KEYS`].
    fn wait(&self, seen: &Stamps, keyboard: &Keyboard) -> Option<char> {
        loop {
            let started = Instant::now();
            if self.look() != *seen {
                thread::sleep(SETTLE_TIME);
                return None;
            }
            let key = keyboard.next(Some(POLL_INTERVAL.max(started.elapsed() * IDLE_FACTOR)));
            if matches!(key, Some(keys::ENTER | 'a' | 'f' | 'r' | 'u' | 'q')) {
                return key;
            }
        }
    }
}

fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| SOURCE_EXTENSIONS.iter().any(|source| extension == *source))
}
