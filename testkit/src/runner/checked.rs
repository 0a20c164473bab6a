//! The usual job: run a test, and hold it against its snapshot.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use super::{Job, OpenFile, TestCase, TestRun};
use crate::project::config::Percent;
use crate::snapshot::{self, Policy, Verdict, gas};
use crate::support::files;
use crate::support::style::{self, paint};
use crate::support::{diff, indent};
use crate::words::session::Session;

/// How many lines a failure shows of a diff, and of the end of the output.
const MAX_LINES_SHOWN: usize = 200;

/// Tools that go along with an ordinary run of the tests.
pub(crate) trait Companion: Sync {
    /// Sets a session up before its file's top level runs.
    fn prepare(&self, session: &mut Session);

    /// Takes what it wants of a test that has ended, on the worker that ran it.
    fn gather(&self, file: &OpenFile, test: &TestCase, run: &TestRun);
}

pub(crate) struct CheckSnapshots<'a> {
    pub policy: Policy,
    /// Overrides the configuration's.
    pub tolerance: Option<Percent>,
    pub trace: bool,
    /// Keep all that tests print, and not only the end of what failed ones do.
    pub keep_output: bool,
    /// Note the files that each test reads.
    pub keep_inputs: bool,
    pub fail_fast: bool,
    pub companion: &'a dyn Companion,
}

#[derive(Default)]
pub(crate) struct TestResult {
    /// The whole report of a test that failed.
    pub failure: Option<String>,
    /// None if the test failed before its snapshot was compared.
    pub verdict: Option<Verdict>,
    pub output: String,
    pub duration: Duration,
    /// The files that it read or looked for.
    pub inputs: Vec<PathBuf>,
}

impl Job for CheckSnapshots<'_> {
    type Output = TestResult;

    fn prepare(&self, session: &mut Session) {
        self.companion.prepare(session);
        if self.trace {
            session.start_tracing();
        }
    }

    fn run(&self, file: &mut OpenFile, test: &TestCase) -> ControlFlow<TestResult, TestResult> {
        let run = file.run(test);
        self.companion.gather(file, test, &run);
        let (problem, verdict) = match &run.failure {
            Some(failure) => (Some(failure.clone()), None),
            None => self.check(test, &run.snapshot(), file.is_broken()),
        };
        let output = file.output_before(test).to_owned() + &run.output;
        let output = if self.keep_output { output } else { last_lines(&output) };
        let failure = problem.map(|problem| report(test, &problem, &output));
        let stop = self.fail_fast && failure.is_some();
        let inputs = if self.keep_inputs { file.inputs() } else { Vec::new() };
        let result = TestResult { failure, verdict, output, duration: run.duration, inputs };
        if stop { ControlFlow::Break(result) } else { ControlFlow::Continue(result) }
    }

    fn crashed(&self, test: &TestCase, message: &str) -> TestResult {
        TestResult { failure: Some(report(test, &style::error(message), "")), ..TestResult::default() }
    }
}

impl CheckSnapshots<'_> {
    /// What is wrong with the snapshot, if anything, and the verdict on it.
    fn check(&self, test: &TestCase, body: &str, file_is_broken: bool) -> (Option<String>, Option<Verdict>) {
        // What a test does after half a top level is not worth keeping.
        let policy = if file_is_broken { Policy::ReadOnly } else { self.policy };
        let tolerance = self.tolerance.unwrap_or(test.file.settings.gas_tolerance);
        let verdict = match snapshot::check(&test.file.path, test.title.as_deref(), body, policy, tolerance) {
            Ok(verdict) => verdict,
            Err(error) => return (Some(style::error(error)), None),
        };
        let path = || files::display(&test.snapshot_path());
        let problem = match &verdict {
            Verdict::Missing if self.policy == Policy::ReadOnly => {
                let advice = "with CI set, none is written: run the test on your machine, and commit its snapshot";
                Some(style::error(format!("the snapshot {} is missing", path())) + &style::note(advice))
            }
            Verdict::Changed { old, drift } => {
                let (what, details) = match drift {
                    None => ("behaviour", diff::render(old, body)),
                    Some(drift) if drift.gas.is_empty() => ("only fees or code hashes", diff::render(old, body)),
                    Some(drift) => ("only gas", gas::lines(&drift.gas) + "\n" + &diff::render(old, body)),
                };
                Some(
                    style::error(format!("{what} changed from the snapshot {}", path()))
                        + &indent(&first_lines(&details)),
                )
            }
            _ => None,
        };
        (problem, Some(verdict))
    }
}

fn report(test: &TestCase, problem: &str, output: &str) -> String {
    let mut text = format!("{} {}:{}\n{problem}", paint(style::FAINT, "test at"), test.file.name, test.line);
    if !output.trim().is_empty() {
        text += &format!("\n{}\n{}", paint(style::HEADING, "output:"), indent(output));
    }
    text + &format!("\n{} {}\n", paint(style::HEADING, "rerun:"), test.rerun_command())
}

fn first_lines(text: &str) -> String {
    let mut lines = text.split_inclusive('\n');
    let shown: String = lines.by_ref().take(MAX_LINES_SHOWN).collect();
    match lines.count() {
        0 => shown,
        more => format!("{shown}({more} more lines; `cargo fift-test review` shows all)\n"),
    }
}

fn last_lines(text: &str) -> String {
    const MAX_BYTES: usize = 100 * MAX_LINES_SHOWN;

    let by_lines = text.rmatch_indices('\n').nth(MAX_LINES_SHOWN).map_or(0, |(end, _)| end + 1);
    match by_lines.max(text.ceil_char_boundary(text.len().saturating_sub(MAX_BYTES))) {
        0 => text.to_owned(),
        start => format!("(the start is left out; --nocapture shows all)\n{}", &text[start..]),
    }
}
