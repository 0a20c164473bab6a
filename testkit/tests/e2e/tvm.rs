//! `tvm run`, `tvm resume` and `tvm batch`, and the Everscale dialect from source to result.

use fift_vm::Dialect;
use fift_vm::internal::isa;
use serde_json::json;

use crate::project::{Project, Ran};

/// 7 in 32 bits.
const SEVEN: &str = "te6ccgEBAQEABgAACAAAAAc=";

fn tvm(project: &Project, args: &[&str], input: &str) -> Ran {
    Ran::of(&mut project.program(env!("CARGO_BIN_EXE_tvm"), args), input)
}

fn with_code(library: &str, code: &str) -> Project {
    let project = Project::new();
    project.write("code.fif", format!("\"{library}.fif\" include\n{code}"));
    project
}

/// Its `seqno` adds the stored number to its argument.
fn counter() -> Project {
    let method =
        "85143 DECLMETHOD seqno DECLPROC main main PROC:<{ }>\nseqno PROC:<{ c4 PUSH CTOS 32 PLDU ADD s0 DUMP }>";
    with_code("Asm", &format!("PROGRAM{{ {method} }}END>c"))
}

#[test]
fn a_get_method_is_called_by_name() {
    let call = ["run", "code.fif", "--method", "seqno", "--data", SEVEN, "-2"];
    tvm(&counter(), &call, "").success().stdout_has("#DEBUG#: s0 = 5\nexit: 0\n").stdout_has("stack: 5\n");
    let ran = tvm(&counter(), &[&call[..], &["--json", "--trace"]].concat(), "").success().stderr_has("32 PLDU");
    assert_eq!(ran.json()["stack"], json!(["5"]));
}

#[test]
fn a_full_trace_shows_whole_values() {
    let project = with_code("Asm", "<{ NEWC ENDC 12345 INT PAIR NOP DROP }>c");
    tvm(&project, &["run", "code.fif", "--trace"], "").success().stdout_lacks("12345 ]");
    tvm(&project, &["run", "code.fif", "--trace-full"], "").success().stdout_has("} 12345 ]");
}

#[test]
fn a_run_has_previous_blocks_and_names_a_missing_parameter() {
    let project = with_code("Asm", "<{ PREVKEYBLOCK 34 INT CONFIGOPTPARAM CTOS }>c");
    tvm(&project, &["run", "code.fif"], "").failure().stdout_has("asked for parameter 34");
}

#[test]
fn a_failure_names_its_cause_and_place() {
    let ran = tvm(&counter(), &["run", "code.fif", "--method", "seqno", "1"], "").failure();
    ran.stdout_has("exit: 9 (cell underflow").stdout_has("at: 32 PLDU // code.fif:3");
    tvm(&counter(), &["run", "code.fif", "seven"], "").misuse().stderr_has("argument `seven`: expected an integer");
    tvm(&counter(), &["run", "code.fif", "--stack", SEVEN], "").misuse().stderr_has("not a serialized stack");
}

#[test]
fn the_context_is_ready_and_adjustable() {
    let project = with_code("Asm", "<{ NOW BALANCE FIRST MYADDR REWRITESTDADDR 100 INT 0 INT GETGASFEE }>c");
    let address = format!("-1:{:064x}", 9);
    let args = ["run", "code.fif", "--now", "5", "--balance", "6", "--address", &address];
    tvm(&project, &args, "").success().stdout_has("stack: 5 6 -1 9 ");
    tvm(&project, &["run", "code.fif", "--global-version", "5"], "").failure().stdout_has("invalid opcode");
}

