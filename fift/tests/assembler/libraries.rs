use crate::output;

#[test]
fn stack_pictures_run_and_print() {
    let run = |source: &str| output(&format!("\"Stack.fif\" include {source}"));
    assert_eq!(run(r#"1 2 3 { S(a _ c - c "x" a a -7) } execute .s"#), "3 \"x\" 1 1 -7 \n");
    assert_eq!(run(".$S(a b c - b c a c a c)"), "rot 2dup over");
    assert_eq!(run(".$S(_ x y _ - y x)"), "drop pop(2)");
    assert_eq!(run("simplify<{ drop drop over over -13 }>stack type"), "2drop 2dup -13");
    assert_eq!(run("simplify<{ 5 1 reverse }>stack type"), "xchg(1,5) xchg(2,4)");
}

#[test]
fn lisp_loads_silently_and_has_closures_and_patterns() {
    let source = r#""Lisp.fif" include LISP-EVAL(
        (define (counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n)))
        (define next (counter))
        (define (sum l) (match l (() 0) ((head . tail) (+ head (sum tail)))))
        (list (next) (next) (sum '(1 2 3)) (apply list '(a b)))) .l"#;
    assert_eq!(output(source), "(1 2 6 (a b)) ");
}

#[test]
fn lisps_special_forms_are_values_and_its_definitions_are_global() {
    let run = |source: &str| output(&format!("\"Lisp.fif\" include LISP-EVAL({source}) .l"));
    assert_eq!(run("(define when if) (when #f (error \"evaluated\") 2)"), "2 ");
    assert_eq!(run("(let ((if list)) (if 1 2 3))"), "(1 2 3) ");
    assert_eq!(run("(define quote 0) (apply and (list 1 (list 2)))"), "(2) ");
    assert_eq!(run("(let ((a 1)) (define b (+ a 1))) (list (set! b 3) b)"), "(2 3) ");
    assert_eq!(run("(match '(1 2 [3 4]) ((a a [_ b]) (list a b)))"), "(1 4) ");
}

#[test]
fn lisp_keeps_its_parts_out_of_the_includers_namespace() {
    let source = r#"{ 7 } : evaluate  "Lisp.fif" include  evaluate . def? bind . { 8 } : mine  Fift mine ."#;
    assert_eq!(output(source), "7 0 8 ");
}
