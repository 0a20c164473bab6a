//! The word reference and `help` come from the words' own descriptions.

use std::path::Path;
use std::{env, fs};

use fift_lang::Interpreter;
use fift_lang::internal::{reference, text};

#[test]
fn the_page_is_up_to_date() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/fift-words.md");
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&page, reference::markdown()).unwrap();
    }
    let is_current = text::read(&page).unwrap() == reference::markdown();
    assert!(is_current, "docs/fift-words.md is stale: run `UPDATE_DOCS=1 cargo test -p fift-lang --test reference`");
}

fn help(fift: &mut Interpreter, word: &str) -> String {
    fift.run_source("help", &format!("help {word}")).unwrap();
    String::from_utf8(fift.take_output()).unwrap()
}

#[test]
fn every_standard_word_has_an_effect_and_a_line() {
    let mut fift = Interpreter::new();
    for library in ["TonUtil.fif", "GetOpt.fif", "Color.fif", "FiftExt.fif"] {
        fift.include(library).unwrap();
    }
    let library_names = ["Lists", "TonUtil", "GetOpt", "Color"];
    for word in fift.word_names().iter().filter(|word| !library_names.contains(&word.as_str())) {
        let text = help(&mut fift, word);
        assert!(text.starts_with(&format!("{word} ( ")) && text.contains("--") && text.ends_with(".\n"), "{text}");
    }
}

#[test]
fn help_covers_unloaded_libraries_and_users_words() {
    let mut fift = Interpreter::new();
    assert_eq!(help(&mut fift, "dup"), "dup ( x -- x x )  Copies the top value.\n");
    assert!(help(&mut fift, "GR$").ends_with("Needs \"TonUtil.fif\" include.\n"));
    assert!(help(&mut fift, "ADD").contains("Appends the instruction ADD.  Needs \"Asm.fif\" include."));
    fift.run_source("words", "{ dup * } : square  { square 1+ .\"!\" } : next").unwrap();
    assert_eq!(help(&mut fift, "next"), "next is defined as { square 1+ \"!\" type }\n");
}
