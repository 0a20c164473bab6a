//! Each layer beside its peer: `cargo bench -p fift-benches [-- FILTER]`.
//!
//! A benchmark is named `layer/workload/ours` or `layer/workload/peer`. Both sides are checked to agree before they are
//! timed.

mod cells;
mod fift;
mod integers;
mod machine;
mod transactions;

use std::time::Duration;

use criterion::Criterion;
use fift_vm::{Cell, boc};

/// The same tree, as tycho's.
fn tycho_cell(cell: &Cell) -> tycho_types::cell::Cell {
    tycho_types::boc::Boc::decode(boc::encode(cell)).unwrap()
}

/// Times two ways to do one thing.
fn compare<A, B>(c: &mut Criterion, name: &str, mut ours: impl FnMut() -> A, mut peer: impl FnMut() -> B) {
    let mut group = c.benchmark_group(name);
    group.bench_function("ours", |bencher| bencher.iter(&mut ours));
    group.bench_function("peer", |bencher| bencher.iter(&mut peer));
}

fn main() {
    let quick = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(500));
    let mut criterion = quick.measurement_time(Duration::from_secs(2)).configure_from_args();
    for layer in [integers::bench, cells::bench, machine::bench, transactions::bench, fift::bench] {
        layer(&mut criterion);
    }
    criterion.final_summary();
}
