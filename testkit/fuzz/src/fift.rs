//! The Fift parser and interpreter, with the assembler and the other libraries.

use std::time::{Duration, Instant};

use fift_lang::internal::text;
use fift_lang::{Interpreter, value};

/// Short, since endless loops are easy to write.
const TIME: Duration = Duration::from_millis(30);
const SIZE: usize = 1 << 12;
/// The built-in words that reach outside. Those of libraries are stopped by `withhold_files`.
const OUTSIDE: &[&str] = &["file>B", "filepart>B", "B>file", "file-exists?", "getenv", "getenv?"];

/// Any source must end in time, with a stack that prints or an error that does.
pub fn check(input: &[u8]) {
    let mut fift = Interpreter::new();
    fift.withhold_files();
    for word in OUTSIDE {
        fift.undefine(word);
    }
    let limits = fift.limits_mut();
    (limits.stack, limits.depth, limits.tuple, limits.cells) = (SIZE, SIZE, SIZE, SIZE);
    (limits.string, limits.output, limits.gas) = (16 * SIZE, 16 * SIZE, 16 * SIZE);
    fift.set_time(Some(0));
    fift.set_seed(Some(0));
    fift.set_deadline(Some(Instant::now() + TIME));

    let start = fift.checkpoint();
    if let Err(error) = fift.run_source("input.fif", &text::decode_lossy(input)) {
        error.render(true);
    }
    fift.stack().last().map(value::describe);

    // The runner goes on with the same interpreter after a test has failed, whatever the test did.
    fift.rollback(&start);
    fift.set_deadline(None);
    fift.take_output();
    fift.run_source("next.fif", "{ 2 3 + } execute .").unwrap();
    assert_eq!(fift.take_output(), b"5 ");
}
