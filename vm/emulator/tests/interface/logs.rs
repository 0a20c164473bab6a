//! The expected lines are those of TON's emulator.

use emulator::ffi::*;
use fift_vm::{Cell, Tuple, Value};

use crate::client::*;

fn log(digits: &str, verbosity: i32, arguments: &[Value]) -> Vec<String> {
    let machine = machine(&code(digits), verbosity);
    assert!(unsafe { tvm_emulator_set_debug_enabled(Some(&machine), true) });
    get(&machine, arguments)["vm_log"].as_str().unwrap().lines().map(String::from).collect()
}

#[test]
fn instructions_have_the_spelling_that_tools_parse() {
    for (digits, spelling) in [
        ("A6FF", "ADDINT -1"),
        ("B7A0", "ADD"),
        ("B7B608", "QMIN"),
        ("A904", "DIV/MOD 4"),
        ("A93507", "SHR/MOD 5,8"),
        ("B7A9C4", "SHLDIV/MOD 4,-1"),
        ("5210", "PUXC s1,s-1"),
        ("ED44", "PUSH c4"),
        ("CF1B", "STB"),
        ("8B1AB8", "PUSHSLICE xAB"),
        ("F904FF", "HASHEXT -1"),
        ("FE10", "DEBUG 16"),
        ("FEF041", "DEBUGSTR 41"),
    ] {
        assert_eq!(log(digits, 1, &[])[0], format!("execute {spelling}"));
    }
}

#[test]
fn a_throw_reports_the_gas_and_an_exception_of_the_machine_does_not() {
    let without_places = |digits| log(digits, 3, &[]).into_iter().filter(|line| !line.starts_with("code cell"));
    let handler = |code| format!("default exception handler, terminating vm with exit code {code}");
    assert!(without_places("F22A").eq(["execute THROW 42", &handler(42), "gas remaining: 999924"]));
    assert!(without_places("A0").eq(["execute ADD", "handling exception code 2: stack underflow", &handler(2)]));
}

#[test]
fn the_fast_path_tells_how_a_failure_ended() {
    assert_eq!(log("71", 0, &[]), [""; 0]);
    assert_eq!(
        log("71 F22A", 0, &[]),
        ["execute THROW 42", "default exception handler, terminating vm with exit code 42"]
    );
}

#[test]
fn debug_output_is_there_at_verbosity_0() {
    let list = Value::from(Tuple::from(vec![1.into(), Tuple::from(vec![2.into(), Value::NULL]).into()]));
    assert!(log("FE21", 0, &[list]).contains(&"#DEBUG#: s1 = (1 2)".into()));
}

#[test]
fn verbosity_5_shows_whole_cells() {
    let lines = log("", 5, &[Cell::default().into()]);
    assert_eq!(lines[0], "stack: [ C{B5EE9C72010101010002000000} 0 ] ");
}

#[test]
fn a_tuple_with_exponentially_many_paths_is_cut_short() {
    // 100 times: DUP, 2 TUPLE. Then DUMP s0 and DROP.
    let lines = log("8064 93206F02 E4 FE20 30", 0, &[]);
    assert!(lines.iter().any(|line| line.starts_with("#DEBUG#: s0 = [[[") && line.ends_with("...[truncated]")));
}
