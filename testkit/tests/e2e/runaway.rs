//! Endless, huge, deep and lying input to `fift` and `tvm`, and output that nobody reads.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value as Json, json};

use crate::project::{Project, Ran};

const FIFT: &str = env!("CARGO_BIN_EXE_fift");
const TVM: &str = env!("CARGO_BIN_EXE_tvm");
const LITTLE_MEMORY: &str = "20000000";
const ENDLESS_GAS: &str = "1000000000000";
/// Fills the stack, at nine bytes for each unit of gas.
const HOARD: &str = "<{ ONE AGAIN:<{ 15 0 BLKPUSH }> }>";

fn tvm(project: &Project, args: &[&str], input: &str) -> Ran {
    Ran::of(&mut project.program(TVM, args), input)
}

fn with_code(source: &str) -> Project {
    let project = Project::new();
    project.write("code.fif", source);
    project
}

fn request(project: &Project) -> String {
    let code = tvm(project, &["boc", "code.fif", "--to", "base64"], "").success().stdout;
    json!({ "code": code.trim(), "gas_limit": u64::MAX }).to_string() + "\n"
}

#[test]
fn fift_stops_at_each_limit_with_status_2() {
    let project = Project::new();
    for (limit, amount, source) in [
        ("stack", "1000", "{ 1 0 } until"),
        ("depth", "1000", "{ dup execute 1 } dup execute"),
        ("string", "1000", "\"a\" { dup $+ 0 } until"),
        ("tuple", "1000", "| { 0 , 0 } until"),
        ("includes", "10", "\"a.fif\" include"),
        ("gas", "1000", "x{90EA} runvmcode"),
        ("memory", LITTLE_MEMORY, "null { 1 swap cons 0 } until"),
        ("memory", LITTLE_MEMORY, &format!("\"Asm.fif\" include {HOARD} b> <s runvmcode")),
    ] {
        project.write("a.fif", source);
        let ran = Ran::of(&mut project.program(FIFT, &["--limit", &format!("{limit}={amount}"), "a.fif"]), "");
        ran.misuse().stderr_has(amount).stderr_has(&format!("the limit named `{limit}`"));
    }
}

#[test]
fn tvm_stops_a_run_that_hoards_memory_and_serves_the_next() {
    let project = with_code(HOARD);
    let args = ["run", "code.fif", "--gas-limit", ENDLESS_GAS, "--max-memory", LITTLE_MEMORY];
    tvm(&project, &args, "").misuse().stderr_has("raise --max-memory");

    let requests = request(&project) + &request(&with_code("<{ ONE }>"));
    let replies = tvm(&project, &["batch", "--max-memory", LITTLE_MEMORY], &requests).success();
    replies.stdout_has("raise --max-memory\"}\n{\"exit\":0,");
}

#[test]
fn a_request_that_is_too_long_or_too_deep_gets_an_error() {
    let (long, deep) = ("x".repeat(65 << 20), format!("{{\"stack\": {}", "[".repeat(100_000)));
    let project = with_code("<{ ONE }>");
    let ran = tvm(&project, &["batch"], &format!("{long}\n{deep}\n{}", request(&project))).success();
    let replies: Vec<Json> = ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((replies.len(), &replies[2]["stack"]), (3, &json!(["1"])));
    ran.stdout_has("longer than 64 MiB").stdout_has("recursion limit exceeded");
}

#[test]
fn a_tuple_a_million_deep_and_a_long_chain_of_continuations_are_printed() {
    let project = with_code(
        "<{ NULL 1000000 PUSHINT REPEAT:<{ SINGLE }>  CONT:<{ }> 100000 PUSHINT REPEAT:<{ CONT:<{ }> SWAP COMPOS }> }>",
    );
    tvm(&project, &["run", "code.fif", "--gas-limit", ENDLESS_GAS], "").success().stdout_has("… ]");
    let reply = tvm(&project, &["batch"], &request(&project)).success().stdout;
    assert!(reply.contains(&format!("null{},{{\"cont\":true}}]", "]".repeat(1_000_000))));
}

#[test]
fn code_with_exponentially_many_paths_is_shown_once() {
    let project = with_code("<b b> { <b x{DB3CDB3C} s, over ref, swap ref, b> } 100 times");
    tvm(&project, &["boc", "code.fif"], "").success().stdout_has("cells: 101\n");
    project.write("again.fif", tvm(&project, &["disasm", "code.fif"], "").success().stdout);
    let hex = |file| tvm(&project, &["boc", file, "--to", "hex"], "").success().stdout;
    assert_eq!(hex("again.fif"), hex("code.fif"));
}

#[test]
fn a_header_that_claims_more_than_its_file_holds_is_refused() {
    let project = Project::new();
    project.write("lie.hex", "b5ee9c7204087fffffff00000001000000007fffffffffffffff00000000");
    for command in ["boc", "disasm", "run"] {
        tvm(&project, &[command, "lie.hex"], "").misuse().stderr_has("lie.hex").stderr_has("cut off");
    }
}

#[test]
fn a_closed_pipe_ends_fift_and_tvm_quietly() {
    let project = with_code("<{ AGAIN:<{ }> }>");
    for (program, args, input) in [
        (FIFT, &["-"][..], "{ 1 . cr 0 } until\n"),
        (TVM, &["run", "code.fif", "--trace"], ""),
        (TVM, &["boc", "code.fif"], ""),
        (TVM, &["disasm", "code.fif"], ""),
        (TVM, &["batch"], "{}\n"),
    ] {
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = project.program(program, args);
        let mut child = command.stdin(Stdio::piped()).stdout(closed).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{args:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_snapshot() {
    let project = Project::with_tests("\"t\" { 1 } test");
    project.run(&[]).success();
    let old = project.read("snapshots/a__t.snap");
    project.edit("a.test.fif", "1", "2");
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" --update";
    let mut limited = project.program("sh", &["-c", script, env!("CARGO_BIN_EXE_cargo-fift-test")]);
    Ran::of(&mut limited, "").failure().stdout_has("cannot write snapshots/a__t.snap");
    assert_eq!((project.list("snapshots").len(), project.read("snapshots/a__t.snap")), (1, old));
}
