//! A counter at the cursor, shown while a terminal would otherwise stand still.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long nothing is printed before the counter appears or moves.
pub(crate) const INTERVAL: Duration = Duration::from_millis(500);

const SAVE_CURSOR: &str = "\x1b7";
const RESTORE_CURSOR: &str = "\x1b8";
const ERASE_TO_LINE_END: &str = "\x1b[K";
/// Any more might wrap, and would then not be erased.
const MAX_NAMES_COLUMNS: usize = 36;

/// The contracts that are being compiled.
static COMPILING: Mutex<Vec<String>> = Mutex::new(Vec::new());

fn compiling() -> MutexGuard<'static, Vec<String>> {
    COMPILING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has the counter name a contract for as long as this exists.
pub(crate) struct Compilation<'a>(&'a str);

impl<'a> Compilation<'a> {
    pub(crate) fn start(contract: &'a str) -> Self {
        compiling().push(contract.to_owned());
        Self(contract)
    }
}

impl Drop for Compilation<'_> {
    fn drop(&mut self) {
        let mut contracts = compiling();
        if let Some(index) = contracts.iter().position(|contract| contract == self.0) {
            contracts.remove(index);
        }
    }
}

/// Erases itself when dropped.
pub(crate) struct Progress {
    started: Instant,
    shown: bool,
}

impl Progress {
    pub(crate) fn since(started: Instant) -> Self {
        Self { started, shown: false }
    }

    pub(crate) fn show(&mut self, done: usize, total: usize, noun: &str) {
        self.show_text(&format!("{done}/{total} {noun}"));
    }

    pub(crate) fn show_text(&mut self, text: &str) {
        if io::stdout().is_terminal() && console::Term::stderr().features().colors_supported() {
            let mut text = format!("[{text}, {} s]", self.started.elapsed().as_secs());
            let names = compiling().join(", ");
            if !names.is_empty() {
                text += " compiling ";
                text += &console::truncate_str(&super::one_line(&names), MAX_NAMES_COLUMNS, "...");
            }
            _ = write!(io::stderr(), "{SAVE_CURSOR}{text}{ERASE_TO_LINE_END}{RESTORE_CURSOR}");
            self.shown = true;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown {
            _ = write!(io::stderr(), "{ERASE_TO_LINE_END}");
        }
    }
}
