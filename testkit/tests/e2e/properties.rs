//! Properties, invariants and message orders.

use crate::project::Project;

const SAVED: &str = "failures/a__small.json";

fn with_property(property: &str) -> Project {
    Project::with_tests(&format!("\"small\" {{ {property} }} test"))
}

#[test]
fn a_failure_is_saved_and_tried_first() {
    let project = with_property("64 any-uint { dup 1000 > swap 1000000 < and not expect } for-all");
    project.run_in_ci(&[]).failure().stdout_has("with these arguments:\n 1001\n");
    assert!(!project.has("failures"));
    project.run(&["--fuzz-seed", "7"]).failure().stdout_has("with --fuzz-seed 7").stdout_has(SAVED);
    let saved = project.read(SAVED);
    project.run(&["--fuzz-runs", "1"]).failure().stdout_has("a saved case failed again");
    assert_eq!(project.read(SAVED), saved);
}

#[test]
fn saved_failures_of_the_first_format_open_and_others_are_refused() {
    let project = with_property("64 any-uint any-flag { drop 987654321 <> expect } for-all");
    project.write(SAVED, r#"{"format": 1, "failures": [{"property": 1, "fift": [], "numbers": ["987654321", "-1"]}]}"#);
    project.run(&[]).failure().stdout_has("987654321 0\n");
    for (content, cause) in
        [(r#"{"format": 2}"#, "update cargo-fift-test"), ("<<<<<<< HEAD", "merge-conflict"), ("{", "EOF")]
    {
        project.write(SAVED, content).run(&[]).failure().stdout_has(SAVED).stdout_has(cause);
        assert_eq!(project.read(SAVED), content);
    }
}

#[test]
fn every_generator_shrinks_to_fift_that_can_be_pasted() {
    for (generator, holds, smallest) in [
        ("257 any-int", "-1000 >", "-1000"),
        ("-9 -5 any-between", "-7 >", "-7"),
        ("any-coins", "1 119 << <", "664613997892457936451903530140172288"),
        ("any-address", "address> drop 0=", "-1 0x0 >address"),
        ("12 any-bits", "12 u@ 5 <", "x{005}"),
        ("any-slice", "sbits 4 <", "x{0}"),
        ("any-cell", "<s srefs 2 <", "<b <b b> ref, <b b> ref, b>"),
        ("\"a\" \"b\" 2 one-of", "\"a\" $=", "\"b\""),
        ("null bob 2 one-of", "null?", "bob"),
        ("8 any-uint 1 7 any-message", "<s 96 u@+ nip 8 u@ 3 <", "<b x{00000007000000000000000003} s, b>"),
        ("8 any-uint dup 2 { pair } combine", "second 9 <", "0 9 2 tuple"),
    ] {
        let source = |body: String| format!("\"bob\" treasury constant bob \"small\" {{ {body} }} test");
        let project = Project::with_tests(&source(format!("{generator} {{ {holds} expect }} for-all")));
        project.run(&[]).failure().stdout_has(&format!("with these arguments:\n {smallest}\n"));
        project.write("a.test.fif", source(format!("{smallest} {holds} 0 expect=")));
        project.run(&[]).success();
    }
}

#[test]
fn cases_leave_no_trace_and_have_limits_of_their_own() {
    let property = "variable n 0 n ! 5 \"kept\" { \
        8 any-uint { n @ 0 expect= 1 n +! 60 advance .\"case\" <{ INC }>c run drop } for-all \
        now 1800000000 expect= n @ } test drop";
    let project = Project::with_tests(property);
    project.write("fift-test.toml", "[limits]\ngas = 100");
    project.run(&["--nocapture"]).success().stdout_has("\nfor-all: 256 cases passed\n");
    assert_eq!(project.snapshot("a__kept").trim(), "final stack: 0");
}

#[test]
fn the_seed_alone_decides_the_cases() {
    let project = with_property("64 any-uint { 7 mod 3 <> expect } for-all");
    let history =
        |args: &[&str]| project.run_in_ci(args).stdout.lines().find(|line| line.contains("of 256")).unwrap().to_owned();
    assert_eq!(history(&["--fuzz-seed", "5"]), history(&["--fuzz-seed", "5", "-j", "1", "small"]));
    project.run(&["--fuzz-seed", "soon"]).misuse().stderr_has("or `random`");
}

#[test]
fn an_action_that_assume_turns_down_is_undone() {
    let project = Project::with_tests(
        "variable n 0 n !  { dup n +! 2 mod 0= assume } : add
         \"even\" { 8 any-uint \"add\" action { n @ 2 mod 0 expect= } invariant } test
         \"small\" { 0 10 any-between \"add\" action { n @ 20 < expect } invariant } test",
    );
    project.run(&["even"]).success();
    project.run(&["small"]).failure().stdout_has("after these actions:\n 10 add\n 10 add\n = note");
}

#[test]
fn mistakes_are_explained_and_not_saved() {
    for (property, cause) in [
        ("8 any-uint { 300 < } for-all", "the block leaves 1 value on the stack"),
        ("8 any-uint { 300 > assume } for-all", "`assume` turned down 5120 cases"),
        ("5 { drop } for-all", "expected a generator under the block"),
        ("\"nothing-like-it\" action", "there is no word called"),
        ("3 1 any-between", "no integer is from 3 to 1"),
        ("1 9 any-between 1 7 any-message { drop } for-all", "has no layout"),
        ("any-flag { dup 2 { drop } combine } 30 times", "at most 1000 others"),
        ("{ } all-orders", "no message is in flight"),
    ] {
        let project = with_property(property);
        project.run(&[]).failure().stdout_has(cause);
        assert!(!project.has("failures"), "{property}");
    }
}

/// Posts a message from each of `senders` to one account, and tries all orders.
fn with_orders(senders: &[&str]) -> Project {
    let posts: String =
        senders.iter().map(|name| format!("\"{name}\" treasury \"z\" treasury GR$1 null post ")).collect();
    with_property(&format!("{posts} {{ in-flight 0 expect= }} all-orders"))
}

#[test]
fn only_messages_between_the_same_two_accounts_keep_their_order() {
    for (senders, orders) in
        [(&["a", "a", "a"][..], "1 order"), (&["a", "b", "c"], "6 orders"), (&["a", "a", "b", "b", "c"], "30 orders")]
    {
        with_orders(senders).run(&["--nocapture"]).success().stdout_has(&format!("all-orders: {orders} passed\n"));
    }
}

#[test]
fn a_search_that_the_bound_cuts_says_so() {
    let project = with_orders(&["a", "b", "c"]);
    project.run(&["--max-orders", "6"]).success().stdout_lacks("bound");
    project
        .run(&["--max-orders", "5"])
        .success()
        .stdout_has("a.test.fif::small: the bound cut the search on line 1: only 5");
}
