//! Instructions through the public interface: what the recorded cases do not cover, and seeded properties.

mod arithmetic;
mod context;
mod continuations;
mod debug;
#[cfg(feature = "everscale-documents")]
mod documents;
mod election;
mod everscale;
mod pausing;

use fift_vm::internal::isa;
use fift_vm::{Builder, Cell, Dialect, Engine, Outcome, Run, Value};

/// Code from mnemonics without operands, and from `x` and hexadecimal digits.
fn code(words: &str) -> Builder {
    let mut code = Builder::new();
    for word in words.split_whitespace() {
        let (bits, len) = match word.strip_prefix('x') {
            Some(digits) => (u64::from_str_radix(digits, 16).unwrap(), 4 * digits.len()),
            None => {
                let row = isa::instructions().find(|row| row.mnemonic == word && row.operands.is_empty()).expect(word);
                (row.prefix.into(), row.prefix_bits.into())
            }
        };
        code.store_uint(bits, len).unwrap();
    }
    code
}

fn ton(words: &str, stack: impl Into<Vec<Value>>) -> Run {
    let mut run = Run::new(code(words).build().unwrap());
    run.stack = stack.into();
    run
}

fn everscale(words: &str, stack: impl Into<Vec<Value>>) -> Run {
    let mut run = ton(words, stack);
    run.dialect = Dialect::Everscale;
    run
}

fn outcome(run: Run) -> Outcome {
    Engine::new().run(run)
}

/// The final stack, or the exit code of a failure.
fn result(run: Run) -> Result<Vec<Value>, i32> {
    let outcome = outcome(run);
    if outcome.is_success() { Ok(outcome.stack) } else { Err(outcome.exit_code) }
}

fn ints<const N: usize>(numbers: [i64; N]) -> Vec<Value> {
    numbers.map(Value::from).into()
}

/// A cell of numbers with their widths, and references.
fn cell(fields: &[(u64, usize)], refs: &[Cell]) -> Cell {
    let mut builder = Builder::new();
    for &(value, bits) in fields {
        builder.store_uint(value, bits).unwrap();
    }
    for child in refs {
        builder.store_ref(child.clone()).unwrap();
    }
    builder.build().unwrap()
}
