//! The compilers here are Fift scripts that take the real ones' arguments.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use cargo_fift_test::internal::load;

use crate::{FUNC_HASH, Folder, TACT_HASH, TOLK_HASH, artifact, hash, utf16};

impl Folder {
    /// Installs a compiler that counts its runs, and then does `body`.
    fn install(&self, program: &str, body: &str) {
        let runs = self.write("runs", "");
        let count = format!("\"{0}\" file>B B{{00}} B+ \"{0}\" B>file", runs.display());
        let script = self.write("script", format!("#!{} -s\n{count}\n{body}\n", env!("CARGO_BIN_EXE_fift")));
        fs::set_permissions(&script, Permissions::from_mode(0o755)).unwrap();
        // A file that this process wrote may still be open in another test's child, and then cannot be run.
        let installed = self.write(&format!("node_modules/.bin/{program}.cmd"), "").with_extension("");
        assert!(Command::new("cp").arg("-p").args([script, installed]).status().unwrap().success());
    }

    fn runs(&self) -> usize {
        fs::read(self.path("runs")).unwrap().len()
    }
}

/// Fift that copies an artifact to the file whose name `to` gives.
fn copy(name: &str, to: &str) -> String {
    format!("\"{}\" file>B {to} B>file\n", artifact(name).display())
}

#[test]
fn a_source_is_compiled_with_what_it_includes() {
    let folder = Folder::new();
    let compiler = "$3 file>B drop \"lib/ops.fc\" file>B drop ".to_owned() + &copy("counter.func-js.json", "$2");
    folder.install("func-js", &compiler);
    folder.write("lib/ops.fc", "#include \"../src/main.fc\";");
    let contract = folder.contract("src/main.fc", utf16("#include \"../lib/ops.fc\";\n"));
    assert_eq!((hash(&contract).as_str(), contract.name.as_str()), (FUNC_HASH, "main"));
    assert_eq!(contract.inputs, [folder.path("src/main.fc"), folder.path("lib/ops.fc")]);
}

#[test]
fn a_package_compiles_again_only_when_a_source_it_or_a_dependency_changes() {
    let folder = Folder::new();
    folder.install("tact", &copy("counter_Counter.pkg", "\"fift-test-build/tact_Counter.pkg\""));
    let manifest = r#"{"name": "@tact-lang/compiler", "dependencies": {"helper": "1"}}"#;
    let program = folder.write("node_modules/@tact-lang/compiler/package.json", manifest).with_file_name("tact");
    fs::rename(folder.path("node_modules/.bin/tact"), &program).unwrap();
    symlink(program, folder.path("node_modules/.bin/tact")).unwrap();
    folder.write("node_modules/helper/package.json", "{}");
    folder.write("lib/ops.tact", "");
    folder.write("src/main.tact", "import \"../lib/ops\";");

    let runs_after_loading = || folder.load("src/main.tact").map(|_| folder.runs());
    assert_eq!(runs_after_loading(), Ok(1));
    folder.write("node_modules/unrelated/package.json", "{}");
    assert_eq!(runs_after_loading(), Ok(1));
    folder.write("lib/ops.tact", "// changed");
    assert_eq!(runs_after_loading(), Ok(2));
    // As yarn's `resolutions` does, this leaves the compiler's own package alone.
    folder.write("node_modules/helper/dist/index.js", "");
    assert_eq!(runs_after_loading(), Ok(3));
    assert_eq!(runs_after_loading(), Ok(3));
}

#[test]
fn threads_that_want_the_same_source_compile_it_once() {
    let folder = Folder::new();
    folder.install("tolk-js", &copy("counter.tolk-js.json", "$2"));
    let source = folder.write("a.tolk", "import \"@stdlib/gas-payments\"");
    let options = folder.options();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(hash(&load::code(&source, &options).unwrap()), TOLK_HASH));
        }
    });
    assert_eq!(folder.runs(), 1);
}

#[test]
fn a_compilers_error_is_passed_on_and_never_cached() {
    let folder = Folder::new();
    folder.install("func-js", ".\"a.fc:3:7: undefined function\" 1 halt");
    folder.assert_refused("a.fc", "", &["`func-js` failed", "a.fc:3:7: undefined function"]);
    folder.assert_refused("a.fc", "", &["undefined function"]);
    assert_eq!(folder.runs(), 2);
}

#[test]
fn a_native_tolk_without_debug_marks_is_tried_again_without_them() {
    let folder = Folder::new();
    folder.install("tolk", &("$1 \"-o\" $= not abort\"unknown option\" ".to_owned() + &copy("counter.tolk.fif", "$2")));
    assert_eq!(hash(&folder.contract("a.tolk", "")), TOLK_HASH);
}

#[test]
fn one_of_several_tact_contracts_is_chosen_by_name() {
    let folder = Folder::new();
    let outputs = [("counter_Counter.pkg", "Counter"), ("counter.acton.json", "JettonWallet")];
    let outputs = outputs.map(|(name, contract)| copy(name, &format!("\"fift-test-build/tact_{contract}.pkg\"")));
    folder.install("tact", &outputs.concat());
    folder.assert_refused("both.tact", "", &["Counter, JettonWallet", "\"both.tact:Counter\""]);
    assert_eq!(hash(&folder.load("both.tact:Counter").unwrap()), TACT_HASH);
    assert_eq!(hash(&folder.contract("jetton_wallet.tact", "")), TOLK_HASH);
}

#[test]
fn tact_gets_the_options_of_the_users_project() {
    let folder = Folder::new();
    folder.install("tact", "$2 file>B B>$ type 1 halt");
    folder.write("tact.config.json", r#"{"projects": [{"path": "./src/a.tact", "options": {"masterchain": true}}]}"#);
    folder.assert_refused("src/a.tact", "", &[r#""options":{"masterchain":true}"#]);
}
