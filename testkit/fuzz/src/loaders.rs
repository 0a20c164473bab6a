//! The loaders of build artifacts.
//!
//! An input is a byte that picks a file name, and the file. No name is a source's, so no compiler is started, and the
//! only Fift that runs is a listing, which the loader keeps from all files.

use std::fs;

use cargo_fift_test::internal::load;
use fift_vm::{Cell, boc};

/// The file that an input becomes, and the file that is then loaded.
pub const FILES: &[(&str, &str)] =
    &[("a.boc", "a.boc"), ("a.json", "a.json"), ("a.pkg", "a.pkg"), ("a.abi", "a.code.boc")];

/// A file must load, or be refused with a message that names it.
pub fn check(input: &[u8]) {
    let [choice, contents @ ..] = input else { return };
    let (written, loaded) = FILES[usize::from(*choice) % FILES.len()];
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(loaded), boc::encode(&Cell::default())).unwrap();
    fs::write(folder.path().join(written), contents).unwrap();

    if let Err(error) = load::code(&folder.path().join(loaded), &load::Options::default()) {
        assert!(error.to_string().contains(written), "{error}");
    }
}
