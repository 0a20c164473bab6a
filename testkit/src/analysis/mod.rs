//! Tools that find the bugs nobody wrote a test for: coverage, gas profiles, properties, message orders, mutation
//! and a debugger. They work on any bytecode, and use source lines where there are some.

mod code;
mod context;
mod coverage;
pub(crate) mod debug;
mod html;
pub(crate) mod mutate;
mod orders;
mod profile;
mod property;
mod run;
mod trials;
mod watcher;

use fift_lang::Interpreter;

pub(crate) use context::{Context, Findings, Search};
pub(crate) use run::{Analysis, Reports};

use crate::session::Shared;

/// Adds the words for properties and message orders.
pub(crate) fn define_words(fift: &mut Interpreter, session: &Shared) {
    property::define(fift, session);
    orders::define(fift, session);
}
