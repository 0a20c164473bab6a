//! Snapshots on disk: insta's `.snap` files, in `snapshots/` beside each test file.

mod change;
mod check;
mod format;
pub(crate) mod gas;
pub(crate) mod lines;
mod naming;
mod store;

pub(crate) use change::{Change, Drift, GasChange};
pub(crate) use check::{Policy, Verdict, check};
pub(crate) use format::body;
pub(crate) use naming::{FOLDER, path_of, safe_name};
pub(crate) use store::{Pending, find_obsolete, read};
