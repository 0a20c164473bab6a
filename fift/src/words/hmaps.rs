//! Hash maps.

use fift_vm::Value;

use crate::value::{self, Hmap, Key};
use crate::wordlist::Wordlist;
use crate::{Block, Interpreter, Result, Word};

pub(crate) static WORDS: &[Word] = &[
    Word::new("hmapnew", "-- M", "An empty hash map, which is null.", |f| f.give(Value::NULL)),
    Word::new("hmapempty?", "M -- ?", "Whether a map is empty.", |f| pop_map(f).map(|map| f.push(map.is_empty()))),
    Word::new("hmap@", "k M -- x", "The value of a key, or null.", |f| {
        get(f).map(|found| f.push(found.unwrap_or_default()))
    }),
    Word::new("hmap@?", "k M -- x -1 or 0", "The value of a key, if it is there.", |f| {
        get(f).and_then(|found| f.give_maybe(found.map(|value| [value])))
    }),
    Word::new("hmap!+", "x k M -- M'", "Sets the value of a key. Null removes the key.", |f| set(f, true)),
    Word::new("hmap!", "x k M -- M'", "As `hmap!+`, but only for a key that is there.", |f| set(f, false)),
    Word::new("hmap-", "k M -- M'", "Removes a key.", |f| remove(f).map(drop)),
    Word::new("hmap-?", "k M -- M' ?", "Removes a key, and tells whether it was there.", |f| {
        remove(f).map(|old| f.push(old.is_some()))
    }),
    Word::new("hmap@-", "k M -- M' x", "Removes a key, and gives its value or null.", |f| {
        remove(f).map(|old| f.push(old.unwrap_or_default()))
    }),
    Word::new("hmapunpack", "M -- k x M' M'' -1 or 0", "One entry, and the maps of those before and after it.", |f| {
        pop_map(f).and_then(|map| f.give_maybe(map.unpack()))
    }),
    Word::tail("hmapforeach", "M e -- ?", "Runs e ( k x -- ? ) on each entry while it leaves true.", |f| {
        let (body, mut entries) = (f.pop_block()?, pop_map(f)?.iter());
        visit_while_true(f, body, move || Ok(entries.next().map(Into::into)))
    }),
];

/// Runs `body` on the arguments that `next` gives until it leaves false, and then tells whether it never did.
pub(crate) fn visit_while_true<const N: usize>(
    f: &mut Interpreter,
    body: Block,
    mut next: impl FnMut() -> Result<Option<[Value; N]>> + Clone + 'static,
) -> Result<Option<Block>> {
    f.push(true);
    f.iterate(move |f| {
        let wants_more = f.pop_bool()?;
        if wants_more && let Some(arguments) = next()? {
            f.stack.extend(arguments);
            return Ok(Some(body.clone()));
        }
        f.push(wants_more);
        Ok(None)
    })
}

pub(crate) fn pop_map(f: &mut Interpreter) -> Result<Hmap> {
    f.pop_as("a hash map", |value| {
        let other_forms =
            |value: &Value| value.as_host().map(Wordlist::to_hmap).or(value.is_null().then(Hmap::default));
        value::take(value).or_else(|| other_forms(value))
    })
}

/// Null is a key that no map has.
fn pop_key(f: &mut Interpreter) -> Result<Option<Key>> {
    Some(f.pop()?).filter(|key| !key.is_null()).map(Key::new).transpose()
}

fn get(f: &mut Interpreter) -> Result<Option<Value>> {
    let (map, key) = (pop_map(f)?, pop_key(f)?);
    Ok(key.and_then(|key| map.get(&key).cloned()))
}

fn set(f: &mut Interpreter, may_add: bool) -> Result<()> {
    let (mut map, key, value) = (pop_map(f)?, pop_key(f)?, f.pop()?);
    match key {
        Some(key) if value.is_null() => drop(map.remove(&key)),
        Some(key) if may_add || map.get(&key).is_some() => map.insert(key, value),
        _ => {}
    }
    f.give(map)
}

/// Pushes the new map, and returns the old value.
fn remove(f: &mut Interpreter) -> Result<Option<Value>> {
    let (mut map, key) = (pop_map(f)?, pop_key(f)?);
    let old = key.and_then(|key| map.remove(&key));
    f.push(map);
    Ok(old)
}
