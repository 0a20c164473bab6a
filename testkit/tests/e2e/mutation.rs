//! `cargo fift-test mutate`.

use crate::coverage;
use crate::project::Project;

fn project(code: &str, tests: &str) -> Project {
    let project = Project::with_tests(&format!("\"c.fif\" load-code constant code\n{tests}"));
    project.write("c.fif", format!("\"Asm.fif\" include <{{\n{code}\n}}>c"));
    project
}

#[test]
fn lists_what_survives_and_what_no_test_reaches_and_writes_nothing() {
    let project = coverage::project();
    let ran = project.run(&["mutate"]).failure().stdout_has("survived c.fif:8 in c choose: 10 LESSINT -> 11 LESSINT");
    let ran = ran.stdout_has("DUP 10 LESSINT IFJMP:<{").stdout_has("unreached c.fif:13 in c idle: ADD -> SUB");
    ran.stdout_has("7 mutants: 2 killed; 1 survived; 4 unreached");
    assert_eq!(project.list(""), ["a.test.fif", "c.fif"]);
}

#[test]
fn snapshots_kill_unless_told_not_to() {
    let project = project("ADD", "\"adds\" { 2 3 code run } test");
    project.run(&["mutate"]).success().stdout_has("1 mutant: 1 killed");
    project.run(&["mutate", "--no-snapshots"]).failure().stdout_has("1 survived");
    project.edit("a.test.fif", "run", "run 5 expect=").run(&["mutate", "--no-snapshots"]).success();
}

#[test]
fn gas_fees_and_hashes_kill_nothing() {
    let test = "\"costs\" { code <b b> deploy  \"a\" treasury over GR$1 null send  200 expect-gas<=
                dup balance  over address>  3 roll code-of hashu  total-fees } test";
    let project = project("IF:<{ NEWC ENDC DROP }>", test);
    project.run(&["mutate"]).failure().stdout_has("IF -> IFNOT").stdout_has("0 killed; 1 survived");
}

#[test]
fn code_that_an_account_holds_as_a_library_is_mutated() {
    let project = project("DROP ADD", "\"adds\" { 2 3 2 code add-library <b b> deploy 9 get 5 expect= } test");
    project.run(&["mutate"]).success().stdout_has("1 mutant: 1 killed");
    project.run(&["--coverage"]).success().stdout_has("total 2/2 100.0%");
}

#[test]
fn a_mutant_that_never_ends_is_killed() {
    let project = project("UNTIL:<{ DEC DUP ISZERO }>", "\"counts down\" { 3 code run 0 expect= } test");
    project.run(&["mutate"]).success().stdout_has("3 mutants: 3 killed");
}

#[test]
fn needs_passing_tests_and_loaded_code() {
    project("ADD", "\"wrong\" { 0 expect } test").run(&["mutate"]).misuse().stderr_has("failed without any mutant");
    Project::with_tests("1 <{ INC }>c run").run(&["mutate"]).misuse().stderr_has("nothing to mutate");
    project("ADD", "").run(&["mutate", "--contract", "d"]).misuse().stderr_has("these are: c");
}

#[test]
fn each_effect_is_dropped_without_disturbing_the_stack() {
    let code = "7 INT  ACCEPT  NEWC DEPTH DROP ONE 1 STUR ENDC c4 POP  COMMIT  NEWC ENDC ZERO SENDRAWMSG";
    let project = project(code, "\"leaves seven\" { code run 7 expect= depth 0 expect= } test");
    let ran = project.run(&["mutate", "--no-snapshots"]).failure();
    let ran = ran.stdout_has("ACCEPT -> never accepts").stdout_has("COMMIT -> never commits");
    ran.stdout_has("c4 POPCTR -> never stores").stdout_has("SENDRAWMSG -> never sends");
    project.run(&["mutate"]).stdout_lacks("never stores").stdout_lacks("never sends");
}

#[test]
fn a_minimum_score_decides_the_status() {
    let project = coverage::project();
    project
        .run(&["mutate", "--min-score", "28.5"])
        .success()
        .stdout_has("the score is 28.5%, and the minimum is 28.5%");
    project.run(&["mutate", "--min-score", "29%"]).failure().stdout_has("the score is 28.5%, below the minimum of 29%");
    project.run(&["mutate", "--min-score", "101"]).misuse();
}

#[test]
fn only_lines_that_changed_since_a_revision_are_mutated() {
    let project = project("ADD\nDUP DROP", "\"t\" { 2 3 code run drop } test");
    project.commit();
    project.run(&["mutate", "--since", "HEAD"]).success().stdout_has("no changed line has anything to mutate");
    project.edit("c.fif", "ADD\nDUP DROP", "// a new line\nADD\r\nINC");
    let ran = project.run(&["mutate", "--since", "HEAD", "--no-snapshots"]).failure();
    ran.stdout_has("survived c.fif:4 in c (top level): INC -> DEC").stdout_has("1 mutant:");
    project.write("new.fif", project.read("c.fif")).edit("a.test.fif", "c.fif", "new.fif");
    project.run(&["mutate", "--since", "HEAD"]).success().stdout_has("2 mutants: 2 killed");
    project.run(&["mutate", "--since", "nowhere"]).misuse().stderr_has("git knows no such revision");
}
