//! Collections of extra currencies: dictionaries from a 32-bit currency to an amount.

use fift_vm::internal::dict::{Dict, Direction, Free};
use fift_vm::{Builder, Int, Slice, Value};

use super::coins::{self, COINS_LENGTH_BITS, EXTRA_LENGTH_BITS};
use super::{natural, unreadable};
use crate::limits::Limit;
use crate::words::arithmetic::checked;
use crate::words::builders::store_maybe_ref;
use crate::words::dictionaries::{failed, int_key};
use crate::words::traversals::{Both, Cursor, insert};
use crate::words::tuples::unpack;
use crate::{Interpreter, Result, Word, number, value};

const KEY_BITS: usize = 32;

pub(super) static WORDS: &[Word] = &[
    Word::new("cc-key-bits", "-- 32", "The bits in a currency's number.", |f| f.give(KEY_BITS)),
    Word::new("cc0", "-- D", "The empty collection of currencies.", |f| f.give(Value::NULL)),
    Word::new("of-cc", "x k -- D", "The collection with x of currency k.", |f| {
        let (currency, amount) = (f.pop_int()?, f.pop_int()?);
        give(f, add(empty(), &currency, &amount)?)
    }),
    Word::new("+ccpair", "D k x -- D'", "Adds x of currency k.", add_top),
    Word::new("+newccpair", "D k x -- D'", "Adds a currency that must be new to the collection.", |f| {
        let (amount, currency, collection) = (f.pop_int()?, f.pop_int()?, pop(f)?);
        if amount_of(&collection, &currency)?.is_some() {
            return Err(format!("the collection already has currency {currency}").into());
        }
        give(f, set(collection, &currency, &amount)?)
    }),
    Word::new("cc+", "D D' -- D''", "Adds two collections.", |f| {
        let (added, mut sum) = (pop_entries(f)?, pop(f)?);
        for (currency, amount) in added {
            sum = increase(sum, &currency, &amount)?;
            f.check_deadline()?;
        }
        give(f, sum)
    }),
    Word::new("cc>list", "D -- l", "The list of pairs of a currency and its amount.", |f| {
        let pairs = pop_entries(f)?.into_iter().map(|(currency, amount)| value::pair(currency.into(), amount.into()));
        f.give(value::list(pairs))
    }),
    Word::new("list>cc", "l -- D", "The collection of such a list.", |f| {
        let pairs = value::list_items(f.pop()?)?;
        f.push(Value::NULL);
        pairs.into_iter().try_for_each(|pair| f.give(pair).and_then(|()| unpack(f, 2)).and_then(|()| add_top(f)))
    }),
    Word::new(".cc", "D --", "Prints a collection as `10*$1+5*$2`, and a space.", |f| print(f, alone, " ")),
    Word::new(".cc_", "D --", "As `.cc`, with no space.", |f| print(f, alone, "")),
    Word::new(".+cc", "D --", "Prints each currency after a `+`, and a space.", |f| print(f, terms, " ")),
    Word::new(".+cc_", "D --", "As `.+cc`, with no space.", |f| print(f, terms, "")),
    Word::new(".GR+cc", "x D --", "Prints coins and other currencies, and a space.", |f| print(f, with_coins, " ")),
    Word::new(".GR+cc_", "x D --", "As `.GR+cc`, with no space.", |f| print(f, with_coins, "")),
    Word::new("show-cc-diff", "D D' --", "Prints the currencies in which two collections differ.", show_difference),
    Word::new("Gram+cc,", "b x D -- b'", "Stores a `CurrencyCollection`.", |f| {
        let extra = f.pop_maybe_cell()?;
        coins::store_top(f, COINS_LENGTH_BITS)?;
        store_maybe_ref(f.top_builder()?, extra)
    }),
    Word::new("$>xcc", "S -- D", "Reads a collection such as `10*$1+5*$2`.", |f| read(f, parse_extra)),
    Word::new("$>xcc?", "S -- D -1 or 0", "As `$>xcc`, with a flag for success.", |f| try_read(f, parse_extra)),
    Word::new("$>cc", "S -- x D", "Reads coins and other currencies, such as `1.5+10*$1`.", |f| read(f, parse_all)),
    Word::new("$>cc?", "S -- x D -1 or 0", "As `$>cc`, with a flag for success.", |f| try_read(f, parse_all)),
    Word::new("CX{", "-- D", "`CX{10*$1}` is a collection.", |f| literal(f, parse_extra, [Value::NULL]))
        .active()
        .prefix(),
    Word::new("CC{", "-- x D", "`CC{1.5+10*$1}` is coins and a collection.", |f| {
        literal(f, parse_all, [0.into(), Value::NULL])
    })
    .active()
    .prefix(),
];

fn empty() -> Dict {
    Dict::new(None, KEY_BITS)
}

fn pop(f: &mut Interpreter) -> Result<Dict> {
    f.pop_maybe_cell().map(|root| Dict::new(root, KEY_BITS))
}

fn give(f: &mut Interpreter, collection: Dict) -> Result<()> {
    f.give(collection.into_root())
}

fn amount_in(mut value: Slice) -> Result<Int> {
    coins::load(&mut value, EXTRA_LENGTH_BITS)
}

