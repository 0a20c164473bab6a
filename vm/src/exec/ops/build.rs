//! Writing to builders.

use super::prelude::*;
use crate::dict::Meter;
use crate::memory::Shared;

pub(super) const ROWS: &[Instruction] = &[
    op("C8", "NEWC", &[], |vm, _| vm.stack.give(Shared::new_with(Builder::new))).quick(Quick::NewBuilder),
    op("C9", "ENDC", &[], endc).quick(Quick::EndCell),
    op("CA", "STI", &[WIDTH], |vm, op| store_int(vm, USUAL, op.index(0), SIGNED)).quick(Quick::StoreInt),
    op("CB", "STU", &[WIDTH], |vm, op| store_int(vm, USUAL, op.index(0), UNSIGNED)).quick(Quick::StoreUint),
    op("CC", "STREF", &[], |vm, _| store_ref(vm, USUAL)).quick(Quick::StoreRef),
    op("CD", "STBREFR", &[], |vm, _| store_as_ref(vm, REVERSED)),
    op("CE", "STSLICE", &[], |vm, _| store_slice(vm, USUAL)).quick(Quick::StoreSlice),
    op("CF00", "STIX", &[], |vm, _| store_int_of_width(vm, USUAL, SIGNED)),
    op("CF01", "STUX", &[], |vm, _| store_int_of_width(vm, USUAL, UNSIGNED)),
    op("CF02", "STIXR", &[], |vm, _| store_int_of_width(vm, REVERSED, SIGNED)),
    op("CF03", "STUXR", &[], |vm, _| store_int_of_width(vm, REVERSED, UNSIGNED)),
    op("CF04", "STIXQ", &[], |vm, _| store_int_of_width(vm, USUAL.quietly(), SIGNED)),
    op("CF05", "STUXQ", &[], |vm, _| store_int_of_width(vm, USUAL.quietly(), UNSIGNED)),
    op("CF06", "STIXRQ", &[], |vm, _| store_int_of_width(vm, REVERSED.quietly(), SIGNED)),
    op("CF07", "STUXRQ", &[], |vm, _| store_int_of_width(vm, REVERSED.quietly(), UNSIGNED)),
    op("CF08", "STI_l", &[WIDTH], |vm, op| store_int(vm, USUAL, op.index(0), SIGNED)),
    op("CF09", "STU_l", &[WIDTH], |vm, op| store_int(vm, USUAL, op.index(0), UNSIGNED)).quick(Quick::StoreUint),
    op("CF0A", "STIR", &[WIDTH], |vm, op| store_int(vm, REVERSED, op.index(0), SIGNED)),
    op("CF0B", "STUR", &[WIDTH], |vm, op| store_int(vm, REVERSED, op.index(0), UNSIGNED))
        .quick(Quick::StoreUintReversed),
    op("CF0C", "STIQ", &[WIDTH], |vm, op| store_int(vm, USUAL.quietly(), op.index(0), SIGNED)),
    op("CF0D", "STUQ", &[WIDTH], |vm, op| store_int(vm, USUAL.quietly(), op.index(0), UNSIGNED)),
    op("CF0E", "STIRQ", &[WIDTH], |vm, op| store_int(vm, REVERSED.quietly(), op.index(0), SIGNED)),
    op("CF0F", "STURQ", &[WIDTH], |vm, op| store_int(vm, REVERSED.quietly(), op.index(0), UNSIGNED)),
    op("CF10", "STREF_l", &[], |vm, _| store_ref(vm, USUAL)),
    op("CF11", "STBREF", &[], |vm, _| store_as_ref(vm, USUAL)),
    op("CF12", "STSLICE_l", &[], |vm, _| store_slice(vm, USUAL)),
    op("CF13", "STB", &[], |vm, _| store_builder(vm, USUAL)),
    op("CF14", "STREFR", &[], |vm, _| store_ref(vm, REVERSED)),
    op("CF15", "STBREFR_l", &[], |vm, _| store_as_ref(vm, REVERSED)),
    op("CF16", "STSLICER", &[], |vm, _| store_slice(vm, REVERSED)).quick(Quick::StoreSliceReversed),
    op("CF17", "STBR", &[], |vm, _| store_builder(vm, REVERSED)),
    op("CF18", "STREFQ", &[], |vm, _| store_ref(vm, USUAL.quietly())),
    op("CF19", "STBREFQ", &[], |vm, _| store_as_ref(vm, USUAL.quietly())),
    op("CF1A", "STSLICEQ", &[], |vm, _| store_slice(vm, USUAL.quietly())),
    op("CF1B", "STBQ", &[], |vm, _| store_builder(vm, USUAL.quietly())),
    op("CF1C", "STREFRQ", &[], |vm, _| store_ref(vm, REVERSED.quietly())),
    op("CF1D", "STBREFRQ", &[], |vm, _| store_as_ref(vm, REVERSED.quietly())),
    op("CF1E", "STSLICERQ", &[], |vm, _| store_slice(vm, REVERSED.quietly())),
    op("CF1F", "STBRQ", &[], |vm, _| store_builder(vm, REVERSED.quietly())),
    op("CF20", "STREFCONST", &[REF], |vm, op| store_constant_refs(vm, op, 1)),
    op("CF21", "STREF2CONST", &[REF, REF], |vm, op| store_constant_refs(vm, op, 2)),
    op("CF23", "ENDXC", &[], endxc),
    op("CF28", "STILE4", &[], |vm, _| store_little_endian(vm, 4, SIGNED)),
    op("CF29", "STULE4", &[], |vm, _| store_little_endian(vm, 4, UNSIGNED)),
    op("CF2A", "STILE8", &[], |vm, _| store_little_endian(vm, 8, SIGNED)),
    op("CF2B", "STULE8", &[], |vm, _| store_little_endian(vm, 8, UNSIGNED)),
    op("CF40", "STZEROES", &[], |vm, _| store_same(vm, false)),
    op("CF41", "STONES", &[], |vm, _| store_same(vm, true)),
    op("CF42", "STSAME", &[], stsame),
    op("CF50", "BTOS", &[], btos).since(12),
    op("CFC_", "STSLICECONST", &[inline(Content::Data, biased(2, 0), biased(3, 0), 2)], stsliceconst)
        .quick(Quick::StoreConstant),
];

