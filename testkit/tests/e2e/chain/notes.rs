//! Notes and labels, as snapshots, trees and failures show them.

use super::{fails, passes, passes_showing, project};
use crate::project::Project;

#[test]
fn a_snapshot_and_a_tree_say_what_was_not_done() {
    let skips = "bob GR$1000 message 2 sending perform";
    let note =
        "note: action 1 of 1, a send in mode 2 to bob, was skipped: the balance has too few TON: it needs 1000 TON";
    passes_showing(skips, &["exit 0, 1 action skipped, gas", note]);

    passes_showing(
        "alice puppet 7000 <{ }>c order send",
        &["note: the gas ran out at 104", "note: the bounce was not sent"],
    );
    passes_showing(
        "puppet 0 set-balance  86400 advance  <{ }>c perform  <{ }>c perform",
        &["of which the balance paid 0 TON: a storage debt of", "note: the balance paid off a storage debt of"],
    );
    passes_showing(
        "alice bob GR$1 null puppet-code <b b> state-init with-init send",
        &["note: nothing was deployed: the StateInit belongs to another address, puppet, and the message went to bob"],
    );
}

#[test]
fn a_failure_shows_what_went_wrong_at_the_top_level() {
    let set_up = "\"a\" treasury constant a  a a GR$1 null send";
    let test = "\"t\" { 0 expect } test";
    Project::with_tests(&format!("{set_up} {test}")).run(&[]).failure().stdout_lacks("at the top level");
    let ran = Project::with_tests(&format!("{set_up}  a 0 5 >address GR$1 null send  {test}")).run(&[]);
    ran.failure().stdout_has("at the top level:\n  a -> 0:0000..0005").stdout_has("the account does not exist");
}

#[test]
fn any_failure_a_trace_and_the_page_have_the_notes() {
    let skips = "bob GR$1000 message 2 sending perform";
    let note = "note: action 1 of 1, a send in mode 2 to bob, was skipped";
    fails(&format!("{skips}  0 expect")).stdout_has(note).stdout_lacks("elsewhere");
    let ran = fails(&format!("{skips}  alice bob GR$1 null send  0 expect"));
    ran.stdout_has("elsewhere in this test:\n  alice -> puppet").stdout_has(note);
    fails("puppet 5 set-balance  puppet null send-external").stdout_has("and the balance is 0.000000005 TON");

    let project = project(skips);
    project.run(&["--trace", "--report", "run.html"]).success().stdout_has(note);
    assert!(project.read("run.html").contains(&format!("TON\n  {note}")));
}

#[test]
fn a_trace_can_show_whole_values() {
    let project = project("<{ NEWC -1 INT 200 STIR ENDC 12345 INT PAIR DROP }>c run");
    project.run(&["--trace"]).success().stdout_lacks("} 12345]");
    project.run(&["--trace-full"]).success().stdout_has(&format!("[C{{{}}} 12345]", "F".repeat(50)));
}

#[test]
fn the_amounts_in_a_note_may_drift_with_fees() {
    let project = project("bob GR$1000 message 2 sending perform");
    project.write("puppet.fif", "\"Asm.fif\" include <{ SWAP PLDREF CTOS BLESS JMPX }>c");
    project.edit("a.test.fif", "puppet-code <b b> deploy", "\"puppet.fif\" load-code <b b> deploy");
    project.run(&[]).success();
    project.edit("puppet.fif", "SWAP", "NOP SWAP");
    project.run(&["--gas-tolerance", "10"]).success();
}

#[test]
fn a_node_refuses_an_external_message_that_is_too_large_or_too_deep() {
    let large = r#"puppet "" { "0123456789" $+ } 6500 times >snake send-external"#;
    fails(large).stdout_has("it is too large");
    passes_showing(
        "puppet <b b> { <b swap ref, b> } 512 times send-external  expect-rejected",
        &["note: the network refuses the message: it has too many levels of cells: 513, where the limit is 512"],
    );
}

#[test]
fn a_get_method_beyond_a_lite_servers_gas_gets_a_note() {
    let note = "needs more than the 300000 gas that lite servers allow";
    let calls = |turns| format!("0 <{{ DROP {turns} INT REPEAT:<{{ NOP }}> }}>c <b b> deploy 1 get");
    assert!(!passes(&calls(13_000)).contains(note));
    let project = project(&calls(13_100));
    project.run(&[]).success().stdout_has(&format!("note: a.test.fif::t: `get contract#2 1`: this get-method {note}"));
    assert!(project.snapshot("a__t").contains(note));
}

#[test]
fn a_message_is_labelled_with_its_op_and_nothing_else() {
    passes_showing(
        r#"0x12345678 "pay" op-name  <{ ACCEPT }>c <b b> deploy "c" named let c
        <b 5 "key" keypair drop ed25519_sign_uint B, b> <s let signature
        c 0x12345678 <op send-external
        c 7 <op send-external
        c 0x7369676e <op signature s, send-external
        c <b signature s, 698983191 32 u, send-external
        alice c GR$1 <b alice s, send
        bob c GR$1 <b 0 255 1<< 1- >address s, 5 8 u, send
        alice c GR$2 0x80000001 <op alice s, send"#,
        &[
            "external -> c pay: exit 0, gas 31, fees 0.000073334 TON\n  body: x{123456780000000000000000}",
            "external -> c 0x00000007:",
            "external -> c 0x7369676e:",
            "external -> c message:",
            "alice -> c message: value 1 TON",
            "bob -> c message:",
            "alice -> c 0x80000001:",
        ],
    );
    let signed = r#"0x12345678 "pay" op-name  <{ ACCEPT }>c <b b> deploy "c" named
        <b 5 "key" keypair drop ed25519_sign_uint B, 0x12345678 32 u, send-external"#;
    passes_showing(signed, &["external -> c pay:"]);
}

#[test]
fn behaviour_is_reported_before_costs_and_hashes() {
    let project = Project::with_tests(
        r#""c.fif" load-code constant code
        "a" { code "code" snapshot  1 code run drop } test
        "b" { code "code" snapshot  { 1 code run drop } 9 times  0 code run } test"#,
    );
    project.write("c.fif", "\"Asm.fif\" include <{ DUP IFRET 5 ADDCONST }>c").run(&[]).success();
    project.edit("c.fif", "DUP IFRET 5", "NOP DUP IFRET 6");
    let report = project.run(&[]).failure().stdout;
    let (_, of_b) = report.split_once("---- a.test.fif::b").unwrap();
    let place = |text: &str| of_b.find(text).unwrap_or_else(|| panic!("no {text:?} in:\n{of_b}"));
    assert!(place("+ final stack: 6") < place("+ snapshot \"code\""), "{of_b}");
    assert!(place("Behaviour changed:\n  a.test.fif::b\n") < place("Only gas changed:"), "{of_b}");
}
