//! Tells the code how it is being built: whether the compiler will turn its tail calls into jumps, and whether a
//! checker must see every block of memory freed.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimised, unpooled)");
    let is_set = |name| env::var_os(name).is_some();
    let instrumented = is_set("CARGO_CFG_MIRI") || is_set("CARGO_CFG_SANITIZE");
    if instrumented || is_set("CARGO_CFG_FUZZING") {
        println!("cargo::rustc-cfg=unpooled");
    }
    if !instrumented && env::var("OPT_LEVEL").is_ok_and(|level| matches!(level.as_str(), "2" | "3")) {
        println!("cargo::rustc-cfg=optimised");
    }
}
