//! Drives the real programs in temporary folders, as a user would. One module a topic.

mod chain;
mod configuration;
mod failures;
mod gas;
mod project;
mod running;
mod snapshots;
mod tutorial;
mod tvm;
mod watch;
mod words;
