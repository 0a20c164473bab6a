//! Comparing and cutting slices.

use super::prelude::*;

const PATTERN: Operand = inline(Content::Data, NO_REFS, biased(7, 0), 3);

pub(super) const ROWS: &[Instruction] = &[
    op("C700", "SEMPTY", &[], |vm, _| inspect(vm, Slice::is_empty)).quick(Quick::IsEmpty),
    op("C701", "SDEMPTY", &[], |vm, _| inspect(vm, |slice| slice.bit_len() == 0)),
    op("C702", "SREMPTY", &[], |vm, _| inspect(vm, |slice| slice.ref_count() == 0)),
    op("C703", "SDFIRST", &[], |vm, _| inspect(vm, |slice| slice.peek_uint(1) == Ok(1))),
    op("C704", "SDLEXCMP", &[], |vm, _| relate(vm, |a, b| a.compare_bits(b) as i8)),
    op("C705", "SDEQ", &[], |vm, _| relate(vm, Slice::has_same_bits)).quick(Quick::SameBits),
    op("C708", "SDPFX", &[], |vm, _| relate(vm, is_prefix)),
    op("C709", "SDPFXREV", &[], |vm, _| relate(vm, |a, b| is_prefix(b, a))),
    op("C70A", "SDPPFX", &[], |vm, _| relate(vm, |a, b| a.bit_len() < b.bit_len() && is_prefix(a, b))),
    op("C70B", "SDPPFXREV", &[], |vm, _| relate(vm, |a, b| b.bit_len() < a.bit_len() && is_prefix(b, a))),
    op("C70C", "SDSFX", &[], |vm, _| relate(vm, is_suffix)),
    op("C70D", "SDSFXREV", &[], |vm, _| relate(vm, |a, b| is_suffix(b, a))),
    op("C70E", "SDPSFX", &[], |vm, _| relate(vm, |a, b| a.bit_len() < b.bit_len() && is_suffix(a, b))),
    op("C70F", "SDPSFXREV", &[], |vm, _| relate(vm, |a, b| b.bit_len() < a.bit_len() && is_suffix(b, a))),
    op("C710", "SDCNTLEAD0", &[], |vm, _| inspect(vm, |slice| slice.count_leading(false))),
    op("C711", "SDCNTLEAD1", &[], |vm, _| inspect(vm, |slice| slice.count_leading(true))),
    op("C712", "SDCNTTRAIL0", &[], |vm, _| inspect(vm, |slice| slice.count_trailing(false))),
    op("C713", "SDCNTTRAIL1", &[], |vm, _| inspect(vm, |slice| slice.count_trailing(true))),
    op("D720", "SDCUTFIRST", &[], |vm, _| cut_bits(vm, Slice::truncate)),
    op("D721", "SDSKIPFIRST", &[], |vm, _| cut_bits(vm, Slice::skip)).quick(Quick::SkipBits),
    op("D722", "SDCUTLAST", &[], |vm, _| cut_bits(vm, keep_last)),
    op("D723", "SDSKIPLAST", &[], |vm, _| cut_bits(vm, skip_last)),
    op("D724", "SDSUBSTR", &[], sdsubstr),
    op("D726", "SDBEGINSX", &[], sdbeginsx::<LOUD>),
    op("D727", "SDBEGINSXQ", &[], sdbeginsx::<QUIET>),
    op("D72A_", "SDBEGINS", &[PATTERN], |vm, op| skip_prefix(vm, LOUD, op.data())),
    op("D72E_", "SDBEGINSQ", &[PATTERN], |vm, op| skip_prefix(vm, QUIET, op.data())).quick(Quick::SkipPrefix),
    op("D730", "SCUTFIRST", &[], |vm, _| cut(vm, Slice::truncate)),
    op("D731", "SSKIPFIRST", &[], |vm, _| cut(vm, Slice::skip)),
    op("D732", "SCUTLAST", &[], |vm, _| cut(vm, keep_last)),
    op("D733", "SSKIPLAST", &[], |vm, _| cut(vm, skip_last)),
    op("D734", "SUBSLICE", &[], subslice),
];

/// Replaces the slice on top by a fact about it.
#[inline(always)]
pub(super) fn inspect<T: Into<Value>>(vm: &mut Machine, question: impl FnOnce(&Slice) -> T) -> Step {
    let top = vm.stack.top()?;
    *top = question(top.as_slice().ok_or(TypeCheck)?).into();
    Ok(())
}

#[inline(always)]
fn relate<T: Into<Value>>(vm: &mut Machine, question: impl FnOnce(&Slice, &Slice) -> T) -> Step {
    vm.stack.require(2)?;
    let second = vm.stack.pop_slice()?;
    inspect(vm, |first| question(first, &second))
}

fn is_prefix(part: &Slice, whole: &Slice) -> bool {
    part.common_prefix_len(whole) == part.bit_len()
}

fn is_suffix(part: &Slice, whole: &Slice) -> bool {
    let mut end = whole.clone();
    keep_last(&mut end, part.bit_len(), 0).is_ok() && is_prefix(part, &end)
}

/// How many bits and references the slice has besides these.
fn remainder(slice: &Slice, bits: usize, refs: usize) -> Step<(usize, usize)> {
    ensure(slice.has(bits, refs), CellUnderflow)?;
    Ok((slice.bit_len() - bits, slice.ref_count() - refs))
}

fn keep_last(slice: &mut Slice, bits: usize, refs: usize) -> Step {
    remainder(slice, bits, refs).and_then(|(bits, refs)| slice.skip(bits, refs))
}

fn skip_last(slice: &mut Slice, bits: usize, refs: usize) -> Step {
    remainder(slice, bits, refs).and_then(|(bits, refs)| slice.truncate(bits, refs))
}

/// Pops counts of bits and references, which lie over at least one more value.
pub(super) fn pop_size(vm: &mut Machine) -> Step<(usize, usize)> {
    vm.stack.require(3)?;
    let refs = vm.stack.pop_up_to(Cell::MAX_REFS)?;
    Ok((vm.stack.pop_up_to(Cell::MAX_BITS)?, refs))
}

type Cut = fn(&mut Slice, usize, usize) -> Step;

#[inline(always)]
fn cut_bits(vm: &mut Machine, apply: Cut) -> Step {
    vm.stack.require(2)?;
    let bits = vm.stack.pop_up_to(Cell::MAX_BITS)?;
    apply(vm.stack.top_slice()?, bits, 0)
}

fn cut(vm: &mut Machine, apply: Cut) -> Step {
    let (bits, refs) = pop_size(vm)?;
    apply(vm.stack.top_slice()?, bits, refs)
}

fn sdsubstr(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(3)?;
    let bits = vm.stack.pop_up_to(Cell::MAX_BITS)?;
    cut_bits(vm, Slice::skip)?;
    vm.stack.top_slice()?.truncate(bits, 0)
}

fn subslice(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(5)?;
    let (bits, refs) = pop_size(vm)?;
    cut(vm, Slice::skip)?;
    vm.stack.top_slice()?.truncate(bits, refs)
}

#[inline]
fn skip_prefix(vm: &mut Machine, quiet: bool, prefix: &Slice) -> Step {
    let slice = vm.stack.top_slice()?;
    let found = is_prefix(prefix, slice) && slice.skip(prefix.bit_len(), 0).is_ok();
    if quiet { vm.stack.give(found) } else { ensure(found, CellUnderflow) }
}

fn sdbeginsx<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let prefix = vm.stack.pop_slice()?;
    skip_prefix(vm, Q, &prefix)
}
