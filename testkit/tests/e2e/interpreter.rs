//! The `fift` program, beyond the recorded cases: files as people save them, limits and pipes.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::project::{Project, Ran};

fn command(project: &Project, args: &[&str]) -> Command {
    project.program(env!("CARGO_BIN_EXE_fift"), args)
}

fn fift(project: &Project, args: &[&str]) -> Ran {
    Ran::of(&mut command(project, args), "")
}

#[test]
fn a_source_runs_however_it_was_saved() {
    let text = "#!/usr/bin/env fift\r\n\"я\"\ttype // remark\r\n$<<END\r\nline\r\nEND\r\n$len .";
    let marked = format!("\u{FEFF}{text}");
    let forms = [
        text.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [text.as_bytes(), b" // \xEF\xF0\xE8\xE2\xE5\xF2 /* \xFF"].concat(),
    ];
    let project = Project::new();
    project.write("main.fif", "\"моя папка/a.fif\" include");
    for form in forms {
        project.write("моя папка/a.fif", form);
        assert_eq!(fift(&project, &["моя папка/a.fif", "main.fif"]).success().stdout, "я5 я5 ");
        let input = std::fs::File::open(project.path("моя папка/a.fif")).unwrap();
        assert_eq!(command(&project, &["-"]).stdin(input).output().unwrap().stdout, "я5 ".as_bytes());
    }
}

#[test]
fn an_error_shows_the_chain_of_includes() {
    let project = Project::new();
    project.write("main.fif", ".\"before\"\n\"lib/part.fif\" include").write("lib/part.fif", "1 0 /");
    let ran = fift(&project, &["main.fif"]).exits(2).stderr_has("error: division by zero").stderr_has("part.fif:1:5");
    assert_eq!(ran.stderr_has("included from main.fif:2:16").stdout, "before");
}

#[test]
fn a_library_on_the_path_replaces_the_embedded_one() {
    let project = Project::new();
    project.write("lib/Fift.fif", "\"mine \" type").write("a.fif", "\"abs\" find .");
    assert_eq!(fift(&project, &["-I", "lib", "a.fif"]).success().stdout, "mine 0 ");
    assert_eq!(Ran::of(command(&project, &["a.fif"]).env("FIFTPATH", "lib"), "").success().stdout, "mine 0 ");
}

#[test]
fn limits_can_be_changed() {
    let project = Project::new();
    project.write("self.fif", "\"self.fif\" include").write("hoard.fif", "null { 1 swap cons false } until");
    fift(&project, &["self.fif"]).exits(2).stderr_has("nested more than 256 deep");
    fift(&project, &["--limit", "includes=3", "self.fif"]).exits(2).stderr_has("nested more than 3 deep");
    fift(&project, &["--limit=memory=2000000", "hoard.fif"]).exits(2).stderr_has("more than 2000000 bytes of memory");
    fift(&project, &["--limit", "heap=1"]).exits(2).stderr_has("no limit named `heap`");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::new();
    project.write("yes.fif", "{ .\"y\" cr false } until");
    let mut child = command(&project, &["yes.fif"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn the_machine_speaks_on_standard_error() {
    let project = Project::new();
    project.write("a.fif", "5 x{FE00A4} runvmcode . .");
    assert_eq!(fift(&project, &["a.fif"]).stderr_has("#DEBUG#").stdout, "0 6 ");
    assert_eq!(fift(&project, &["-v0", "a.fif"]).stderr, "");
    fift(&project, &["-v3", "a.fif"]).stderr_has("execute INC");
}

#[test]
fn each_run_reports_its_gas_as_the_reference_does() {
    let project = Project::new();
    project.write("a.fif", "5 x{A4} runvmcode  x{F800} 100 200 gas2runvmcode");
    let lines = "steps: 2 gas: used=23, max=9223372036854775807, limit=9223372036854775807, credit=0\n\
                 steps: 2 gas: used=31, max=200, limit=200, credit=0\n";
    assert_eq!(fift(&project, &["a.fif"]).success().stderr, lines);
    assert_eq!(fift(&project, &["-v2", "a.fif"]).stderr, "");
    fift(&project, &["-v3", "a.fif"]).stderr_has("steps: 2 gas: used=23,");
}
