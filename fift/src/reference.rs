//! What `help` says about a word, and the word reference that is made from the same descriptions.

use std::fmt::Write;

use crate::block::Op;
use crate::library::{BUILT_IN, GROUPS};
use crate::{Block, Interpreter, Result, Word, value};

const INTRODUCTION: &str = include_str!("reference.md");

const USAGE: &str = "`help WORD` describes a word, `words` lists them all, `.s` prints the stack and `bye` leaves.\n";

/// What is known about a word.
pub(crate) struct Description {
    pub name: String,
    pub effect: String,
    pub help: String,
}

impl Description {
    fn new(name: &str, effect: &str, help: &str) -> Self {
        Self { name: name.to_owned(), effect: effect.to_owned(), help: help.to_owned() }
    }
}

impl From<&Word> for Description {
    fn from(word: &Word) -> Self {
        Self::new(word.name, word.effect, word.help)
    }
}

/// Describes a native word.
pub(crate) fn describe(op: &Op) -> Option<Description> {
    match op {
        Op::Closure(closure) => Some(Description::new("", closure.effect, closure.help)),
        Op::Member(family, index) => {
            let (name, effect, help) = (family.describe)(*index);
            Some(Description { name, effect, help })
        }
        _ => op.word().map(Description::from),
    }
}

/// The words that a library's source describes, each in a comment `// name ( effect ) help`.
fn comments(source: &str) -> impl Iterator<Item = Description> {
    source.lines().filter_map(|line| {
        let (name, rest) = line.strip_prefix("// ")?.split_once(" ( ")?;
        let (effect, help) = rest.split_once(" ) ")?;
        (!name.contains(' ')).then(|| Description::new(name, effect, help))
    })
}

/// The first embedded library that defines `name`, and an interpreter that has loaded it.
pub(crate) fn library_of(name: &str) -> Option<(&'static str, Interpreter)> {
    let knows = |f: &Interpreter| f.is_defined(name) || f.find_prefix_of(name.as_bytes()).is_some();
    let mut scratch = Interpreter::bare();
    if knows(&scratch) {
        return None;
    }
    let defines = |library: &&str| {
        // The assembler keeps its words in a namespace.
        let loaded = scratch.include(library).is_ok() && (*library != "Asm.fif" || scratch.search_last("Asm").is_ok());
        loaded && knows(&scratch)
    };
    let library = fift_lib::LIBRARIES.iter().map(|(library, _)| *library).find(defines)?;
    Some((library, scratch))
}

/// The word `help`.
pub(crate) fn help(f: &mut Interpreter) -> Result<()> {
    f.skip_blanks();
    if f.rest_of_line().is_empty() {
        return f.print(USAGE);
    }
    let name = String::from_utf8_lossy(&f.scan_word()).into_owned();
    let text = match explain(f, &name) {
        Some(text) => text,
        None => library_of(&name)
            .and_then(|(library, loaded)| Some(format!("{}  Needs \"{library}\" include.", explain(&loaded, &name)?)))
            .ok_or_else(|| f.unknown_word(name.as_bytes()))?,
    };
    f.print(text + "\n")
}

fn explain(f: &Interpreter, name: &str) -> Option<String> {
    let op = f.require_word(name.as_bytes()).ok()?.op;
    let in_a_library =
        || fift_lib::LIBRARIES.iter().flat_map(|(_, text)| comments(text)).find(|word| word.name == name);
    Some(match describe(&op).filter(|word| !word.help.is_empty()).or_else(in_a_library) {
        Some(word) => format!("{name} ( {} )  {}", word.effect, word.help),
        None => format!("{name} is defined as {}", listing(f, &op.into_block())),
    })
}

/// The words of a block, as far as they can be named.
pub(crate) fn listing(f: &Interpreter, block: &Block) -> String {
    let name = |(index, op): (usize, &Op)| match (op, describe(op), block.position(index)) {
        (Op::Push(constant), ..) if value::as_block(constant).is_none() => value::dump(constant),
        (Op::Jump(_), ..) => "|".to_owned(),
        (Op::WithConstant { operand, word, .. }, ..) => format!("{operand} {}", word.name),
        (_, Some(word), _) if !word.name.is_empty() => word.name,
        (Op::Call(_) | Op::CallBoxed(_) | Op::Closure(_), _, Some(position)) => f.locate(position).word(),
        _ => "{ ... }".to_owned(),
    };
    let words: String = block.ops().iter().enumerate().map(|op| name(op) + " ").collect();
    format!("{{ {words}}}")
}

/// The text of `docs/fift-words.md`.
pub fn markdown() -> String {
    let mut page = INTRODUCTION.to_owned() + "\n## Built in\n";
    for (topic, words) in BUILT_IN {
        write_table(&mut page, &format!("### {topic}"), words.iter().map(Description::from));
    }
    for (file, source) in fift_lib::LIBRARIES {
        let groups = GROUPS.iter().filter(|group| file.strip_suffix(".fif") == Some(group.name));
        let native = groups.flat_map(|group| group.tables).copied().flatten().map(Description::from);
        write_table(&mut page, &format!("## {file}"), native.chain(comments(source)));
    }
    page
}

fn write_table(page: &mut String, heading: &str, words: impl Iterator<Item = Description>) {
    let code = |text: &str| if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") };
    let mut rows = String::new();
    for word in words {
        let cells = [code(&word.name), code(&word.effect), word.help].map(|cell| cell.replace('|', "\\|"));
        // Writing to a string cannot fail.
        let _ = writeln!(rows, "| {} |", cells.join(" | "));
    }
    if !rows.is_empty() {
        *page += &format!("\n{heading}\n\n| Word | Stack | Meaning |\n| --- | --- | --- |\n{rows}");
    }
}
