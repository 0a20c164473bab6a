//! The test words, and what they leave in a snapshot.

mod locals;

use crate::project::Project;

/// The snapshot of a file that is one test, and passes.
#[track_caller]
fn snapshot_of(source: &str) -> String {
    let project = Project::with_tests(source);
    project.run(&[]).success();
    project.snapshot("a")
}

#[test]
fn a_script_becomes_a_test_by_its_name() {
    let script = "\"Asm.fif\" include  6 7 <{ MUL }>s runvmcode  <{ 40 THROW }>s runvmcode bye";
    let expected = "run code: exit 0, gas 23\n  stack: 42\nrun code: exit 40, gas 76\nfinal stack: 0 40\n";
    assert_eq!(snapshot_of(script), expected);
}

#[test]
fn a_test_starts_on_an_empty_stack_and_ends_with_what_is_left() {
    let project = Project::with_tests("1 2 \"t\" { depth 0 expect=  \"text\" \"note\" snapshot  null } test 3");
    project.run(&[]).success();
    assert_eq!(project.snapshot("a__t"), "snapshot \"note\": \"text\"\nfinal stack: null\n");
}

#[test]
fn storage_and_actions_are_recorded() {
    let source = "<b 0xAB 8 u, <b 1 4 u, b> ref, b> <{ DUP c4 POP 3 INT SENDRAWMSG }>c run";
    let details = "  stack: empty\n  storage: C{AB}\n    x{1}\n  send in mode 3: C{AB}\n    x{1}\nfinal stack: empty\n";
    assert_eq!(snapshot_of(source).split_once('\n').unwrap().1, details);
}

#[test]
fn a_claimed_failure_passes_and_leaves_nothing() {
    let source = "1 2 <{ 77 THROWARG }>s run  77 expect-exit  depth 0 expect=  200 expect-gas<=";
    assert_eq!(snapshot_of(source), "run code: exit 77, gas 84\n  argument: 2\nfinal stack: empty\n");
}

#[test]
fn an_unclaimed_failure_fails_whatever_follows() {
    for after in ["", "5 expect=", "<{ }>c run 0 expect-exit"] {
        let project = Project::with_tests(&format!("\"t\" {{\n<{{ 40 THROW }}>c run\n{after} }} test"));
        project.run(&[]).failure().stdout_has("`run code` failed with exit code 40").stdout_has("a.test.fif:2");
    }
}

#[test]
fn each_expectation_can_fail() {
    for (source, message) in [
        ("0 expect", "expected true, found 0"),
        ("7 8 expect=", "expected 8, found 7"),
        ("x{AB} x{AB} s>c expect=", "the types differ"),
        ("<{ }>c run 5 expect-exit", "expected exit code 5, found 0"),
        ("<{ }>c run 6 expect-gas", "expected 6 gas, found 5 (-1)"),
        ("<{ }>c run 4 expect-gas<=", "expected at most 4 gas, found 5 (+1)"),
        ("0 expect-exit", "nothing has run yet"),
        ("\"t\" { } test \"t\" { } test", "two tests in this file are called \"t\""),
        ("\"t\" { \"u\" { } test } test", "cannot declare another test"),
        ("3 halt", "3"),
    ] {
        Project::with_tests(source).run(&[]).failure().stdout_has(message);
    }
}

#[test]
fn deep_and_many_pathed_values_print_and_compare() {
    let snapshot = snapshot_of(
        "{ 0 { single } 200000 times } : deep   { <b b> { <b over ref, swap ref, b> } 900 times } : wide
         deep deep expect=  wide wide expect=  deep wide",
    );
    assert!(snapshot.len() < 4000 && snapshot.matches("shortened; hash").count() == 2, "{snapshot}");
}

#[test]
fn a_long_record_is_folded_without_hiding_a_change() {
    let project = Project::with_tests("<{ }>c constant code  { code run } 1500 times  1 code run drop");
    project.run(&[]).success();
    assert!(project.snapshot("a").contains("\n... 501 more calls: gas 2505,"));
    project.edit("a.test.fif", "1 code", "2 code").run(&[]).failure().stdout_has("behaviour changed");
}
