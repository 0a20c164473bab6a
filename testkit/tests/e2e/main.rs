//! Drives the real programs in temporary folders, as a user would. One module a topic.

mod chain;
#[cfg(unix)]
mod compilers;
mod completeness;
mod configuration;
mod coverage;
mod debugging;
mod failures;
mod gas;
mod hunt;
mod interpreter;
mod isolation;
mod mutation;
mod network;
#[cfg(unix)]
mod npm_projects;
mod planted;
mod project;
mod properties;
mod records;
mod released;
mod runaway;
mod running;
mod saved_state;
mod snapshots;
mod tutorial;
mod tvm;
mod verdicts;
mod watch;
mod words;
