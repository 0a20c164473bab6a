//! Text files as people save them, and hints for mistyped text.

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Brings a text file to one form: no byte-order mark, UTF-8 in place of UTF-16, and `\n` line ends.
///
/// Bytes that are not UTF-8, such as a comment in a legacy code page, are kept.
pub fn decode(raw: &[u8]) -> Cow<'_, [u8]> {
    let text = match raw {
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero halves of its first ASCII characters.
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => from_utf16(raw, u16::from_le_bytes),
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => from_utf16(raw, u16::from_be_bytes),
        _ => Cow::Borrowed(raw.strip_prefix(UTF8_MARK).unwrap_or(raw)),
    };
    if !text.contains(&b'\r') {
        return text;
    }
    if !text.contains(&b'\n') {
        // Classic Mac line ends. Left as they are, the first comment would swallow the file.
        return text.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect();
    }
    let ends_line = |index: usize| text[index] == b'\r' && text.get(index + 1) == Some(&b'\n');
    (0..text.len()).filter(|&index| !ends_line(index)).map(|index| text[index]).collect()
}

/// Like [`decode`], with bytes that are not UTF-8 replaced.
pub fn decode_lossy(raw: &[u8]) -> String {
    String::from_utf8_lossy(&decode(raw)).into_owned()
}

/// Reads a text file through [`decode_lossy`].
pub fn read(path: &Path) -> io::Result<String> {
    fs::read(path).map(|raw| decode_lossy(&raw))
}

fn from_utf16(raw: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, [u8]> {
    let units = raw.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    let text: String = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    Cow::Owned(text.into_bytes())
}

/// Finds the first character that pasting from a document or a terminal brings along: its byte offset and a description
/// that ends with the remedy.
pub fn confusable(text: &str) -> Option<(usize, String)> {
    text.char_indices().find_map(|(offset, found)| {
        let (kind, remedy) = match found {
            '\u{201C}'..='\u{201F}' | '\u{AB}' | '\u{BB}' | '\u{2033}' => ("a typographic quote", "write \""),
            '\u{2018}'..='\u{201B}' | '\u{B4}' | '\u{2032}' => ("a typographic apostrophe", "write ' or `"),
            '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "write -"),
            '\u{A0}' | '\u{2007}' | '\u{202F}' => ("a non-breaking space", "write an ordinary space"),
            '\u{2000}'..='\u{200A}' | '\u{3000}' => ("a typographic space", "write an ordinary space"),
            '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' => ("an invisible character", "delete it"),
            '\u{FB00}'..='\u{FB04}' => ("a ligature", "write its letters one by one"),
            '\u{1B}' => ("a terminal's colour code", "delete it"),
            _ => return None,
        };
        Some((offset, format!("{kind} (U+{:04X}); {remedy}", u32::from(found))))
    })
}

/// The candidate that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let folded = word.to_lowercase();
    let allowed = (word.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed)
        .map(|name| (strsim::osa_distance(&folded, &name.to_lowercase()), strsim::osa_distance(word, name), name))
        .filter(|&(distance, ..)| distance <= allowed)
        .min()
        .map(|(.., name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_saved_form_decodes_alike() {
        let text = "1 \"я\"\r\n2\r\n";
        let wide = |mark: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            mark.encode_utf16().chain(text.encode_utf16()).flat_map(unit).collect()
        };
        let forms = [
            text.as_bytes().to_vec(),
            [UTF8_MARK, text.as_bytes()].concat(),
            wide("\u{FEFF}", u16::to_le_bytes),
            wide("\u{FEFF}", u16::to_be_bytes),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
        ];
        for form in forms {
            assert_eq!(decode_lossy(&form), "1 \"я\"\n2\n");
        }
    }

    #[test]
    fn legacy_bytes_are_kept() {
        assert_eq!(*decode(b"// \xEF\xF0\xE8\r\n"), *b"// \xEF\xF0\xE8\n");
    }

    #[test]
    fn names_pasted_characters() {
        assert_eq!(confusable("a\u{A0}b"), Some((1, "a non-breaking space (U+00A0); write an ordinary space".into())));
        assert_eq!(confusable("привет"), None);
    }

    #[test]
    fn suggests_only_close_words() {
        let words = ["swap", "drop", "ADD", "constant"];
        assert_eq!(nearest("sawp", words), Some("swap"));
        assert_eq!(nearest("add", words), Some("ADD"));
        assert_eq!(nearest("banana", words), None);
    }
}