#[test]
fn a_stack_is_given_and_taken_serialized() {
    let project = with_code("Asm", "<{ CONT:<{ INC }> }>c");
    let args = ["run", "code.fif", "null", "x{AB_}", r#"["1",[]]"#, "0x10", "--save-stack", "stack.boc"];
    tvm(&project, &args, "").success();
    project.write("code.fif", "\"Asm.fif\" include <{ EXECUTE }>c");
    tvm(&project, &["run", "code.fif", "--stack", "stack.boc"], "")
        .success()
        .stdout_has("stack: null x{AB_} [ 1 [ ] ] 17\n");
}

#[test]
fn a_run_goes_on_in_another_process() {
    let (project, call) = (counter(), ["run", "code.fif", "--method", "seqno", "--data", SEVEN, "1", "--json"]);
    let whole = tvm(&project, &call, "").success().json();
    let paused = tvm(&project, &[&call[..], &["--steps", "2", "--save", "a.run"]].concat(), "").success().json();
    assert_eq!((&paused["paused"], &paused["steps"]), (&json!(true), &json!(2)));
    tvm(&project, &["resume", "a.run", "--steps", "3", "--save", "a.run"], "").success().stdout_has("steps: 5");
    assert_eq!(tvm(&project, &["resume", "a.run", "--json"], "").success().json(), whole);
    tvm(&project, &["resume", "code.fif"], "").misuse().stderr_has("code.fif: this is not a saved run");
}

#[test]
fn a_bad_request_gets_an_error_and_the_next_is_served() {
    let zero_swap_if = "te6ccgEBAQEABAAABG+Q";
    let requests = [
        "{".to_owned(),
        json!({ "code": "te6ccgEBAQEABAAA" }).to_string(),
        json!({ "code": zero_swap_if, "stack": [1] }).to_string(),
        json!({ "code": zero_swap_if, "stack": ["1"] }).to_string(),
        json!({ "code": zero_swap_if, "stack": ["1"], "dialect": "everscale" }).to_string(),
    ];
    let expected =
        ["not a JSON object", "code: the bag of cells is cut off", "stack: item 0", r#""exit":6"#, r#"["0","1"]"#];
    let replies = tvm(&Project::new(), &["batch"], &requests.join("\r\n")).success().stdout;
    assert_eq!(replies.lines().count(), expected.len());
    assert!(replies.lines().zip(expected).all(|(reply, part)| reply.contains(part)), "{replies}");
}

#[test]
fn every_everscale_instruction_assembles_and_disassembles() {
    let rows: Vec<_> = isa::instructions().filter(|row| row.dialect == Dialect::Everscale).collect();
    let line = |row: &&isa::Instruction| format!("{}{}\n", "<b b> ".repeat(row.operands.len()), row.mnemonic);
    let project = with_code("Everscale", &format!("<{{ {} }}>c", rows.iter().map(line).collect::<String>()));
    let listing = tvm(&project, &["disasm", "code.fif", "--dialect", "everscale"], "").success().stdout;
    assert!(rows.iter().all(|row| listing.split_whitespace().any(|word| word == row.mnemonic)), "{listing}");
    project.write("again.fif", listing.replace("TRYELECT", "TRYSELECT"));
    let bag = |file| tvm(&project, &["boc", file, "--to", "hex"], "").success().stdout;
    assert_eq!(bag("again.fif"), bag("code.fif"));
}

#[test]
fn everscale_instructions_see_the_test_chain() {
    let project = Project::with_tests(
        r#"<{ DROP INITCODEHASH }>c constant first
        <{ NOP DROP INITCODEHASH }>c constant second
        { <b swap hashu 256 u, b> <s } : hash-slice
        "found" {
          first <b 1 8 u, b> deploy  first <b 2 8 u, b> deploy second set-code
          drop first hash-slice <{ FIND_BY_INIT_CODE_HASH SECOND SECOND TLEN }>c run 0 expect=
          second hash-slice <{ FIND_BY_CODE_HASH SECOND TLEN }>c run 0 expect=
          <b 3 8 u, b> hash-slice <{ FIND_BY_DATA_HASH TLEN }>c run 0 expect=
        } test
        "remembered" {
          0 first <b b> deploy dup second set-code "any" get  first hashu expect=
        } test"#,
    );
    project.write("fift-test.toml", "dialect = 'everscale'").run(&[]).success().stdout_has("2 passed");
}
