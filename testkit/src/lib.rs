//! A test framework for TON contracts, with the `fift` and `tvm` programs.
//!
//! Tests are Fift programs in files named `*.test.fif`:
//!
//! ```text
//! "build/Counter.compiled.json" load-code constant counter-code
//!
//! "starts at seven" {
//!   counter-code  "Storage" new 7 "total" with  deploy  "counter" ask
//!   7 expect=
//! } test
//! ```
//!
//! `cargo fift-test` runs all of them below the current folder, and holds the results and gas of each against a
//! snapshot. `cargo fift-test init` makes a project to start from. A Rust project can run its test files under
//! `cargo test` and cargo-nextest through [`harness`].

// The layers, from the top down. Each uses only those below it.
mod cli;

mod report;

mod tools;

mod runner;

mod words;

mod snapshot;

mod transcript;

mod project;

mod guidance;

mod support;

use std::path::Path;
use std::process::ExitCode;

/// What the three programs, the fuzzers and our own tests use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::{ReplayArgs, main};
    pub use crate::transcript::meaning::of_exception as exception_meaning;

    /// Code and cells from files.
    pub mod load {
        pub use crate::project::load::*;
    }
}

/// Runs the `*.test.fif` files below `folder` for `cargo test` or cargo-nextest. The process's command line may hold
/// the filters and flags of `cargo fift-test`.
///
/// Make it the whole of a test target that has `harness = false`:
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     cargo_fift_test::harness("tests")
/// }
/// ```
pub fn harness(folder: impl AsRef<Path>) -> ExitCode {
    cli::harness(folder.as_ref())
}
