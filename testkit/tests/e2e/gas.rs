//! Gas: changes, tolerance and the `gas` command.

use serde_json::json;

use crate::project::Project;

/// Stores its own address, and sends back what is left of each message: both follow from its code.
const ECHO: &str = "PROGRAM{
  DECLPROC recv_internal  \"answer\" $>B crc16 0x10000 or DECLMETHOD answer
  answer PROC:<{ 42 INT }>
  recv_internal PROC:<{ // edit
    DROP CTOS 4 INT SDSKIPFIRST LDMSGADDR DROP
    NEWC b{010000} STSLICECONST STSLICE 111 INT STZEROES ENDC 64 INT SENDRAWMSG
    MYADDR NEWC STSLICE ENDC c4 POP
  }>
}END>c";

const TESTS: &str = r#"
"alice" treasury constant alice  "echo.fif" load-code <b b> deploy constant echo
"echoes" { alice echo GR$1 1 <op send  alice balance "balance" snapshot } test
"answers" { 0 echo "answer" get  0 echo "answer" get } test"#;

fn recorded() -> Project {
    let project = Project::with_tests(TESTS);
    project.write("echo.fif", ECHO).run(&[]).success();
    project
}

/// The gas of the message to the contract, as its snapshot has it.
fn echo_gas(project: &Project) -> u64 {
    project.snapshot("a__echoes").split("gas ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap()
}

fn add_nop(project: &Project) -> &Project {
    project.edit("echo.fif", "// edit", "NOP // edit")
}

#[test]
fn a_nop_is_reported_as_a_change_in_gas_alone() {
    let project = recorded();
    let before = echo_gas(&project);
    let row =
        format!("a.test.fif::echoes alice -> echo 0x00000001 {before} {} +{:.2}%", before + 18, 1800.0 / before as f64);
    let ran = add_nop(&project).run(&[]).failure().stdout_has("1 passed; 1 failed").stdout_lacks("behaviour changed");
    ran.stdout_has("test call before after change").stdout_has(&row);
}

#[test]
fn tolerance_lets_drift_pass_with_what_follows_from_it() {
    let project = recorded();
    let stored = project.snapshot("a__echoes");
    add_nop(&project).run(&["--gas-tolerance", "0.1"]).failure();
    project.run(&["--gas-tolerance", "2"]).success().stdout_has("within the tolerance");
    assert_eq!(project.snapshot("a__echoes"), stored);
    assert!(!project.has("snapshots/a__echoes.snap.new"));

    project.write("fift-test.toml", "gas-tolerance = 2").run_in_ci(&[]).success();
    project.run(&["--gas-tolerance", "0"]).failure();
}

#[test]
fn tolerance_hides_no_change_of_behaviour() {
    let project = recorded();
    add_nop(&project).edit("echo.fif", "42 INT", "43 INT").edit("a.test.fif", "GR$1 ", "GR$1.001 ");
    project.run(&["--gas-tolerance", "50"]).failure().stdout_has("0 passed; 2 failed").stdout_lacks("only gas");
}

#[test]
fn gas_lists_each_method_and_touches_no_snapshot() {
    let project = Project::with_tests("\"sum.fif\" load-code constant sum  1 sum run  3 sum run  5 sum run");
    project.write("sum.fif", "<{ REPEAT:<{ NOP }> }>c");
    let method = &project.run(&["gas", "--format", "json"]).success().json()["methods"][0];
    let expected = json!({
        "contract": "sum", "method": "run", "calls": 3, "min": 64, "mean": 110, "max": 156, "code_cells": 1, "code_bits": 24,
    });
    assert_eq!(*method, expected);
    project.run(&["gas"]).success().stdout_has("sum run 3 64 110 156 1 24");
    assert!(!project.has("snapshots"));

    recorded().run(&["gas", "--format", "markdown"]).success().stdout_has("| echo | answer | 2 |");
    project.write("b.test.fif", "0 expect").run(&["gas"]).failure().stderr_has("b.test.fif fails");
}

#[test]
fn gas_against_a_revision_can_fail_a_job() {
    let project = recorded();
    let before = echo_gas(&project);
    project.run(&["gas", "--against", "HEAD"]).misuse().stderr_has("cannot compare");
    project.commit();
    project.run(&["gas", "--against", "HEAD", "--fail-above", "0"]).success().stdout_has("0 calls changed");
    project.run(&["gas", "--against", "nonesuch"]).misuse().stderr_has("no such revision");

    add_nop(&project).write("new/b.test.fif", "<{ }>c run").run(&["--update"]).success();
    let report = project.run(&["gas", "--against", "HEAD", "--format", "json"]).success().json();
    let change = &report["changes"][0];
    assert_eq!((&change["before"], &change["after"], &report["new"]), (&json!(before), &json!(before + 18), &json!(1)));
    project.run(&["gas", "--against", "HEAD", "--format", "markdown"]).success().stdout_has(&format!("| {before} |"));
    project.run(&["gas", "--against", "HEAD", "--fail-above", "0.1"]).failure().stderr_has("1 call rose");
    project.run(&["gas", "--against", "HEAD", "--fail-above", "5"]).success();
}
