//! Conditions on the fields of a transaction's inbound body.

use std::any::Any;
use std::rc::Rc;

use fift_chain::internal::{Condition, Labels, PatternInternals};
use fift_chain::{Delivery, Pattern};
use fift_lang::{Interpreter, Result};
use fift_schema::{Datum, Record, Selection, Type};
use fift_vm::{Slice, Value};

use super::{pop_namesakes, pop_path, to_datum, to_value, typed};
use crate::transcript::Names;
use crate::words::chain::{give, pop_pattern};
use crate::words::session::Session;

/// As much as the op counts towards being the transaction that was meant.
const TYPE_WEIGHT: usize = 3;
const FIELD_WEIGHT: usize = 1;

pub(super) fn add_type(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let types = pop_namesakes(fift, session)?;
    let condition = OfType { types, names: session.state.names.clone() };
    let pattern = pop_pattern(fift)?.and(Rc::new(condition));
    give(fift, Value::host(pattern))
}

pub(super) fn add_field(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let path = pop_path(fift)?;
    let wanted = to_datum(&fift.pop()?)?;
    let pattern = pop_pattern(fift)?;
    let types = types_of(&pattern);
    let names = session.state.names.clone();
    let checks: Vec<_> = types.iter().map(|found| found.expect_possible(&path, Some(&wanted))).collect();
    let check = checks.into_iter().reduce(|first, next| first.or(next));
    check.unwrap_or_else(|| names.catalog().expect_possible(&path, &wanted)).map_err(typed)?;
    give(fift, Value::host(pattern.and(Rc::new(HasField { path, wanted, types, names }))))
}

/// Adds that the body is just these bits. If they are a record, a failure says which fields differ.
pub(in crate::words) fn body_condition(pattern: Pattern, given: &Value, bits: Slice, names: &Names) -> Pattern {
    match given.as_host().cloned().or_else(|| names.loose_message(&bits)) {
        Some(record) => pattern.and(Rc::new(IsBody { record, bits, names: names.clone() })),
        None => pattern.body(bits),
    }
}

/// What the pattern's latest `type=` allows.
fn types_of(pattern: &Pattern) -> Vec<Type> {
    let mut conditions = pattern.conditions().iter().rev().map(|condition| &**condition as &dyn Any);
    conditions.find_map(<dyn Any>::downcast_ref::<OfType>).map(|found| found.types.clone()).unwrap_or_default()
}

/// The body as each of the types that it is.
fn readings(types: &[Type], delivery: &Delivery) -> Vec<Record> {
    let Some(body) = delivery.body() else { return Vec::new() };
    types.iter().filter_map(|found| found.decode(&body).ok()).collect()
}

struct OfType {
    types: Vec<Type>,
    names: Names,
}

impl Condition for OfType {
    fn name(&self) -> &str {
        "type"
    }

    fn weight(&self) -> usize {
        TYPE_WEIGHT
    }

    fn holds(&self, delivery: &Delivery) -> bool {
        !readings(&self.types, delivery).is_empty()
    }

    fn expected(&self, _: &dyn Labels) -> String {
        self.types[0].name().to_owned()
    }

    fn found(&self, delivery: &Delivery, labels: &dyn Labels) -> String {
        let Some(body) = delivery.body().filter(|body| !body.is_empty()) else { return "no body".to_owned() };
        let meant = &self.types[0];
        match (meant.decode(&body), self.names.inbound_body(delivery)) {
            (Err(cause), _) if meant.op().is_some() && meant.op() == delivery.op() => {
                format!("a malformed one: {cause}")
            }
            (_, Some(record)) => record.name().to_owned(),
            _ => labels.body(&body),
        }
    }
}

struct HasField {
    path: String,
    wanted: Datum,
    /// What to read the body as. Without any, it is read as a snapshot shows it.
    types: Vec<Type>,
    names: Names,
}

impl HasField {
    /// The field in each reading of the body.
    fn selections(&self, delivery: &Delivery) -> Vec<fift_schema::Result<Selection>> {
        let records = match &self.types[..] {
            [] => self.names.inbound_body(delivery).into_iter().collect(),
            types => readings(types, delivery),
        };
        records.iter().map(|record| record.select(&self.path)).collect()
    }
}

impl Condition for HasField {
    fn name(&self) -> &str {
        &self.path
    }

    fn weight(&self) -> usize {
        FIELD_WEIGHT
    }

    fn holds(&self, delivery: &Delivery) -> bool {
        let is_wanted = |found: &Selection| found.counterpart(&self.wanted).is_ok_and(|wanted| found.is_same(&wanted));
        self.selections(delivery).iter().flatten().any(is_wanted)
    }

    fn expected(&self, _: &dyn Labels) -> String {
        self.names.describe_inline(&to_value(&self.wanted))
    }

    fn found(&self, delivery: &Delivery, _: &dyn Labels) -> String {
        match self.selections(delivery).first() {
            Some(Ok(found)) => self.names.with_printer(|printer| printer.selection(found)),
            Some(Err(cause)) => format!("none: {cause}"),
            None => "none".to_owned(),
        }
    }
}

struct IsBody {
    record: Record,
    bits: Slice,
    names: Names,
}

impl Condition for IsBody {
    fn name(&self) -> &str {
        "body"
    }

    fn weight(&self) -> usize {
        FIELD_WEIGHT
    }

    fn holds(&self, delivery: &Delivery) -> bool {
        delivery.body().is_some_and(|body| body == self.bits)
    }

    fn expected(&self, _: &dyn Labels) -> String {
        self.names.with_printer(|printer| printer.record(&self.record))
    }

    fn found(&self, delivery: &Delivery, labels: &dyn Labels) -> String {
        let Some(body) = delivery.body() else { return "none".to_owned() };
        let Some(found) = self.record.type_of().decode_exactly(&body) else { return labels.body(&body) };
        let differences = self.names.with_printer(|printer| printer.differences(&self.record, &found));
        let fields: Vec<String> =
            differences.iter().map(|found| format!("{} {} (not {})", found.path, found.new, found.old)).collect();
        format!("one with {}", fields.join(", "))
    }
}
