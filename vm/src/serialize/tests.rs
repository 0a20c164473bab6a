use super::*;
use crate::value::continuation::Node;
use crate::{Builder, Continuation, Int, Tuple, boc};

fn tuple(items: impl IntoIterator<Item = Value>) -> Value {
    Tuple::from_iter(items).into()
}

fn there_and_back(stack: &[Value]) -> Vec<Value> {
    let cell = stack_to_cell(stack).unwrap();
    let back = stack_from_cell(&boc::decode(&boc::encode(&cell)).unwrap()).unwrap();
    assert_eq!(stack_to_cell(&back).unwrap(), cell);
    back
}

#[test]
fn a_stack_has_the_layout_of_the_schema() {
    let cell = stack_to_cell(&[Value::NULL, Value::from(-2)]).unwrap();
    assert_eq!(cell.to_slice().to_hex(), "00000201FFFFFFFFFFFFFFFE");
    assert_eq!(cell.refs()[0].to_slice().to_hex(), "00");
    assert_eq!(cell.refs()[0].refs(), [Cell::default()]);
}

#[test]
fn plain_values_come_back() {
    let mut builder = Builder::new();
    builder.store_uint(0xabcd, 16).unwrap().store_ref(Cell::default()).unwrap();
    let mut slice = builder.to_slice();
    slice.skip(5, 0).unwrap();
    let mut stack: Vec<Value> = vec![Value::NULL, Int::NAN.into(), i64::MIN.into(), i128::MIN.into()];
    stack.extend([Cell::default().into(), slice.into(), builder.into()]);
    stack.extend((0..5).map(|len| tuple(stack[..len].to_vec())).collect::<Vec<_>>());
    assert_eq!(format!("{:?}", there_and_back(&stack)), format!("{stack:?}"));
}

#[test]
fn every_kind_of_continuation_comes_back() {
    let code = || Continuation::from(Builder::new().store_uint(0xa0, 8).unwrap().to_slice());
    let (body, after) = (code(), Continuation::quit(-3));
    let mut all = vec![
        code(),
        Continuation::QUIT_ON_EXCEPTION,
        Node::Repeat { count: 5, body: code(), after: after.clone() }.into(),
        Node::Again { body: code() }.into(),
        Node::Until { body: code(), after: after.clone() }.into(),
        Node::While { condition: Continuation::quit(1), body, after, after_condition: true }.into(),
        Node::PushInt { value: -1, next: code() }.into(),
    ];
    for mut closure in all.clone() {
        closure.save(0, code());
        closure.save(7, Tuple::new());
        closure.data_mut().arity = Some(2);
        closure.data_mut().stack = vec![1.into(), Continuation::quit(0).into()];
        all.push(closure);
    }
    let stack: Vec<Value> = all.into_iter().map(Value::from).collect();
    assert_eq!(format!("{:?}", there_and_back(&stack)), format!("{stack:?}"));
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn deep_and_shared_tuples_take_linear_time_or_fail_cleanly() {
    let nested = |depth, width| [(0..depth).fold(Value::NULL, |inner, _| tuple(vec![inner; width]))];
    assert!(there_and_back(&nested(500, 2)) == nested(500, 2));
    assert_eq!(stack_to_cell(&nested(100_000, 1)), Err(Exception::CellOverflow));
}

#[test]
fn a_cell_that_is_no_stack_is_refused() {
    let claim = |depth| Builder::new().store_uint(depth, width::STACK_DEPTH).unwrap().build().unwrap();
    assert_eq!(stack_from_cell(&claim(0)), Ok(vec![]));
    assert_eq!(stack_from_cell(&claim(0xff_ffff)), Err(Exception::CellUnderflow));
}
