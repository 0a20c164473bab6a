//! A temporary folder to run the programs in.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub struct Project(TempDir);

impl Project {
    pub fn new() -> Self {
        // A space and another script, so that every test also tries those.
        Self(tempfile::Builder::new().prefix("fift тест ").tempdir().unwrap())
    }

    /// A project with one test file, `a.test.fif`.
    pub fn with_tests(source: &str) -> Self {
        let project = Self::new();
        project.write("a.test.fif", source);
        project
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Replaces text that must be there.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks {old:?}:\n{text}");
        self.write(name, text.replace(old, new))
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// The names in a folder, in order; none if it does not exist.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The record in `snapshots/NAME.snap`, without the header.
    #[track_caller]
    pub fn snapshot(&self, name: &str) -> String {
        self.read(&format!("snapshots/{name}.snap")).split_once("\n---\n").unwrap().1.to_owned()
    }

    /// Any program, set to run here and shielded from the settings of the machine that runs the tests.
    pub fn program(&self, program: &str, args: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(args).current_dir(self.0.path());
        for name in [
            "CI",
            "NEXTEST",
            "INSTA_UPDATE",
            "INSTA_FORCE_PASS",
            "INSTA_SNAPSHOT_REFERENCES_FILE",
            "NO_COLOR",
            "CLICOLOR",
            "CLICOLOR_FORCE",
            "FIFTPATH",
            "RUST_TEST_THREADS",
            "GIT_DIR",
            "GIT_INDEX_FILE",
        ] {
            command.env_remove(name);
        }
        command
    }

    /// `cargo fift-test` with these arguments, as Cargo starts it.
    pub fn command(&self, args: &[&str]) -> Command {
        self.program(env!("CARGO_BIN_EXE_cargo-fift-test"), &[&["fift-test"], args].concat())
    }

    pub fn run(&self, args: &[&str]) -> Ran {
        Ran::of(&mut self.command(args), "")
    }

    pub fn run_in_ci(&self, args: &[&str]) -> Ran {
        Ran::of(self.command(args).env("CI", "true"), "")
    }

    /// Commits all files, in a new repository if there is none.
    pub fn commit(&self) {
        let identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
        for args in [&["init", "-q"][..], &["add", "."], &["commit", "-qm", "state"]] {
            Ran::of(&mut self.program("git", &[&identity, args].concat()), "").success();
        }
    }
}

/// A program that has ended. A failed check shows all that it printed.
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The program may end without reading.
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    fn check(self, holds: bool, expected: &str) -> Self {
        let Self { status, stdout, stderr } = &self;
        assert!(holds, "expected {expected}\n--- status {status:?}\n--- stdout\n{stdout}\n--- stderr\n{stderr}");
        self
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        let holds = self.status == Some(status);
        self.check(holds, &format!("status {status}"))
    }

    #[track_caller]
    pub fn success(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn failure(self) -> Self {
        self.exits(1)
    }

    #[track_caller]
    pub fn misuse(self) -> Self {
        self.exits(2)
    }

    /// Runs of spaces count as one, so that checks do not depend on how columns line up.
    #[track_caller]
    pub fn stdout_has(self, text: &str) -> Self {
        let holds = squeeze(&self.stdout).contains(&squeeze(text));
        self.check(holds, &format!("{text:?} on stdout"))
    }

    #[track_caller]
    pub fn stdout_lacks(self, text: &str) -> Self {
        let holds = !squeeze(&self.stdout).contains(&squeeze(text));
        self.check(holds, &format!("no {text:?} on stdout"))
    }

    #[track_caller]
    pub fn stderr_has(self, text: &str) -> Self {
        let holds = self.stderr.contains(text);
        self.check(holds, &format!("{text:?} on stderr"))
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}:\n{}", self.stdout))
    }
}

fn squeeze(text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    characters.dedup_by(|a, b| (*a, *b) == (' ', ' '));
    characters.into_iter().collect()
}
