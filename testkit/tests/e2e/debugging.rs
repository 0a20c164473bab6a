//! `cargo fift-test debug`, driven through standard input.

use crate::coverage;
use crate::project::{Project, Ran};

/// What the debugger answers to the last of `commands`.
fn answer(project: &Project, test: &str, commands: &str) -> Ran {
    let mut ran = Ran::of(&mut project.command(&["debug", test]), commands).success();
    ran.stdout = ran.stdout.rsplit("(debug) ").next().unwrap().to_owned();
    ran
}

#[test]
fn steps_into_over_and_out_of_calls_in_both_directions() {
    let project = coverage::project();
    let after = |commands: &str| answer(&project, "one", &format!("break c.fif:9\ncontinue\ndelete\n{commands}"));
    after("where").stdout_has("#0 c.fif:9 in choose");
    after("step 4").stdout_has("c.fif:5 in boxed").stdout_has("stack: 2\nnext: NEWC");
    after("step 4\nwhere").stdout_has("#0 c.fif:5 in boxed\n#1 c.fif:9 in choose");
    after("next").stdout_has("stack: x{02}\nnext: implicit RET");
    after("step 5\nout").stdout_has("stack: x{02}\nnext: implicit RET");
    after("next\nback").stdout_has("in boxed");
    after("next\nback-next").stdout_has("stack: 2\nnext: 1 CALLDICT");
    after("step 4\n\nstack").stdout_has("s0 x{02}");
    after("step 6\ngas").stdout_has("the next step costs 518");
    after("registers").stdout_has("c4 C{}");
    assert!(!project.has("snapshots"));
}

#[test]
fn breaks_at_procedures_and_exceptions_across_runs() {
    let project = coverage::project();
    project.edit("a.test.fif", "2 choose", "20 choose 2 choose -1 choose");
    let after = |commands: &str| answer(&project, "one", commands);
    after("break boxed\nc").stdout_has("breakpoint 1: boxed\nrun 2/3");
    project.edit("c.fif", "boxed", "Number.boxed");
    after("break boxed\nc").stdout_has("run 2/3").stdout_has("in Number.boxed");
    after("break exception\nc").stdout_has("run 3/3").stdout_has("next: 8 STU (raises 5)");
    after("break exception 4\nc").stdout_has("this is the end of the test").stdout_has("ended with exit code 5");
    after("c\nbreak choose\nbc\nbc").stdout_has("run 2/3").stdout_has("stack: 2\nnext: DUP");
    after("run 3\nruns").stdout_has("> 3 get c 7: exit 5");
}

#[test]
fn mistakes_get_advice() {
    let project = coverage::project();
    project.run(&["debug"]).misuse().stderr_has("2 tests match").stderr_has("a.test.fif::two");
    for (command, advice) in [
        ("stpe", "did you mean `step`?"),
        ("break boxd", "there is one called boxed"),
        ("break c.fif:99", "no code from line 99 on"),
        ("run 2", "from 1 to 1"),
    ] {
        answer(&project, "one", command).stdout_has(advice);
    }
    Project::with_tests("1 2 +").run(&["debug"]).misuse().stderr_has("no run to step through");
}
