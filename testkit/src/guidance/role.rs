//! What each instruction tells a search.

use fift_vm::internal::isa::{self, Argument, Decoded};
use fift_vm::{Dialect, Slice};

use super::Condition;

/// This many bits of an instruction decide its role.
const KEY_BITS: usize = 16;

/// How a number is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Fixed {
        bits: usize,
        signed: bool,
    },
    /// A count of bytes, and then the bytes.
    Variable {
        count_bits: usize,
        signed: bool,
    },
}

impl Form {
    pub const COINS: Self = Self::Variable { count_bits: 4, signed: false };

    pub const fn unsigned(bits: usize) -> Self {
        Self::Fixed { bits, signed: false }
    }
}

/// What an instruction wants to find in a slice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Number(Form),
    /// So many bits, whatever they hold.
    Bits(usize),
    /// The same, at the end.
    LastBits(usize),
    Address {
        may_be_none: bool,
    },
    /// At least so many references.
    Refs(usize),
    MaybeRef,
    /// The root of a dictionary whose keys have so many bits.
    Dictionary(usize),
    /// Nothing more.
    End,
    /// It only measures what is left.
    Length,
}

/// An instruction whose place explains what a contract did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Deed {
    Send,
    SetCode,
    Save,
    Accept,
    ReadClock,
    /// It draws a random number, or reads the seed.
    Draw,
}

/// What a read of a given width gives.
#[derive(Clone, Copy)]
pub(super) enum Content {
    Unsigned,
    Signed,
    Bits,
    LastBits,
}

impl Content {
    pub fn shape(self, bits: usize) -> Shape {
        match self {
            Self::Unsigned => Shape::Number(Form::unsigned(bits)),
            Self::Signed => Shape::Number(Form::Fixed { bits, signed: true }),
            Self::Bits => Shape::Bits(bits),
            Self::LastBits => Shape::LastBits(bits),
        }
    }
}

/// Where `length` is given, it is the instruction's, and the last byte is its operand.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Other,
    Branch(Condition),
    CompareNumbers {
        ordered: bool,
    },
    CompareWithOperand {
        ordered: bool,
        length: usize,
    },
    CompareSlices,
    MatchInlinePrefix,
    MatchPrefix,
    LookUp {
        signed: bool,
    },
    /// It goes through a dictionary in the order of its keys.
    Enumerate,
    Read(Shape),
    ReadByOperand {
        content: Content,
        length: usize,
    },
    ReadByStack(Content),
    /// It writes the value that has `depth` others above it.
    Store {
        depth: usize,
    },
    CheckSignature,
    Do(Deed),
}

impl Role {
    fn of(decoded: &Decoded) -> Self {
        if let Some(condition) = Condition::of(decoded) {
            return Self::Branch(condition);
        }
        let length = decoded.bits;
        let mnemonic = decoded.instruction.mnemonic.trim_end_matches("_l");
        match (mnemonic, &decoded.arguments[..]) {
            ("EQUAL" | "NEQ", _) => Self::CompareNumbers { ordered: false },
            ("LESS" | "LEQ" | "GREATER" | "GEQ" | "CMP" | "MIN" | "MAX", _) => Self::CompareNumbers { ordered: true },
            ("EQINT" | "NEQINT", _) => Self::CompareWithOperand { ordered: false, length },
            ("LESSINT" | "GTINT", _) => Self::CompareWithOperand { ordered: true, length },
            ("SDEQ" | "SDLEXCMP" | "SDPFX" | "SDPFXREV", _) => Self::CompareSlices,
            ("SDBEGINS" | "SDBEGINSQ", _) => Self::MatchInlinePrefix,
            ("SDBEGINSX" | "SDBEGINSXQ", _) => Self::MatchPrefix,
            ("STUR" | "STIR" | "STSLICER" | "STGRAMS" | "STVARINT16" | "STVARUINT32" | "STVARINT32", _) => {
                Self::Store { depth: 0 }
            }
            ("STU" | "STI" | "STSLICE" | "STSTDADDR" | "STOPTSTDADDR", _) => Self::Store { depth: 1 },
            ("STUX" | "STIX", _) => Self::Store { depth: 2 },
            ("CHKSIGNU" | "CHKSIGNS" | "P256_CHKSIGNU" | "P256_CHKSIGNS", _) => Self::CheckSignature,
            ("SENDRAWMSG" | "SENDMSG", _) | ("POPCTR", [Argument::Number(5)]) => Self::Do(Deed::Send),
            ("POPCTR", [Argument::Number(4)]) => Self::Do(Deed::Save),
            ("SETCODE", _) => Self::Do(Deed::SetCode),
            ("ACCEPT" | "SETGASLIMIT", _) => Self::Do(Deed::Accept),
            ("RANDU256" | "RAND" | "RANDSEED", _) => Self::Do(Deed::Draw),
            ("NOW", _) => Self::Do(Deed::ReadClock),
            ("PLDREFIDX", &[Argument::Number(index)]) => Self::Read(Shape::Refs(index as usize + 1)),
            _ if is_enumeration(mnemonic) => Self::Enumerate,
            _ if is_look_up(mnemonic) => Self::LookUp { signed: mnemonic.starts_with("DICTI") },
            _ => Self::of_reader(mnemonic, length),
        }
    }

