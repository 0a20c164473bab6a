//! Inputs for the fuzzer to start from, made from the fixtures.

use std::fs;
use std::path::{Path, PathBuf};

use cargo_fift_test::internal::load;
use fift_lang::Interpreter;
use fift_vm::internal::dict::{Dict, Free, Key};
use fift_vm::transaction::{Account, Block, Config};
use fift_vm::{Address, Cell, Engine, Int, Progress, Run, Tuple, Value, boc, serialize};
use serde_json::Value as Json;

use crate::targets::{executor, forest, loaders, transactions};

const CONTRACTS: &[&str] = &["counter/counter.fif", "wallet/wallet.fif", "artifacts/counter_Counter.code.boc"];
/// Longer inputs slow the search more than they widen it.
const MAX_BYTES: usize = 2000;
/// What the built-in types do not use of TL-B.
const DEPENDENT_TYPES: &str = "stop$0 = Tally ~0; more$1 {n:#} rest:(Tally ~n) = Tally ~(n + 1);
    last$_ {X:Type} = Chain 0 X; link$_ {n:#} {X:Type} item:X rest:^(Chain n X) = Chain (n + 1) X;
    note flags:(## 2) n:(#<= 7) { n >= 1 } a:(bits (n * 2)) b:flags . 0?(n * int2) ^[ c:(Chain n Bool) ] = Note;
    !library#02 hash:bits256 = Library; _ {m:#} count:(Tally ~m) map:(Hashmap m ^Library) = Keyed;";

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures").join(name)
}

fn cases(name: &str) -> Vec<Json> {
    let text = fs::read_to_string(fixture("conformance").join(name)).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn contracts() -> impl Iterator<Item = Cell> {
    CONTRACTS.iter().map(|name| load::code(&fixture(name), &load::Options::default()).unwrap().code)
}

fn with_cells<'a>(start: &[u8], roots: impl IntoIterator<Item = &'a Cell>) -> Vec<u8> {
    let mut input = start.to_vec();
    roots.into_iter().for_each(|root| forest::write(root, &mut input));
    input
}

fn cell(json: &Json) -> Option<Cell> {
    // Deep cells may have too many paths to write out.
    boc::from_base64(json.as_str()?).ok().filter(|cell| cell.depth() < 7)
}

fn value(json: &Json) -> Value {
    let int = json.as_str().and_then(|digits| Int::from_str_radix(digits, 10)).map(Value::from);
    let tuple = json.as_array().map(|items| Tuple::from(items.iter().map(value).collect::<Vec<_>>()).into());
    let slice = cell(&json["slice"]).map(|cell| cell.to_slice().into());
    int.or(tuple).or(slice).or(cell(&json["cell"]).map(Value::from)).unwrap_or_default()
}

/// The code and the stack of each recorded run.
fn runs() -> impl Iterator<Item = (Cell, Vec<Value>)> {
    cases("vm.jsonl").into_iter().filter_map(|case| {
        let request = &case["request"];
        Some((cell(&request["code"])?, request["stack"].as_array()?.iter().map(value).collect()))
    })
}

pub fn bags() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (number, (code, stack)) in runs().step_by(40).enumerate() {
        let options = fift_vm::internal::bag_options(number as u32 % 32).unwrap_or_default();
        let (mut engine, mut run) = (Engine::new(), Run::new(code.clone()));
        run.stack = stack;
        seeds.push(boc::encode_roots(&[code, Cell::default()], options));
        seeds.extend(serialize::stack_to_cell(&run.stack).map(|stack| with_cells(&[], [&stack])));
        let start = engine.start(run);
        if let Progress::Paused(paused) = engine.resume(&start, Some(3), None) {
            seeds.extend(paused.to_bytes());
        }
    }
    seeds.retain(|seed| seed.len() < MAX_BYTES);
    seeds
}

pub fn executor() -> Vec<Vec<u8>> {
    let programs = contracts().map(|code| (code, vec![Value::from(0)])).chain(runs());
    let extras = [executor::DISASSEMBLE, 0, executor::PAUSE, 0, executor::EVERSCALE, 0].into_iter().cycle();
    let seed = |((code, stack), extra): ((Cell, Vec<Value>), u8)| {
        Some(with_cells(&[executor::VERSION | extra, 150], [&code, &serialize::stack_to_cell(&stack).ok()?]))
    };
    programs.zip(extras).filter_map(seed).filter(|seed| seed.len() < MAX_BYTES).collect()
}

pub fn fift() -> Vec<Vec<u8>> {
    let cases = ["fift.jsonl", "asm.jsonl"].into_iter().flat_map(cases);
    cases.filter_map(|case| Some(case["source"].as_str().filter(|source| source.len() < MAX_BYTES)?.into())).collect()
}

pub fn loaders() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for file in fs::read_dir(fixture("artifacts")).unwrap() {
        let path = file.unwrap().path();
        let choice = loaders::FILES.iter().position(|(name, _)| Path::new(name).extension() == path.extension());
        seeds.extend(choice.map(|choice| [vec![choice as u8], fs::read(&path).unwrap()].concat()));
    }
    for code in contracts() {
        seeds.extend([boc::to_base64(&code), hex::encode(boc::encode(&code))].map(|text| format!("\0{text}").into()));
    }
    seeds
}

pub fn transactions() -> Vec<Vec<u8>> {
    let mut fift = Interpreter::new();
    fift.run_source("messages.fif", include_str!("messages.fif")).unwrap();
    let puppet = fift.pop_cell().unwrap();
    let messages: Vec<Cell> = std::iter::from_fn(|| fift.pop_cell().ok()).collect();
    let (config, mut block) = (Config::mainnet(), Block::default());
    block.now = transactions::START;

    let mut seeds = Vec::new();
    for code in contracts().take(1).chain([puppet]) {
        for coins in [1000, 10_000_000_000] {
            let address = Address { workchain: 0, account: [0; 32] };
            let account = Account::active(address, code.clone(), Cell::default(), coins, &config, &block).unwrap();
            let account = account.to_cell().unwrap();
            seeds.extend(messages.iter().map(|message| with_cells(&[6, 0, 0], [message, &account])));
            // The prices of gas and of forwarding, and the limits on sizes.
            for number in [21, 25, 43] {
                let key = Key::from_u64(number.into(), 32);
                let parameters = Dict::new(Some(config.root().clone()), 32);
                let parameter = parameters.get_ref(&key, &mut Free).unwrap().unwrap_or_default();
                seeds.push(with_cells(&[3, 9, number], [&messages[0], &account, &parameter]));
            }
        }
    }
    seeds.extend(messages.iter().map(|message| with_cells(&[0, 0, 0], [message, &Cell::default()])));
    seeds
}

pub fn types() -> Vec<Vec<u8>> {
    let files = ["src/standard", "tests/compiled"].into_iter().flat_map(|folder| {
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("schema").join(folder))
            .unwrap()
            .map(|file| file.unwrap().path())
    });
    let mut texts: Vec<Vec<u8>> = vec![DEPENDENT_TYPES.into()];
    for path in files {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("tlb") => texts.push(fs::read(path).unwrap()),
            Some("json") => {
                let mut build: Json = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
                build["code"].take();
                texts.push(build.to_string().into());
            }
            _ => {}
        }
    }
    texts
        .into_iter()
        .map(|text| text.into_iter().chain([0]).chain((0..=u8::MAX).map(|byte| byte.wrapping_mul(37))).collect())
        .collect()
}
