//! Loading code from users' files, and the `tvm` commands that show it.

mod artifacts;
mod bags;
#[cfg(unix)]
mod compilers;
mod programs;

use std::fs;
use std::path::{Path, PathBuf};

use cargo_fift_test::internal::load::{self, Contract, Options};
use tempfile::TempDir;

const FUNC_HASH: &str = "9e464d7e31c573d6864299bc62a92706ed5e32d633d5e27029fadafc1bfc5937";
const TOLK_HASH: &str = "05a9e31355ee1b6f0ee5ddb80053e25d471114ac0635cc46e334edbf3437caf1";
const TACT_HASH: &str = "baa5dc8966c6bb6fdbd1d0d89f33bdd65f4b5c69df8aedba279d2f2fb91e6d05";

fn artifact(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/artifacts").join(name)
}

fn hash(contract: &Contract) -> String {
    hex::encode(contract.code.hash())
}

/// A temporary folder, with a cache of its own.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("мой проект ").tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// Those of a new run.
    fn options(&self) -> Options {
        Options { cache_dir: Some(self.path("cache")), ..Options::default() }
    }

    fn load(&self, name: &str) -> Result<Contract, String> {
        load::code(&self.path(name), &self.options()).map_err(|error| error.to_string())
    }

    /// Saves a file and loads it.
    #[track_caller]
    fn contract(&self, name: &str, contents: impl AsRef<[u8]>) -> Contract {
        self.write(name, contents);
        self.load(name).unwrap_or_else(|error| panic!("{error}"))
    }

    /// Saves a file, and checks that the error for it names it and has all of `parts`.
    #[track_caller]
    fn assert_refused(&self, name: &str, contents: impl AsRef<[u8]>, parts: &[&str]) {
        self.write(name, contents);
        let error = self.load(name).map(|contract| hash(&contract)).unwrap_err();
        assert!(error.contains(name) && parts.iter().all(|part| error.contains(part)), "{error}");
    }
}

/// As PowerShell saves text.
fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}
