use std::fs;
use std::process::Command;

use crate::{Folder, TACT_HASH, artifact, hash};

impl Folder {
    /// What `tvm` prints: its output, or else its error.
    fn tvm(&self, arguments: &[&str]) -> Result<String, String> {
        let mut tvm = Command::new(env!("CARGO_BIN_EXE_tvm"));
        let done = tvm.args(arguments).current_dir(self.path("")).env("PATH", "").output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        if done.status.success() { Ok(text(done.stdout)) } else { Err(text(done.stderr)) }
    }
}

#[test]
fn disasm_prints_a_source_for_the_same_hash() {
    let folder = Folder::new();
    folder.write("code.boc", fs::read(artifact("counter_Counter.code.boc")).unwrap());
    let text = folder.tvm(&["disasm", "code.boc"]).unwrap();
    assert!(text.contains("115390 DECLMETHOD lazy_deployment_completed"), "{text}");
    assert_eq!(hash(&folder.contract("again.fif", text)), TACT_HASH);

    folder.write("own.fif", "PROGRAM{ main PROC:<{ }> \"tally\" $>B crc16 0x10000 or PROC:<{ }> }END>c");
    folder.tvm(&["boc", "own.fif", "-o", "own.boc"]).unwrap();
    assert!(folder.tvm(&["disasm", "own.boc", "--method", "tally"]).unwrap().contains("tally PROC:<{"));
}

#[test]
fn boc_shows_sizes_and_opens_a_shared_cell_once() {
    let folder = Folder::new();
    let code = folder.contract("tree.fif", "<b 1 8 u, <b 2 4 u, <b b> ref, b> tuck ref, swap ref, b>");
    let expected =
        format!("hash:  {}\ncells: 3\nbits:  12\ndepth: 2\nx{{01}}\n x{{2}} #1\n  x{{}}\n x{{2}} = #1\n", hash(&code));
    assert_eq!(folder.tvm(&["boc", "tree.fif"]), Ok(expected));
    assert!(folder.tvm(&["boc", "tree.fif", "--depth", "0"]).unwrap().ends_with("depth: 2\nx{01} …\n"));
}

#[test]
fn boc_converts_between_notations() {
    let folder = Folder::new();
    folder.write("a.hex", "b5ee9c72010101010003000002a4");
    assert_eq!(folder.tvm(&["boc", "a.hex", "--to", "base64"]).unwrap(), "te6ccgEBAQEAAwAAAqQ=\n");
    folder.tvm(&["boc", "a.hex", "-o", "a.boc"]).unwrap();
    assert_eq!(hex::encode(fs::read(folder.path("a.boc")).unwrap()), "b5ee9c72010101010003000002a4");
    folder.tvm(&["boc", "a.boc", "-o", "a.boc", "--to", "hex"]).unwrap();
    assert_eq!(fs::read_to_string(folder.path("a.boc")).unwrap(), "b5ee9c72010101010003000002a4\n");
    assert!(folder.tvm(&["boc", "a.hex", "--root", "1"]).unwrap_err().contains("no root 1"));
}

#[test]
fn a_missing_compiler_is_named_with_what_to_install() {
    let folder = Folder::new();
    for (file, package) in
        [("a.fc", "@ton-community/func-js"), ("a.tolk", "@ton/tolk-js"), ("a.tact", "@tact-lang/compiler")]
    {
        folder.write(file, "");
        let error = folder.tvm(&["disasm", file]).unwrap_err();
        assert!(error.contains(file) && error.contains(&format!("npm install --save-dev {package}")), "{error}");
    }
}
