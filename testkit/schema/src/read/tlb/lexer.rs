//! TL-B text as tokens.

use crate::{Error, Result};

/// A line and a column, both from 1.
pub(super) type Position = (usize, usize);

/// The longer ones first.
const SYMBOLS: &[&str] = &[
    "#<=", "##", "#<", "<=", ">=", "#", "(", ")", "{", "}", "[", "]", ":", ";", "=", "<", ">", "^", "~", "?", ".", "+",
    "*", "!",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    /// `#` or `$` and its digits.
    Tag,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub position: Position,
}

/// All the tokens, and then an `End`.
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut rest = text;
    let mut position = (1, 1);
    while let Some(first) = rest.chars().next() {
        let starts_declaration = matches!(tokens[..], [_] | [.., Token { text: ";" | "!", .. }, _]);
        let follows_name = tokens.last().is_some_and(|token| token.kind == Kind::Name);
        let may_be_tag = follows_name && (starts_declaration || text[..text.len() - rest.len()].ends_with(is_in_word));
        let word_length =
            |from: usize| rest[from..].find(|c: char| !is_in_word(c)).map_or(rest.len(), |end| from + end);
        let (kind, length) = if first.is_ascii_whitespace() {
            (None, 1)
        } else if rest.starts_with("//") {
            (None, rest.find('\n').unwrap_or(rest.len()))
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let end = comment.find("*/").ok_or_else(|| Error::new("this comment has no `*/`").at(position))?;
            (None, end + "/**/".len())
        } else if may_be_tag && (first == '$' || (first == '#' && word_length(1) > 1)) {
            (Some(Kind::Tag), word_length(1))
        } else if is_in_word(first) {
            let is_number = rest[..word_length(0)].bytes().all(|byte| byte.is_ascii_digit());
            (Some(if is_number { Kind::Number } else { Kind::Name }), word_length(0))
        } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            (Some(Kind::Symbol), symbol.len())
        } else {
            let shown =
                if first.is_ascii_graphic() { format!("`{first}`") } else { format!("U+{:04X}", u32::from(first)) };
            return Err(Error::new(format!("the character {shown} has no meaning in TL-B")).at(position));
        };
        let (taken, after) = rest.split_at(length);
        tokens.extend(kind.map(|kind| Token { kind, text: taken, position }));
        for character in taken.chars() {
            position = if character == '\n' { (position.0 + 1, 1) } else { (position.0, position.1 + 1) };
        }
        rest = after;
    }
    tokens.push(Token { kind: Kind::End, text: "", position });
    Ok(tokens)
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}
