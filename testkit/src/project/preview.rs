//! What the text of a test file tells without being run: which code its top level loads, and which tests it declares.
//!
//! It only ever saves time. Where the text leaves any doubt about the titles, there are none, and the file is run.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::support::files;

/// Words that can declare a test, or run text that does.
const DECLARING_WORDS: [&str; 3] = ["test", "skip-test", "include"];

pub(crate) struct Preview {
    /// The names that the top level gives to `load-code` as literals.
    pub loads: Vec<String>,
    /// Every title, if each test is written out as `"title" { … } test` at the top level.
    pub titles: Option<Vec<String>>,
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Literal(&'a str),
    /// A block, with the literal just before it.
    Block(Option<&'a str>),
    Word(&'a str),
}

impl Preview {
    /// Reads `file` and what it includes, from beside it or from `include_paths`.
    pub(crate) fn of(file: &Path, include_paths: &[PathBuf]) -> Self {
        let mut preview = Self { loads: Vec::new(), titles: Some(Vec::new()) };
        let mut seen = HashSet::new();
        let mut pending = vec![file.to_owned()];
        while let Some(file) = pending.pop() {
            if !seen.insert(file.canonicalize().unwrap_or_default()) {
                continue;
            }
            let text = file.is_file().then(|| fift_lang::internal::text::read(&file).ok()).flatten();
            let Some(text) = text else { return Self { titles: None, ..preview } };
            for name in preview.scan(&text) {
                let folders = [files::folder_of(&file)].into_iter().chain(include_paths.iter().map(PathBuf::as_path));
                match folders.map(|folder| folder.join(name)).find(|path| path.exists()) {
                    Some(included) => pending.push(included),
                    None if Path::new(name).exists() => preview.titles = None,
                    // It is one of our libraries, which declare no tests, or else the run says that it is missing.
                    None => {}
                }
            }
        }
        preview
    }

    /// Gives the names of the files that the text includes.
    fn scan<'a>(&mut self, text: &'a str) -> Vec<&'a str> {
        let mut included = Vec::new();
        let mut open_blocks = Vec::new();
        let mut previous = Token::Word("");
        for mut token in tokens(text) {
            match (previous, token, open_blocks.is_empty()) {
                (Token::Literal(title), Token::Word("{"), _) => open_blocks.push(Some(title)),
                (_, Token::Word(word), _) if opens_block(word) => open_blocks.push(None),
                (_, Token::Word("}"), _) => token = Token::Block(open_blocks.pop().flatten()),
                (Token::Literal(name), Token::Word("load-code"), true) => self.loads.push(name.to_owned()),
                (Token::Literal(name), Token::Word("include"), true) => included.push(name),
                (Token::Block(Some(title)), Token::Word("test" | "skip-test"), true) => {
                    self.titles.iter_mut().for_each(|titles| titles.push(title.to_owned()));
                }
                (_, Token::Word(word) | Token::Literal(word), _) if DECLARING_WORDS.contains(&word) => {
                    self.titles = None;
                }
                // No string spans lines, so a quote was taken for something that it is not.
                (_, Token::Literal(text), _) if text.contains('\n') => self.titles = None,
                _ => {}
            }
            previous = token;
        }
        included
    }
}

/// Whether it is `{`, or a word such as `if{`. The assembler's blocks have other ends than `}`.
fn opens_block(word: &str) -> bool {
    word.strip_suffix('{').is_some_and(|start| start.chars().all(|letter| letter.is_ascii_lowercase()))
}

/// The words and string literals of Fift text, without its comments.
fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let word = rest.split(char::is_whitespace).next().filter(|word| !word.is_empty())?;
            // A word such as `abort"` takes the text up to the closing quote.
            let (start, end) = match word.find('"') {
                _ if word == "//" => (word.len(), "\n"),
                _ if word == "/*" => (word.len(), "*/"),
                Some(quote) => (quote + 1, "\""),
                None => {
                    rest = &rest[word.len()..];
                    return Some(Token::Word(word));
                }
            };
            let (inside, after) = rest[start..].split_once(end).unwrap_or((&rest[start..], ""));
            rest = after;
            if end == "\"" {
                return Some(if start == 1 { Token::Literal(inside) } else { Token::Word(&word[..start]) });
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn preview(text: &str) -> Preview {
        let mut preview = Preview { loads: Vec::new(), titles: Some(Vec::new()) };
        preview.scan(text);
        preview
    }

    #[test]
    fn finds_the_loads_of_the_top_level_and_the_titles() {
        let preview = preview(
            "\"A\" load-code // \"B\" load-code\n /* \"c\" { } test */ \"a b\" { \"C\" load-code { } drop abort\"no } test\" } test\n\
             \"d\" { <{ }>c } skip-test",
        );
        assert_eq!(preview.loads, ["A"]);
        assert_eq!(preview.titles.unwrap(), ["a b", "d"]);
    }

    #[test]
    fn a_title_that_may_be_computed_leaves_none() {
        for text in [
            "\"a\" \"b\" $+ { } test",
            "\"a\" +\"b\" { } test",
            "{ \"a\" { } test } : declare",
            "\"a\" body test",
            "' test : check",
            "name include",
            "char \" drop\n\"a\" { } test",
        ] {
            assert!(preview(text).titles.is_none(), "{text}");
        }
    }
}
