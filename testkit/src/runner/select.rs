//! Which of the declared tests a run takes.

use std::str::FromStr;

use libtest_mimic::{Arguments, Trial};

use super::{SEPARATOR, TestCase};
use crate::project::TEST_SUFFIX;

#[derive(Debug, Clone, Default)]
pub(crate) struct Selection {
    /// A test is taken if it matches any of these, or if there are none.
    pub filters: Vec<String>,
    /// Filters of the form `file::title`, each of which narrows its own file only.
    pub names: Vec<String>,
    pub skips: Vec<String>,
    /// Match a whole name or title, not a part.
    pub exact: bool,
    pub skipped: Skipped,
    pub shard: Option<Shard>,
    /// The seed of a random order.
    pub shuffle: Option<u64>,
    /// Compile nothing for a file that no test is taken from, though that may hide that it cannot load.
    pub spares_compiling: bool,
}

/// What becomes of the tests declared with `skip-test`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Skipped {
    #[default]
    Report,
    RunAlso,
    RunOnly,
}

impl Selection {
    pub(crate) fn takes_all(&self) -> bool {
        [&self.filters, &self.names, &self.skips].iter().all(|patterns| patterns.is_empty())
            && self.skipped != Skipped::RunOnly
            && self.shard.is_none()
    }

    pub(crate) fn is_narrowed_by_shard_alone(&self) -> bool {
        self.shard.is_some() && Self { shard: None, ..self.clone() }.takes_all()
    }

    /// Whether the filters take the test that has this name and title.
    pub(crate) fn matches(&self, name: &str, title: Option<&str>) -> bool {
        let matches = |pattern: &String| self.fits(pattern, name, title);
        let file = split_name(name).map_or(name, |(file, _)| file);
        let mut names =
            self.names.iter().filter(|name| split_name(name).is_some_and(|(named, _)| named == file)).peekable();
        (names.peek().is_none() || names.any(matches))
            && (self.filters.is_empty() || self.filters.iter().any(matches))
            && !self.skips(name, title)
    }

    /// Whether `--skip` leaves the test out.
    pub(crate) fn skips(&self, name: &str, title: Option<&str>) -> bool {
        self.skips.iter().any(|pattern| self.fits(pattern, name, title))
    }

    /// libtest's rule for a filter, and with `--exact` a whole title too.
    fn fits(&self, pattern: &str, name: &str, title: Option<&str>) -> bool {
        let libtest = Arguments { filter: Some(pattern.to_owned()), exact: self.exact, ..Arguments::default() };
        !libtest.is_filtered_out(&Trial::test(name, || Ok(()))) || (self.exact && title == Some(pattern))
    }

    /// With `--ignored`, only what was declared with `skip-test` is of interest.
    pub(super) fn admits(&self, test: &TestCase) -> bool {
        test.declared_skipped || self.skipped != Skipped::RunOnly
    }

    /// Whether the test is listed as ignored, and does not run.
    pub(super) fn ignores(&self, test: &TestCase) -> bool {
        let libtest = Arguments {
            ignored: self.skipped == Skipped::RunOnly,
            include_ignored: self.skipped == Skipped::RunAlso,
            ..Arguments::default()
        };
        libtest.is_ignored(&Trial::test("", || Ok(())).with_ignored_flag(test.declared_skipped))
    }

    /// This run's part of the tests that match, in the order to run them.
    pub(super) fn arrange(&self, matching: &[&TestCase]) -> Vec<TestCase> {
        let (first, count) = self.shard.map_or((0, 1), |shard| (shard.index - 1, shard.count));
        let part = matching.iter().skip(first).step_by(count);
        let mut tests: Vec<_> = part.map(|&test| TestCase { skipped: self.ignores(test), ..test.clone() }).collect();
        if let Some(seed) = self.shuffle {
            fastrand::Rng::with_seed(seed).shuffle(&mut tests);
        }
        tests
    }
}

/// The file in a whole test name, such as `a.test.fif::adds`, and the rest from the separator on.
pub(super) fn split_name(name: &str) -> Option<(&str, &str)> {
    let end = name.find(&format!("{}{SEPARATOR}", TEST_SUFFIX))?;
    Some(name.split_at(end + TEST_SUFFIX.len()))
}

/// One of several equal parts of a suite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
    /// From 1.
    pub index: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err("expected I/N with I from 1 to N, such as 2/4"),
        }
    }
}
