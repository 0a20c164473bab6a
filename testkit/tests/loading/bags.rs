use std::fs;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use cargo_fift_test::internal::load;
use fift_vm::{Builder, Cell, boc};

use crate::{Folder, TACT_HASH, artifact, hash, utf16};

fn bag() -> Vec<u8> {
    fs::read(artifact("counter_Counter.code.boc")).unwrap()
}

fn wrapped(text: &str) -> String {
    text.as_bytes().chunks(61).map(|line| format!("  {}\r\n", String::from_utf8_lossy(line))).collect()
}

#[test]
fn every_notation_gives_the_same_cell() {
    let (hex, base64) = (hex::encode(bag()), STANDARD.encode(bag()));
    let texts = [
        format!("0x{hex}\n"),
        format!("\u{feff} {}", hex.to_uppercase()),
        format!("B{{{hex}}}"),
        wrapped(&hex),
        format!("\"{base64}\"\n"),
        wrapped(&base64),
        URL_SAFE_NO_PAD.encode(bag()),
    ];
    let folder = Folder::new();
    for text in texts {
        assert_eq!(hash(&folder.contract("code.boc", &text)), TACT_HASH, "{text}");
        assert_eq!(hash(&folder.contract("code.txt", utf16(text.trim_start_matches('\u{feff}')))), TACT_HASH);
        assert_eq!(hex::encode(load::cell_from_text(&text).unwrap().hash()), TACT_HASH);
    }
}

#[test]
fn damage_is_named() {
    let (folder, hex) = (Folder::new(), hex::encode(bag()));
    folder.assert_refused("empty.boc", "\n", &["nothing in it"]);
    folder.assert_refused("cut.boc", &bag()[..100], &["damaged bag of cells"]);
    folder.assert_refused("odd.hex", &hex[..101], &["odd number of digits"]);
    folder.assert_refused("stray.hex", format!("{}\n12g4", &hex[..20]), &["line 2, column 3", "'g'"]);
    folder.assert_refused("quoted.hex", format!("“{hex}”"), &["typographic quote"]);
    folder.assert_refused("large.boc", "version https://git-lfs.github.com/spec/v1\n", &["git lfs pull"]);
    let two_roots = boc::encode_roots(&[boc::decode(&bag()).unwrap(), Cell::default()], boc::Options::default());
    folder.assert_refused("two.boc", two_roots, &["2 roots", "--root"]);
    assert!(folder.load("absent.boc").is_err_and(|error| error.ends_with("absent.boc: no such file")));
    assert!(folder.load("").is_err_and(|error| error.contains("a folder")));
}

#[test]
fn a_file_large_enough_to_be_mapped_loads() {
    let leaf = |number: u64| Builder::new().store_uint(number, 1000).unwrap().build().unwrap();
    let parent = |children: &[Cell]| {
        let mut builder = Builder::new();
        children.iter().for_each(|child| _ = builder.store_ref(child.clone()).unwrap());
        builder.build().unwrap()
    };
    let mut level: Vec<Cell> = (0..9000).map(leaf).collect();
    while level.len() > 1 {
        level = level.chunks(4).map(parent).collect();
    }
    let bag = boc::encode(&level[0]);
    assert!(bag.len() > 1 << 20);
    assert_eq!(Folder::new().contract("large.boc", bag).code, level[0]);
}
