//! Follows docs/tutorial.md: writes its files, runs its commands and looks for its output.

use std::fs;
use std::path::{Path, PathBuf};

use crate::project::Project;

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The language and the text of each fenced block.
fn examples() -> Vec<(String, String)> {
    let page = fs::read_to_string(in_repository("docs/tutorial.md")).unwrap().replace("\r\n", "\n");
    let blocks = page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    blocks.map(|(language, text)| (language.to_owned(), text.to_owned())).collect()
}

/// The first line of an example names its file, and says whether it goes on from an earlier one.
fn write_example(project: &Project, text: &str) {
    let heading = text.lines().next().unwrap().strip_prefix("// ").unwrap();
    match heading.strip_suffix(", continued") {
        Some(name) => project.write(name, project.read(name) + text),
        None => project.write(heading, text),
    };
}

fn run_command(project: &Project, command: &str) -> String {
    match command.split(' ').collect::<Vec<_>>()[..] {
        ["cargo", "fift-test", ref args @ ..] => project.run(args).stdout,
        ["cat", name] => project.read(name),
        _ => panic!("the tutorial has a command that this test does not know: {command}"),
    }
}

#[test]
fn the_tutorial_shows_what_happens() {
    let project = Project::new();
    for name in ["contracts/common.fif", "contracts/minter.fif", "contracts/wallet.fif"] {
        project.write(name, fs::read(in_repository("fixtures/jetton").join(name)).unwrap());
    }
    for (language, text) in examples() {
        if language == "fift" {
            write_example(&project, &text);
            continue;
        }
        let mut output = String::new();
        for line in text.lines() {
            match line.strip_prefix("$ ") {
                Some(command) => output = run_command(&project, command),
                None => assert!(output.contains(line), "no {line:?} in:\n{output}"),
            }
        }
    }
    project.run(&["--skip", "anyone"]).success().stdout_has("2 passed");
}
