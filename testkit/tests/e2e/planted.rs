//! Each tool finds the bug that was planted for it in `fixtures/bugs`, and is quiet about the fixed contract.

use std::fs;
use std::path::Path;

use crate::project::Project;

/// A copy of one test file of `fixtures/bugs`, with the contracts.
fn project(test_file: &str) -> Project {
    let (bugs, project) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/bugs"), Project::new());
    for entry in fs::read_dir(bugs.join("contracts")).unwrap().map(Result::unwrap) {
        project.write(&format!("contracts/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
    }
    for name in [test_file, "fift-test.toml"] {
        project.write(name, fs::read(bugs.join(name)).unwrap());
    }
    project
}

#[test]
fn a_property_finds_the_overflow() {
    let project = project("overflow.test.fif");
    project.run(&["add up"]).success();
    let ran = project.run(&["add up", "--ignored"]).failure();
    ran.stdout_has("expected 4294967296, found 0").stdout_has("with these arguments:\n 1 4294967295\n");
}

#[test]
fn an_invariant_finds_the_overflow_in_the_fewest_actions() {
    let project = project("overflow.test.fif");
    project.run(&["never falls", "--fuzz-runs", "5"]).success();
    let ran = project.run(&["never falls", "--ignored"]).failure();
    ran.stdout_has(&format!("after these actions:\n 294967296 add\n{} = note", " 1000000000 add\n".repeat(4)));
}

#[test]
fn generated_messages_find_the_missing_sender_check() {
    let project = project("sender.test.fif");
    project.run(&[]).success();
    let ran = project.run(&["--ignored"]).failure();
    ran.stdout_has("0 0x0 >address <b x{00000002").stdout_has("-> safe set-owner: value 0.1 TON, exit 0");
}

#[test]
fn mutation_finds_that_no_test_tries_a_stranger() {
    let project = project("sender.test.fif");
    let dropped = "contracts/safe.fif:16 in safe check_sender: 401 THROWIFNOT -> never throws";
    project.run(&["mutate", "the owner"]).failure().stdout_has(&format!("survived {dropped}"));
    project.run(&["mutate"]).success().stdout_has("0 survived; 0 unreached");
}

#[test]
fn message_orders_find_the_race() {
    let project = project("race.test.fif");
    project.run(&["--nocapture"]).success().stdout_has("all-orders: 10 orders passed\n").stdout_lacks("bound");
    let ran = project.run(&["--ignored"]).failure().stdout_has("expected 100, found 120");
    let ran = ran.stdout_has("5. nobody -> mine").stdout_has("6. theirs -> mine receipt");

    let (_, rest) = ran.stdout.split_once("to deliver them so in a test: ").unwrap();
    project.edit("race.test.fif", "two-transfers settle", &format!("two-transfers {}", rest.lines().next().unwrap()));
    project.run(&["the usual order"]).failure().stdout_has("expected 100, found 120");
}
