use std::fs;
use std::path::Path;

use cargo_fift_test::internal::load::{self, Contract, Options};
use fift_lang::internal::disasm;
use fift_vm::Dialect;

use crate::{FUNC_HASH, Folder, TACT_HASH, TOLK_HASH, artifact, hash, utf16};

const TEXT_ARTIFACTS: &[(&str, &str)] = &[
    ("counter.func-js.json", FUNC_HASH),
    ("counter.func-bare.fif", FUNC_HASH),
    ("Counter.compiled.json", FUNC_HASH),
    ("counter.tolk-js.json", TOLK_HASH),
    ("counter.tolk.fif", TOLK_HASH),
    ("counter.tolk-marks.fif", TOLK_HASH),
    ("counter.tolk-marks.json", TOLK_HASH),
    ("counter.acton.json", TOLK_HASH),
    ("counter_Counter.pkg", TACT_HASH),
];

fn contract(name: &str) -> Contract {
    load::code(&artifact(name), &Options::default()).unwrap()
}

/// The place of the first instruction with this text, as `file:line in procedure`.
fn place_of(contract: &Contract, text: &str) -> String {
    let listed = disasm::instructions(&contract.code, Dialect::Ton);
    let at = listed.iter().find(|listed| listed.text == text).unwrap();
    let place = contract.source_map.place(&at.cell, at.offset).unwrap();
    let file = place.file.rsplit(['/', '\\']).next().unwrap();
    format!("{file}:{} in {}", place.line, place.procedure.as_deref().unwrap())
}

#[test]
fn every_artifact_loads_however_it_is_saved() {
    let folder = Folder::new();
    for (name, expected) in TEXT_ARTIFACTS {
        let text = fs::read_to_string(artifact(name)).unwrap();
        assert_eq!(hash(&contract(name)), *expected, "{name}");
        assert_eq!(hash(&folder.contract(name, utf16(&text))), *expected, "{name}");
        assert_eq!(hash(&folder.contract(name, format!("\u{feff}{}", text.trim_end()))), *expected, "{name}");
    }
}

#[test]
fn a_comment_in_a_double_byte_code_page_does_not_spoil_an_artifact() {
    let text = fs::read_to_string(artifact("counter.func-js.json")).unwrap();
    let (before, after) = text.split_once("Op 1").unwrap();
    let bytes = [before.as_bytes(), b"\x95\x5c\x8e\xa6", after.as_bytes()].concat();
    assert_eq!(hash(&Folder::new().contract("a.json", bytes)), FUNC_HASH);
}

