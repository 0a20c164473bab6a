//! Reports a run through libtest-mimic, in the forms that people and tools know from `cargo test`.
//!
//! An interpreter cannot move between threads, so the tests run on the pool's workers, which keep theirs. Each trial
//! only waits for its result. That also keeps the report in one order, whatever the number of threads.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once};

use anstream::ColorChoice;
use libtest_mimic::{Arguments, ColorSetting, Completion, FormatSetting, Trial};

use super::style;
use crate::error::{Error, Result};
use crate::suite::{Results, TestResult};

#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub format: FormatSetting,
    /// List the tests instead of waiting for them.
    pub list: bool,
    /// Show what passing tests print, too.
    pub show_output: bool,
}

/// Prints each test as it ends, then the failures and the totals.
pub(crate) fn report(results: &Arc<Results<TestResult>>, options: Options) -> Result<()> {
    let mut trials: Vec<Trial> = (0..results.tests().len()).map(|index| trial(results, index, options)).collect();
    // The selection is already made. Nameless stand-ins, all skipped, give the count of tests that it left out.
    trials.extend((0..results.left_out()).map(|_| Trial::test("", || Ok(()))));
    let color = match ColorChoice::global() {
        ColorChoice::Auto => ColorSetting::Auto,
        ColorChoice::Never => ColorSetting::Never,
        ColorChoice::Always | ColorChoice::AlwaysAnsi => ColorSetting::Always,
    };
    let arguments = Arguments {
        list: options.list,
        format: Some(options.format),
        color: Some(color),
        test_threads: Some(1),
        skip: vec![String::new()],
        exact: true,
        ..Arguments::default()
    };
    surviving_closed_output(|| _ = libtest_mimic::run(&arguments, trials))
}

fn trial(results: &Arc<Results<TestResult>>, index: usize, options: Options) -> Trial {
    let test = &results.tests()[index];
    let results = Arc::clone(results);
    let wait = move || {
        let Some(result) = results.wait(index) else {
            return Ok(Completion::ignored_with("an earlier test failed"));
        };
        let is_json = options.format == FormatSetting::Json;
        if options.show_output && result.failure.is_none() && !result.output.is_empty() {
            let output = format!("\n{}\n", result.output.trim_end());
            if is_json { super::print_aside(&output) } else { super::print(&output)? }
        }
        match &result.failure {
            Some(failure) if is_json => Err(style::strip(failure).into()),
            Some(failure) => Err(failure.trim_end().into()),
            None => Ok(Completion::Completed),
        }
    };
    Trial::ignorable_test(&test.name, wait).with_ignored_flag(test.skipped)
}

/// libtest-mimic panics when it cannot print. That must be quiet for a closed pipe, and a plain error otherwise.
fn surviving_closed_output(print: impl FnOnce()) -> Result<()> {
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !panic.location().is_some_and(|location| location.file().contains("libtest-mimic")) {
                usual(panic);
            }
        }));
    });
    let Err(panic) = panic::catch_unwind(AssertUnwindSafe(print)) else { return Ok(()) };
    let message = panic.downcast_ref::<String>().map_or("", String::as_str);
    if message.contains("BrokenPipe") {
        return Ok(());
    }
    Err(Error::Output(message.rsplit('"').nth(1).unwrap_or(message).to_owned()))
}
