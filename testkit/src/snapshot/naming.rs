//! The file that holds a test's snapshot.
//!
//! A plain name maps to a readable file name, one to one. Any other also gets a hash of its exact text, so names stay
//! distinct and safe on every file system, those that ignore case among them.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::project::TEST_SUFFIX;

/// The folder of snapshots, beside the test file.
pub(crate) const FOLDER: &str = "snapshots";

/// With two parts, their hashes and `.snap.new`, a file name stays within 255 bytes.
const MAX_PART_BYTES: usize = 80;

/// Where the snapshot of the test `title` is kept. A file that is one test has no title.
pub(crate) fn path_of(test_file: &Path, title: Option<&str>) -> PathBuf {
    let file_name = test_file.file_name().unwrap_or_default().to_string_lossy();
    let stem = file_name.strip_suffix(TEST_SUFFIX).unwrap_or(&file_name);
    // Two test files that differ only in case cannot share a folder wherever that would matter.
    let mut name = part(stem, is_plain(stem, &['-', '_'], char::is_ascii_alphanumeric));
    if let Some(title) = title {
        name += "__";
        name += &part(title, is_plain(title, &[' '], |c| c.is_ascii_lowercase() || c.is_ascii_digit()));
    }
    test_file.with_file_name(FOLDER).join(name + ".snap")
}

/// Whether `text` is short, and made of words with one separator between each two.
fn is_plain(text: &str, separators: &[char], is_letter: impl Fn(&char) -> bool) -> bool {
    text.len() <= MAX_PART_BYTES
        && text.split(separators).all(|word| !word.is_empty() && word.chars().all(|c| is_letter(&c)))
}

fn part(text: &str, plain: bool) -> String {
    if plain { text.replace(' ', "-") } else { safe_name(text) }
}

/// A file name that reads like `text`, and that no other text has.
pub(crate) fn safe_name(text: &str) -> String {
    let lowercase = text.to_lowercase();
    let words: Vec<&str> = lowercase.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let readable = if words.is_empty() { "test".to_owned() } else { words.join("-") };
    let readable = readable[..readable.floor_char_boundary(MAX_PART_BYTES)].trim_end_matches('-');
    let hash = Sha256::digest(text);
    // No plain name holds two dashes in a row.
    format!("{readable}--{}", hex::encode(&hash[..5]))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn name(file: &str, title: Option<&str>) -> String {
        let path = path_of(Path::new(file), title);
        assert_eq!(path.parent(), Some(Path::new(FOLDER)));
        path.file_name().unwrap().to_str().unwrap().to_owned()
    }

    #[test]
    fn stored_names_never_change() {
        assert_eq!(name("my_wallet.test.fif", Some("starts at 7")), "my_wallet__starts-at-7.snap");
        assert_eq!(name("script.test.fif", None), "script.snap");
        assert_eq!(name("a.test.fif", Some("")), "a__test--e3b0c44298.snap");
    }

    #[test]
    fn awkward_names_stay_distinct_and_safe() {
        let (long, longer) = ("я".repeat(300), "я".repeat(301));
        let titles = ["a b", "a-b", "A b", "a  b", "a/b", "a\\b", "../b", "<b>", ".", "..", "b", "b ", &long, &longer];
        let mut names: Vec<String> = titles.iter().map(|title| name("a.test.fif", Some(title))).collect();
        names.push(name("a__b.test.fif", None));
        assert_eq!(names.iter().map(|name| name.to_lowercase()).collect::<HashSet<_>>().len(), names.len());
        for name in names {
            let stem = name.strip_suffix(".snap").unwrap();
            assert!(stem.len() < 200 && stem.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)), "{name}");
        }
    }
}
