//! Contracts by name, and the compiler's process. The compilers here are shell scripts that take the arguments of `func`.

use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use crate::project::{Project, Ran};

/// Notes its targets in the file `calls`, and gives code that pushes the numbers in them.
const FUNC: &str = r#"out=$4; shift 4; echo "$@" >> "$HERE/calls"
echo "<{" > "$out"; for file; do case $file in -*) ;; *) echo "$(cat "$file") INT" >> "$out";; esac; done; echo "}>c" >> "$out""#;
/// Starts a child that writes its process id and does not end.
const HANGS: &str = r#"echo >> "$HERE/calls"; sh -c 'echo $$ > "$HERE/pid.new"; mv "$HERE/pid.new" "$HERE/pid"; exec sleep 600' & wait"#;

impl Project {
    /// Writes a shell script, in which `$HERE` is the project's folder.
    fn script(&self, name: &str, body: &str) -> &Self {
        // A file that this process wrote may still be open in another test's child, and then cannot be run.
        let mut writer = self.program("sh", &["-c", r#"mkdir -p "$(dirname "$0")"; cat > "$0"; chmod +x "$0""#, name]);
        Ran::of(&mut writer, &format!("#!/bin/sh\nexport HERE='{}'\n{body}\n", self.path("").display())).success();
        self
    }

    fn with_func(body: &str, tests: &str) -> Self {
        let project = Self::with_tests(tests);
        project.script("node_modules/.bin/func", body);
        project
    }

    fn compiler_calls(&self) -> Vec<String> {
        let calls = fs::read_to_string(self.path("calls")).unwrap_or_default();
        let mut calls: Vec<String> = calls.lines().map(str::to_owned).collect();
        calls.sort();
        calls
    }

    /// Whether the process that `HANGS` started has ended. One that nobody has collected yet has.
    fn child_has_ended(&self) -> bool {
        let state = Ran::of(&mut self.program("ps", &["-o", "stat=", "-p", self.read("pid").trim()]), "").stdout;
        state.trim().is_empty() || state.trim().starts_with('Z')
    }
}

#[track_caller]
fn wait_until(holds: impl Fn() -> bool) {
    for _ in 0..1200 {
        if holds() {
            return;
        }
        thread::sleep(Duration::from_millis(50));
    }
    panic!("it never came to pass");
}

#[test]
fn a_compiler_that_changes_behind_a_wrapper_is_run_again() {
    let project = Project::with_func(r#"exec "$HERE/real" "$@""#, r#""t" { "c.fc" load-code run 1 expect= } test"#);
    project.write("c.fc", "").script("real", r#"echo "<{ 1 INT }>c" > "$4""#).run(&[]).success();
    project.script("real", r#"echo "<{ 2 INT }>c" > "$4""#).run(&[]).failure();
}

#[test]
fn a_compiler_that_hangs_is_stopped_once_with_its_children_and_other_tests_run() {
    let tests = r#""bad" { "c.fc" load-code } test  "again" { "c.fc" load-code } test  "good" { 1 1 expect= } test"#;
    let project = Project::with_func(HANGS, tests);
    project.write("c.fc", "").write("fift-test.toml", "[limits]\ncompile-time = 2");
    let ran = project.run(&[]).failure().stdout_has("c.fc: `func` was stopped after 2 s");
    ran.stdout_has("1 passed; 2 failed");
    assert_eq!(project.compiler_calls().len(), 1);
    wait_until(|| project.child_has_ended());
}

#[test]
fn a_compiler_does_not_outlive_a_run_that_is_killed() {
    let project = Project::with_func(HANGS, r#""c.fc" load-code"#);
    let mut run = project.write("c.fc", "").command(&[]).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| project.has("pid"));
    assert!(!project.child_has_ended());
    run.kill().unwrap();
    run.wait().unwrap();
    wait_until(|| project.child_has_ended());
}

#[test]
fn a_compiler_that_prints_without_end_is_stopped() {
    let project = Project::with_func("yes", r#""c.fc" load-code"#);
    project.write("c.fc", "").run(&[]).failure().stdout_has("`func` was stopped after printing more than");
}

#[test]
fn loading_obeys_the_limits_on_memory_and_cells() {
    let project = Project::with_tests(r#""t" { "hog.fif" load-code } test"#);
    project.write("hog.fif", "null { 1 swap cons 0 } until").write("fift-test.toml", "[limits]\nmemory = 20000000");
    project.run(&[]).failure().stdout_has("hog.fif: loading it takes more than 20000000 bytes of memory");

    let chain = "<b 1 8 u, <b 2 8 u, <b b> ref, b> ref, b> boc>B \"three.boc\" B>file";
    project.write("fift-test.toml", "[limits]\ncells = 2");
    for word in ["load-code", "load-account"] {
        project.write("a.test.fif", format!("{chain} \"three.boc\" {word}")).run(&[]).failure().stdout_has("3 cells");
    }
}

#[test]
fn contracts_are_found_by_name_in_each_kind_of_project_file() {
    let tests = r#""t" { "Own" load-code run 2 expect= 1 expect=
                         "Flat" load-code run 3 expect= 1 expect=
                         "Deep" load-code run 4 expect=
                         "Saved" load-code run 5 expect=
                         "src/three.fc" load-code run 3 expect= 1 expect= } test"#;
    let project = Project::with_func(FUNC, "");
    fs::remove_file(project.path("a.test.fif")).unwrap();
    project.write("tests/a.test.fif", tests.replace("src/", "../src/"));
    project.write("src/one.fc", "1").write("src/two.fc", "2").write("src/three.fc", "3");
    project.write("fift-test.toml", "[contracts]\nOwn = { sources = ['src/one.fc', 'src/two.fc'], optimization = 1 }");
    project.write("compilables/Flat.compile.ts", "export const compile = { targets: ['src/one.fc', 'src/three.fc'] }");
    project.write("wrappers/group/Deep.compile.ts", "export const compile = { targets: ['four.fc'] }");
    project.write("contracts/group/four.fc", "4").write("five.fif", "<{ 5 INT }>c");
    project.write("Acton.toml", "[contracts.Saved]\nsrc = 'five.fif'");
    project.run(&[]).success();
    assert_eq!(project.compiler_calls(), ["-O1 src/one.fc src/two.fc", "four.fc", "src/one.fc src/three.fc"]);

    project.write("tests/a.test.fif", r#""Flatt" load-code"#);
    let ran = project.run(&[]).failure().stdout_has(r#"no contract of that name; did you mean "Flat"?"#);
    ran.stdout_has("the project declares Flat, Own, Saved, group/Deep");

    project.write("wrappers/other/Deep.compile.ts", "").write("tests/a.test.fif", r#""Deep" load-code"#);
    project.run(&[]).failure().stdout_has("could be any of these: group/Deep, other/Deep");
}

#[test]
fn a_declaration_that_cannot_be_used_names_its_file_and_the_cause() {
    for (file, text, expected) in [
        ("wrappers/A.compile.ts", "export const compile = {\n targets }", "line 2 is more than a literal"),
        ("wrappers/A.compile.ts", "export const compile = { targets: ['b.fc'] }", "it names b.fc, which is not in"),
        ("wrappers/A.compile.ts", "export const compile = { lang: 'tolk' }", "`entrypoint` names no source"),
        ("Acton.toml", "[contracts.A]\nsrc = 7", "Acton.toml:2: invalid type"),
        ("Acton.toml", "[contracts.A]\nsrc = 'a.tolk'\ndepends = ['A']", "`depends` goes in a circle: A -> A"),
        ("tact.config.json", "{ \"projects\": [", "the file may be cut off"),
        ("fift-test.toml", "[contracts]\nA = ['a.tolk', 'a.tolk']", "A has several sources, which only FunC takes"),
    ] {
        let project = Project::with_tests(r#""A" load-code"#);
        project.write("a.tolk", r#"import "gen/A.code""#).write(file, text);
        project.run(&[]).failure().stdout_has(file).stdout_has(expected);
    }
}

#[test]
fn the_contracts_of_one_file_compile_side_by_side() {
    // Each waits until the other has started.
    let meet = format!(
        "touch \"$HERE/$5.started\"; until [ -f \"$HERE/a.fc.started\" -a -f \"$HERE/b.fc.started\" ]; do sleep 0.05; done\n{FUNC}"
    );
    let project = Project::with_func(&meet, r#""a.fc" load-code constant a  "b.fc" load-code run 2 expect="#);
    project.write("a.fc", "1").write("b.fc", "2").run(&["-j1"]).success();
    assert_eq!(project.compiler_calls(), ["a.fc", "b.fc"]);
}

#[test]
fn a_filtered_run_and_the_debugger_compile_only_what_their_file_needs() {
    let project = Project::with_func(FUNC, r#""a.fc" load-code constant a  "first" { a run 1 expect= } test"#);
    project.write("b.test.fif", r#""b.fc" load-code constant b  "second" { b run 2 expect= } test"#);
    project.write("a.fc", "1").write("b.fc", "2");
    project.run(&["second"]).success().stdout_has("1 passed").stdout_has("1 filtered out");
    project.run(&["debug", "second"]).success();
    assert_eq!(project.compiler_calls(), ["b.fc", "b.fc"]);

    // In CI, a file that cannot load must fail the run.
    project.run_in_ci(&["second"]).success();
    assert_eq!(project.compiler_calls(), ["a.fc", "b.fc", "b.fc", "b.fc"]);

    // A title that is computed may match.
    project.edit("a.test.fif", r#""first""#, r#""sec" "ond" $+"#).run(&["second"]).success().stdout_has("2 passed");
}

#[test]
fn init_writes_a_passing_test_for_each_declared_contract_and_overwrites_none() {
    let project = Project::new();
    project.write("c.fif", "<{ 9 THROW }>c").write("tests/Old.test.fif", "1 1 expect=");
    project.write("fift-test.toml", "[contracts]\nOld = 'c.fif'\n'a/B' = 'c.fif'\nsame = 'c.fif'\nSame = 'c.fif'");
    project.run(&["init"]).success().stdout_has("kept tests/Old.test.fif").stdout_has("created tests/a-B.test.fif");
    assert!(!project.has("contracts"));
    project.run(&[]).success().stdout_has("4 passed");
}

#[test]
fn init_uses_the_types_beside_the_last_target_and_says_what_does_not_load() {
    let project = Project::with_func(FUNC, "1 1 expect=");
    project.write("fift-test.toml", "[contracts]\nSafe = ['a.fc', 'safe.fc']\nLost = 'lost.fc'");
    project.write("a.fc", "1").write("a.tlb", "_ wrong:Bool = OtherStorage;").write("safe.fc", "2");
    project.write("safe.tlb", "_ gold:Coins key:uint8 = Storage;  open#00000001 = InternalMsgBody;");
    project.run(&["init"]).success().stdout_has("it fails until Lost loads").stdout_has("lost.fc: no such file");
    let written = project.read("tests/Safe.test.fif");
    let parts = [r#""Safe" load-code  "Storage" new  deploy"#, "//   gold key\n", "//   open\n"];
    assert!(parts.iter().all(|part| written.contains(part)), "{written}");
    project.run(&[]).failure().stdout_has("2 passed; 1 failed");
}

#[test]
fn func_that_lacks_a_function_is_told_of_other_targets() {
    let project = Project::with_func("echo 'undefined function `f`'; exit 1", r#""c.fc" load-code"#);
    project.write("c.fc", "").run(&[]).failure().stdout_has("if it needs other files before it, list them all");
    project.write("fift-test.toml", "[contracts]\nC = 'c.fc'").run(&[]).failure().stdout_lacks("other files before");
}

#[test]
fn one_note_says_why_failures_show_assembly() {
    let project = Project::with_func(r#"echo "<{ 7 THROW }>c" > "$4""#, r#""c.fc" load-code constant c"#);
    project.write("c.fc", "").run(&[]).success().stdout_lacks("source lines");
    project.write("a.test.fif", r#""c.fc" load-code constant c  "a" { c run } test  "b" { c run } test"#);
    let ran = project.run(&[]).failure().stdout_has("c.fc (assembly):1");
    assert_eq!(ran.stdout.matches("`func` gives no source lines").count(), 1, "{}", ran.stdout);
}
