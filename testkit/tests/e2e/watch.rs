//! `--watch`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use crate::project::Project;

/// Only a fault makes a test wait this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Watcher {
    child: Child,
    lines: Receiver<String>,
}

impl Watcher {
    fn start(project: &Project) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = project.command(&["--watch"]);
        let child = command.stdin(Stdio::piped()).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            BufReader::new(reader).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { child, lines }
    }

    /// Waits for a run that prints `text` to end.
    #[track_caller]
    fn sees(&self, text: &str) {
        for awaited in [text, "Watching for changes"] {
            while !self.lines.recv_timeout(PATIENCE).expect(awaited).contains(awaited) {}
        }
    }

    fn press(&mut self, key: &str) {
        self.child.stdin.as_mut().unwrap().write_all(key.as_bytes()).unwrap();
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn runs_again_when_an_input_changes_or_a_key_is_pressed() {
    let project = Project::with_tests("\"t\" { \"build/code.fif\" load-code run } test");
    project.write(".gitignore", "build");
    let mut watcher = Watcher::start(&project);
    watcher.sees("0 passed; 1 failed");

    project.write("build/code.fif", "<{ 1 INT }>c");
    watcher.sees("1 snapshot written");
    project.write("build/code.fif", "<{ 100 INT }>c");
    watcher.sees("behaviour changed");
    watcher.press("u");
    watcher.sees("1 snapshot updated");

    project.write("fift-test.toml", "typo = 1");
    watcher.sees("unknown key");
    project.write("fift-test.toml", "").write("new/b.test.fif", "1");
    watcher.sees("2 passed");
    watcher.press("q");
    assert!(watcher.child.wait().unwrap().success());
}
