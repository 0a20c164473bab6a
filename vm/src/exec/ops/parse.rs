//! Opening cells, and loading values from slices.

use super::prelude::*;
use crate::exec::loader::FLAT_LIBRARY_VERSION;

pub(super) const ROWS: &[Instruction] = &[
    op("D0", "CTOS", &[], ctos).quick(Quick::OpenCell),
    op("D1", "ENDS", &[], |vm, _| ensure(vm.stack.pop_slice()?.is_empty(), CellUnderflow)).quick(Quick::EndSlice),
    op("D2", "LDI", &[WIDTH], |vm, op| int(vm, LOAD, op.index(0), SIGNED)).quick(Quick::LoadInt),
    op("D3", "LDU", &[WIDTH], |vm, op| int(vm, LOAD, op.index(0), UNSIGNED)).quick(Quick::LoadUint),
    op("D4", "LDREF", &[], |vm, _| LOAD.read(vm, Slice::load_ref)).quick(Quick::LoadRef),
    op("D5", "LDREFRTOS", &[], ldrefrtos),
    op("D6", "LDSLICE", &[WIDTH], |vm, op| bits(vm, LOAD, op.index(0))),
    op("D700", "LDIX", &[], |vm, _| int_of_width(vm, LOAD, SIGNED)),
    op("D701", "LDUX", &[], |vm, _| int_of_width(vm, LOAD, UNSIGNED)),
    op("D702", "PLDIX", &[], |vm, _| int_of_width(vm, PRELOAD, SIGNED)),
    op("D703", "PLDUX", &[], |vm, _| int_of_width(vm, PRELOAD, UNSIGNED)),
    op("D704", "LDIXQ", &[], |vm, _| int_of_width(vm, LOAD.quietly(), SIGNED)),
    op("D705", "LDUXQ", &[], |vm, _| int_of_width(vm, LOAD.quietly(), UNSIGNED)),
    op("D706", "PLDIXQ", &[], |vm, _| int_of_width(vm, PRELOAD.quietly(), SIGNED)),
    op("D707", "PLDUXQ", &[], |vm, _| int_of_width(vm, PRELOAD.quietly(), UNSIGNED)),
    op("D708", "LDI_l", &[WIDTH], |vm, op| int(vm, LOAD, op.index(0), SIGNED)),
    op("D709", "LDU_l", &[WIDTH], |vm, op| int(vm, LOAD, op.index(0), UNSIGNED)).quick(Quick::LoadUint),
    op("D70A", "PLDI", &[WIDTH], |vm, op| int(vm, PRELOAD, op.index(0), SIGNED)),
    op("D70B", "PLDU", &[WIDTH], |vm, op| int(vm, PRELOAD, op.index(0), UNSIGNED)).quick(Quick::PreloadUint),
    op("D70C", "LDIQ", &[WIDTH], |vm, op| int(vm, LOAD.quietly(), op.index(0), SIGNED)),
    op("D70D", "LDUQ", &[WIDTH], |vm, op| int(vm, LOAD.quietly(), op.index(0), UNSIGNED)),
    op("D70E", "PLDIQ", &[WIDTH], |vm, op| int(vm, PRELOAD.quietly(), op.index(0), SIGNED)),
    op("D70F", "PLDUQ", &[WIDTH], |vm, op| int(vm, PRELOAD.quietly(), op.index(0), UNSIGNED)),
    op("D714_", "PLDUZ", &[multiple(3, 32)], plduz),
    op("D718", "LDSLICEX", &[], |vm, _| bits_of_width(vm, LOAD)).quick(Quick::LoadBits),
    op("D719", "PLDSLICEX", &[], |vm, _| bits_of_width(vm, PRELOAD)),
    op("D71A", "LDSLICEXQ", &[], |vm, _| bits_of_width(vm, LOAD.quietly())),
    op("D71B", "PLDSLICEXQ", &[], |vm, _| bits_of_width(vm, PRELOAD.quietly())),
    op("D71C", "LDSLICE_l", &[WIDTH], |vm, op| bits(vm, LOAD, op.index(0))),
    op("D71D", "PLDSLICE", &[WIDTH], |vm, op| bits(vm, PRELOAD, op.index(0))),
    op("D71E", "LDSLICEQ", &[WIDTH], |vm, op| bits(vm, LOAD.quietly(), op.index(0))),
    op("D71F", "PLDSLICEQ", &[WIDTH], |vm, op| bits(vm, PRELOAD.quietly(), op.index(0))),
    op("D736", "SPLIT", &[], |vm, _| split(vm, LOAD)),
    op("D737", "SPLITQ", &[], |vm, _| split(vm, LOAD.quietly())),
    op("D739", "XCTOS", &[], xctos),
    op("D73A", "XLOAD", &[], |vm, _| pop_resolved(vm)?.ok_or(CellUnderflow).and_then(|cell| vm.stack.give(cell))),
    op("D73B", "XLOADQ", &[], xloadq),
    op("D748", "PLDREFVAR", &[], pldrefvar),
    op("D74E_", "PLDREFIDX", &[uint(2)], |vm, op| preload_ref(vm, op.index(0))).quick(Quick::PreloadRef),
    op("D750", "LDILE4", &[], |vm, _| little_endian(vm, LOAD, 4, SIGNED)),
    op("D751", "LDULE4", &[], |vm, _| little_endian(vm, LOAD, 4, UNSIGNED)),
    op("D752", "LDILE8", &[], |vm, _| little_endian(vm, LOAD, 8, SIGNED)),
    op("D753", "LDULE8", &[], |vm, _| little_endian(vm, LOAD, 8, UNSIGNED)),
    op("D754", "PLDILE4", &[], |vm, _| little_endian(vm, PRELOAD, 4, SIGNED)),
    op("D755", "PLDULE4", &[], |vm, _| little_endian(vm, PRELOAD, 4, UNSIGNED)),
    op("D756", "PLDILE8", &[], |vm, _| little_endian(vm, PRELOAD, 8, SIGNED)),
    op("D757", "PLDULE8", &[], |vm, _| little_endian(vm, PRELOAD, 8, UNSIGNED)),
    op("D758", "LDILE4Q", &[], |vm, _| little_endian(vm, LOAD.quietly(), 4, SIGNED)),
    op("D759", "LDULE4Q", &[], |vm, _| little_endian(vm, LOAD.quietly(), 4, UNSIGNED)),
    op("D75A", "LDILE8Q", &[], |vm, _| little_endian(vm, LOAD.quietly(), 8, SIGNED)),
    op("D75B", "LDULE8Q", &[], |vm, _| little_endian(vm, LOAD.quietly(), 8, UNSIGNED)),
    op("D75C", "PLDILE4Q", &[], |vm, _| little_endian(vm, PRELOAD.quietly(), 4, SIGNED)),
    op("D75D", "PLDULE4Q", &[], |vm, _| little_endian(vm, PRELOAD.quietly(), 4, UNSIGNED)),
    op("D75E", "PLDILE8Q", &[], |vm, _| little_endian(vm, PRELOAD.quietly(), 8, SIGNED)),
    op("D75F", "PLDULE8Q", &[], |vm, _| little_endian(vm, PRELOAD.quietly(), 8, UNSIGNED)),
    op("D760", "LDZEROES", &[], |vm, _| same_bits(vm, false)),
    op("D761", "LDONES", &[], |vm, _| same_bits(vm, true)),
    op("D762", "LDSAME", &[], ldsame),
];

