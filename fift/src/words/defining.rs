//! Defining, finding and forgetting words; namespaces.

use fift_vm::Value;

use super::parsing::{apply_to_text, named_argument};
use crate::block::Op;
use crate::value::{self, Hmap};
use crate::word::Syntax;
use crate::wordlist::{Entry, split_key};
use crate::{Block, Error, Interpreter, Result, Variable, Word, library, reference};

/// Flags of `(create)`.
pub(crate) const ACTIVE: usize = 1;
const PREFIX: usize = 2;

pub(crate) static WORDS: &[Word] = &[
    Word::new(":", "e --", "`e : name` defines a word.", |f| colon(f, 0)).active(),
    Word::new("::", "e --", "Defines an active word, which runs even inside `{ }`.", |f| colon(f, ACTIVE)).active(),
    Word::new(":_", "e --", "Defines a prefix word, which needs no blank after it.", |f| colon(f, PREFIX)).active(),
    Word::new("::_", "e --", "Defines an active prefix word.", |f| colon(f, ACTIVE | PREFIX)).active(),
    Word::new("create", "e --", "As `:`, but reads the name when it runs.", |f| {
        let (name, block) = (f.scan_word(), f.pop_block()?);
        define(f, name, block)
    }),
    CREATE,
    Word::new("'", "-- e", "`' name` is the definition of a word.", |f| {
        let name = f.scan_word();
        f.push(f.require_word(&name)?.op.into_block());
        f.yield_literals(1);
        Ok(())
    })
    .active(),
    Word::new("find", "S -- e -1 or e 1 or 0", "Looks a word up. 1 marks an active one.", |f| {
        let name = f.pop_text()?;
        give_entry(f, f.find_any(&name))
    }),
    Word::new("forget", "--", "`forget name` removes a word from the current namespace.", |f| {
        let name = f.scan_word();
        forget(f, &name)
    }),
    FORGET,
    Word::new("words", "--", "Prints the words of the current namespace.", |f| {
        f.push(f.namespaces.current.get());
        let words: Hmap = super::hmaps::pop_map(f)?;
        for (name, _) in words.iter() {
            f.print([value::as_string(&name).unwrap_or_default(), b" "].concat())?;
        }
        f.print("\n")
    }),
    Word::new("help", "--", "`help name` prints a word's stack effect and meaning.", reference::help),
    Word::new("Fift", "--", "Searches the main namespace first.", |f| {
        f.namespaces.context = f.namespaces.main.clone();
        Ok(())
    }),
    Word::new("Fift-wordlist", "-- p", "The main namespace: a box that holds its words.", |f| {
        f.give(f.namespaces.main.clone())
    }),
    Word::new("context@", "-- p", "The namespace that is searched first.", |f| f.give(f.namespaces.context.clone())),
    SET_CONTEXT,
    Word::new("current@", "-- p", "The namespace that receives new words.", |f| f.give(f.namespaces.current.clone())),
    Word::new("current!", "p --", "Sets the namespace that receives new words.", |f| {
        f.pop_variable().map(|namespace| f.namespaces.current = namespace)
    }),
    Word::new("(native-words)", "S --", "Defines the words of an embedded library that are written in Rust.", |f| {
        let name = f.pop_string()?;
        library::define_group(f, &name)
    }),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("constant", "x --", "`x constant name` defines a word that pushes x.", |f| constants(f, 1)),
    Word::new("2constant", "x y --", "Defines a word that pushes two values.", |f| constants(f, 2)),
    Word::new("variable", "--", "`variable name` defines a word that pushes a new box.", |f| {
        f.push(f.new_variable(Value::NULL));
        constants(f, 1)
    }),
    Word::new("=:", "x --", "As `constant`, but takes its name at once, so that it works inside `{ }`.", |f| {
        static ASSIGN: Word = Word::new("=:", "x --", "", |f| f.pop_text().and_then(|name| assign(f, name, 1)));
        assignment(f, &ASSIGN)
    })
    .active(),
    Word::new("2=:", "x y --", "As `=:`, for two values.", |f| {
        static ASSIGN: Word = Word::new("2=:", "x y --", "", |f| f.pop_text().and_then(|name| assign(f, name, 2)));
        assignment(f, &ASSIGN)
    })
    .active(),
    Word::new("recursive", "-- p", "`recursive name { ... } swap !` defines a word that can call itself.", |f| {
        declare_recursive(f).map(|body| f.push(body))
    }),
    Word::new("@'", "... -- ...", "`@' name` runs a word as it is defined at that time.", |f| {
        named_argument(f, &RUN_NAMED)
    })
    .active(),
    Word::new("(')", "-- e", "`(') name` is a word's definition at the time this runs.", |f| {
        static FIND: Word = Word::new("(')", "-- e", "", |f| pop_named(f).map(|block| f.push(block)));
        named_argument(f, &FIND)
    })
    .active(),
    Word::new("[forget]", "--", "As `forget`, but takes its name at once.", |f| named_argument(f, &FORGET)).active(),
    IS_DEFINED,
    Word::new("def?", "-- ?", "`def? name` tells whether a word is defined.", |f| named_argument(f, &IS_DEFINED))
        .active(),
    Word::new("undef?", "-- ?", "`undef? name` tells whether a word is not defined.", |f| {
        static IS_UNDEFINED: Word =
            Word::new("undef?", "-- ?", "", |f| f.pop_text().map(|name| f.push(!f.is_defined(name))));
        named_argument(f, &IS_UNDEFINED)
    })
    .active(),
    Word::tail(
        "library",
        "--",
        "`library name` skips the rest of the file if the name is defined, or defines it.",
        |f| once(f, Block::default()),
    ),
    Word::tail("library-version", "x --", "As `library`, and the name pushes x.", |f| {
        let version = f.pop()?;
        once(f, Op::Push(version).into_block())
    }),
    Word::tail("skip-ifdef", "-- -1", "Skips the rest of the file, whatever follows.", |f| {
        f.push(true);
        Ok(f.skip_to_end())
    }),
    Word::new("namespace", "--", "`namespace N` defines `N`, which searches it first, and `N-wordlist`.", |f| {
        let (name, namespace) = (f.scan_word(), Value::from(f.new_variable(Value::NULL)));
        let list_name = [&name[..], b"-wordlist"].concat();
        define(f, name, Block::of(vec![Op::Push(namespace.clone()), Op::Word(&SET_CONTEXT)]))?;
        define(f, list_name, Op::Push(namespace).into_block())
    }),
    Word::new("definitions", "--", "Puts new words into the namespace that is searched first.", |f| {
        f.namespaces.current = f.namespaces.context.clone();
        Ok(())
    }),
];

