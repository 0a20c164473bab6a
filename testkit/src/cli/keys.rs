//! The user's answers: single keys at a terminal, and otherwise the characters of standard input.

use std::io::{self, IsTerminal, Read};

use console::{Key, Term};

pub(super) const ENTER: char = '\n';

/// The next key, or nothing at the end of the input.
pub(super) fn read() -> Option<char> {
    let terminal = [Term::stdout(), Term::stderr()].into_iter().find(Term::is_term);
    let Some(terminal) = terminal.filter(|_| io::stdin().is_terminal()) else {
        let byte = io::stdin().lock().bytes().map_while(Result::ok).find(|byte| !byte.is_ascii_whitespace())?;
        return Some(byte.into());
    };
    loop {
        match terminal.read_key().ok()? {
            Key::Char('\x04') | Key::CtrlC => return None,
            Key::Char(key) => return Some(key),
            Key::Enter => return Some(ENTER),
            Key::Escape => return Some('q'),
            _ => {}
        }
    }
}
