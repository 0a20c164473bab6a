//! Fift scripts, each in a new interpreter. There is no peer that runs them all.

use criterion::Criterion;
use fift_lang::Interpreter;

const SCRIPTS: [(&str, &str); 5] = [
    ("start-up", r#""Asm.fif" include "TonUtil.fif" include"#),
    ("loops", include_str!("../../workloads/loops.fif")),
    ("strings", include_str!("../../workloads/strings.fif")),
    ("dictionaries", include_str!("../../workloads/dictionaries.fif")),
    ("assembly", include_str!("../../workloads/assembly.fif")),
];

pub fn bench(c: &mut Criterion) {
    for (name, source) in SCRIPTS {
        let run = || Interpreter::new().run_source(name, source).unwrap();
        c.bench_function(&format!("fift/{name}/ours"), |bencher| bencher.iter(run));
    }
}
