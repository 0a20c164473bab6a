//! A live network's state, through toncenter's interface: a fork of it for tests, and the past of one transaction.
//!
//! Nothing here is reached unless the user asks for a fork or a replay, and every request only reads.

mod blocks;
mod endpoint;
mod fork;
mod history;
mod http;
mod libraries;
mod link;
mod settings;
mod source;
mod store;
mod toncenter;

pub(crate) use endpoint::Network;
pub(crate) use fork::{Fork, OnMiss};
pub(crate) use history::{Case, Setting};
pub(crate) use http::{Patience, Rate};
pub(crate) use link::TransactionName;
pub(crate) use settings::{ForkFlags, ForkTable};
pub(crate) use source::ForkSource;

use crate::support::{one_line, print_aside};

/// Shows progress, which is no part of any result.
fn say(line: &str) {
    print_aside(&format!("{}\n", one_line(line)));
}
