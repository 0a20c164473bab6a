//! The cases that once failed, kept in `failures/` beside the test file and tried first ever after.

use std::path::{Path, PathBuf};

use fift_vm::Int;
use serde::{Deserialize, Serialize};

use super::dealer::Tapes;
use crate::snapshot;
use crate::support::error::{Error, Result};
use crate::support::files;

const FOLDER: &str = "failures";
/// The newest layout that this release reads, and the one that it writes.
const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Content {
    format: u64,
    failures: Vec<Failure>,
}

#[derive(Serialize, Deserialize)]
struct Failure {
    /// Which property of the test it broke, from 1.
    property: usize,
    /// For people; only the numbers are read back.
    fift: Vec<String>,
    /// The tapes, each as decimal numbers between spaces.
    numbers: Vec<String>,
}

/// The saved failures of one test.
pub(super) struct Saved {
    pub path: PathBuf,
    failures: Vec<Failure>,
}

impl Saved {
    pub fn read(test_file: &Path, title: Option<&str>) -> Result<Self> {
        let snapshot = snapshot::path_of(test_file, title).with_extension("json");
        let path = test_file.with_file_name(FOLDER).join(snapshot.file_name().unwrap_or_default());
        let failures = snapshot::read(&path)?.map(|text| parse(&text)).transpose();
        let failures = failures.map_err(|cause| Error::Invalid(format!("{} {cause}", files::display(&path))))?;
        Ok(Self { path, failures: failures.unwrap_or_default() })
    }

    pub fn cases_of(&self, property: usize) -> Vec<Tapes> {
        self.failures.iter().filter(|failure| failure.property == property).filter_map(Failure::tapes).collect()
    }

    /// Adds a case to the file, unless it is there.
    pub fn add(mut self, property: usize, tapes: &Tapes, fift: &[String]) -> Result<()> {
        if self.cases_of(property).contains(tapes) {
            return Ok(());
        }
        let numbers = tapes.iter().map(|tape| tape.iter().map(Int::to_string).collect::<Vec<_>>().join(" ")).collect();
        self.failures.push(Failure { property, fift: fift.to_vec(), numbers });
        let text = serde_json::to_string_pretty(&Content { format: FORMAT, failures: self.failures });
        files::write_atomically(&self.path, text.map_err(|error| Error::Output(error.to_string()))? + "\n")
    }
}

impl Failure {
    fn tapes(&self) -> Option<Tapes> {
        let number = |text| Int::from_str_radix(text, 10).filter(|number| !number.is_nan());
        self.numbers.iter().map(|tape| tape.split_whitespace().map(number).collect()).collect()
    }
}

/// On failure, gives the text that follows the file's name in the message.
fn parse(text: &str) -> Result<Vec<Failure>, String> {
    let damaged =
        |cause: &dyn std::fmt::Display| format!("is not a file of saved failures: {cause}; mend it or delete it");
    if text.lines().any(|line| line.starts_with("<<<<<<<")) {
        return Err(damaged(&"it has merge-conflict marks"));
    }
    let json: serde_json::Value = serde_json::from_str(text).map_err(|error| damaged(&error))?;
    if let Some(format) = json["format"].as_u64().filter(|&format| format > FORMAT) {
        return Err(format!("has format {format}, and this release reads up to {FORMAT}: update cargo-fift-test"));
    }
    let content: Content = serde_json::from_value(json).map_err(|error| damaged(&error))?;
    if content.failures.iter().any(|failure| failure.tapes().is_none()) {
        return Err(damaged(&"`numbers` holds something other than integers"));
    }
    Ok(content.failures)
}