#[test]
fn names_come_from_an_abi_inside_or_beside() {
    for name in ["counter_Counter.pkg", "counter_Counter.code.boc"] {
        let Contract { name, names, .. } = contract(name);
        assert_eq!(
            (name.as_str(), names.ops[&1].as_str(), names.methods[&104984].as_str()),
            ("Counter", "Add", "counter")
        );
        assert_eq!(names.exit_codes[&132], "Access denied");
        assert!(!names.exit_codes.contains_key(&36), "an action's code is not the contract's");
    }
    assert_eq!(contract("counter.tolk-marks.json").names.ops[&1], "Add");

    let folder = Folder::new();
    folder.write("a.abi.json", r#"{"thrown_errors": [{"name": "Errors.NotOwner", "err_code": 73}, {"err_code": 5}]}"#);
    let names = folder.contract("a.fif", "<{ 73 THROW }>c").names;
    assert_eq!(Vec::from_iter(names.exit_codes), [(73, "Errors.NotOwner".to_owned())]);
}

#[test]
fn places_come_from_the_source_from_debug_marks_or_from_the_compilers_listing() {
    assert_eq!(place_of(&contract("counter.func-bare.fif"), "64 PLDU"), "counter.func-bare.fif:7 in counter");

    let marked = contract("counter.tolk-marks.json");
    assert_eq!(place_of(&marked, "ADD"), "counter.tolk:16 in onInternalMessage");
    assert_eq!(place_of(&marked, "IFJMP"), "counter.tolk:11 in onInternalMessage");

    let listed = contract("counter.func-js.json");
    assert_eq!(place_of(&listed, "64 PLDU"), "counter.func-js.json (assembly):9 in counter");
    let file = format!("{} (assembly)", artifact("counter.func-js.json").display());
    assert_eq!(listed.source_map.text_of(&file).unwrap().lines().nth(8), Some("    64 PLDU"));
}

#[test]
fn a_source_gives_the_code_that_it_leaves_or_saves_and_writes_no_file() {
    let folder = Folder::new();
    let expected = folder.contract("cell.fif", "<{ INC }>c").code;
    let saved = folder.path("saved.boc");
    let saving = format!("<{{ INC }}>c boc>B \"{}\" B>file", saved.display());
    for source in ["<{ INC }>s", "<{ INC }>", "<{ INC }>c <b 7 8 u, b>", &saving] {
        assert_eq!(folder.contract("other.fif", source).code, expected, "{source}");
    }
    assert!(!saved.exists());

    let macros = folder.write("macros.fif", "Asm { INC } : BUMP Fift");
    let including = folder.contract("main.fif", "\"macros.fif\" include <{ BUMP }>c");
    assert!(including.code == expected && including.inputs.contains(&macros));
}

#[test]
fn files_without_code_say_why() {
    let folder = Folder::new();
    folder.assert_refused("none.json", "{}", &["no code", "`codeBoc`", "`code_boc64`", "`hex`"]);
    folder.assert_refused("a.abi", fs::read(artifact("counter_Counter.abi")).unwrap(), &["It is an ABI"]);
    folder.assert_refused("noted.json", "// built today\n{}", &["invalid JSON", "no comments"]);
    folder.assert_refused("cut.json", "{\"hex\": \"b5ee", &["invalid JSON", "cut off"]);
    folder.assert_refused("pasted.json", "{“hex”: 1}", &["line 1", "typographic quote"]);
    folder.assert_refused("short.json", r#"{"hex": "b5ee9c7201"}"#, &["field `hex`", "damaged"]);
    folder.assert_refused("failed.json", r#"{"status": "error", "message": "no main"}"#, &["no main"]);
    folder.assert_refused("number.fif", "5", &["the integer 5", "}END>c"]);
    folder.assert_refused("two.fif", "<{ INC }>c <{ DEC }>c", &["2 cells"]);
    folder.assert_refused("typo.fif", "DECLPROC f\nf PROC:<{ INK }>", &["typo.fif:2:11", "unknown word `INK`"]);
}

#[test]
fn the_assembly_inside_an_artifact_cannot_reach_files() {
    let folder = Folder::new();
    let (written, included) = (folder.path("written.addr"), folder.write("included.fif", "<{ INC }>c"));
    let code = fift_vm::boc::to_base64(&folder.load("included.fif").unwrap().code);
    let load = |listing: String| {
        folder.contract("a.json", serde_json::json!({ "codeBoc": code, "fiftCode": listing }).to_string())
    };
    load(format!("\"TonUtil.fif\" include 0 1 \"{}\" save-address", written.display()));
    assert!(!written.exists());
    assert!(load(format!("\"{}\" include", included.display())).source_map.is_empty());
    assert!(!load("\"Asm.fif\" include <{ INC }>c".to_owned()).source_map.is_empty());
}

#[test]
fn the_rust_example_has_the_code_of_the_jetton_fixture() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let options = Folder::new().options();
    for name in ["minter", "wallet"] {
        let source = load::code(&root.join(format!("../fixtures/jetton/contracts/{name}.fif")), &options).unwrap();
        let built = load::code(&root.join(format!("chain/tests/jetton/{name}.boc")), &options).unwrap();
        assert_eq!(hash(&built), hash(&source), "write chain/tests/jetton/{name}.boc again from its source");
    }
}
