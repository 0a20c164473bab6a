//! Bags of cells as binary, hex or base64.

use std::fs::File;
use std::io::Read;
use std::ops::Deref;
use std::path::Path;

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use fift_lang::internal::text;
use fift_vm::{Cell, boc};
use memmap2::Mmap;

use super::Error;

/// Files from this size on are mapped, not copied.
const MAP_FROM: u64 = 1 << 20;
/// The most that is read from a pipe or a device, which has no size to check first.
const MAX_STREAM: u64 = 1 << 30;
/// Enough characters to spell the four-byte magic number in hex, and more than enough in base64.
const MAGIC_CHARACTERS: usize = 8;
/// What people copy along with the text: quotes, and Fift's brackets for bytes.
const WRAPPERS: &[(&str, &str)] = &[("\"", "\""), ("'", "'"), ("B{", "}"), ("B64{", "}")];

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// Reads a bag of cells with one root from hex or base64.
pub fn cell_from_text(text: &str) -> Result<Cell, Error> {
    single_root(text.as_bytes(), boc::DEFAULT_MAX_CELLS).map_err(Error::without_file)
}

/// A file's bytes.
pub(super) enum Contents {
    Copied(Vec<u8>),
    Mapped(Mmap),
}

impl Deref for Contents {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Copied(bytes) => bytes,
            Self::Mapped(map) => map,
        }
    }
}

pub(super) fn read(path: &Path) -> Result<Contents, Error> {
    let unreadable = |error| Error::unreadable(path, &error);
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() >= MAP_FROM {
        #[expect(unsafe_code, reason = "mapping spares a copy of a large file")]
        // SAFETY: the map is only read, and dropped once the file is parsed. As with any mapped file, we rely on no
        // other program changing the file in that moment.
        let map = unsafe { Mmap::map(&file) };
        if let Ok(map) = map {
            return Ok(Contents::Mapped(map));
        }
    }
    let mut bytes = Vec::new();
    if file.take(MAX_STREAM).read_to_end(&mut bytes).map_err(unreadable)? as u64 == MAX_STREAM {
        return Err(Error::new(path, format_args!("the input does not end within {MAX_STREAM} bytes")));
    }
    Ok(Contents::Copied(bytes))
}

pub(super) fn single_root(bytes: &[u8], max_cells: usize) -> Result<Cell, String> {
    match <[Cell; 1]>::try_from(decode(bytes, max_cells)?) {
        Ok([root]) => Ok(root),
        Err(roots) => Err(several_roots(roots.len())),
    }
}

pub(super) fn several_roots(count: usize) -> String {
    format!(
        "the bag of cells has {count} roots where one is needed; `tvm boc FILE --root N --output NEW` takes one out"
    )
}

pub(super) fn decode(bytes: &[u8], max_cells: usize) -> Result<Vec<Cell>, String> {
    if boc::has_magic(bytes) {
        return boc::decode_roots(bytes, max_cells).map_err(|error| format!("damaged bag of cells: {error}"));
    }
    let (notation, binary) = from_text(&text::decode_lossy(bytes))?;
    boc::decode_roots(&binary, max_cells).map_err(|error| format!("damaged bag of cells in {notation}: {error}"))
}

/// Whether the text spells a bag of cells in hex or base64.
pub(super) fn is_text_form(text: &str) -> bool {
    from_text(text).is_ok()
}

/// The name of the text's notation, and the bytes that it spells.
fn from_text(text: &str) -> Result<(&'static str, Vec<u8>), String> {
    let body = unwrap(text);
    let start: String = digits(body).map(|(_, digit)| digit).take(MAGIC_CHARACTERS).collect();
    let stray = |notation: &str, allowed: fn(char) -> bool| match digits(body).find(|&(_, digit)| !allowed(digit)) {
        Some((at, _)) => Err(describe_stray(text, body.as_ptr().addr() - text.as_ptr().addr() + at, notation)),
        None => Ok(digits(body).map(|(_, digit)| digit).collect::<String>()),
    };
    if hex::decode(&start).is_ok_and(|magic| boc::has_magic(&magic)) {
        let bytes = hex::decode(stray("hex", |digit| digit.is_ascii_hexdigit())?);
        Ok(("hex", bytes.map_err(|_| "the hex has an odd number of digits; it may be cut off")?))
    } else if from_base64(&start).is_some_and(|magic| boc::has_magic(&magic)) {
        let bytes = from_base64(&stray("base64", |digit| digit.is_ascii_alphanumeric() || "+/-_=".contains(digit))?);
        Ok(("base64", bytes.ok_or("the base64 is cut off, or goes on after its padding")?))
    } else {
        Err(describe_foreign(body))
    }
}

fn unwrap(text: &str) -> &str {
    let text = text.trim();
    let inner = WRAPPERS.iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    let text = inner.unwrap_or(text).trim();
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")).unwrap_or(text)
}

fn digits(text: &str) -> impl Iterator<Item = (usize, char)> {
    text.char_indices().filter(|(_, character)| !character.is_whitespace())
}

fn from_base64(digits: &str) -> Option<Vec<u8>> {
    BASE64.decode(digits.trim_end_matches('=').replace('-', "+").replace('_', "/")).ok()
}

fn describe_stray(text: &str, at: usize, notation: &str) -> String {
    let (before, rest) = text.split_at(at);
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    let character = rest.chars().next().unwrap_or_default();
    let what = text::confusable(&character.to_string()).map_or_else(|| format!("{character:?}"), |(_, what)| what);
    format!("line {line}, column {column} is not {notation}: found {what}")
}

fn describe_foreign(body: &str) -> String {
    const EXPECTED: &str = "a bag of cells starts with the bytes B5 EE 9C 72, in binary, hex or base64 (te6c…)";
    let first: String = body.chars().take(1).collect();
    if body.is_empty() {
        format!("there is nothing in it; {EXPECTED}")
    } else if body.starts_with("version https://git-lfs") {
        "this is a Git LFS pointer, not the file itself; run `git lfs pull`".to_owned()
    } else if body.starts_with("<<<<<<<") {
        "it has merge-conflict marks".to_owned()
    } else if let Some((_, what)) = text::confusable(&first) {
        format!("not a bag of cells: it starts with {what}")
    } else {
        format!("not a bag of cells: it starts with {:?}, and {EXPECTED}", body.chars().take(12).collect::<String>())
    }
}
