//! Tools that watch or rerun tests: coverage, gas profiles, mutation, the debugger, replay and `hunt`. They work
//! on any bytecode, and use source lines where there are some.

pub(crate) mod batch;
pub(crate) mod code;
pub(crate) mod coverage;
pub(crate) mod debug;
pub(crate) mod hunt;
pub(crate) mod mutate;
pub(crate) mod profile;
pub(crate) mod replay;
pub(crate) mod watcher;
