//! Reports a run through libtest-mimic, in the forms that people and tools know from `cargo test`.
//!
//! An interpreter cannot move between threads, so the tests run on the pool's workers, which keep theirs. Each trial
//! only waits for its result. That also keeps the report in one order, whatever the number of threads.

use std::io::Read;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use libtest_mimic::{Arguments, ColorSetting, Completion, Conclusion, FormatSetting, Trial};
use tempfile::NamedTempFile;

use crate::runner::{Results, TestResult};
use crate::support::error::Result;
use crate::support::{self, style};

#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub format: FormatSetting,
    /// List the tests instead of waiting for them.
    pub list: bool,
    /// Show what passing tests print, too.
    pub show_output: bool,
    pub report_time: bool,
    pub shuffle_seed: Option<u64>,
}

/// Prints each test as it ends, then the failures and the totals.
pub(crate) fn report(results: &Arc<Results<TestResult>>, options: Options) -> Result<Conclusion> {
    let relay = Arc::new(Relay::new(options));
    let mut trials: Vec<Trial> =
        (0..results.tests().len()).map(|index| trial(results, index, options, &relay)).collect();
    // The selection is already made. Nameless stand-ins, all skipped, give the count of tests that it left out.
    trials.extend((0..results.left_out()).map(|_| Trial::test("", || Ok(()))));
    let logfile = relay.path();
    let arguments = Arguments {
        list: options.list,
        format: Some(options.format),
        // Our own printing strips the colours where they are not wanted.
        color: logfile.is_some().then_some(ColorSetting::Always),
        logfile,
        test_threads: Some(1),
        skip: vec![String::new()],
        exact: true,
        ..Arguments::default()
    };
    let conclusion = libtest_mimic::run(&arguments, trials);
    relay.forward();
    std::mem::replace(&mut relay.lock().printed, Ok(()))?;
    Ok(conclusion)
}

fn trial(results: &Arc<Results<TestResult>>, index: usize, options: Options, relay: &Arc<Relay>) -> Trial {
    let test = &results.tests()[index];
    let (results, relay) = (Arc::clone(results), Arc::clone(relay));
    let wait = move || {
        relay.forward();
        let Some(result) = results.wait(index) else {
            return Ok(Completion::ignored_with("an earlier test failed"));
        };
        relay.lock().ending = Some(result.duration);
        let is_json = options.format == FormatSetting::Json;
        if options.show_output && result.failure.is_none() && !result.output.is_empty() {
            let output = format!("\n{}\n", result.output.trim_end());
            if is_json { support::print_aside(&output) } else { support::print(&output)? }
        }
        match &result.failure {
            Some(failure) if is_json => Err(style::strip(failure).into()),
            Some(failure) => Err(failure.trim_end().into()),
            None => Ok(Completion::Completed),
        }
    };
    Trial::ignorable_test(&test.name, wait).with_ignored_flag(test.skipped)
}

/// libtest-mimic panics when it cannot print, as to a closed pipe. So it writes to a log, which is printed as it grows.
struct Relay(Mutex<Log>);

struct Log {
    /// Without a temporary folder there is none, and libtest-mimic prints by itself.
    file: Option<NamedTempFile>,
    /// The first failure to print.
    printed: Result<()>,
    options: Options,
    /// How long the test took whose result is the next line.
    ending: Option<Duration>,
}

impl Log {
    /// Adds what libtest prints and libtest-mimic does not: each test's time, and the seed of the order.
    fn complete(&mut self, text: &str) -> String {
        let is_json = self.options.format == FormatSetting::Json;
        let mut lines: Vec<String> = text.split('\n').map(str::to_owned).collect();
        if let Some(seconds) = self.ending.take().map(|duration| duration.as_secs_f64()) {
            if is_json {
                add_field(&mut lines[0], &format!("\"exec_time\": {seconds:.9}"));
            } else if self.options.report_time && self.options.format == FormatSetting::Pretty {
                lines[0] += &format!(" <{seconds:.3}s>");
            }
        }
        if let Some(seed) = self.options.shuffle_seed.take().filter(|_| !self.options.list) {
            match lines.iter_mut().find(|line| !line.is_empty()) {
                Some(title) if is_json => add_field(title, &format!("\"shuffle_seed\": {seed}")),
                Some(title) => *title += &format!(" (shuffle seed: {seed})"),
                None => {}
            }
        }
        lines.join("\n")
    }
}

fn add_field(event: &mut String, field: &str) {
    if let Some(open) = event.strip_suffix(" }") {
        *event = format!("{open}, {field} }}");
    }
}

impl Relay {
    fn new(options: Options) -> Self {
        let has_room = |file: &NamedTempFile| std::fs::write(file, "\n").is_ok() && file.path().to_str().is_some();
        Self(Mutex::new(Log {
            file: NamedTempFile::new().ok().filter(has_room),
            printed: Ok(()),
            options,
            ending: None,
        }))
    }

    fn path(&self) -> Option<String> {
        Some(self.lock().file.as_ref()?.path().to_str()?.to_owned())
    }

    /// Prints what the log has gained.
    fn forward(&self) {
        let log = &mut *self.lock();
        let mut text = String::new();
        if let Some(file) = &mut log.file
            && file.read_to_string(&mut text).is_ok()
            && log.printed.is_ok()
        {
            log.printed = support::print(&log.complete(&text));
        }
    }

    fn lock(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
