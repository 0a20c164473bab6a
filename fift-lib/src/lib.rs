//! The standard Fift libraries, embedded.
//!
//! Most of their words are written in Rust, in `fift-lang`; a library switches those on with `(native-words)`.

macro_rules! libraries {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../lib/", $name)))),*]
    };
}

/// The file name and text of each library. One comes after those that it includes.
pub static LIBRARIES: &[(&str, &str)] = libraries![
    "Fift.fif",
    "Lists.fif",
    "TonUtil.fif",
    "GetOpt.fif",
    "Color.fif",
    "FiftExt.fif",
    "Asm.fif",
    "Everscale.fif",
    "Disasm.fif",
    "Stack.fif",
    "Lisp.fif",
    "Test.fif",
];

/// The text of the library with this file name.
pub fn find(name: &str) -> Option<&'static str> {
    LIBRARIES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}
