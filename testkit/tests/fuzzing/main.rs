//! The fuzz targets' checks, on their seeds and on every input that has found a fault.

mod damage;
mod seeds;
#[path = "../../fuzz/src/lib.rs"]
mod targets;

use std::fs;
use std::path::{Path, PathBuf};

struct Target {
    name: &'static str,
    check: fn(&[u8]),
    seeds: fn() -> Vec<Vec<u8>>,
}

const TARGETS: &[Target] = &[
    Target { name: "bags", check: targets::bags::check, seeds: seeds::bags },
    Target { name: "executor", check: targets::executor::check, seeds: seeds::executor },
    Target { name: "fift", check: targets::fift::check, seeds: seeds::fift },
    Target { name: "loaders", check: targets::loaders::check, seeds: seeds::loaders },
    Target { name: "transactions", check: targets::transactions::check, seeds: seeds::transactions },
    Target { name: "types", check: targets::types::check, seeds: seeds::types },
];

/// How many of each target's seeds are replayed. Other tests run the cases that they come from.
const SAMPLE: usize = 25;
const DAMAGED_COPIES: usize = 20;

fn fuzz_folder(kind: &str, target: &Target) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz").join(kind).join(target.name)
}

#[test]
fn inputs_that_found_faults_pass() {
    let mut replayed = 0;
    for target in TARGETS {
        for file in fs::read_dir(fuzz_folder("found", target)).into_iter().flatten() {
            let path = file.unwrap().path();
            println!("{}", path.display());
            (target.check)(&fs::read(path).unwrap());
            replayed += 1;
        }
    }
    assert!(replayed > 0);
}

#[test]
fn seeds_pass() {
    for target in TARGETS {
        let seeds = (target.seeds)();
        assert!(seeds.len() > 5, "{}", target.name);
        seeds.iter().step_by(seeds.len().div_ceil(SAMPLE)).for_each(|seed| (target.check)(seed));
    }
}

#[test]
fn damaged_types_are_read_or_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    for seed in seeds::types() {
        for _ in 0..DAMAGED_COPIES {
            targets::types::check(&damage::types(&seed, &mut random));
        }
    }
}

#[test]
#[ignore = "writes the corpus that `cargo fuzz run` starts from"]
fn write_corpus() {
    for target in TARGETS {
        let folder = fuzz_folder("corpus", target);
        fs::create_dir_all(&folder).unwrap();
        for (number, seed) in (target.seeds)().iter().enumerate() {
            fs::write(folder.join(format!("seed-{number}")), seed).unwrap();
        }
    }
}
