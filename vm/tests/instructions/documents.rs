//! GOSH's instructions on documents.

use fift_vm::{Builder, Cell, Value};

use crate::{cell, everscale, outcome, result};

fn document(bytes: impl AsRef<[u8]>) -> Value {
    let link = |next: Option<Cell>, chunk| {
        let mut builder = Builder::new();
        builder.store_bytes(chunk).unwrap();
        next.into_iter().for_each(|next| _ = builder.store_ref(next));
        builder.build().ok()
    };
    bytes.as_ref().chunks(127).rev().fold(None, link).unwrap_or_default().into()
}

fn on<const N: usize>(words: &str, documents: [&[u8]; N]) -> Result<Value, i32> {
    result(everscale(words, documents.map(document))).map(|mut stack| stack.remove(0))
}

#[test]
fn a_diff_is_bare_hunks() {
    assert_eq!(on("DIFF", [b"a\nb\nc\n", b"a\nB\nc\n"]), Ok(document("@@ -2 +2 @@\n-b\n+B\n")));
    assert_eq!(on("DIFF", [b"a\rb\n", b"a\rc\n"]), Ok(document("@@ -2 +2 @@\n-b\n+c\n")));
    assert_eq!(on("DIFF", [b"same", b"same"]), Ok(document("")));
    assert_eq!(on("DIFF", [b"\xff", b""]), Err(7));
}

#[test]
fn a_diff_patches_the_old_text_into_the_new() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut text = || -> String {
        let lines = ["a\n", "b\n", "c\n", "\n", "d\r\n", "-- f\n", "@@ g\n", "h\n", "é"];
        lines.into_iter().filter(|_| random.bool()).collect()
    };
    for _ in 0..200 {
        let (old, new) = (text(), text());
        for words in ["x21 x01 DIFF DIFF_PATCH", "ZIP x01 ZIP x20 ROT DIFF_ZIP DIFF_PATCH_ZIP UNZIP"] {
            assert_eq!(on(words, [old.as_bytes(), new.as_bytes()]), Ok(document(&new)), "{old:?} to {new:?}");
        }
    }
}

#[test]
fn a_diff_of_repeated_lines_can_fail_to_apply_as_on_ever_vm() {
    let new = b"b\n\n@@ g\nb\nd\r\n\n@@ g\n@@ g\nb\n@@ g\n";
    assert_eq!(on("x21 x01 DIFF DIFF_PATCH", ["c\nb\né".as_bytes(), new]), Err(7));
}

#[test]
fn a_patch_that_does_not_fit_fails_or_gives_null() {
    let (patch, zipped) = (b"@@ -1 +1 @@\n-a\n+b\n", "ZIP x01 ZIP x01");
    for (before, mnemonic, after) in [
        ("", "DIFF_PATCH", ""),
        ("", "DIFF_PATCH_BINARY", ""),
        (zipped, "DIFF_PATCH_ZIP", "UNZIP"),
        (zipped, "DIFF_PATCH_BINARY_ZIP", "UNZIP"),
    ] {
        assert_eq!(on(&format!("{before} {mnemonic} {after}"), [b"a\n", patch]), Ok(document("b\n")));
        assert_eq!(on(&format!("{before} {mnemonic}Q {after}"), [b"a\n", patch]), Ok(document("b\n")));
        assert_eq!(on(&format!("{before} {mnemonic}"), [b"x\n", patch]), Err(7));
        assert_eq!(on(&format!("{before} {mnemonic}Q"), [b"x\n", patch]), Ok(Value::NULL));
    }
    assert_eq!(on("DIFF_PATCH", [b"a\n", b"@@ -1 +1 @@\n-a\n+b\nmore\n"]), Err(7));
    assert_eq!(on("DIFF_PATCH", [b"a\n\xff", patch]), Err(7));
    assert_eq!(on("DIFF_PATCH_BINARY", [b"a\n\xff", patch]), Ok(document(b"b\n\xff")));
}

#[test]
fn zipping_shrinks_and_comes_back() {
    let long = "a line that repeats\n".repeat(500);
    assert!(on("ZIP", [long.as_bytes()]).unwrap().as_cell().unwrap().refs().is_empty());
    assert_eq!(on("ZIP UNZIP", [long.as_bytes()]), Ok(document(&long)));
    assert_eq!(on("ZIP", [b""]), Ok(document("")));
    assert_eq!(on("UNZIP", [b"not a frame"]), Err(11));
    assert_eq!(result(everscale("ZIP", [cell(&[(1, 3)], &[]).into()])), Err(11));
}

#[test]
fn a_small_frame_of_much_data_runs_out_of_gas() {
    // After the header, each block repeats one byte 131,072 times.
    let frame = [&b"\x28\xb5\x2f\xfd\x00\x38"[..], &b"\x02\x00\x10a".repeat(10_000)].concat();
    let mut run = everscale("UNZIP", [document(frame)]);
    run.gas_limit = 100_000;
    assert_eq!(result(run), Err(-14));
}

#[test]
fn only_the_cells_after_a_documents_first_cost_a_load() {
    let gas = |words, documents: [&[u8]; 2]| outcome(everscale(words, documents.map(document))).gas_used;
    assert_eq!(gas("DIFF", [b"a\n", b"b\n"]), 754);
    assert_eq!(gas("DIFF_PATCH", [b"a\n", b"@@ -1 +1 @@\n-a\n+b\n"]), 572);
    assert_eq!(gas("DIFF", [&[b'a'; 128], &[b'a'; 128]]) - gas("DIFF", [&[b'a'; 127], &[b'a'; 127]]), 100 + 25);
}