/// What a load leaves besides its value.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// The rest of the slice stays, over the value.
    keeps_rest: bool,
    /// A flag is pushed, and a failure leaves only the slice, if that is kept.
    quiet: bool,
}

pub(super) const LOAD: Reading = Reading { keeps_rest: true, quiet: false };
pub(super) const PRELOAD: Reading = Reading { keeps_rest: false, quiet: false };

impl Reading {
    pub(super) const fn quietly(self) -> Self {
        Self { quiet: true, ..self }
    }

    /// Reads from the slice on top with `load`, which must leave the slice alone if it fails.
    #[inline(always)]
    pub(super) fn read<T: Into<Value>>(self, vm: &mut Machine, load: impl FnOnce(&mut Slice) -> Step<T>) -> Step {
        let mut slice = vm.stack.pop_slice()?;
        let loaded = match load(&mut slice) {
            Ok(value) => vm.stack.give(value).is_ok(),
            Err(_) if self.quiet => false,
            Err(exception) => return Err(exception),
        };
        if self.keeps_rest {
            vm.stack.push(slice);
        }
        if self.quiet { vm.stack.give(loaded) } else { Ok(()) }
    }
}

fn ctos(vm: &mut Machine, _: &Op) -> Step {
    let cell = vm.stack.pop_cell()?;
    let slice = vm.load_slice(cell)?;
    vm.stack.give(slice)
}

