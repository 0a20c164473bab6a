//! Choosing the fast code for each operation.
//!
//! Most instructions that are a thousandth of the steps of real contracts have a kernel. `docs/architecture.md` says how
//! they were counted. Many of those steps copy, swap or push one value for the next instruction, and most tests are
//! followed by a branch or a THROWIF, so these are fused.
//!
//! Some others, such as INDEXVAR and MULDIVMOD, are all but absent from transactions. They serve loops over numbers and
//! arrays, and `try`.

use super::arithmetic::*;
use super::cells::*;
use super::control::*;
use super::data::*;
use super::lane::{FastCode, Sequence};
use super::method::*;
use super::shuffle::*;
use super::wide::{MulDiv, MulDivMod};
use crate::decode::Op;

/// Declares [`Quick`] from groups of kernels, from the kernels that never follow another, and from the rows that are
/// only parts of sequences. Each group gets a function that gives the code for a member after the kernels `Lead`.
macro_rules! quick {
    (
        groups { $($(#[$doc:meta])* $group:ident: $($name:ident)*;)* }
        others { $($other:ident)* }
        parts { $($part:ident)* }
    ) => {
        /// What the fast path knows an instruction as: its kernel, or its part in a sequence.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Quick {
            None,
            $($($name,)*)*
            $($other,)*
            $($part,)*
        }

        $($(#[$doc])*
        fn $group<Lead: Sequence>(quick: Quick) -> Option<FastCode> {
            match quick {
                $(Quick::$name => Some(FastCode::of::<(Lead, $name)>()),)*
                _ => None,
            }
        })*

        fn alone(quick: Quick) -> FastCode {
            match quick {
                $($(Quick::$name => FastCode::of::<$name>(),)*)*
                $(Quick::$other => FastCode::of::<$other>(),)*
                _ => FastCode::GENERAL,
            }
        }
    };
}

quick! {
    groups {
        /// Operations on the two integers on top.
        binary: Add Sub Mul Div Mod And Or Xor Less Equal Leq Greater Neq Geq;
        /// What takes a flag. A return does at the end of a loop's condition.
        branch: CodeIf CodeIfJump CodeIfNotJump CodeIfElse ThrowIf ThrowIfNot IfReturn IfNotReturn Return;
        /// What often follows a copy, a swap or a small constant.
        after_any: PushSmall PushConstant Push Xchg0 Xchg NewBuilder IndexVar CallMethod;
        /// What often follows a copy or a swap alone.
        after_move: Drop Inc Dec Not AddConst EqInt NeqInt LessInt GtInt IsNull OpenCell LoadUint CountBits StoreUint
            StoreSliceReversed;
    }
    others {
        Nop Pop Drop2 DropBlock DropBlockUnder Select Rot RotRev Swap2 Tuck Dup2 Push2 Xchg2 Xchg3 Xcpu Xc2pu Puxc Xcpuxc
        Min Max MulConst ShiftLeftBy ShiftRightBy LowBits MulDiv MulDivMod
        LoadInt LoadRef LoadDictionary LoadCoins LoadAddress LoadOptionalAddress LoadBits SkipBits SkipDictionary
        SkipPrefix PreloadUint PreloadRef CountRefs IsEmpty SameBits EndSlice
        StoreInt StoreUintReversed StoreCoins StoreRef StoreDictionary StoreSlice StoreConstant StoreAddress
        StoreOptionalAddress EndCell HashCell
        NullUnderFalse TwoNullsUnderFalse Index SetIndexVar GetParam GetMessageParam GetGlobal SetGlobal PushRegister
        PopRegister SaveRegister
        CodeIfNot CodeIfRefElse CodeIfElseRef CallRef JumpRef IfCallRef IfNotCallRef IfJumpRef IfNotJumpRef ThrowAnyIf
        ThrowAnyIfNot SetCodepage Repeat Until While DispatchMethod
    }
    parts {
        PushLong PushCode AnyXchg If IfNot IfJump IfNotJump IfElse IfRefElse IfElseRef PushDictionary JumpBySignedKey
    }
}

impl Quick {
    /// The kernel for a division opcode.
    pub(crate) const fn of_division(opcode: u32) -> Self {
        match opcode {
            0xa904 => Self::Div,
            0xa908 => Self::Mod,
            0xa938 => Self::LowBits,
            0xa984 => Self::MulDiv,
            0xa98c => Self::MulDivMod,
            _ => Self::None,
        }
    }

    /// The kernel for `op`, given its operands and what the two rows after it are known as.
    #[inline(always)]
    fn refine(self, op: &Op, following: [Self; 2]) -> Self {
        match (self, following) {
            (Self::PushConstant | Self::PushLong, _) if op.constant.as_i64().is_some() => Self::PushSmall,
            (Self::PushLong, _) if op.constant.as_int().is_some_and(|int| !int.is_nan()) => Self::PushConstant,
            (Self::AnyXchg, _) if 0 < op.index(0) && op.index(0) < op.index(1) => Self::Xchg,
            (Self::PushCode, [Self::If, _]) => Self::CodeIf,
            (Self::PushCode, [Self::IfNot, _]) => Self::CodeIfNot,
            (Self::PushCode, [Self::IfJump, _]) => Self::CodeIfJump,
            (Self::PushCode, [Self::IfNotJump, _]) => Self::CodeIfNotJump,
            (Self::PushCode, [Self::PushCode, Self::IfElse]) => Self::CodeIfElse,
            (Self::PushCode, [Self::IfRefElse, _]) => Self::CodeIfRefElse,
            (Self::PushCode, [Self::IfElseRef, _]) => Self::CodeIfElseRef,
            (Self::PushCode, _) => Self::PushConstant,
            (Self::PushDictionary, [Self::JumpBySignedKey, _]) => Self::DispatchMethod,
            _ => self,
        }
    }
}

fn after_shuffle<Lead: Sequence>(next: Quick) -> Option<FastCode> {
    after_constant::<Lead>(next).or_else(|| after_move::<Lead>(next)).or_else(|| branch::<Lead>(next))
}

fn after_constant<Lead: Sequence>(next: Quick) -> Option<FastCode> {
    after_any::<Lead>(next).or_else(|| binary::<Lead>(next))
}

/// The longest sequence with its own code that starts with these kernels.
#[inline(always)]
fn fused(first: Quick, [second, third]: [Quick; 2]) -> Option<FastCode> {
    let triple = match (first, second) {
        (Quick::Push, Quick::PushSmall) => binary::<(Push, PushSmall)>(third),
        (Quick::Push, Quick::EqInt) => branch::<(Push, EqInt)>(third),
        (Quick::Push, Quick::NeqInt) => branch::<(Push, NeqInt)>(third),
        (Quick::Push, Quick::LessInt) => branch::<(Push, LessInt)>(third),
        (Quick::Push, Quick::GtInt) => branch::<(Push, GtInt)>(third),
        (Quick::PushSmall, Quick::Equal) => branch::<(PushSmall, Equal)>(third),
        _ => None,
    };
    triple.or_else(|| match (first, second) {
        (Quick::Push, _) => after_shuffle::<Push>(second),
        (Quick::Xchg0, _) => after_shuffle::<Xchg0>(second),
        (Quick::PushSmall, _) => after_constant::<PushSmall>(second),
        (Quick::Equal, _) => branch::<Equal>(second),
        (Quick::Less, _) => branch::<Less>(second),
        (Quick::Leq, _) => branch::<Leq>(second),
        (Quick::Greater, _) => branch::<Greater>(second),
        (Quick::EqInt, _) => branch::<EqInt>(second),
        (Quick::Inc, Quick::Return) => Some(FastCode::of::<(Inc, Return)>()),
        (Quick::Not, Quick::Return) => Some(FastCode::of::<(Not, Return)>()),
        (Quick::Drop, Quick::Return) => Some(FastCode::of::<(Drop, Return)>()),
        (Quick::Pop, Quick::Return) => Some(FastCode::of::<(Pop, Return)>()),
        (Quick::SkipPrefix, Quick::IfJumpRef) => Some(FastCode::of::<(SkipPrefix, IfJumpRef)>()),
        (Quick::SkipPrefix, Quick::CodeIfJump) => Some(FastCode::of::<(SkipPrefix, CodeIfJump)>()),
        (Quick::LoadRef, Quick::Drop) => Some(FastCode::of::<(LoadRef, Drop)>()),
        (Quick::Add, Quick::Return) => Some(FastCode::of::<(Add, Return)>()),
        (Quick::Xcpu, Quick::Equal) => Some(FastCode::of::<(Xcpu, Equal)>()),
        (Quick::LoadUint, Quick::LoadUint) => Some(FastCode::of::<(LoadUint, LoadUint)>()),
        (Quick::LoadUint, Quick::LoadRef) => Some(FastCode::of::<(LoadUint, LoadRef)>()),
        (Quick::OpenCell, Quick::LoadUint) => Some(FastCode::of::<(OpenCell, LoadUint)>()),
        (Quick::NewBuilder, Quick::StoreUint) => Some(FastCode::of::<(NewBuilder, StoreUint)>()),
        (Quick::StoreUint, Quick::StoreUint) => Some(FastCode::of::<(StoreUint, StoreUint)>()),
        (Quick::PushRegister, Quick::PushRegister) => Some(FastCode::of::<(PushRegister, PushRegister)>()),
        (Quick::SaveRegister, Quick::SaveRegister) => Some(FastCode::of::<(SaveRegister, SaveRegister)>()),
        (Quick::PushRegister, Quick::OpenCell) => Some(FastCode::of::<(PushRegister, OpenCell)>()),
        (Quick::SetCodepage, Quick::DispatchMethod) => Some(FastCode::of::<(SetCodepage, DispatchMethod)>()),
        _ => None,
    })
}

/// Gives each operation its fast code, from what its row is known as. A sequence's code goes on its first operation
/// only. The others keep their own, since a return or a declined kernel can land on any of them.
pub(crate) fn select_kernels(ops: &mut [Op], rows: &[Quick]) {
    let mut next_rows = [Quick::None; 2];
    let mut next_kernels = [Quick::None; 2];
    for (index, &row) in rows[..ops.len()].iter().enumerate().rev() {
        let kernel = row.refine(&ops[index], next_rows);
        let code = fused(kernel, next_kernels).unwrap_or_else(|| alone(kernel));
        code.install(&mut ops[index..]);
        next_rows = [row, next_rows[0]];
        next_kernels = [kernel, next_kernels[0]];
    }
}
