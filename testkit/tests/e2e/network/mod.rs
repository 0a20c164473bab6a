//! Forks and replays, against a mock of toncenter on loopback. No test here names any other host.

mod faults;
mod forking;
mod mainnet;
mod mock;
mod replay;
mod sample;
mod world;

use std::process::Command;

use crate::project::{Project, Ran};
use mock::Mock;

/// Sends the requests for any network, `mainnet` and `testnet` included, to `url`.
fn served_at<'a>(command: &'a mut Command, url: &str) -> &'a mut Command {
    command.env("FIFT_TEST_API_URL", url).env_remove("FIFT_TEST_API_KEY")
}

fn run_tests(project: &Project, mock: &Mock, args: &[&str]) -> Ran {
    Ran::of(served_at(&mut project.command(args), &mock.url()), "")
}

fn replay_command(project: &Project, mock: &Mock, args: &[&str]) -> Command {
    let mut command = project.program(env!("CARGO_BIN_EXE_tvm"), &[&["replay"], args].concat());
    served_at(&mut command, &mock.url());
    command
}

fn run_replay(project: &Project, mock: &Mock, args: &[&str]) -> Ran {
    Ran::of(&mut replay_command(project, mock, args), "")
}
