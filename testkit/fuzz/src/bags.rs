//! Bags of cells, and the two formats that are stored in them: stacks and paused runs.

use fift_vm::{Engine, Paused, boc, serialize};

use super::forest;

const MAX_CELLS: usize = 1 << 12;
const STEPS_AFTER_REOPENING: u64 = 50;

/// Whatever is read must be written, with any options, and come back the same.
pub fn check(input: &[u8]) {
    if let Ok(paused) = Paused::from_bytes(input) {
        Engine::new().resume(&paused, Some(paused.steps().saturating_add(STEPS_AFTER_REOPENING)), None);
    }
    let roots = boc::decode_roots(input, MAX_CELLS).unwrap_or_else(|error| {
        assert!(!error.to_string().is_empty());
        if boc::has_magic(input) { Vec::new() } else { forest::read(input) }
    });
    let Some(first) = roots.first() else { return };
    let options = fift_vm::internal::bag_options(input.len() as u32 % 32).unwrap_or_default();
    let again = boc::decode_roots(&boc::encode_roots(&roots, options), usize::MAX).unwrap();
    assert!(again.iter().map(|root| root.hash()).eq(roots.iter().map(|root| root.hash())));

    if let Ok(written) = serialize::stack_from_cell(first).and_then(|stack| serialize::stack_to_cell(&stack)) {
        let again = serialize::stack_to_cell(&serialize::stack_from_cell(&written).unwrap()).unwrap();
        assert_eq!(again.hash(), written.hash());
    }
}
