//! Running tests for something other than their verdicts. No snapshot is touched.

use std::ops::ControlFlow;

use super::gaps;
use crate::runner::{Job, OpenFile, Suite, TestCase, TestRun};
use crate::support::error::Result;
use crate::support::{self, style};
use crate::words::session::Session;

/// Runs tests for what `take` makes of each.
pub(super) struct Measure<T> {
    pub take: fn(&TestRun) -> T,
    /// Keep the calls that a snapshot would fold into one line.
    pub every_call: bool,
}

impl<T: Clone + Send + Sync> Measure<T> {
    /// The tests that passed with their measures, and whether any failed.
    pub fn run(&self, suite: &Suite, threads: usize) -> Result<(Vec<(TestCase, T)>, bool)> {
        suite.run(threads, self, |results| {
            let (mut passed, mut any_failed) = (Vec::new(), false);
            for (test, result) in results.iter() {
                match result {
                    Some(Some(measure)) => passed.push((test.clone(), measure.clone())),
                    Some(None) => {
                        any_failed = true;
                        let message = format!("{} fails, and is left out; see {}", test.name, test.rerun_command(&[]));
                        support::print_aside(&style::error(message));
                    }
                    None => {}
                }
            }
            let (gaps, checked_too_little) = gaps::judge(suite, results, false);
            support::print_aside(&gaps);
            Ok((passed, any_failed || checked_too_little))
        })
    }
}

impl<T: Send + Sync> Job for Measure<T> {
    type Output = Option<T>;

    fn prepare(&self, session: &mut Session) {
        session.state.record.unbounded = self.every_call;
    }

    fn run(&self, file: &mut OpenFile, test: &TestCase) -> ControlFlow<Option<T>, Option<T>> {
        let run = file.run(test);
        let has_passed = run.failure.is_none() && !file.is_broken();
        ControlFlow::Continue(has_passed.then(|| (self.take)(&run)))
    }

    fn crashed(&self, _: &TestCase, _: &str) -> Option<T> {
        None
    }
}
