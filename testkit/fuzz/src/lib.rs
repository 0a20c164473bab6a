//! What each fuzz target checks. `testkit/tests/fuzzing` includes this file, to replay inputs under `cargo test`.

pub mod bags;
pub mod executor;
pub mod fift;
pub mod forest;
pub mod loaders;
pub mod transactions;
pub mod types;