    fn of_reader(mnemonic: &str, length: usize) -> Self {
        let variable = |count_bits, signed| Self::Read(Shape::Number(Form::Variable { count_bits, signed }));
        // The quiet and the preloading forms want the same as the plain one.
        match mnemonic.trim_start_matches('P').trim_end_matches('Q') {
            "LDU" => Self::ReadByOperand { content: Content::Unsigned, length },
            "LDI" => Self::ReadByOperand { content: Content::Signed, length },
            "LDSLICE" => Self::ReadByOperand { content: Content::Bits, length },
            "LDUX" => Self::ReadByStack(Content::Unsigned),
            "LDIX" => Self::ReadByStack(Content::Signed),
            "LDSLICEX" | "SDSKIPFIRST" | "SDCUTFIRST" => Self::ReadByStack(Content::Bits),
            "SDSKIPLAST" | "SDCUTLAST" => Self::ReadByStack(Content::LastBits),
            "LDGRAMS" => variable(4, false),
            "LDVARINT16" => variable(4, true),
            "LDVARUINT32" => variable(5, false),
            "LDVARINT32" => variable(5, true),
            "LDMSGADDR" | "LDOPTSTDADDR" => Self::Read(Shape::Address { may_be_none: true }),
            "LDSTDADDR" | "REWRITESTDADDR" => Self::Read(Shape::Address { may_be_none: false }),
            "LDREF" | "LDREFRTOS" => Self::Read(Shape::Refs(1)),
            "LDDICT" | "SKIPDICT" => Self::Read(Shape::MaybeRef),
            "ENDS" => Self::Read(Shape::End),
            "SBITS" | "SBITREFS" => Self::Read(Shape::Length),
            _ => Self::Other,
        }
    }
}

/// Whether it takes a dictionary and the length of its keys, and asks for the first, the last or a neighbour.
fn is_enumeration(mnemonic: &str) -> bool {
    mnemonic.starts_with("DICT") && ["MIN", "MAX", "NEXT", "PREV"].iter().any(|which| mnemonic.contains(which))
}

/// Whether it takes a key, a dictionary and the length of its keys, and asks for that key.
fn is_look_up(mnemonic: &str) -> bool {
    let Some(operation) = mnemonic.strip_prefix("DICT") else { return false };
    let operation = operation.trim_start_matches(['I', 'U']);
    operation.starts_with("GET") || operation.starts_with("DEL")
}

/// The roles of instructions by their first bits, each worked out when it is first met.
pub(super) struct Roles {
    dialect: Dialect,
    /// One more than a place in `known`, or zero.
    places: Vec<u32>,
    known: Vec<Role>,
}

impl Roles {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, places: vec![0; 1 << KEY_BITS], known: Vec::new() }
    }

    /// The role of the instruction that `code` starts with.
    #[inline]
    pub fn at(&mut self, code: &Slice) -> &Role {
        let bits = code.bit_len().min(KEY_BITS);
        if bits == 0 {
            return &Role::Other;
        }
        let key = (code.peek_uint(bits).unwrap_or_default() << (KEY_BITS - bits)) as usize;
        if self.places[key] == 0 {
            let Ok(decoded) = isa::decode(code, self.dialect) else { return &Role::Other };
            self.known.push(Role::of(&decoded));
            self.places[key] = self.known.len() as u32;
        }
        &self.known[self.places[key] as usize - 1]
    }
}
