//! Account addresses: in text, in files and in cells.

use std::path::Path;

use fift_vm::{Builder, Int, Slice, Value};

use super::{parsed, unreadable};
use crate::words::addresses::{NON_BOUNCEABLE, pack, parse};
use crate::words::builders::{store_int, store_slice};
use crate::words::bytes::int_to_bytes;
use crate::words::printing::{lower_padded, show, upper_padded};
use crate::words::slices::load_int;
use crate::words::system::{pop_path, write_file};
use crate::{Interpreter, Result, Word, number, value};

const ACCOUNT_BITS: usize = 256;
const ACCOUNT_BYTES: usize = ACCOUNT_BITS / 8;
const ACCOUNT_DIGITS: usize = ACCOUNT_BITS / 4;
const WORKCHAIN_BYTES: usize = 4;
const LENGTH_BITS: usize = 9;
/// The network has 5. Scripts written for the reference get its 30.
const ANYCAST_DEPTH_BITS: usize = 30;

pub(super) static WORDS: &[Word] = &[
    Word::new("Basechain", "-- 0", "The basic workchain.", |f| f.give(0)),
    Word::new("Masterchain", "-- -1", "The masterchain.", |f| f.give(-1)),
    Word::new("parse-workchain-id", "S -- w", "Reads a workchain's number.", |f| {
        parsed(f, "a 32-bit workchain", |text| number::parse_integer(text).filter(|id| id.fits(32, true)))
    }),
    Word::new("parse-smc-addr", "S -- w x ?", "Reads an address, and tells whether it is bounceable.", |f| {
        f.pop_text().and_then(|text| give_parsed(f, &text))
    }),
    Word::new("parse-load-address", "S ? -- w x ?'", "As `parse-smc-addr`; `@file` loads one, with the flag ?.", |f| {
        let (bounceable, text) = (f.pop()?, f.pop_string()?);
        match text.strip_prefix('@') {
            Some(file) => {
                load(f, Path::new(file))?;
                f.push(bounceable);
                Ok(())
            }
            None => give_parsed(f, text.as_bytes()),
        }
    }),
    Word::new("load-address", "S -- w x", "Reads an address from a file.", |f| {
        pop_path(f).and_then(|path| load(f, &path))
    }),
    Word::new("load-address-verbose", "S -- w x", "As `load-address`, and says so.", |f| {
        announce(f, "Loading address from").and_then(|path| load(f, &path))
    }),
    Word::new("save-address", "w x S --", "Writes an address to a file.", |f| {
        pop_path(f).and_then(|path| save(f, &path))
    }),
    Word::new("save-address-verbose", "w x S --", "As `save-address`, and says so.", |f| {
        announce(f, "Saving address to").and_then(|path| save(f, &path))
    }),
    Word::new("64x.", "x --", "Prints 64 hexadecimal digits and a space.", |f| print_account(f, lower_padded)),
    Word::new("64X.", "x --", "As `64x.`, in upper case.", |f| print_account(f, upper_padded)),
    Word::new(".addr", "w x --", "Prints an address as `w:hex`, and a space.", |f| {
        let (account, workchain) = (f.pop()?, f.pop_int()?);
        f.print(format!("{workchain}:"))?;
        f.push(account);
        print_account(f, lower_padded)
    }),
    Word::new(".Addr", "w x m --", "Prints what `smca>$` gives.", |f| show(f, pack, "")),
    Word::new("addr,", "b w x -- b'", "Stores a workchain in 8 bits and an account in 256.", |f| {
        let (account, workchain) = (f.pop_int()?, f.pop_int()?);
        store_pair(f.top_builder()?, &workchain, 8, &account)
    }),
    Word::new("Addr,", "b w x -- b'", "Stores an address as a `MsgAddressInt`.", |f| {
        let (account, workchain) = (f.pop_int()?, f.pop_int()?);
        let builder = f.top_builder()?;
        let is_standard = workchain.fits(8, true);
        store_int(builder, &if is_standard { 0b100 } else { 0b110 }.into(), 3, false)?;
        if !is_standard {
            store_int(builder, &ACCOUNT_BITS.into(), LENGTH_BITS, false)?;
        }
        store_pair(builder, &workchain, if is_standard { 8 } else { 32 }, &account)
    }),
    Word::new("addr@", "s -- w x a or x a", "Reads a `MsgAddress`; a is its kind, such as `addr-std`.", |f| {
        read(f).map(drop)
    }),
    Word::new("addr@+", "s -- ... a s'", "As `addr@`, keeping the rest.", |f| read(f).map(|rest| f.push(rest))),
    Word::new("print-addr", "w x a or x a --", "Prints what `addr@` gives.", |f| {
        let text = match value::as_atom_name(&f.pop()?).as_deref() {
            Some("addr-none") => f.pop().map(|_| "addr_none".to_owned())?,
            Some("addr-extern") => value::dump(&f.pop()?),
            _ => f.pop_int().and_then(|account| Ok(format!("{}:{account:x}", value::dump(&f.pop()?))))?,
        };
        f.print(text)
    }),
];