/// How a store finds its operands and reports a failure.
#[derive(Clone, Copy)]
struct Style {
    /// The builder is under the value, not over it.
    reversed: bool,
    /// A flag is pushed: 0 for success; otherwise the operands stay, under -1 for no room or 1 for out of range.
    quiet: bool,
}

const USUAL: Style = Style { reversed: false, quiet: false };
const REVERSED: Style = Style { reversed: true, quiet: false };

impl Style {
    const fn quietly(self) -> Self {
        Self { quiet: true, ..self }
    }

    /// The builder and the value, in place.
    #[inline(always)]
    fn operands(self, vm: &mut Machine) -> Step<(&mut Builder, &Value)> {
        let [lower, upper] = vm.stack.last_chunk_mut().ok_or(StackUnderflow)?;
        let (builder, value) = if self.reversed { (lower, upper) } else { (upper, lower) };
        Ok((builder.as_builder_mut().ok_or(TypeCheck)?, value))
    }

    /// Leaves the builder alone on the stack if `write` stored the value in it.
    #[inline(always)]
    fn store(self, vm: &mut Machine, write: impl FnOnce(&mut Builder, &Value) -> Step) -> Step {
        let (builder, value) = self.operands(vm)?;
        match write(builder, value) {
            Err(CellOverflow) if self.quiet => return vm.stack.give(-1),
            Err(RangeCheck) if self.quiet => return vm.stack.give(1),
            written => written?,
        }
        let upper = vm.stack.pop()?;
        if !self.reversed {
            *vm.stack.top()? = upper;
        }
        if self.quiet { vm.stack.give(0) } else { Ok(()) }
    }
}

fn store_int(vm: &mut Machine, style: Style, bits: usize, signed: bool) -> Step {
    style.store(vm, |builder, value| builder.store_int(value.as_int().ok_or(TypeCheck)?, bits, signed).map(drop))
}

fn store_int_of_width(vm: &mut Machine, style: Style, signed: bool) -> Step {
    vm.stack.require(3)?;
    let bits = vm.stack.pop_up_to(256 + usize::from(signed))?;
    store_int(vm, style, bits, signed)
}

fn store_little_endian(vm: &mut Machine, bytes: usize, signed: bool) -> Step {
    USUAL.store(vm, |builder, value| {
        let int = value.as_int().ok_or(TypeCheck)?;
        ensure(builder.has_room(8 * bytes, 0), CellOverflow)?;
        ensure(int.fits(8 * bytes, signed), RangeCheck)?;
        builder.store_bytes(&int.limbs()[0].to_le_bytes()[..bytes]).map(drop)
    })
}

#[inline]
fn store_ref(vm: &mut Machine, style: Style) -> Step {
    style.store(vm, |builder, value| builder.store_ref(value.as_cell().ok_or(TypeCheck)?.clone()).map(drop))
}

#[inline]
fn store_slice(vm: &mut Machine, style: Style) -> Step {
    style.store(vm, |builder, value| builder.store_slice(value.as_slice().ok_or(TypeCheck)?).map(drop))
}

fn store_builder(vm: &mut Machine, style: Style) -> Step {
    style.store(vm, |builder, value| builder.store_builder(value.as_builder().ok_or(TypeCheck)?).map(drop))
}

/// Makes a cell of one builder and stores it in the other. The cell is paid for only if there is room for it.
fn store_as_ref(vm: &mut Machine, style: Style) -> Step {
    let (builder, value) = style.operands(vm)?;
    let content = value.as_builder().ok_or(TypeCheck)?;
    if !builder.has_room(0, 1) {
        return style.store(vm, |_, _| Err(CellOverflow));
    }
    let cell = content.build();
    vm.charge_creation()?;
    let cell = cell?;
    style.store(vm, |builder, _| builder.store_ref(cell).map(drop))
}

pub(super) fn store_constant_refs(vm: &mut Machine, op: &Op, count: usize) -> Step {
    let builder = vm.stack.top_builder()?;
    (0..count).try_for_each(|position| builder.store_ref(op.reference(position).clone()).map(drop))
}

fn stsliceconst(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.top_builder()?.store_slice(op.data()).map(drop)
}

fn store_same(vm: &mut Machine, bit: bool) -> Step {
    vm.stack.require(2)?;
    let count = vm.stack.pop_up_to(Cell::MAX_BITS)?;
    vm.stack.top_builder()?.store_same(bit, count).map(drop)
}

fn stsame(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(3)?;
    let bit = vm.stack.pop_up_to(1)? == 1;
    store_same(vm, bit)
}

fn endc(vm: &mut Machine, _: &Op) -> Step {
    let builder = vm.stack.pop_builder()?;
    let cell = vm.build(&builder)?;
    vm.stack.give(cell)
}

fn endxc(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.require(2)?;
    if !vm.stack.pop_bool()? {
        return endc(vm, op);
    }
    let builder = vm.stack.pop_builder()?;
    vm.charge_creation()?;
    vm.stack.give(builder.build_exotic()?)
}

/// Neither the cell nor its load is charged.
fn btos(vm: &mut Machine, _: &Op) -> Step {
    let cell = vm.stack.pop_builder()?.build()?;
    vm.stack.give(Slice::new(cell))
}
