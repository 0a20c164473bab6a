//! The `cargo fift-test` program.

fn main() -> std::process::ExitCode {
    cargo_fift_test::harness(".")
}