fn give_parsed(f: &mut Interpreter, text: &[u8]) -> Result<()> {
    let (workchain, account, flags) = parse(text).ok_or_else(|| unreadable("an address", text))?;
    f.stack.extend([workchain.into(), account.into(), Value::from(flags & NON_BOUNCEABLE == 0)]);
    Ok(())
}

fn announce(f: &mut Interpreter, action: &str) -> Result<std::path::PathBuf> {
    let path = pop_path(f)?;
    f.print(format!("({action} file {})\n", path.display()))?;
    Ok(path)
}

/// The file holds the account, and then the workchain unless that is the basic one.
fn load(f: &mut Interpreter, path: &Path) -> Result<()> {
    let bytes = f.read_file(path, Ok)?;
    let parts = bytes
        .split_at_checked(ACCOUNT_BYTES)
        .and_then(|(account, rest)| Some((account, if rest.is_empty() { rest } else { rest.get(..WORKCHAIN_BYTES)? })));
    let (account, workchain) =
        parts.ok_or_else(|| format!("`{}` has {} bytes; an address has 32 or 36", path.display(), bytes.len()))?;
    f.push(Int::from_be_bytes(workchain, true));
    f.give(Int::from_be_bytes(account, false))
}

fn save(f: &mut Interpreter, path: &Path) -> Result<()> {
    let account = int_to_bytes(&f.pop_int()?, ACCOUNT_BYTES, false)?;
    write_file(path, &[account, int_to_bytes(&f.pop_int()?, WORKCHAIN_BYTES, true)?].concat())
}

fn print_account(f: &mut Interpreter, padded: crate::words::printing::Format) -> Result<()> {
    f.push(ACCOUNT_DIGITS);
    show(f, padded, " ")
}

fn store_pair(builder: &mut Builder, workchain: &Int, workchain_bits: usize, account: &Int) -> Result<()> {
    store_int(builder, workchain, workchain_bits, true)?;
    store_int(builder, account, ACCOUNT_BITS, false)
}

fn load_size(slice: &mut Slice, bits: usize) -> Result<usize> {
    Ok(load_int(slice, bits, false)?.to_u64().unwrap_or_default() as usize)
}

fn load_field(slice: &mut Slice, bits: usize) -> Result<Int> {
    if bits > ACCOUNT_BITS {
        return Err(format!("a part of the address has {bits} bits, too many for an integer").into());
    }
    load_int(slice, bits, false)
}

/// Pushes the parts and the kind of an address, and returns the rest of the slice.
fn read(f: &mut Interpreter) -> Result<Slice> {
    let mut slice = f.pop_slice()?;
    let kind = match load_size(&mut slice, 2)? {
        0b00 => {
            f.push(0);
            "addr-none"
        }
        0b01 => {
            let length = load_size(&mut slice, LENGTH_BITS)?;
            f.push(load_field(&mut slice, length)?);
            "addr-extern"
        }
        0b10 => {
            read_internal(f, &mut slice, false)?;
            "addr-std"
        }
        _ => {
            read_internal(f, &mut slice, true)?;
            "addr-var"
        }
    };
    f.push_atom(kind);
    Ok(slice)
}

fn read_internal(f: &mut Interpreter, slice: &mut Slice, variable: bool) -> Result<()> {
    let depth = if load_size(slice, 1)? == 0 { 0 } else { load_size(slice, ANYCAST_DEPTH_BITS)? };
    let anycast = if depth > 1 { Some(load_field(slice, depth)?) } else { None };
    let length = if variable { load_size(slice, LENGTH_BITS)? } else { ACCOUNT_BITS };
    f.push(load_int(slice, if variable { 32 } else { 8 }, true)?);
    if let Some(prefix) = anycast {
        load_field(slice, depth)?;
        let mut rewritten = Builder::new();
        store_int(&mut rewritten, &prefix, depth, false)?;
        store_slice(&mut rewritten, slice)?;
        *slice = rewritten.to_slice();
    }
    f.give(load_field(slice, length)?)
}
