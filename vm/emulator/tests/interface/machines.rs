use emulator::ffi::*;
use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::{Builder, Cell, Tuple, Value, boc, serialize};

use crate::client::*;

#[test]
fn a_get_method_sees_its_context() {
    // DROP, NOW, RANDSEED, MYADDR, then 100 GETEXTRABALANCE.
    let machine = machine(&code("30 F823 F826 F828 8064 F880"), 0);
    let address = Owned::new(ADDRESS.to_friendly().unwrap().to_string());
    unsafe {
        assert!(tvm_emulator_set_c7(Some(&machine), address.lend(), 17, 5, Owned::new(SEED).lend(), config().lend()));
        assert!(tvm_emulator_set_extra_currencies(Some(&machine), Owned::new("1=0 100=42").lend()));
    }
    assert_eq!(stack_of(&get(&machine, &[])), [17.into(), 255.into(), ADDRESS.to_slice().into(), 42.into()]);
}

#[test]
fn a_configuration_without_prices_still_sets_the_version() {
    let mut parameters = Dict::new(None, 32);
    let version_3 = code("C4 00000003 0000000000000000");
    parameters.set(&Key::from_u64(8, 32), &version_3, Mode::Set, &mut Free).unwrap();
    let config = Owned::bag(parameters.root().unwrap());
    let address = Owned::new(ADDRESS.to_string());

    let gas_consumed = machine(&code("F807"), 0);
    assert_eq!(get(&gas_consumed, &[])["vm_exit_code"], 0);
    let seed = Owned::new(SEED);
    assert!(unsafe { tvm_emulator_set_c7(Some(&gas_consumed), address.lend(), 0, 0, seed.lend(), config.lend()) });
    assert_eq!(get(&gas_consumed, &[])["vm_exit_code"], 6);
}

#[test]
fn a_missing_library_is_named() {
    let reply = get(&machine(&Cell::library(&[0xab; 32]), 0), &[]);
    assert_eq!(reply["vm_exit_code"], 9);
    assert_eq!(reply["missing_library"], "AB".repeat(32));
}

#[test]
fn a_message_that_fails_after_commit_leaves_the_data_as_it_was_at_the_end() {
    // ACCEPT, COMMIT, store the byte 7 in c4, 42 THROW.
    let machine = machine(&code("F800 F80F 77C8CB07C9ED54 F22A"), 0);
    let body = Owned::bag(&Cell::default());
    let reply = take(unsafe { tvm_emulator_send_external_message(Some(&machine), body.lend()) });
    assert_eq!(reply["vm_exit_code"], 42);
    assert_eq!(cell_of(&reply["new_data"]), code("07"));
}

#[test]
fn a_packed_request_gets_a_packed_result() {
    let stack = |values: &[Value]| serialize::stack_to_cell(values).unwrap();
    let mut parameters = Builder::new();
    parameters.store_ref(stack(&[Tuple::new().into()])).unwrap().store_ref(Cell::default()).unwrap();
    let mut request = Builder::new();
    for part in [code("A0"), Cell::default(), stack(&[2.into()]), parameters.build().unwrap()] {
        request.store_ref(part).unwrap();
    }
    let request = boc::encode(&request.store_uint(3, 32).unwrap().build().unwrap());

    let detailed = unsafe { tvm_emulator_emulate_run_method_detailed(request.len() as u32, request.as_ptr(), 1000) };
    let len = unsafe { detailed.response.cast::<u32>().read() } as usize;
    let result = boc::decode(unsafe { std::slice::from_raw_parts(detailed.response.add(4).cast(), len) }).unwrap();
    assert_eq!(unsafe { std::ffi::CStr::from_ptr(detailed.log) }, c"execute ADD\nexecute implicit RET\n");
    unsafe { run_method_detailed_result_destroy(Some(detailed)) };

    let mut fields = result.to_slice();
    assert_eq!(fields.load_uint(32), Ok(0));
    assert_eq!(fields.load_uint(64), Ok(23));
    assert_eq!(fields.load_ref(), Ok(stack(&[5.into()])));
}
