//! Runs the `fift` program on a sample of scripts whose output and status were recorded from the reference.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use base64::Engine;
use serde::Deserialize;

#[derive(Deserialize)]
struct Case {
    id: String,
    source: String,
    args: Option<Vec<String>>,
    #[serde(default)]
    stdin: String,
    /// Contents in base64, by name.
    #[serde(default)]
    files: BTreeMap<String, String>,
    stdout: String,
    status: i32,
}

impl Case {
    /// How the program's answer differs from the recorded one, if it does.
    fn difference(&self) -> Option<String> {
        let root = tempfile::tempdir().unwrap();
        let (folder, input) = (root.path().join("case"), root.path().join("stdin"));
        let write = |path: &Path, contents: &[u8]| {
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, contents)).unwrap();
        };
        write(&input, self.stdin.as_bytes());
        write(&folder.join("case.fif"), self.source.as_bytes());
        for (name, contents) in &self.files {
            write(&folder.join(name), &base64::engine::general_purpose::STANDARD.decode(contents).unwrap());
        }
        let output = Command::new(env!("CARGO_BIN_EXE_fift"))
            .args(self.arguments())
            .current_dir(&folder)
            .env_remove("FIFTPATH")
            .stdin(File::open(input).unwrap())
            .output()
            .unwrap();
        let (expected, found) = ((&*self.stdout, Some(self.status)), String::from_utf8_lossy(&output.stdout));
        let found = (&*found, output.status.code());
        let stderr = String::from_utf8_lossy(&output.stderr);
        (found != expected)
            .then(|| format!("{}\n{}\nexpected {expected:?}\nfound {found:?}\n{stderr}", self.id, self.source))
    }

    /// The cases separate folders with `:`, as Unix does.
    fn arguments(&self) -> Vec<String> {
        let separator = if cfg!(windows) { ";" } else { ":" };
        let arguments = self.args.clone().unwrap_or_else(|| vec!["case.fif".to_owned()]);
        let follows_include = |index: usize| index > 0 && arguments[index - 1] == "-I";
        let adapted = |(index, text): (usize, &String)| {
            if follows_include(index) { text.replace(':', separator) } else { text.clone() }
        };
        arguments.iter().enumerate().map(adapted).collect()
    }
}

fn check(sample: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/conformance").join(sample);
    let text = fs::read_to_string(path).unwrap();
    let cases: Vec<Case> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!cases.is_empty());
    let failures: Vec<String> = cases.iter().filter_map(Case::difference).collect();
    assert!(failures.is_empty(), "{} of {} cases differ:\n\n{}", failures.len(), cases.len(), failures.join("\n"));
}

#[test]
fn language_and_libraries() {
    check("fift.jsonl");
}

#[test]
fn assembler() {
    check("asm.jsonl");
}
