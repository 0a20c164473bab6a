//! The usual job: run a test, and hold it against its snapshot.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use super::{Job, OpenFile, TestCase, TestRun};
use crate::project::config::Percent;
use crate::snapshot::{self, Change, Checked, EarlierGas, Policy, Subject, Verdict, gas};
use crate::support::error::{Error, Result};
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
    pub traces_whole_values: bool,
    /// Keep all that tests print, and not only the end of what failed ones do.
    pub keep_output: bool,
    /// Note the files that each test reads.
    pub keep_inputs: bool,
    pub fail_fast: bool,
    /// A changed snapshot fails no test, since `cargo insta` goes on to review it.
    pub leaves_changes_to_insta: bool,
    /// The flags of this run that a rerun needs to give the same result.
    pub rerun_flags: Vec<String>,
    pub companion: &'a dyn Companion,
}

#[derive(Default)]
pub(crate) struct TestResult {
    /// The whole report of a test that failed.
    pub failure: Option<String>,
    /// None if the test failed before its snapshot was compared.
    pub verdict: Option<Verdict>,
    /// Its snapshot has format 1.
    pub is_outdated: bool,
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
            session.traces_whole_values = self.traces_whole_values;
        }
    }

    fn run(&self, file: &mut OpenFile, test: &TestCase) -> ControlFlow<TestResult, TestResult> {
        let run = file.run(test);
        if run.is_cramped {
            return ControlFlow::Continue(TestResult::default());
        }
        self.companion.gather(file, test, &run);
        // What a test does after half a top level is not worth keeping.
        let policy = if file.is_broken() { Policy::ReadOnly } else { self.policy };
        if self.policy != Policy::ReadOnly && (run.failure.is_some() || file.is_broken()) {
            snapshot::discard_pending(&test.snapshot_path());
        }
        let checked = match &run.failure {
            Some(failure) => Some(Err(failure.clone())),
            None if !file.has_snapshots() => None,
            None => {
                Some(self.check(test, &mut Passed { file, test, run: &run, text: None }, policy).map_err(style::error))
            }
        };
        let (problem, verdict, is_outdated) = match checked {
            Some(Ok(Checked { verdict, is_outdated })) => (self.problem(test, &verdict), Some(verdict), is_outdated),
            Some(Err(problem)) => (Some(problem), None, false),
            None => (None, None, false),
        };
        let output = file.output_before(test).to_owned() + &run.output;
        let output = if self.keep_output { output } else { last_lines(&output) };
        let failure = problem.map(|problem| self.report(test, &problem, &output, verdict.as_ref()));
        let stop = self.fail_fast && failure.is_some();
        let inputs = if self.keep_inputs { file.inputs() } else { Vec::new() };
        let result = TestResult { failure, verdict, is_outdated, output, duration: run.duration, inputs };
        if stop { ControlFlow::Break(result) } else { ControlFlow::Continue(result) }
    }

    fn crashed(&self, test: &TestCase, message: &str) -> TestResult {
        TestResult { failure: Some(self.report(test, &style::error(message), "", None)), ..TestResult::default() }
    }
}

impl CheckSnapshots<'_> {
    fn check(&self, test: &TestCase, passed: &mut Passed<'_>, policy: Policy) -> Result<Checked> {
        let tolerance = self.tolerance.unwrap_or(test.file.settings.gas_tolerance);
        snapshot::check(&test.file.path, test.title.as_deref(), passed, policy, tolerance)
    }

    /// What is wrong with the snapshot, if anything.
    fn problem(&self, test: &TestCase, verdict: &Verdict) -> Option<String> {
        let path = || files::display(&test.snapshot_path());
        match verdict {
            Verdict::Missing if self.policy == Policy::ReadOnly => {
                let advice = "with CI set, none is written: run the test on your machine, and commit its snapshot";
                Some(style::error(format!("the snapshot {} is missing", path())) + &style::note(advice))
            }
            Verdict::Changed { old, new, drift } if !self.leaves_changes_to_insta => {
                let (what, details) = match drift {
                    None if matches!(Change::between(old, new), Change::Cost(_)) => {
                        let note = "an amount has moved by little, but the change in fees does not account for it";
                        ("behaviour", diff::render(old, new) + &style::note(note))
                    }
                    None => ("behaviour", snapshot::describe_change(old, new)),
                    Some(drift) if drift.gas.is_empty() => ("only fees or code hashes", diff::render(old, new)),
                    Some(drift) => ("only gas", gas::lines(&drift.gas) + "\n" + &diff::render(old, new)),
                };
                Some(
                    style::error(format!("{what} changed from the snapshot {}", path()))
                        + &indent(&first_lines(&details)),
                )
            }
            _ => None,
        }
    }

    fn report(&self, test: &TestCase, problem: &str, output: &str, verdict: Option<&Verdict>) -> String {
        let mut text = format!("{} {}:{}\n{problem}", paint(style::FAINT, "test at"), test.file.name, test.line);
        if !output.trim().is_empty() {
            text += &format!("\n{}\n{}", paint(style::HEADING, "output:"), indent(output));
        }
        // Anywhere else the snapshot would be written, and the test would pass.
        let in_ci = match verdict {
            Some(Verdict::Missing) if cfg!(windows) => "$env:CI='true'; ",
            Some(Verdict::Missing) => "CI=true ",
            _ => "",
        };
        text + &format!("\n{} {in_ci}{}\n", paint(style::HEADING, "rerun:"), test.rerun_command(&self.rerun_flags))
    }
}

/// A test whose snapshot is being checked.
struct Passed<'a> {
    file: &'a mut OpenFile,
    test: &'a TestCase,
    run: &'a TestRun,
    text: Option<String>,
}

impl Passed<'_> {
    fn too_slow(&self) -> Error {
        let seconds = self.test.file.settings.limits.time.0.as_secs_f64();
        Error::Invalid(format!(
            "the time limit of {seconds} s passed while the snapshot was written; leave less on the stack, or set \
             `time` under [limits] in fift-test.toml"
        ))
    }
}

impl Subject for Passed<'_> {
    fn text(&mut self) -> Result<String> {
        if self.text.is_none() {
            self.text = self.run.snapshot_in_time();
        }
        self.text.clone().ok_or_else(|| self.too_slow())
    }

    fn text_of_format_1(&mut self, stored: &str) -> Result<String> {
        Ok(self.run.snapshot_of_format_1().ok_or_else(|| self.too_slow())?.beside(stored))
    }

    fn text_at_other_prices(&mut self) -> Option<String> {
        self.file.what_if.at_lower_prices(self.test)
    }

    fn text_at_earlier_gas(&mut self, earlier: &EarlierGas) -> Option<String> {
        self.file.what_if.at_earlier_gas(self.test, earlier)
    }

    fn text_after_dearer_top_level(&mut self, earlier: &EarlierGas) -> Option<String> {
        self.file.what_if.after_dearer_top_level(self.test, earlier)
    }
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
