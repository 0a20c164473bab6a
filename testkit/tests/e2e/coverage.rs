//! Coverage, gas profiles and the page of a run.

use crate::project::{Project, Ran};

pub const CONTRACT: &str = "\"Asm.fif\" include PROGRAM{
0 DECLMETHOD recv_internal  7 DECLMETHOD choose  DECLPROC boxed  8 DECLMETHOD idle
recv_internal PROC:<{ }>
boxed PROC:<{
  NEWC 8 STU ENDC CTOS
}>
choose PROC:<{
  DUP 10 LESSINT IFJMP:<{
    boxed CALLDICT
  }>
  INC
}>
idle PROC:<{ 1 PUSHINT 2 PUSHINT ADD }>
}END>c";

/// Calls `choose` of the contract at the top level, and again in each of two tests.
pub fn project() -> Project {
    let project = Project::with_tests(
        "\"c.fif\" load-code <b b> deploy constant c  { 1 c 7 get drop } : choose  1 choose
         \"one\" { 2 choose } test  \"two\" { 3 choose } test",
    );
    project.write("c.fif", CONTRACT);
    project
}

/// The numbers on the line of a table that starts with `label`.
fn numbers(ran: &Ran, label: &[&str]) -> Vec<u64> {
    let mut lines = ran.stdout.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let line = lines.find(|words| words.starts_with(label)).unwrap_or_else(|| panic!("{label:?}:\n{}", ran.stdout));
    line.iter().filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn counts_instructions_and_branches_by_procedure() {
    let project = project();
    let ran = project.run(&["--coverage"]).success().stdout_has("boxed 4/4 100.0% 0/0 -");
    ran.stdout_has("idle 0/3 0.0%").stdout_has("choose 5/6 83.3% 1/2 50.0%").stdout_has("total 9/13 69.2% 1/2 50.0%");
    project.run(&["--min-coverage", "69.2"]).success();
    project.run(&["--min-coverage", "69.3"]).failure().stdout_has("below the minimum of 69.3%");
    project.run(&["--min-coverage", "101"]).misuse();
}

#[test]
fn the_trace_counts_a_top_level_once_on_any_number_of_threads() {
    let project = project();
    for threads in ["1", "2"] {
        project.run(&["--lcov", "out/lcov.info", "-j", threads]).success();
        let trace = project.read("out/lcov.info");
        for line in ["SF:c.fif", "FN:5,boxed", "FNDA:3,boxed", "DA:5,3", "DA:11,0", "BRF:2", "BRH:1", "end_of_record"] {
            assert!(trace.lines().any(|found| found == line), "{line}:\n{trace}");
        }
    }
}

#[test]
fn bare_bytecode_is_shown_as_its_disassembly() {
    let project = Project::with_tests("5 \"inc.hex\" load-code run");
    project.write("inc.hex", "b5ee9c72010101010005000006a4dca5"); // INC IFRET DEC
    project.run(&["--lcov", "lcov.info", "--coverage-html", "c.html"]).success().stdout_has("inc 2/3 66.6% 1/2");
    let trace = project.read("lcov.info");
    let listing = trace.lines().find_map(|line| line.strip_prefix("SF:")).unwrap();
    assert_eq!(project.read(listing), "// (top level)\n  INC\n  IFRET\n  DEC\n");
    assert!(trace.contains("DA:3,1\nDA:4,0\n"), "{trace}");
    assert!(project.read("c.html").contains("IFRET never found false"));
}

/// The numbers of a run with coverage of `code`, which is loaded as `c`. They must not depend on the threads.
#[track_caller]
fn covers(code: &str, tests: &str, expected: &[&str]) {
    let project = Project::with_tests(&format!("\"c.fif\" load-code constant c  {tests}"));
    project.write("c.fif", format!("\"Asm.fif\" include {code}"));
    for threads in ["1", "2"] {
        let ran = project.run(&["--lcov", "lcov.info", "--coverage-html", "c.html", "-j", threads]).success();
        expected.iter().fold(ran, |ran, row| ran.stdout_has(row));
    }
}

#[test]
fn methods_count_when_their_dictionary_is_not_jumped_into_at_once() {
    let code =
        "<{ INC }>s 1 dictnew 32 udict! drop  <{ 0 THROWIF DEC }>s 0x80000000 rot 32 udict! drop constant methods
        <{ methods 32 DICTPUSHCONST s2 PUSH 0 EQINT IFJMP:<{ DICTIGETJMP }> DICTUGETJMP }>c";
    covers(code, "5 1 c run", &["method 1 1/1 100.0%", "method 0x80000000 0/2 0.0% 0/2", "total 7/10 70.0% 1/4"]);
}

#[test]
fn code_that_no_listing_has_counts_once_it_runs() {
    let tests = "<{ DEC DEC }>c constant inner  <{ IFRET inner CALLREF }>s constant outer
        \"inner\" { 5 inner <s c run } test  \"outer\" { 1 outer c run } test";
    covers("<{ BLESS JMPX }>c", tests, &["(found as it ran) 3/4 75.0% 1/2", "total 5/6 83.3% 1/2"]);
}

#[test]
fn every_value_of_a_dictionary_counts_once_one_of_them_runs() {
    let tests = "5 1  <{ INC }>s 1 dictnew 8 udict! drop <{ DEC DEC }>s 2 rot 8 udict! drop  c run";
    covers("<{ 8 INT DICTUGETJMP }>c", tests, &["(found as it ran) 1/3 33.3%", "total 3/5 60.0%"]);
}

#[test]
fn a_library_counts_even_if_the_call_is_never_made() {
    let code = "<{ <{ INC INC INC }>c >libref IFREF }>c";
    let tests = "<{ INC INC INC }>c add-library drop  0 c run";
    covers(code, tests, &["(found as it ran) 0/3 0.0%", "total 1/4 25.0% 1/2"]);
}

#[test]
fn a_contract_that_one_test_loads_and_none_runs_counts() {
    let project = Project::with_tests("\"loads\" { \"c.fif\" load-code drop } test  \"idle\" { } test");
    project.write("c.fif", CONTRACT).run(&["--coverage"]).success().stdout_has("total 0/13 0.0%");
}

#[test]
fn the_profile_adds_up_to_the_gas_used() {
    let project = project();
    let ran = project.run(&["--flamegraph", "gas.svg"]).success();
    let snapshot = project.snapshot("a__one");
    let one_call: u64 = snapshot.split("gas ").nth(1).unwrap().lines().next().unwrap().parse().unwrap();
    let [total, instructions, loads, creation] = numbers(&ran, &["total"])[..] else { panic!("{}", ran.stdout) };
    assert_eq!((total, instructions + loads + creation), (3 * one_call, total));
    assert_eq!(numbers(&ran, &["c", "boxed"])[2..4], [3 * 100, 3 * 500]);
    let svg = project.read("gas.svg");
    assert!(svg.contains(&format!("<title>all ({total} gas")) && svg.contains("<title>boxed ("));
}

#[test]
fn the_profile_follows_child_machines_and_runs_out_of_gas() {
    let project = Project::with_tests("0 <{ <{ NEWC ENDC }>s PUSHSLICE 0 RUNVM AGAIN:<{ }> }>c run -14 expect-exit");
    project.write("fift-test.toml", "[limits]\ngas = 2000");
    let ran = project.run(&["--gas-profile"]).success();
    let total = numbers(&ran, &["total"]);
    assert!(project.snapshot("a").contains(&format!("gas {}\n", total[0])), "{}", ran.stdout);
    assert_eq!(total[3], 500);
}

#[test]
fn the_page_shows_cascades_and_changes_and_users_text_stays_text() {
    let project = Project::with_tests(
        "9 \"<i>op\" op-name  \"c.fif\" load-code <b b> deploy \"<i>c\" named constant c
         \"<i>title\" { \"<i>alice\" treasury c GR$1 9 <op send  .\"<i>said\" 2 1 c 7 get } test",
    );
    project.write("c.fif", CONTRACT.replace("boxed", "<i>a;b"));
    let reports = ["--report", "run.html", "--flamegraph", "gas.svg", "--coverage-html", "c.html"];
    project.run(&reports).success();
    project.edit("a.test.fif", "2 1 c", "3 1 c").run(&reports).failure();
    for name in ["run.html", "gas.svg", "c.html"] {
        let page = project.read(name);
        assert!(page.contains("&lt;i&gt;a") && !page.contains("<i>"), "{name}");
    }
    let page = project.read("run.html");
    for part in [
        "&lt;i&gt;title",
        "<svg",
        "&lt;i&gt;alice",
        "class=\"missed\">-   stack: x{02}",
        "class=\"hit\">+   stack: x{03}",
    ] {
        assert!(page.contains(part), "{part}:\n{page}");
    }
    assert!(!page.contains("<script") && !page.contains("src="));
}
