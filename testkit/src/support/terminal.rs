//! Printing for the user.

use std::io::{self, Write};

use super::error::{Error, Result};

/// Prints to standard output, in colour if that is wanted there. A reader that has left is no error.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::Output(error.to_string())),
        _ => Ok(()),
    }
}

/// Prints to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn print_aside(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}
