//! How `expect=` compares records, and explains a difference between cells by field.

use fift_lang::value::as_string;
use fift_schema::Record;
use fift_vm::{Slice, Value, View};

use crate::transcript::Names;

/// Whether the two are equal, if either is a record. A record equals the bits that it encodes to, and one without fields
/// also its name.
pub(in crate::words) fn are_equal(expected: &Value, actual: &Value) -> Option<bool> {
    let (record, other): (&Record, _) = match expected.as_host() {
        Some(record) => (record, actual),
        None => (actual.as_host()?, expected),
    };
    let has_same_bits = || bits_of(other).is_some_and(|bits| record.encodes_to(&bits));
    Some(match (other.as_host::<Record>(), as_string(other)) {
        (Some(other), _) => {
            record == other
                || (record.field_names().eq(other.field_names()) && record.name() == other.name() && has_same_bits())
        }
        (_, Some(name)) => record.field_names().next().is_none() && record.name().as_bytes() == name,
        _ => has_same_bits(),
    })
}

/// A line for each field in which the two differ. There are none unless both are of one known type.
pub(in crate::words) fn field_differences(expected: &Value, actual: &Value, names: &Names) -> Vec<String> {
    let read_as = |model: &Record, value: &Value| match value.as_host::<Record>() {
        Some(record) => Some(record.clone()),
        None => model.type_of().decode_exactly(&bits_of(value)?),
    };
    let mut models: Vec<Record> = [expected, actual].into_iter().filter_map(Value::as_host).cloned().collect();
    if let (true, Some(bits)) = (models.is_empty(), bits_of(expected)) {
        models.extend(names.readings(&bits));
    }
    let Some((expected, actual)) = models.iter().find_map(|model| read_as(model, expected).zip(read_as(model, actual)))
    else {
        return Vec::new();
    };
    let differences = names.with_printer(|printer| printer.differences(&expected, &actual));
    let in_fields = differences.iter().filter(|difference| !difference.path.is_empty());
    let lines = in_fields.map(|field| format!("{}: expected {}, found {}", field.path, field.old, field.new));
    let lines: Vec<String> = lines.collect();
    let heading = (!lines.is_empty()).then(|| format!("the values differ, as {}", expected.name()));
    heading.into_iter().chain(lines).collect()
}

fn bits_of(value: &Value) -> Option<Slice> {
    match value.view() {
        View::Cell(cell) if !cell.is_exotic() => Some(cell.to_slice()),
        View::Slice(slice) => Some(slice.clone()),
        View::Builder(builder) => Some(builder.to_slice()),
        _ => Some(value.as_host::<Record>()?.encode().ok()?.into()),
    }
}
