//! Sizes, depths, levels and hashes of builders, slices and cells.

use super::prelude::*;
use super::slice::{inspect, pop_size};

pub(super) const ROWS: &[Instruction] = &[
    op("CF30", "BDEPTH", &[], |vm, _| measure(vm, |builder| [depth_over(builder.refs())])),
    op("CF31", "BBITS", &[], |vm, _| measure(vm, |builder| [builder.bit_len()])),
    op("CF32", "BREFS", &[], |vm, _| measure(vm, |builder| [builder.refs().len()])),
    op("CF33", "BBITREFS", &[], |vm, _| measure(vm, |builder| [builder.bit_len(), builder.refs().len()])),
    op("CF35", "BREMBITS", &[], |vm, _| measure(vm, |builder| [room(builder)[0]])),
    op("CF36", "BREMREFS", &[], |vm, _| measure(vm, |builder| [room(builder)[1]])),
    op("CF37", "BREMBITREFS", &[], |vm, _| measure(vm, room)),
    op("CF38", "BCHKBITS#", &[WIDTH], |vm, op| check_room(vm, LOUD, op.index(0), 0)),
    op("CF39", "BCHKBITS", &[], |vm, _| pop_count(vm, BITS).and_then(|bits| check_room(vm, LOUD, bits, 0))),
    op("CF3A", "BCHKREFS", &[], |vm, _| pop_count(vm, ASKED_REFS).and_then(|refs| check_room(vm, LOUD, 0, refs))),
    op("CF3B", "BCHKBITREFS", &[], bchkbitrefs::<LOUD>),
    op("CF3C", "BCHKBITSQ#", &[WIDTH], |vm, op| check_room(vm, QUIET, op.index(0), 0)),
    op("CF3D", "BCHKBITSQ", &[], |vm, _| pop_count(vm, BITS).and_then(|bits| check_room(vm, QUIET, bits, 0))),
    op("CF3E", "BCHKREFSQ", &[], |vm, _| pop_count(vm, ASKED_REFS).and_then(|refs| check_room(vm, QUIET, 0, refs))),
    op("CF3F", "BCHKBITREFSQ", &[], bchkbitrefs::<QUIET>),
    op("D741", "SCHKBITS", &[], |vm, _| pop_count(vm, BITS).and_then(|bits| check_left(vm, LOUD, (bits, 0)))),
    op("D742", "SCHKREFS", &[], |vm, _| pop_count(vm, BITS).and_then(|refs| check_left(vm, LOUD, (0, refs)))),
    op("D743", "SCHKBITREFS", &[], |vm, _| pop_size(vm).and_then(|size| check_left(vm, LOUD, size))),
    op("D745", "SCHKBITSQ", &[], |vm, _| pop_count(vm, BITS).and_then(|bits| check_left(vm, QUIET, (bits, 0)))),
    op("D746", "SCHKREFSQ", &[], |vm, _| pop_count(vm, BITS).and_then(|refs| check_left(vm, QUIET, (0, refs)))),
    op("D747", "SCHKBITREFSQ", &[], |vm, _| pop_size(vm).and_then(|size| check_left(vm, QUIET, size))),
    op("D749", "SBITS", &[], |vm, _| inspect(vm, Slice::bit_len)).quick(Quick::CountBits),
    op("D74A", "SREFS", &[], |vm, _| inspect(vm, Slice::ref_count)).quick(Quick::CountRefs),
    op("D74B", "SBITREFS", &[], sbitrefs),
    op("D764", "SDEPTH", &[], |vm, _| inspect(vm, |slice| depth_over(slice.refs()))),
    op("D765", "CDEPTH", &[], cdepth),
    op("D766", "CLEVEL", &[], |vm, _| describe(vm, |cell| cell.level().into())).since(6),
    op("D767", "CLEVELMASK", &[], |vm, _| describe(vm, |cell| cell.level_mask().into())).since(6),
    op("D76A_", "CHASHI", &[uint(2)], |vm, op| hash_at(vm, op.index(0))).since(6),
    op("D76E_", "CDEPTHI", &[uint(2)], |vm, op| depth_at(vm, op.index(0))).since(6),
    op("D770", "CHASHIX", &[], |vm, _| pop_level(vm).and_then(|level| hash_at(vm, level))).since(6),
    op("D771", "CDEPTHIX", &[], |vm, _| pop_level(vm).and_then(|level| depth_at(vm, level))).since(6),
];

/// The most bits that can be asked about. SCHKREFS takes as many references.
const BITS: usize = Cell::MAX_BITS;
/// The most references that a builder can be asked to have room for.
const ASKED_REFS: usize = 7;

/// The depth of a cell with these references.
fn depth_over(refs: &[Cell]) -> usize {
    refs.iter().map(|cell| usize::from(cell.depth()) + 1).max().unwrap_or(0)
}

fn room(builder: &Builder) -> [usize; 2] {
    [Cell::MAX_BITS - builder.bit_len(), Cell::MAX_REFS - builder.refs().len()]
}

fn measure<const N: usize>(vm: &mut Machine, sizes: fn(&Builder) -> [usize; N]) -> Step {
    let builder = vm.stack.pop_builder()?;
    vm.stack.extend(sizes(&builder).map(Value::from));
    Ok(())
}

/// Pops a count that lies over at least one more value.
fn pop_count(vm: &mut Machine, max: usize) -> Step<usize> {
    vm.stack.require(2)?;
    vm.stack.pop_up_to(max)
}

fn check_room(vm: &mut Machine, quiet: bool, bits: usize, refs: usize) -> Step {
    let fits = vm.stack.pop_builder()?.has_room(bits, refs);
    if quiet { vm.stack.give(fits) } else { ensure(fits, CellOverflow) }
}

fn bchkbitrefs<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(3)?;
    let (refs, bits) = (pop_count(vm, ASKED_REFS)?, pop_count(vm, BITS)?);
    check_room(vm, Q, bits, refs)
}

fn check_left(vm: &mut Machine, quiet: bool, (bits, refs): (usize, usize)) -> Step {
    let present = vm.stack.pop_slice()?.has(bits, refs);
    if quiet { vm.stack.give(present) } else { ensure(present, CellUnderflow) }
}

fn sbitrefs(vm: &mut Machine, _: &Op) -> Step {
    let slice = vm.stack.pop_slice()?;
    vm.stack.push(slice.bit_len());
    vm.stack.give(slice.ref_count())
}

fn cdepth(vm: &mut Machine, _: &Op) -> Step {
    let depth = vm.stack.pop_maybe_cell()?.map_or(0, |cell| cell.depth());
    vm.stack.give(depth)
}

fn describe(vm: &mut Machine, question: impl FnOnce(&Cell) -> Int) -> Step {
    let cell = vm.stack.pop_cell()?;
    vm.stack.give(question(&cell))
}

fn pop_level(vm: &mut Machine) -> Step<usize> {
    vm.stack.pop_up_to(Cell::MAX_LEVEL.into())
}

fn hash_at(vm: &mut Machine, level: usize) -> Step {
    describe(vm, |cell| cell.hash_at(level as u8).into())
}

fn depth_at(vm: &mut Machine, level: usize) -> Step {
    describe(vm, |cell| cell.depth_at(level as u8).into())
}