fn xctos(vm: &mut Machine, _: &Op) -> Step {
    let cell = vm.stack.pop_cell()?;
    vm.charge_load(&cell)?;
    vm.stack.push(cell.to_slice());
    vm.stack.give(cell.is_exotic())
}

/// Pops a cell, and replaces a library cell by its library. Old versions leave every cell as it is.
fn pop_resolved(vm: &mut Machine) -> Step<Option<Cell>> {
    let cell = vm.stack.pop_cell()?;
    if vm.version < FLAT_LIBRARY_VERSION {
        return Ok(Some(cell));
    }
    vm.charge_load(&cell)?;
    Ok(if cell.is_exotic() { vm.resolve_library(&cell) } else { Some(cell) })
}

fn xloadq(vm: &mut Machine, _: &Op) -> Step {
    let cell = pop_resolved(vm)?;
    let found = cell.is_some();
    vm.stack.extend(cell.map(Value::from));
    vm.stack.give(found)
}

fn ldrefrtos(vm: &mut Machine, op: &Op) -> Step {
    let cell = vm.stack.top_slice()?.load_ref()?;
    vm.stack.push(cell);
    ctos(vm, op)
}

#[inline]
fn int(vm: &mut Machine, reading: Reading, bits: usize, signed: bool) -> Step {
    reading.read(vm, |slice| slice.load_int(bits, signed))
}

fn int_of_width(vm: &mut Machine, reading: Reading, signed: bool) -> Step {
    vm.stack.require(2)?;
    let bits = vm.stack.pop_up_to(256 + usize::from(signed))?;
    int(vm, reading, bits, signed)
}

/// Missing bits read as zeros.
fn plduz(vm: &mut Machine, op: &Op) -> Step {
    let slice = vm.stack.top_slice()?;
    let present = op.index(0).min(slice.bit_len());
    let value = &slice.peek_int(present, UNSIGNED)? << (op.index(0) - present);
    vm.stack.give(value)
}

fn little_endian(vm: &mut Machine, reading: Reading, bytes: usize, signed: bool) -> Step {
    reading.read(vm, |slice| Ok(Int::from_be_bytes(&slice.load_uint(8 * bytes)?.to_le_bytes()[..bytes], signed)))
}

fn bits(vm: &mut Machine, reading: Reading, count: usize) -> Step {
    reading.read(vm, |slice| slice.load_slice(count, 0))
}

fn bits_of_width(vm: &mut Machine, reading: Reading) -> Step {
    vm.stack.require(2)?;
    let count = vm.stack.pop_up_to(Cell::MAX_BITS)?;
    bits(vm, reading, count)
}

fn split(vm: &mut Machine, reading: Reading) -> Step {
    let (bits, refs) = super::slice::pop_size(vm)?;
    reading.read(vm, |slice| slice.load_slice(bits, refs))
}

fn preload_ref(vm: &mut Machine, index: usize) -> Step {
    PRELOAD.read(vm, |slice| slice.refs().get(index).cloned().ok_or(CellUnderflow))
}

fn pldrefvar(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let index = vm.stack.pop_up_to(Cell::MAX_REFS - 1)?;
    preload_ref(vm, index)
}

fn same_bits(vm: &mut Machine, bit: bool) -> Step {
    LOAD.read(vm, |slice| {
        let count = slice.count_leading(bit);
        slice.skip(count, 0)?;
        Ok(count)
    })
}

fn ldsame(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let bit = vm.stack.pop_up_to(1)? == 1;
    same_bits(vm, bit)
}
