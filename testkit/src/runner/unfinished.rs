//! Checks that were begun and never made. A test that leaves one would pass whatever its contract does.

use fift_lang::{Error, value};
use fift_vm::Value;

use crate::words;

/// What is wrong with the stack that a test or a top level leaves.
pub(super) fn unused_value(stack: &[Value]) -> Option<Error> {
    stack.iter().enumerate().find_map(|(place, item)| {
        if value::as_block(item).is_some() {
            return Some(unused_block(place.checked_sub(1).and_then(|under| value::as_string(&stack[under]))));
        }
        let (what, help) = words::unused_object(item)?;
        Some(Error::new(format!("{what} is left on the stack unused, so it checked nothing")).help(help))
    })
}

/// What is wrong with the stack that a top level leaves after declaring tests. No snapshot shows it.
pub(super) fn unused_title(stack: &[Value]) -> Option<Error> {
    let title = String::from_utf8_lossy(stack.iter().find_map(value::as_string)?);
    let error = Error::new(format!("{title:?} is left on the stack, and names no test"));
    Some(error.help("a test is a title, a block and `test`; if this is no title, drop it"))
}

/// For a question about messages that were posted, and stayed in flight.
pub(super) fn never_delivered() -> Error {
    Error::new("this asks about a cascade that never ran")
        .help("`send` delivers a message at once; after `post`, write `step` or `settle`")
}

fn unused_block(title: Option<&[u8]>) -> Error {
    match title.map(String::from_utf8_lossy) {
        Some(title) => Error::new(format!("the block after {title:?} is left on the stack, and never ran"))
            .help("write `test` after its closing brace"),
        None => Error::new("a block is left on the stack, and never ran")
            .help("`for-all`, `invariant`, `all-orders` or `execute` runs one, and `test` declares one with a title"),
    }
}
