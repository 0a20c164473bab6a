//! Debug primitives. They leave the stack alone, never fail, and cost the same whether or not the output is on.

use super::prelude::*;
use crate::View;

pub(super) const ROWS: &[Instruction] = &[
    op("FE00", "DUMPSTK", &[], |vm, _| line(vm, |stack| dump_stack(stack, MAX_DUMPED))),
    op("FE0", "DUMPSTKTOP", &[range(4, 1, 15)], |vm, op| line(vm, |stack| dump_stack(stack, op.index(0)))),
    op("FE10", "HEXDUMP", &[], |vm, _| line(vm, |stack| top_as(stack, hexadecimal))),
    op("FE11", "HEXPRINT", &[], |vm, _| print(vm, |stack| top_as(stack, hexadecimal))),
    op("FE12", "BINDUMP", &[], |vm, _| line(vm, |stack| top_as(stack, binary))),
    op("FE13", "BINPRINT", &[], |vm, _| print(vm, |stack| top_as(stack, binary))),
    op("FE14", "STRDUMP", &[], |vm, _| line(vm, |stack| top_as(stack, text))),
    op("FE15", "STRPRINT", &[], |vm, _| print(vm, |stack| top_as(stack, text))),
    op("FE", "DEBUG", &[range(8, 0x16, 0x1d)], |_, _| Ok(())),
    op("FE1E", "DEBUGOFF", &[], |vm, _| mute(vm, 1)),
    op("FE1F", "DEBUGON", &[], |vm, _| mute(vm, -1)),
    op("FE2", "DUMP", &[S], |vm, op| line(vm, |stack| dump(stack, op.index(0)))),
    op("FE3", "PRINT", &[S], |vm, op| print(vm, |stack| register_as(stack, op.index(0), plain))),
    op("FE", "DEBUG", &[range(8, 0x40, 0xef)], |_, _| Ok(())),
    op("FEF", "DEBUGSTR", &[inline(Content::Text, NO_REFS, biased(4, 1), 0)], debug_string),
];

const LINE_START: &str = "#DEBUG#: ";
const MAX_DUMPED: usize = 255;
/// A loop must not fill the memory with its output.
const MAX_OUTPUT_BYTES: usize = 4 << 20;

// The first byte of DEBUGSTR's text.
const LOG: u8 = 0;
const PRINT: u8 = 1;

/// Adds text to the output, if that is on, without ending the line.
fn print(vm: &mut Machine, make: impl FnOnce(&[Value]) -> String) -> Step {
    if let Some(output) = vm.debug.as_mut().filter(|output| vm.debug_mutes == 0 && output.len() < MAX_OUTPUT_BYTES) {
        if output.is_empty() || output.ends_with('\n') {
            output.push_str(LINE_START);
        }
        output.push_str(&make(&vm.stack));
        if output.len() >= MAX_OUTPUT_BYTES {
            output.push_str("\n… further debug output is left out\n");
        }
    }
    Ok(())
}

fn line(vm: &mut Machine, make: impl FnOnce(&[Value]) -> String) -> Step {
    print(vm, |stack| make(stack) + "\n")
}

fn mute(vm: &mut Machine, change: i32) -> Step {
    vm.debug_mutes = vm.debug_mutes.saturating_add_signed(change);
    Ok(())
}

fn debug_string(vm: &mut Machine, op: &Op) -> Step {
    let Some(output) = &vm.debug else { return Ok(()) };
    let lossy = |bytes| String::from_utf8_lossy(bytes).into_owned();
    match &op.data().to_bytes()[..] {
        [LOG] if output.is_empty() || output.ends_with('\n') => Ok(()),
        [LOG, text @ ..] => line(vm, |_| lossy(text)),
        [PRINT, text @ ..] => print(vm, |_| lossy(text)),
        label => line(vm, |stack| format!("{}: {}", lossy(label), top_as(stack, plain))),
    }
}

fn dump_stack(stack: &[Value], most: usize) -> String {
    let (hidden, shown) = stack.split_at(stack.len().saturating_sub(most));
    let start = format!("stack({} values) :{}", stack.len(), if hidden.is_empty() { "" } else { " ..." });
    shown.iter().fold(start, |text, value| text + " " + &plain(value))
}

fn dump(stack: &[Value], index: usize) -> String {
    register_as(stack, index, |value| format!("s{index} = {value:?}"))
}

fn register_as(stack: &[Value], index: usize, show: impl FnOnce(&Value) -> String) -> String {
    stack.iter().nth_back(index).map_or_else(|| format!("s{index} is absent"), show)
}

fn top_as(stack: &[Value], show: fn(&Value) -> String) -> String {
    register_as(stack, 0, show)
}

fn plain(value: &Value) -> String {
    format!("{value:?}")
}

fn text(value: &Value) -> String {
    match value.as_slice() {
        Some(slice) if slice.bit_len().is_multiple_of(8) => String::from_utf8_lossy(&slice.to_bytes()).into_owned(),
        Some(slice) => format!("{slice:?} is not a whole number of bytes"),
        None => format!("{value:?} is not a slice"),
    }
}

fn hexadecimal(value: &Value) -> String {
    match value.view() {
        View::Int(int) => format!("{int:X}"),
        View::Slice(slice) => slice.to_hex(),
        _ => plain(value),
    }
}

fn binary(value: &Value) -> String {
    match value.view() {
        View::Int(int) => format!("{int:b}"),
        View::Slice(slice) => {
            (0..slice.bit_len()).map(|at| if slice.window(at) >> 63 == 0 { '0' } else { '1' }).collect()
        }
        _ => plain(value),
    }
}
