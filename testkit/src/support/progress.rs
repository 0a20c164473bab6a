//! A counter at the cursor, shown while a terminal would otherwise stand still.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// How long nothing is printed before the counter appears or moves.
pub(crate) const INTERVAL: Duration = Duration::from_millis(500);

const SAVE_CURSOR: &str = "\x1b7";
const RESTORE_CURSOR: &str = "\x1b8";
const ERASE_TO_LINE_END: &str = "\x1b[K";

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
        if io::stdout().is_terminal() && console::Term::stderr().features().colors_supported() {
            let text = format!("[{done}/{total} {noun}, {} s]", self.started.elapsed().as_secs());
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
