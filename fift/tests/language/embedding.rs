//! What a host program relies on.

use std::cell::RefCell;
use std::rc::Rc;

use fift_lang::internal::InterpreterInternals;
use fift_lang::{ErrorKind, Interpreter};
use fift_vm::Engine;

use crate::{error, output_in};

#[test]
fn a_rollback_undoes_everything_a_script_can_change() {
    let mut fift = Interpreter::new();
    fift.set_seed(Some(1));
    output_in(&mut fift, "variable v 1 v !  2 constant c  3 allot constant boxes  namespace N  decimal  7");
    let look = "v @ . c . boxes first @ .dump base @ . def? new . def? dup . \"fresh\" false (atom) . anon .dump
                context@ Fift-wordlist eq? . N def? inner . Fift newkeypair Bx. Bx. .s";
    let checkpoint = fift.checkpoint();
    let before = output_in(&mut fift, look);
    for _ in 0..2 {
        fift.rollback(&checkpoint);
        let change = "drop 5 v ! 6 v ! 9 =: c 4 boxes first ! hex 0 constant new forget dup `fresh anon newkeypair
                      N definitions 1 constant inner { oops";
        fift.run_source("test.fif", change).unwrap_err();
        fift.rollback(&checkpoint);
        assert_eq!(output_in(&mut fift, look), before);
    }
}

#[test]
fn checkpoints_nest() {
    let mut fift = Interpreter::new();
    output_in(&mut fift, "variable v 1 v !");
    let outer = fift.checkpoint();
    output_in(&mut fift, "2 v ! variable w 20 w !");
    *fift.tracked::<u8>() = 2;
    let inner = fift.checkpoint();
    output_in(&mut fift, "3 v ! 30 w !");
    (*fift.tracked::<u8>(), *fift.host::<u8>()) = (3, 3);
    fift.rollback(&inner);
    assert_eq!((output_in(&mut fift, "v @ . w @ ."), *fift.tracked::<u8>()), ("2 20 ".to_owned(), 2));
    fift.rollback(&outer);
    assert_eq!(output_in(&mut fift, "v @ . def? w ."), "1 0 ");
    assert_eq!((*fift.tracked::<u8>(), *fift.host::<u8>()), (0, 3));
}

#[test]
fn a_native_word_knows_its_place_and_can_call_blocks() {
    let mut fift = Interpreter::new();
    fift.define_closure("here", "-- n", "The line.", |fift| {
        fift.push_int(fift.position().line().into());
        Ok(())
    });
    fift.define_closure("twice", "e --", "Runs e twice.", |fift| {
        let block = fift.pop_block()?;
        fift.call(&block).and_then(|()| fift.call(&block))
    });
    assert_eq!(output_in(&mut fift, "here .\n{ here .\n  here . }\ntwice here ."), "1 2 3 2 3 4 ");
    let endless = fift.run_source("test.fif", "recursive f { ' f twice } swap ! f").unwrap_err();
    assert_eq!(endless.kind(), ErrorKind::Limit);
}

#[test]
fn a_spare_word_runs_and_leaves_its_name_free() {
    let mut fift = Interpreter::new();
    fift.define_spare(|fift| {
        ["seven", "eight"].into_iter().zip(7..).for_each(|(name, n)| fift.define_constant(name, n))
    });
    fift.make_regular("eight");
    assert_eq!(output_in(&mut fift, "seven . { seven } execute . ' seven execute ."), "7 7 7 ");
    assert_eq!(output_in(&mut fift, "def? seven . \"seven\" find . def? eight ."), "0 0 -1 ");
    assert_eq!(output_in(&mut fift, "library seven 1 . seven depth ."), "1 0 ");
}

#[test]
fn the_hook_sees_every_run() {
    let (mut fift, exits) = (Interpreter::new(), Rc::new(RefCell::new(Vec::new())));
    let seen = Rc::clone(&exits);
    fift.set_vm_hook(move |run| {
        let outcome = Engine::new().run(run);
        seen.borrow_mut().push(outcome.exit_code);
        Ok(outcome)
    });
    assert_eq!(output_in(&mut fift, "x{71} runvmcode x{F22A} 0 runvmx .s"), "0 42 \n");
    assert_eq!(*exits.borrow(), [0, 42]);
}

#[test]
fn leaving_is_a_result() {
    let kinds = ["bye", "{ 7 halt } execute", "quit"].map(|source| error(source).kind());
    assert_eq!(kinds, [ErrorKind::Exit(0), ErrorKind::Exit(7), ErrorKind::Quit]);
}
