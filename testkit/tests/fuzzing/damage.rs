//! Changes to a seed that keep enough of its form to get past a reader's first checks.

use fastrand::Rng;
use serde_json::Value as Json;

const MAX_CHANGES: usize = 3;
const DATA_BYTES: usize = 256;
const NUMBERS: [i64; 9] = [-1, 0, 1, 2, 33, 257, 1023, 1024, i64::MAX];

/// An input of the `types` target, with a few words or values of its schema changed, and new data.
pub fn types(seed: &[u8], random: &mut Rng) -> Vec<u8> {
    let schema = String::from_utf8_lossy(seed.split(|&byte| byte == 0).next().unwrap_or_default());
    let changes = random.usize(1..=MAX_CHANGES);
    let damaged = match serde_json::from_str(&schema) {
        Ok(json) => (0..changes).fold(json, |json, _| replace_value(json, random)).to_string(),
        Err(_) => (0..changes).fold(schema.into_owned(), |text, _| replace_word(&text, random)),
    };
    damaged.bytes().chain([0]).chain((0..DATA_BYTES).map(|_| random.u8(..))).collect()
}

fn replace_word(text: &str, random: &mut Rng) -> String {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let characters: Vec<char> = text.chars().collect();
    let mut words: Vec<String> =
        characters.chunk_by(|&left, &right| is_in_word(left) && is_in_word(right)).map(String::from_iter).collect();
    let places: Vec<usize> = (0..words.len()).filter(|&place| !words[place].trim().is_empty()).collect();
    let place = places[random.usize(..places.len())];
    words[place] = match random.u8(..4) {
        0 => NUMBERS[random.usize(..NUMBERS.len())].to_string(),
        _ => words[places[random.usize(..places.len())]].clone(),
    };
    words.concat()
}

/// Mostly by another value under the same key, which makes types refer to others and to themselves.
fn replace_value(mut json: Json, random: &mut Rng) -> Json {
    let mut pointers = Vec::new();
    list_leaves(&json, "", &mut pointers);
    let target = &pointers[random.usize(..pointers.len())];
    let key = |pointer: &str| pointer.rsplit('/').next().map(str::to_owned);
    let alike: Vec<&String> = pointers.iter().filter(|other| key(other) == key(target)).collect();
    let value = match random.u8(..5) {
        0 => Json::Null,
        1 => NUMBERS[random.usize(..NUMBERS.len())].into(),
        _ => json.pointer(alike[random.usize(..alike.len())]).unwrap().clone(),
    };
    *json.pointer_mut(target).unwrap() = value;
    json
}

fn list_leaves(json: &Json, pointer: &str, pointers: &mut Vec<String>) {
    match json {
        Json::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                list_leaves(item, &format!("{pointer}/{index}"), pointers);
            }
        }
        Json::Object(fields) => {
            for (key, item) in fields {
                list_leaves(item, &format!("{pointer}/{key}"), pointers);
            }
        }
        _ => pointers.push(pointer.to_owned()),
    }
}
