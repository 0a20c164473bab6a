//! Saved runs. The recorded cases are saved at every step by the `tvm` program's tests.

use fift_vm::{Engine, PauseError, Paused, Progress, Run, Value};

use crate::{ints, outcome, ton};

fn saved_after(run: Run, steps: u64) -> Vec<u8> {
    let mut engine = Engine::new();
    let start = engine.start(run);
    let Progress::Paused(paused) = engine.resume(&start, Some(steps), None) else { panic!("the run ended") };
    paused.to_bytes().unwrap()
}

fn assert_resumes(bytes: &[u8], run: Run) {
    let Progress::Ended(resumed) = Engine::new().resume(&Paused::from_bytes(bytes).unwrap(), None, None) else {
        panic!("nothing asked for a pause")
    };
    assert_eq!(resumed, outcome(run));
}

/// Procedure 0 calls itself until the number on top is zero, leaving every number on the stack.
fn recursion(depth: i64) -> Run {
    let mut run = ton("x20 IFNOTRET x20 DEC DUMPSTK xED43 EXECUTE", ints([depth]));
    run.debug = depth < 10;
    run
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn stacks_and_calls_deeper_than_a_cell_are_saved() {
    assert_resumes(&saved_after(recursion(3000), 20_000), recursion(3000));
}

#[test]
fn a_run_saved_in_the_first_format_still_resumes() {
    assert_resumes(include_bytes!("format-1.run"), recursion(3));
}

#[test]
fn other_bytes_are_refused_with_the_reason() {
    let bytes = saved_after(recursion(3), 10);
    let version_at = bytes.iter().position(|&byte| byte == b'\n').unwrap() + 4;
    let with_changed = |place: usize| {
        let mut bytes = bytes.clone();
        bytes[place] += 1;
        Paused::from_bytes(&bytes).unwrap_err()
    };
    assert_eq!(with_changed(0), PauseError::NotASavedRun);
    assert_eq!(with_changed(version_at), PauseError::NewerFormat(2));
    assert_eq!(with_changed(100), PauseError::Damaged);
    assert_eq!(Paused::from_bytes(&bytes[..bytes.len() - 1]).unwrap_err(), PauseError::Damaged);
}

#[test]
fn a_host_object_cannot_be_saved() {
    assert_eq!(Engine::new().start(ton("", [Value::host("text")])).to_bytes(), Err(PauseError::HostObject));
}
