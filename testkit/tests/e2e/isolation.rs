//! One test never hurts another.

use crate::project::{Project, Ran};

fn tests(count: usize, body: &str) -> String {
    (0..count).map(|number| format!("\"t{number}\" {{ {body} }} test\n")).collect()
}

/// A string of so many mebibytes.
fn hoard(mebibytes: u32) -> String {
    format!("\"a\" {{ dup $+ }} {} times", 20 + mebibytes.ilog2())
}

#[test]
fn boxes_that_hold_themselves_are_freed_between_tests_and_between_cases() {
    let leak = format!("hole dup {} pair swap !", hoard(1));
    let project = Project::with_tests(&format!(
        "\"cases\" {{ 8 any-uint {{ drop {leak} }} for-all }} test\n{}",
        tests(60, &leak)
    ));
    project.write("fift-test.toml", "[limits]\nmemory = 20000000").run(&["-j1"]).success();
}

#[cfg(target_os = "linux")]
#[test]
fn runaway_tests_on_many_threads_each_fail_within_a_cap_on_the_process() {
    let runaway = format!("{} {{ dup \"x\" $+ 0 }} until", hoard(8));
    let project = Project::with_tests(&(tests(8, &runaway) + "\"innocent\" { } test"));
    project.write("fift-test.toml", "[limits]\nmemory = 400000000");
    let script = "ulimit -v 2400000; exec \"$0\" -j8 --junit junit.xml";
    let ran = Ran::of(&mut project.program("sh", &["-c", script, env!("CARGO_BIN_EXE_cargo-fift-test")]), "");
    let ran = ran.failure().stdout_has("1 passed; 8 failed");
    assert_eq!(ran.stdout.matches("more than 400000000 bytes of memory").count(), 8);
    assert!(project.has("junit.xml"));
}

#[test]
fn a_test_or_a_top_level_that_needs_more_than_its_share_of_memory_passes() {
    let large = format!("{} {{ }} execute drop", hoard(64));
    let project = Project::with_tests(&format!(
        "\"case\" {{ 1 any-uint {{ drop {large} }} for-all }} test\n{}",
        tests(2, &large)
    ));
    project.write("b.test.fif", format!("{large}\n{}", tests(3, "1")));
    project.write("fift-test.toml", "[limits]\nmemory = 200000000\n[fuzz]\nruns = 2");
    project.run(&["-j4"]).success().stdout_has("6 passed");
    assert!(!project.has("failures"));
}

#[test]
fn writing_a_snapshot_obeys_the_time_limit() {
    let graph = "<b b> { <b 0 1000 u, over ref, swap ref, b> } 40 times";
    let project = Project::with_tests(&tests(1, &format!("{graph} {{ dup }} 255 times {{ <{{ }}>c run }} 1000 times")));
    project.write("fift-test.toml", "[limits]\ntime = 1").run(&[]).failure().stdout_has("time");
    assert!(!project.has("snapshots"));
}
