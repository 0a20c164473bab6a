//! A contract that is built, saved and called as Everscale's are.

use crate::project::{Project, Ran};

/// Leaves the StateInit of a counter. Its dispatcher is that of old TVM Solidity, and its functions take an external
/// message whose body is their id. `total` emits an event, and answers without accepting; `add` accepts.
const COUNTER: &str = r#""Everscale.fif" include
{ $>B Bhashu 224 >> 0x7FFFFFFF and } : id
Asm { <b b{11} s, b{0000} s, 0 64 u, 0 32 u, b{00} s, b> PUSHREFSLICE NEWC STSLICE 32 STU ENDC 0 INT SENDRAWMSG } : EMIT
dictnew
<{ 99 INT EMIT  c4 PUSH CTOS 32 PLDU EMIT }>s "total()((uint32,bool)[])v2" id rot 32 udict! drop
<{ ACCEPT c4 PUSH CTOS 32 PLDU INC NEWC 32 STU ENDC c4 POP }>s 0x2A rot 32 udict! drop
<{ 1 INT 2 INT ADD }>s "idle()()v2" id rot 32 udict! drop constant functions
<{ functions 32 DICTPUSHCONST  s2 PUSH IFNOTRET  s3 PUSH 32 PLDU -ROT DICTUGETJMPZ 60 THROW }>c
<b b{00110} s, swap ref, <b 7 32 u, b> ref, b>"#;

const ABI: &str = r#"{"ABI version": 2, "functions": [
  {"name": "total", "inputs": [], "outputs": [{"type": "tuple[]", "components": [{"type": "uint32"}, {"type": "bool"}]}]},
  {"name": "add", "id": "0x2A", "inputs": [], "outputs": []},
  {"name": "idle", "inputs": [], "outputs": []}]}"#;

fn tvm(project: &Project, args: &[&str]) -> Ran {
    Ran::of(&mut project.program(env!("CARGO_BIN_EXE_tvm"), args), "")
}

fn project(tests: &str) -> Project {
    let project = Project::with_tests(&format!(
        r#""counter.tvc" load-state deploy constant counter
        {{ $>B Bhashu 224 >> 0x7FFFFFFF and <b swap 32 u, }} : call
        {{ counter "total()((uint32,bool)[])v2" call get-external }} : total
        {tests}"#
    ));
    project.write("fift-test.toml", "dialect = \"everscale\"");
    project.write("counter.abi.json", ABI);
    project.write("build.fif", format!("{COUNTER} 2 boc+>B \"counter.tvc\" B>file"));
    Ran::of(&mut project.program(env!("CARGO_BIN_EXE_fift"), &["build.fif"]), "").success();
    project
}

#[test]
fn a_tvc_deploys_and_answers_a_getter_with_true_coverage() {
    let project = project(
        r#""counts" {
          counter balance  total 32 u@ 7 expect=  counter balance expect=
          counter <b 0x2A 32 u, send-external  total 32 u@ 8 expect=
        } test"#,
    );
    let ran = project.run(&["--coverage"]).success();
    ran.stdout_has("add 9/9 100.0%").stdout_has("total 18/18 100.0%").stdout_has("idle 0/3 0.0%");
    assert!(project.snapshot("a__counts").contains("get counter external: exit 0"));
}

#[test]
fn a_getter_changes_nothing_and_must_answer() {
    project(r#"counter <b 1 32 u, get-external 60 expect-exit  depth 0 expect="#).run(&[]).success();
    project("counter <b 1 32 u, get-external").run(&[]).failure().stdout_has("failed with exit code 60");
    let silent = project("counter <b 0x2A 32 u, get-external");
    silent.run(&[]).failure().stdout_has("counter sent no external message in answer");
}

#[test]
fn a_state_init_runs_as_its_code_on_its_data() {
    let project = Project::new();
    let code = "\"Asm.fif\" include <{ c4 PUSH CTOS SBITS }>c constant code";
    project.write("state.fif", format!("{code} <b b{{00110}} s, code ref, <b 0 9 u, b> ref, b>"));
    project.write("tagged.fif", format!("{code} <b x{{A2F0B81C}} s, b{{11}} s, code ref, <b x{{41}} s, b> ref, b>"));
    project.write("codeless.fif", "<b b{00010} s, <b b> ref, b>");
    tvm(&project, &["run", "state.fif"]).success().stdout_has("stack: 9");
    tvm(&project, &["run", "state.fif", "--data", "b5ee9c72010101010003000002ff"]).success().stdout_has("stack: 8");
    tvm(&project, &["run", "tagged.fif"]).success().stdout_has("stack: 0");
    tvm(&project, &["disasm", "state.fif"]).success().stdout_has("SBITS");
    tvm(&project, &["boc", "state.fif"]).success().stdout_has("x{34_}");
    tvm(&project, &["run", "codeless.fif"]).stderr_has("it has no code");

    project.write("code.fif", format!("{code} code"));
    project.write("a.test.fif", "\"code.fif\" load-state").run(&[]).failure().stdout_has("holds only code");
}

#[test]
fn a_single_run_has_everscales_parameters() {
    let project = Project::new();
    project.write("c.fif", "\"Everscale.fif\" include <{ INITCODEHASH MYCODE HASHCU EQUAL STORAGEFEE SEQNO }>c");
    tvm(&project, &["run", "--dialect", "everscale", "c.fif"]).success().stdout_has("stack: -1 0 1");
}
