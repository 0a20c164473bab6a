//! The `cargo fift-test` program.

/// Lets the limit named `memory` stop a test before the system runs out.
#[global_allocator]
static ALLOCATOR: fift_vm::internal::CountingAllocator = fift_vm::internal::CountingAllocator;

fn main() -> std::process::ExitCode {
    cargo_fift_test::internal::main()
}
