//! What the three debug instructions of TON's emulator print.

use fift_vm::Value;

use super::values::{Detail, show_stack, show_value};
use super::write_line;

const MAX_DUMPED: usize = 255;

/// A debug instruction that prints.
#[derive(Clone, Copy)]
pub(super) enum Probe {
    /// `DUMPSTK`
    Stack,
    /// `s(n) DUMP`
    Register(usize),
    /// `STRDUMP`
    Text,
}

impl Probe {
    /// The instruction whose second byte is `variant`, if it is one that prints.
    pub fn of(variant: u8) -> Option<Self> {
        match variant {
            0x00 => Some(Self::Stack),
            0x14 => Some(Self::Text),
            0x20..0x30 => Some(Self::Register(usize::from(variant & 15))),
            _ => None,
        }
    }
}

pub(super) fn write_output(text: &mut String, probe: Probe, stack: &[Value]) {
    text.push_str("#DEBUG#: ");
    match probe {
        Probe::Stack => {
            let (hidden, shown) = stack.split_at(stack.len().saturating_sub(MAX_DUMPED));
            let gap = if hidden.is_empty() { "" } else { "... " };
            write_line(text, format_args!("stack({} values) : {gap}{}", stack.len(), show_stack(shown, Detail::Brief)));
        }
        Probe::Register(index) => match stack.iter().nth_back(index) {
            Some(value) => write_line(text, format_args!("s{index} = {}", show_value(value, Detail::Brief))),
            None => write_line(text, format_args!("s{index} is absent")),
        },
        Probe::Text => write_line(text, top_as_text(stack)),
    }
}

fn top_as_text(stack: &[Value]) -> String {
    match stack.last().map(Value::as_slice) {
        None => "s0 is absent".into(),
        Some(None) => "is not a slice".into(),
        Some(Some(slice)) if !slice.bit_len().is_multiple_of(8) => "slice contains not valid bits count".into(),
        Some(Some(slice)) => String::from_utf8_lossy(&slice.to_bytes()).trim_end_matches('\n').into(),
    }
}
