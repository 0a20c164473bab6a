//! The rest of the machine as kernels see it.

use crate::Slice;
use crate::decode::OpRef;
use crate::exec::Machine;
use crate::exec::fast::MethodMemo;
use crate::exec::loaded::LoadedCells;
use crate::exec::machine::Registers;

/// The parts of a machine that a kernel may touch: not the stack, the gas or `cc`, which the lane has lifted out.
///
/// It is one pointer, so passing it to a function costs a kernel no room on the native stack.
pub(in crate::exec::fast) struct Reach<'a>(pub(super) &'a mut Machine);

impl<'a> Reach<'a> {
    /// The control registers. Frames are part of c0, so that one is not whole.
    #[inline(always)]
    pub fn registers(self) -> &'a mut Registers {
        &mut self.0.registers
    }

    #[inline(always)]
    pub fn loaded(self) -> &'a mut LoadedCells {
        &mut self.0.loaded
    }

    /// What the method kernels remember, with what it is checked against.
    #[inline(always)]
    pub fn methods(&mut self) -> (&mut MethodMemo, &mut LoadedCells, &Registers) {
        (&mut self.0.methods, &mut self.0.loaded, &self.0.registers)
    }

    /// The decoded form of `code`.
    #[inline(always)]
    pub fn entry(&mut self, code: Slice) -> OpRef {
        self.0.entry(code)
    }
}