fn amount_of(collection: &Dict, currency: &Int) -> Result<Option<Int>> {
    collection.get(&int_key(currency, KEY_BITS, true)?, &mut Free).map_err(failed)?.map(amount_in).transpose()
}

fn set(mut collection: Dict, currency: &Int, amount: &Int) -> Result<Dict> {
    let mut value = Builder::new();
    coins::store(&mut value, amount, EXTRA_LENGTH_BITS)?;
    insert(&mut collection, &int_key(currency, KEY_BITS, true)?, &value)?;
    Ok(collection)
}

fn increase(collection: Dict, currency: &Int, amount: &Int) -> Result<Dict> {
    let total = &amount_of(&collection, currency)?.unwrap_or_default() + amount;
    set(collection, currency, &total)
}

/// As [`increase`], but nothing makes no entry.
fn add(collection: Dict, currency: &Int, amount: &Int) -> Result<Dict> {
    if amount.is_zero() { Ok(collection) } else { increase(collection, currency, amount) }
}

fn add_top(f: &mut Interpreter) -> Result<()> {
    let (amount, currency, collection) = (f.pop_int()?, f.pop_int()?, pop(f)?);
    give(f, add(collection, &currency, &amount)?)
}

/// A few cells can hold billions of entries, so the list is bounded as a tuple is.
fn pop_entries(f: &mut Interpreter) -> Result<Vec<(Int, Int)>> {
    let (mut cursor, mut entries) = (Cursor::new(pop(f)?, Direction::Up, true)?, Vec::new());
    while let Some((key, value)) = cursor.next()? {
        entries.push((key.to_int(true), amount_in(value)?));
        f.limits.check(Limit::Tuple, entries.len())?;
        f.check_deadline()?;
    }
    Ok(entries)
}

fn print(f: &mut Interpreter, text: fn(&mut Interpreter) -> Result<String>, end: &str) -> Result<()> {
    text(f).and_then(|text| f.print(text + end))
}

fn terms(f: &mut Interpreter) -> Result<String> {
    Ok(pop_entries(f)?.iter().map(|(currency, amount)| format!("+{amount}*${currency}")).collect())
}

fn without_first_plus(terms: &str) -> String {
    terms.strip_prefix('+').unwrap_or("0").to_owned()
}

fn alone(f: &mut Interpreter) -> Result<String> {
    terms(f).map(|terms| without_first_plus(&terms))
}

fn with_coins(f: &mut Interpreter) -> Result<String> {
    let (terms, amount) = (terms(f)?, f.pop_int()?);
    Ok(if amount.is_zero() { without_first_plus(&terms) } else { coins::literal(&amount)? + &terms })
}

fn show_difference(f: &mut Interpreter) -> Result<()> {
    let (after, before) = (pop(f)?, pop(f)?);
    let mut both = Both::new(before, after)?;
    let shown = |value: Option<Slice>| value.map_or(Ok("(null)".to_owned()), |v| amount_in(v).map(|x| x.to_string()));
    while let Some((key, [before, after])) = both.next_difference()? {
        f.print(format!("{} -> {}{}; ", key.to_int(false), shown(before)?, shown(after)?))?;
        f.check_deadline()?;
    }
    f.print("\n")
}

type Parser<const N: usize> = fn(&str) -> Result<Option<[Value; N]>>;

fn parse_extra(text: &str) -> Result<Option<[Value; 1]>> {
    let parse_term = |term: &str| {
        let (amount, currency) = term.split_once('*')?;
        let currency = number::parse_integer(currency.strip_prefix('$').unwrap_or(currency).as_bytes())?;
        currency.fits(KEY_BITS, true).then_some(currency).zip(natural(amount.as_bytes()))
    };
    let mut collection = empty();
    for term in text.split('+') {
        let Some((currency, amount)) = parse_term(term) else { return Ok(None) };
        collection = add(collection, &currency, &amount)?;
    }
    Ok(Some([collection.into_root().into()]))
}

fn parse_all(text: &str) -> Result<Option<[Value; 2]>> {
    let (first, rest) = text.split_once('+').map_or((text, None), |(first, rest)| (first, Some(rest)));
    let (amount, extra) = match coins::parse(first.as_bytes()) {
        Some(amount) => (checked(amount)?, rest),
        None => (0.into(), Some(text)),
    };
    Ok(extra.map_or(Ok(Some([Value::NULL])), parse_extra)?.map(|[extra]| [amount.into(), extra]))
}

fn read<const N: usize>(f: &mut Interpreter, parse: Parser<N>) -> Result<()> {
    let text = f.pop_string()?;
    f.stack.extend(parse(&text)?.ok_or_else(|| unreadable("currencies such as 10*$1+5*$2", text.as_bytes()))?);
    Ok(())
}

fn try_read<const N: usize>(f: &mut Interpreter, parse: Parser<N>) -> Result<()> {
    let values = parse(&f.pop_string()?)?;
    f.give_maybe(values)
}

fn literal<const N: usize>(f: &mut Interpreter, parse: Parser<N>, nothing: [Value; N]) -> Result<()> {
    match f.scan_until(b'}')? {
        text if text.is_empty() => f.stack.extend(nothing),
        text => f.give_string(text).and_then(|()| read(f, parse))?,
    }
    f.yield_literals(N);
    Ok(())
}
