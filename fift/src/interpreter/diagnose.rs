//! Where the interpreter is, and what to tell the user when it fails there.

use std::iter;

use super::Frame;
use crate::block::Op;
use crate::number::NotANumber;
use crate::source::Origin;
use crate::{Error, Interpreter, Location, Position, reference, text};

/// How many links of a long chain of calls are shown at each end.
const LINKS_AT_EACH_END: usize = 6;

/// The longest word that is quoted in full.
const MAX_QUOTED: usize = 80;

impl Interpreter {
    /// The place of the running word: the innermost one that is not in an embedded library.
    pub fn position(&self) -> Position {
        self.places().find(|&place| self.is_users(place)).unwrap_or_default()
    }

    /// Spells out a position.
    pub fn locate(&self, position: Position) -> Location {
        self.sources.get(position.source as usize).map(|source| source.locate(position)).unwrap_or_default()
    }

    /// The name of the file that `position` is in.
    pub fn file_of(&self, position: Position) -> &str {
        self.sources.get(position.source as usize).map_or("", |source| &source.name)
    }

    fn is_users(&self, place: Position) -> bool {
        place.line > 0 && self.sources[place.source as usize].origin != Origin::Embedded
    }

    /// The place of each word that is running, innermost first.
    pub(crate) fn places(&self) -> impl Iterator<Item = Position> {
        let mut token = self.token;
        let mut outer_tokens = iter::once(&self.input).chain(self.outer_inputs.iter().rev());
        let in_frames = self.frames.iter().rev().filter_map(move |frame| match frame {
            Frame::Code { block, next } => block.position(next.checked_sub(1)?),
            Frame::Interpret => Some(token),
            Frame::LeaveInput => {
                token = outer_tokens.next()?.outer_token;
                None
            }
            _ => None,
        });
        // `call/cc` may have taken the frame that stands for the word being interpreted.
        let mut in_frames = in_frames.peekable();
        let fallback = in_frames.peek().is_none().then_some(self.token);
        in_frames.chain(fallback)
    }

    /// Adds the place of the running word and the chain that led to it, unless the error has them.
    #[cold]
    pub(super) fn diagnose(&self, mut error: Error) -> Error {
        if error.0.chain.is_none() {
            let mut places = self.places().filter(|&place| self.is_users(place));
            error.0.location = places.next().map(|place| self.locate(place));
            error.0.chain = Some(self.chain(places));
        }
        error
    }

    /// One line for each caller, with recursion folded and the middle of a long chain left out.
    pub(crate) fn chain(&self, places: impl Iterator<Item = Position>) -> Vec<String> {
        let mut runs: Vec<(Position, usize)> = Vec::new();
        for place in places {
            match runs.last_mut() {
                Some((last, count)) if *last == place => *count += 1,
                _ => runs.push((place, 1)),
            }
        }
        let link = |&(place, count): &(Position, usize)| {
            let location = self.locate(place);
            let times = if count > 1 { format!(" ({count} times)") } else { String::new() };
            match shorten(&location.word()).as_str() {
                "include" => format!("included from {location}{times}"),
                word => format!("in `{word}` at {location}{times}"),
            }
        };
        if runs.len() <= 2 * LINKS_AT_EACH_END + 1 {
            return runs.iter().map(link).collect();
        }
        let (inner, rest) = runs.split_at(LINKS_AT_EACH_END);
        let (hidden, outer) = rest.split_at(rest.len() - LINKS_AT_EACH_END);
        let gap = format!("... {} more ...", hidden.len());
        inner.iter().map(link).chain([gap]).chain(outer.iter().map(link)).collect()
    }

    #[cold]
    pub(crate) fn not_a_word(&self, token: &[u8], cause: NotANumber) -> Error {
        match cause {
            NotANumber::Malformed => self.unknown_word(token),
            NotANumber::TooLarge => Error::new("this number does not fit into 257 bits"),
        }
    }

    #[cold]
    pub(crate) fn unknown_word(&self, name: &[u8]) -> Error {
        if name.is_empty() {
            return Error::new("expected the name of a word, found the end of the file");
        }
        let name = String::from_utf8_lossy(name);
        let error = Error::new(format!("unknown word `{}`", shorten(&name)));
        match self.advice(&name) {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    fn advice(&self, name: &str) -> Option<String> {
        if let Some((_, found)) = text::confusable(name) {
            return Some(format!("it contains {found}"));
        }
        if name.contains(char::REPLACEMENT_CHARACTER) {
            return Some("the file is not in UTF-8; save it as UTF-8".to_owned());
        }
        if let Some(advice) = self.explain_late_definition(name).or_else(|| crate::asm::explain_unknown(self, name)) {
            return Some(advice);
        }
        if self.is_users(self.token)
            && let Some((library, _)) = reference::library_of(name)
        {
            return Some(format!("it is defined in a library: write `\"{library}\" include` first"));
        }
        if let Some(comment) = ["//", "/*"].into_iter().find(|&mark| name.starts_with(mark) && self.is_defined(mark)) {
            return Some(format!("`{comment}` is a word, and needs a space after it"));
        }
        if let Some(rest) = name.strip_prefix('{').or(name.strip_suffix('}'))
            && (self.is_defined(rest) || rest.parse::<i64>().is_ok())
        {
            return Some("`{` and `}` are words, and need spaces around them".to_owned());
        }
        let names = self.word_names();
        text::nearest(name, names.iter().map(String::as_str)).map(|near| format!("did you mean `{near}`?"))
    }
}

impl Error {
    /// Notes the stack effect of `op` if this error is about the values that it was given.
    #[cold]
    pub(super) fn blame(mut self, op: &Op) -> Self {
        if !std::mem::take(&mut self.0.misuse) {
            return self;
        }
        match reference::describe(op) {
            Some(word) if word.effect.is_empty() => self,
            Some(word) if word.name.is_empty() => self.note(format!("the word's stack effect is ( {} )", word.effect)),
            Some(word) => self.note(format!("the stack effect of `{}` is ( {} )", word.name, word.effect)),
            None => self,
        }
    }
}

/// Cuts a long word short, and replaces the characters that would drive a terminal.
fn shorten(word: &str) -> String {
    let shown = word.chars().take(MAX_QUOTED).map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c });
    shown.chain(word.chars().nth(MAX_QUOTED).map(|_| '…')).collect()
}
