//! Finds a type that holds itself in every constructor, and so has no value.

use std::rc::Rc;

use crate::model::{Declaration, Formula, Head, Primitive, Shape};

/// The first such type from `first_own` on. Those before have been checked.
pub(super) fn first_endless(declarations: &[Rc<Declaration>], first_own: usize) -> Option<usize> {
    let mut has_value: Vec<bool> = (0..declarations.len()).map(|index| index < first_own).collect();
    // For each constructor, its type and how many of its fields wait for a type. For each type, who waits for it.
    let mut constructors: Vec<(usize, usize)> = Vec::new();
    let mut waiting: Vec<Vec<usize>> = vec![Vec::new(); declarations.len()];
    let mut ready = Vec::new();
    for (index, declaration) in declarations.iter().enumerate().skip(first_own) {
        for constructor in &declaration.constructors {
            let needs = constructor.fields.iter().filter_map(|field| needed_by(&field.formula));
            let needs: Vec<usize> = needs.filter(|&needed| needed >= first_own).collect();
            needs.iter().for_each(|&needed| waiting[needed].push(constructors.len()));
            constructors.push((index, needs.len()));
            ready.extend(needs.is_empty().then_some(index));
        }
    }
    while let Some(index) = ready.pop() {
        has_value[index] = true;
        for constructor in std::mem::take(&mut waiting[index]) {
            let (owner, missing) = &mut constructors[constructor];
            *missing -= 1;
            ready.extend((*missing == 0).then_some(*owner));
        }
    }
    has_value.iter().position(|has_value| !has_value)
}

/// The declared type that a field cannot do without.
fn needed_by(formula: &Formula) -> Option<usize> {
    match formula {
        Formula::Shape(shape) => needed_by_shape(shape),
        Formula::Apply(Head::Declared(index), _) => Some(*index),
        Formula::Apply(Head::Primitive(Primitive::Ref), operands) => needed_by(&operands[0]),
        _ => None,
    }
}

fn needed_by_shape(shape: &Shape) -> Option<usize> {
    match shape {
        Shape::Declared(index, _) => Some(*index),
        Shape::Ref(inner, _) => needed_by_shape(inner),
        _ => None,
    }
}
