//! Snapshots on disk: insta's `.snap` files, in `snapshots/` beside each test file.

mod change;
mod check;
mod describe;
mod earlier_gas;
mod fixed;
mod format;
pub(crate) mod gas;
pub(crate) mod lines;
mod naming;
mod ownership;
mod store;

pub(crate) use change::{Change, Drift, GasChange, unlisted_change_note};
pub(crate) use check::{Checked, Policy, Subject, Verdict, check, discard_pending};
pub(crate) use describe::describe_change;
pub(crate) use earlier_gas::EarlierGas;
pub(crate) use format::Stored;
pub(crate) use naming::{FOLDER, path_of, safe_name};
pub(crate) use ownership::{find_obsolete, report_references};
pub(crate) use store::{Pending, read};
