//! Which of the declared tests a run takes.

use std::str::FromStr;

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

    /// Whether the filters take the test that has this name and title.
    pub(crate) fn matches(&self, name: &str, title: Option<&str>) -> bool {
        let matches = |pattern: &String| {
            if self.exact { name == pattern || title == Some(pattern) } else { name.contains(pattern) }
        };
        let file = split_name(name).map_or(name, |(file, _)| file);
        let mut names =
            self.names.iter().filter(|name| split_name(name).is_some_and(|(named, _)| named == file)).peekable();
        (names.peek().is_none() || names.any(matches))
            && (self.filters.is_empty() || self.filters.iter().any(matches))
            && !self.skips.iter().any(matches)
    }

    /// The chosen tests, in order.
    ///
    /// `broken` are the top levels that failed. A filter may be meant for a test that one of them never got to declare.
    pub(super) fn choose<'a>(
        &self,
        declared: impl Iterator<Item = &'a TestCase>,
        broken: &[&TestCase],
    ) -> Vec<TestCase> {
        let mut chosen: Vec<&TestCase> =
            declared.filter(|test| self.matches(&test.name, test.title.as_deref())).collect();
        if chosen.is_empty() {
            let unfiltered = Self { filters: Vec::new(), names: Vec::new(), ..self.clone() };
            chosen.extend(broken.iter().filter(|test| unfiltered.matches(&test.name, None)));
        }
        chosen
            .into_iter()
            .filter(|test| test.skipped || self.skipped != Skipped::RunOnly)
            .enumerate()
            .filter(|(position, _)| self.shard.is_none_or(|shard| position % shard.count == shard.index - 1))
            .map(|(_, test)| TestCase { skipped: test.skipped && self.skipped == Skipped::Report, ..test.clone() })
            .collect()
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
    index: usize,
    count: usize,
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
