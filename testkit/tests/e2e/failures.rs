//! A failure explains itself, and takes no other test with it.

use crate::project::{Project, Ran};

fn fail(source: &str) -> Ran {
    Project::with_tests(source).run(&[]).failure()
}

#[test]
fn a_failed_run_is_explained_in_full() {
    let project = Project::with_tests(
        "\"vault.fif\" load-code <b b> deploy constant vault\n36 \"locked\" exit-name\n\
         \"won't open\" {\n  .\"trying\" cr\n  5 1 vault 100 get\n} test\n",
    );
    let code = "PROGRAM{\n  DECLPROC main 100 DECLMETHOD open\n  main PROC:<{ }>\n  open PROC:<{\n    s0 DUMP 7 EQINT\n    \
                36 THROWIFNOT\n  }>\n}END>c";
    project.write("vault.fif", code);
    let report = project.run(&[]).failure().stdout;
    let report = report.split("failures:").nth(1).unwrap().trim();
    let quoted = if cfg!(windows) { "''" } else { r"'\''" };
    insta::assert_snapshot!(report.replace(quoted, "(quote)"));
}

#[test]
fn the_machine_and_the_contract_are_told_apart() {
    fail("x{} <{ 8 LDU }>c run").stdout_has("exit code 9: cell underflow").stdout_has("stack before it: x{}");
    fail("<{ 9 THROW }>c run").stdout_has("exit code 9: thrown by the contract").stdout_lacks("underflow");
}

#[test]
fn an_instruction_that_is_too_new_names_its_version() {
    let project = Project::with_tests("<{ GASCONSUMED }>c run");
    project.run(&[]).success();
    project.write("fift-test.toml", "version = 3").run(&[]).failure().stdout_has("GASCONSUMED needs global version 4");
}

#[test]
fn the_first_differing_bit_is_named() {
    fail("<b 1 32 u, b> <b 3 32 u, b> expect=").stdout_has("first difference at bit 30: expected 1, found 0");
}

#[test]
fn bad_input_names_its_place_and_the_other_tests_run() {
    let project = Project::with_tests(
        "\"missing\" {\n\"no.boc\" load-code } test\n\"damaged\" { \"bad.boc\" load-code } test\n\"fine\" { } test",
    );
    project.write("bad.boc", b"\xb5\xee\x9c\x72\x01\x01\x05");
    project.write("b.test.fif", "\"before\" { } test\n\"typo\" { 1 dupp } test");
    let ran = project.run(&[]).failure().stdout_has("2 passed; 3 failed");
    let ran = ran.stdout_has("a.test.fif:2").stdout_has("no.boc").stdout_has("a.test.fif:3").stdout_has("bad.boc");
    ran.stdout_has("b.test.fif:2").stdout_has("dupp");
}

#[test]
fn an_unknown_word_fails_only_the_test_that_holds_it() {
    let project = Project::with_tests("\"typo\" {\n0 { dupp } if } test\n\"after\" { } test");
    project
        .run(&[])
        .failure()
        .stdout_has("1 passed; 1 failed")
        .stdout_has("a.test.fif:2")
        .stdout_has("1 snapshot written");
    project.write("a.test.fif", "{ dupp } : unused \"after\" { } test");
    project.run(&[]).failure().stdout_has("a.test.fif::after ... ok").stdout_has("unknown word `dupp`");
    project.write("a.test.fif", "\"after\" { } test 1 0 / \"never\" { } test");
    project.run(&[]).failure().stdout_has("1 passed; 1 failed").stdout_has("after this did not run");
}

#[test]
fn a_filter_does_not_hide_a_file_that_fails_to_load() {
    let project = Project::with_tests("typo \"wanted\" { } test");
    project.write("b.test.fif", "\"other\" { } test");
    project.run(&["wanted"]).failure().stdout_has("typo");
    project.run(&["other"]).success().stdout_has("a.test.fif fails at its top level");
}

#[test]
fn trace_shows_every_step() {
    let project = Project::with_tests("\"t\" { 2 3\n<{ ADD\nINC }>c run } test");
    let ran = project.run(&["--trace"]).success();
    ran.stdout_has("0 ADD 2 3 // a.test.fif:2").stdout_has("18 INC 5 // a.test.fif:3").stdout_has("36 implicit RET 6");
    project.run_in_ci(&[]).success();
}

#[test]
fn a_thrown_36_is_not_action_error_36() {
    let send_to = |code: &str| {
        fail(&format!("\"alice\" treasury  <{{ {code} }}>c <b b> deploy  GR$1 <b b> send  expect-success"))
            .stdout_has("last cascade:")
    };
    send_to("36 THROW")
        .stdout_has("the compute phase ended with exit code 36: thrown by the contract")
        .stdout_lacks("destination");
    // A message to workchain 5, which does not exist.
    send_to("<b b{011000100} s, 5 8 i, 0 256 u, 0 111 u, b> PUSHREF 0 INT SENDRAWMSG")
        .stdout_has("the action phase ended with error 36: a message has an invalid destination address");
}
