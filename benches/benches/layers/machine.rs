//! The machine on the methods of `workloads.fc`, beside tycho-vm.

use criterion::{BatchSize, Criterion};
use fift_vm::{Cell, Engine, Run, boc};
use num_bigint::BigInt;
use tycho_vm::{GasParams, SafeRc, VmState, VmVersion};

use crate::{compare, tycho_cell};

/// `workloads.fc`, compiled.
const CODE: &str = include_str!("../../workloads/workloads.boc.base64");
const GAS_LIMIT: u64 = 100_000_000;

/// Each method's name, number and size.
const METHODS: [(&str, i32, i32); 7] = [
    ("loops", 101, 200),
    ("calls", 102, 18),
    ("wide", 103, 2000),
    ("cells", 104, 1000),
    ("dictionary", 105, 500),
    ("tuples", 106, 120),
    ("exceptions", 107, 2000),
];
/// A size at which nearly every instruction of a method runs once or twice.
const SMALLEST_SIZE: i32 = 2;

/// Gives the exit code and the gas.
fn run(engine: &mut Engine, code: &Cell, stack: [i32; 2]) -> (i32, u64) {
    let mut run = Run::new(code.clone());
    (run.stack, run.gas_limit) = (stack.map(Into::into).into(), GAS_LIMIT);
    let outcome = engine.run(run);
    (outcome.exit_code, outcome.gas_used)
}

fn run_tycho(code: &tycho_types::cell::Cell, stack: [i32; 2]) -> (i32, u64) {
    let mut vm = VmState::builder()
        .with_version(VmVersion::Ton(11))
        .with_code(code.clone())
        .with_stack(stack.map(|number| SafeRc::new_dyn_value(BigInt::from(number))))
        .with_gas(GasParams { max: GAS_LIMIT, limit: GAS_LIMIT, ..GasParams::unlimited() })
        .with_init_selector(false)
        .build();
    (!vm.run(), vm.gas.consumed())
}

pub fn bench(c: &mut Criterion) {
    let code = boc::from_base64(CODE.trim()).unwrap();
    let (peer_code, mut engine) = (tycho_cell(&code), Engine::new());
    for (name, method, size) in METHODS {
        let stack = [size, method];
        assert_eq!(run(&mut engine, &code, stack), run_tycho(&peer_code, stack));
        compare(c, &format!("vm/{name}"), || run(&mut engine, &code, stack), || run_tycho(&peer_code, stack));
    }

    let stacks = METHODS.map(|(_, method, _)| [SMALLEST_SIZE, method]);
    let mut group = c.benchmark_group("decoder/run-once");
    group.bench_function("ours", |bencher| {
        let run_all = |unused: &mut Engine| stacks.map(|stack| run(unused, &code, stack));
        bencher.iter_batched_ref(Engine::new, run_all, BatchSize::PerIteration);
    });
    group.bench_function("peer", |bencher| bencher.iter(|| stacks.map(|stack| run_tycho(&peer_code, stack))));
}
