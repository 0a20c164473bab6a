//! What the recorded cases cannot show: error reports, limits, the embedding interface and the compiler's shortcuts.

mod compiler;
mod embedding;
mod errors;
mod limits;
mod words;

use fift_lang::{Error, Interpreter};

#[track_caller]
fn output_in(fift: &mut Interpreter, source: &str) -> String {
    fift.run_source("test.fif", source).unwrap();
    String::from_utf8(fift.take_output()).unwrap()
}

#[track_caller]
fn output(source: &str) -> String {
    output_in(&mut Interpreter::new(), source)
}

#[track_caller]
fn error(source: &str) -> Error {
    Interpreter::new().run_source("test.fif", source).unwrap_err()
}
