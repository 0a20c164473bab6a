//! A finding as a test file, which is run before it is believed.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::FOLDER;
use crate::runner::{TestCase, TestFile, TestRun, Worker};
use crate::support::{files, one_line};
use crate::transcript::CHECKSUM_LABEL;
use crate::words::string_literal;

/// The most lines of a transcript that explain a finding.
const MAX_STORY_LINES: usize = 30;
/// How the lines begin that explain nothing: those for comparing snapshots, and the inner cells of a tree.
const NOISE: [&str; 3] = ["final stack", CHECKSUM_LABEL, "x{"];

/// A test in the parts that are told apart when it is confirmed.
#[derive(Default)]
pub(super) struct Script {
    /// What holds once the bug is fixed.
    pub title: String,
    /// For the top level.
    pub definitions: Vec<String>,
    pub lines: Vec<Line>,
}

pub(super) enum Line {
    /// Something that happens.
    Act(String),
    /// A part of the check.
    Check(String),
}

impl Script {
    pub fn act(&mut self, line: impl Into<String>) {
        self.lines.push(Line::Act(line.into()));
    }

    pub fn check(&mut self, line: impl Into<String>) {
        self.lines.push(Line::Check(line.into()));
    }

    /// The file for the folder of findings beside `source`.
    pub fn to_file(&self, source: &TestFile, headline: &str, id: &str) -> String {
        let name = source.path.file_name().unwrap_or_default().to_string_lossy();
        let mut text = format!("// Found by `cargo fift-test hunt`: {}.\n", one_line(headline));
        text += "// This test fails until that is fixed. If it is meant, delete this file, and add\n";
        _ = writeln!(text, "// \"{id}\" to `accept` under [hunt] in fift-test.toml.");
        text + &self.text(&format!("../{name}"), true)
    }

    fn text(&self, source: &str, with_checks: bool) -> String {
        let mut text = format!("{} include-tests\n", string_literal(source));
        for definition in &self.definitions {
            _ = writeln!(text, "{definition}");
        }
        _ = writeln!(text, "\n{} {{", string_literal(&self.title));
        for line in &self.lines {
            match line {
                Line::Check(_) if !with_checks => {}
                Line::Act(line) | Line::Check(line) => _ = writeln!(text, "  {line}"),
            }
        }
        text + "} test\n"
    }

    /// Runs it in a session of its own, where it must pass without its check and fail with it. Gives what happened.
    pub fn confirm(&self, source: &TestFile, worker: &Worker) -> Option<String> {
        let folder = tempfile::tempdir().ok()?;
        let source_path = std::path::absolute(&source.path).ok()?;
        let run = |with_checks| {
            let path = folder.path().join(FOLDER).with_extension("test.fif");
            fs::write(&path, self.text(&source_path.to_string_lossy(), with_checks)).ok()?;
            run_file(&path, source, worker).pop()
        };
        let unchecked = run(false).filter(|run| run.failure.is_none())?;
        run(true)?.failure?;
        Some(story(&unchecked))
    }
}

/// Runs the tests of a file with the settings of `source`. A top level that fails is the only result.
pub(super) fn run_file(path: &Path, source: &TestFile, worker: &Worker) -> Vec<TestRun> {
    let file = TestFile { path: path.to_owned(), name: files::display(path), settings: Arc::clone(&source.settings) };
    let mut open = worker.open(&Arc::new(file), |_| {});
    let tests: Vec<TestCase> = open.tests();
    tests.iter().map(|test| open.run(test)).collect()
}

fn story(run: &TestRun) -> String {
    let transcript = run.snapshot();
    let is_noise = |line: &str| NOISE.iter().any(|start| line.trim_start_matches([' ', '│']).starts_with(start));
    let lines: Vec<&str> = transcript.lines().filter(|line| !is_noise(line)).collect();
    let mut story: String = lines.iter().take(MAX_STORY_LINES).map(|line| format!("{line}\n")).collect();
    if lines.len() > MAX_STORY_LINES {
        _ = writeln!(story, "({} more lines)", lines.len() - MAX_STORY_LINES);
    }
    story
}