pub(crate) const CREATE: Word = Word::new("(create)", "e S x --", "Defines S as e. Flags: 1 active, 2 prefix.", |f| {
    let (flags, name, block) = (f.pop_size(ACTIVE | PREFIX)?, f.pop_text()?, f.pop_block()?);
    define_with_flags(f, name, flags, block)
});

const FORGET: Word = Word::new("(forget)", "S --", "Removes the word S from the current namespace.", |f| {
    f.pop_text().and_then(|name| forget(f, &name))
});

const IS_DEFINED: Word = Word::new("(def?)", "S -- ?", "Whether the word S is defined.", |f| {
    f.pop_text().map(|name| f.push(f.is_defined(name)))
});

const SET_CONTEXT: Word = Word::new("context!", "p --", "Sets the namespace that is searched first.", |f| {
    f.pop_variable().map(|namespace| f.namespaces.context = namespace)
});

pub(crate) static RUN_NAMED: Word = Word::tail("@'", "S -- ...", "", |f| pop_named(f).map(Some));

pub(crate) fn define(f: &mut Interpreter, name: Vec<u8>, block: Block) -> Result<()> {
    define_with_flags(f, name, 0, block)
}

fn define_with_flags(f: &mut Interpreter, mut name: Vec<u8>, flags: usize, block: Block) -> Result<()> {
    if name.is_empty() {
        return Err("expected a name for the new word".into());
    }
    let (bare, prefix) = if flags & PREFIX == 0 { (&name[..], false) } else { split_key(&name) };
    name.truncate(bare.len());
    f.define(name.into(), Syntax { active: flags & ACTIVE != 0, prefix }, block.into_op());
    Ok(())
}

/// Defines the next word of the source to run what the returned box will hold.
pub(crate) fn declare_recursive(f: &mut Interpreter) -> Result<Variable> {
    let (name, body) = (f.scan_word(), f.new_variable(Value::NULL));
    define(f, name, Op::CallBoxed(body.clone().into()).into_block())?;
    Ok(body)
}

pub(crate) fn give_entry(f: &mut Interpreter, entry: Option<Entry>) -> Result<()> {
    let Some(Entry { op, active }) = entry else { return f.give(false) };
    f.push(op.into_block());
    f.give(if active { 1 } else { -1 })
}

fn colon(f: &mut Interpreter, flags: usize) -> Result<()> {
    let name = f.scan_word();
    f.note_late_definition(&name);
    f.push_string(name);
    f.push(flags);
    f.yield_call(2, Block::from(&CREATE));
    Ok(())
}

fn assignment(f: &mut Interpreter, assign: &'static Word) -> Result<()> {
    let name = f.scan_word();
    f.note_late_definition(&name);
    apply_to_text(f, name, assign)
}

fn constants(f: &mut Interpreter, count: usize) -> Result<()> {
    let name = f.scan_word();
    if name.is_empty() {
        let advice = format!("the name is read from the source when this word runs; {}", f.how_to_name("NAME"));
        return Err(Error::new("expected a name for the new word").help(advice));
    }
    assign(f, name, count)
}

fn assign(f: &mut Interpreter, name: Vec<u8>, count: usize) -> Result<()> {
    let values = f.pop_many(count)?;
    define(f, name, Block::of(values.into_iter().map(Op::Push).collect()))
}

fn forget(f: &mut Interpreter, name: &[u8]) -> Result<()> {
    if f.undefine(name) {
        return Ok(());
    }
    Err(format!("cannot forget `{}`: the current namespace has no such word", String::from_utf8_lossy(name)).into())
}

fn pop_named(f: &mut Interpreter) -> Result<Block> {
    let name = f.pop_text()?;
    Ok(f.require_word(&name)?.op.into_block())
}

fn once(f: &mut Interpreter, definition: Block) -> Result<Option<Block>> {
    let name = f.scan_word();
    if f.is_defined(&name) {
        return Ok(f.skip_to_end());
    }
    define(f, name, definition)?;
    Ok(None)
}
