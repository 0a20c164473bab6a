//! Choosing the fast code for each operation.

use super::lane::{Threaded, general, threaded};
use super::{arithmetic as int, control, data, method, shuffle};
use crate::decode::Op;

/// Declares [`Quick`]: the instructions with a kernel of their own, then those that only sequences mention.
macro_rules! quick {
    ($($name:ident => $kernel:path,)* ; $($part:ident,)*) => {
        /// What the fast path knows an instruction as.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Quick {
            None,
            $($name,)*
            $($part,)*
        }

        impl Quick {
            #[inline(always)]
            fn alone(self) -> Threaded {
                match self {
                    $(Self::$name => threaded!($kernel),)*
                    _ => general,
                }
            }
        }
    };
}

quick! {
    Nop => shuffle::nop,
    PushConstant => shuffle::push_constant,
    PushCode => shuffle::push_constant,
    Swap => shuffle::swap,
    Xchg0 => shuffle::xchg0,
    Xchg => shuffle::xchg,
    Dup => shuffle::dup,
    Over => shuffle::over,
    Push => shuffle::push,
    Drop => shuffle::drop,
    Nip => shuffle::nip,
    Pop => shuffle::pop,
    Xchg2 => shuffle::xchg2,
    Xchg3 => shuffle::xchg3,
    Xcpu => shuffle::xcpu,
    Puxc => shuffle::puxc,
    Push2 => shuffle::push2,
    Xc2pu => shuffle::xc2pu,
    Rot => shuffle::rot,
    RotRev => shuffle::rot_rev,
    Swap2 => shuffle::swap2,
    Drop2 => shuffle::drop2,
    Dup2 => shuffle::dup2,
    Tuck => shuffle::tuck,
    Add => int::add,
    Sub => int::sub,
    Mul => int::mul,
    Div => int::div,
    Mod => int::modulo,
    And => int::and,
    Or => int::or,
    Xor => int::xor,
    Not => int::not,
    Inc => int::inc,
    Dec => int::dec,
    AddConst => int::add_const,
    MulConst => int::mul_const,
    ShiftLeftBy => int::shift_left_by,
    ShiftRightBy => int::shift_right_by,
    LowBits => int::low_bits,
    Less => int::less,
    Equal => int::equal,
    Leq => int::leq,
    Greater => int::greater,
    Neq => int::neq,
    Geq => int::geq,
    EqInt => int::eq_int,
    LessInt => int::less_int,
    GtInt => int::gt_int,
    NeqInt => int::neq_int,
    OpenCell => data::open_cell,
    LoadUint => data::load_uint,
    PreloadUint => data::preload_uint,
    LoadRef => data::load_ref,
    StoreUint => data::store_uint,
    NewBuilder => data::new_builder,
    StoreRef => data::store_ref,
    StoreSlice => data::store_slice,
    StoreSliceReversed => data::store_slice_reversed,
    StoreCoins => data::store_coins,
    LoadCoins => data::load_coins,
    LoadAddress => data::load_address,
    CountBits => data::count_bits,
    CountRefs => data::count_refs,
    IsEmpty => data::is_empty,
    EndSlice => data::end_slice,
    GetGlobal => data::get_global,
    PushRegister => data::push_register,
    Index => data::index,
    IndexVar => data::index_var,
    SetIndexVar => data::set_index_var,
    Return => control::ret,
    IfReturn => control::if_return,
    IfNotReturn => control::if_not_return,
    CallRef => control::call_ref,
    JumpRef => control::jump_ref,
    IfCallRef => control::if_call_ref,
    IfNotCallRef => control::if_not_call_ref,
    IfJumpRef => control::if_jump_ref,
    IfNotJumpRef => control::if_not_jump_ref,
    Repeat => control::repeat,
    Until => control::until,
    While => control::while_loop,
    SaveRegister => control::save_register,
    ThrowIf => control::throw_if,
    ThrowIfNot => control::throw_if_not,
    SetCodepage => control::set_codepage,
    CallMethod => method::call_method,
    ;
    PushLong,
    If,
    IfNot,
    IfJump,
    IfNotJump,
    IfElse,
    PushDictionary,
    JumpBySignedKey,
}

impl Quick {
    /// The kernel for a division opcode.
    pub(crate) const fn of_division(opcode: u32) -> Self {
        match opcode {
            0xa904 => Self::Div,
            0xa908 => Self::Mod,
            0xa938 => Self::LowBits,
            _ => Self::None,
        }
    }
}

/// Gives each operation its fast code. A sequence's code goes on its first operation only, and the others keep
/// their own, since a return or a declined kernel can land on any of them.
///
/// The sequences are those that branch, and those that deployed wallets, jettons, NFTs and sales execute most.
pub(crate) fn select_kernels(ops: &mut [Op]) {
    use Quick::*;
    let mut following = (None, None);
    for op in ops.iter_mut().rev() {
        if op.quick == PushLong && op.constant.as_int().is_some_and(|int| !int.is_nan()) {
            op.quick = PushConstant;
        }
        op.run = match (op.quick, following.0, following.1) {
            (PushCode, If, _) => threaded!(control::code_if),
            (PushCode, IfNot, _) => threaded!(control::code_if_not),
            (PushCode, IfJump, _) => threaded!(control::code_if_jump),
            (PushCode, IfNotJump, _) => threaded!(control::code_if_not_jump),
            (PushCode, PushCode, IfElse) => threaded!(control::code_if_else),
            (PushDictionary, JumpBySignedKey, _) => threaded!(method::dispatch_method),
            (SetCodepage, PushDictionary, JumpBySignedKey) => threaded!(control::set_codepage, method::dispatch_method),
            (PushConstant, Equal, _) => threaded!(shuffle::push_constant, int::equal),
            (PushConstant, And, _) => threaded!(shuffle::push_constant, int::and),
            (PushConstant, Mul, _) => threaded!(shuffle::push_constant, int::mul),
            (Equal, ThrowIfNot, _) => threaded!(int::equal, control::throw_if_not),
            (Equal, PushCode, IfJump) => threaded!(int::equal, control::code_if_jump),
            (EqInt, PushCode, IfJump) => threaded!(int::eq_int, control::code_if_jump),
            (Dup, PushConstant, _) => threaded!(shuffle::dup, shuffle::push_constant),
            (Over, PushConstant, _) => threaded!(shuffle::over, shuffle::push_constant),
            (Dup, IfNotReturn, _) => threaded!(shuffle::dup, control::if_not_return),
            (Xcpu, Equal, _) => threaded!(shuffle::xcpu, int::equal),
            (LoadUint, LoadUint, _) => threaded!(data::load_uint, data::load_uint),
            (LoadUint, LoadRef, _) => threaded!(data::load_uint, data::load_ref),
            (StoreUint, StoreUint, _) => threaded!(data::store_uint, data::store_uint),
            (NewBuilder, StoreUint, _) => threaded!(data::new_builder, data::store_uint),
            (PushRegister, OpenCell, _) => threaded!(data::push_register, data::open_cell),
            (OpenCell, LoadUint, _) => threaded!(data::open_cell, data::load_uint),
            (quick, ..) => quick.alone(),
        };
        following = (op.quick, following.0);
    }
}
