use emulator::ffi::*;
use fift_vm::internal::CountingAllocator;

use crate::client::*;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

#[test]
fn rounds_of_calls_hold_no_more_memory_than_the_first_few() {
    let round = || {
        let emulator = transactions(3);
        assert_eq!(deliver(&emulator, &absent_account(0), &deployment(&code("71")))["success"], true);
        let machine = machine(&code("A0"), 0);
        assert_eq!(stack_of(&get(&machine, &[5.into()])), [5.into()]);
        unsafe {
            transaction_emulator_destroy(Some(emulator));
            tvm_emulator_destroy(Some(machine));
        }
    };
    (0..20).for_each(|_| round());
    let before = CountingAllocator::held();
    (0..300).for_each(|_| round());
    assert_eq!(CountingAllocator::held(), before);
}
