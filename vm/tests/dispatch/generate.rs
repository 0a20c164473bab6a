//! Random programs, made from the instruction table.

use fastrand::Rng;
use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::internal::isa::{self, Content, Field, Instruction, Operand};
use fift_vm::{Address, Builder, Cell, Dialect, Int, LATEST_VERSION, Run, Tuple, Value};

/// Code from hexadecimal bytes, with spaces where they help.
pub fn code(hex: &str) -> Builder {
    let mut builder = Builder::new();
    for digit in hex.chars().filter_map(|digit| digit.to_digit(16)) {
        builder.store_uint(digit.into(), 4).unwrap();
    }
    builder
}

/// PUSHCONT of `body`, or PUSHREFCONT if it cannot go inline.
pub fn push_code(body: &Builder) -> Builder {
    let mut push = Builder::new();
    if body.bit_len().is_multiple_of(8) && body.bit_len() < 500 && body.refs().len() < 3 {
        let fields = 0x8e00 | body.refs().len() << 7 | (body.bit_len() / 8);
        push.store_uint(fields as u64, 16).unwrap().store_builder(body).unwrap();
    } else {
        push.store_uint(0x8a, 8).unwrap().store_ref(body.build().unwrap()).unwrap();
    }
    push
}

/// Instructions that keep a stack of integers going, or that reach into the control flow around them.
const COMMON: &str = "PUSHINT PUSHINT PUSH DUP OVER SWAP XCHG XCHG0 XCHG2 XCHG3 XCPU XC2PU PUXC PUSH2 POP NIP DROP 2DROP 2DUP \
    2SWAP ROT ROTREV TUCK BLKDROP2 BLKSWAP ADD SUB MUL DIV MOD INC DEC ADDCONST MULCONST LSHIFT# RSHIFT# MODPOW2# AND OR \
    XOR NOT LESS LEQ EQUAL NEQ GEQ GREATER EQINT NEQINT LESSINT GTINT MULDIV MULDIVMOD CONDSEL IFRET IFNOTRET SAMEALTSAVE CALLDICT \
    BLKDROP XCPUXC MIN MAX ISNULL SETGLOB NOW CALLREF IFREF IFNOTREF IFJMPREF IFNOTJMPREF IFREFELSEREF SAVE";

/// Sequences that work on cells and tuples, and leave integers.
const IDIOMS: &[&str] = &[
    "C8 CB1F C9 D0 D31F 30",
    "C8 CB07 C9 C8 CC C9 D0 D4 30 D0 D70B03",
    "ED44 D0 D307 D4 D1 30",
    "C8 20 58 01 CB0F 5B",
    "6F03 20 6F11 01 72 6F81",
    "6F02 77 71 6F85 6F22",
    "6F02 20 77 70 6F85 6F22 58 30",
    "C8 01 FA02 C9 D0 FA00 D1",
    "C8 CA3F C9 D0 C8 CE C9 D0 D20F D749",
    "20 F861 F841",
    "ED40 30",
    "ED44 F900",
    "70 F2F2",
    "77 01 F2F4",
    "ED44 ED45 ED47 9171 ED67 ED65 ED64 D8",
    "ED44 ED44 ED44 90 ED64 ED64 ED67 D8",
    "C8 8B1A58 CF16 8B08 01 CE C9 D0 20 C700 01 D74A",
    "C8 7401 CB02 81 0108 CF40 C9 D0 FA40 D1 D749",
    "F807",
    "C8 CF0B07 C9 D0 72 D721 73 D718 C705",
    "C8 01 CF0B07 C9 D0 20 01 D718 5B",
    "C8 CB07 C9 D0 01 D721 D749",
    "C8 CA07 C9 D0 D207 D1",
    "6D C8 F400 C9 C8 F400 C9 D0 20 F401 C700 01 F404 D1 D0 F404 30 6E",
    "C8 F400",
    "C8 CF83 CF83 CF81 C9 D0 D70B02",
    "C8 CB07 C9 D0 D72C0804 01 D749",
    "C8 CB07 C9 D0 D72C0804 9171 E0 30",
    "C8 CB07 C9 ED54 ED44 D0 D70B07",
    "ED44 D0 D74C F900",
    "F828 C8 FA52 F828 01 FA54 6D 01 FA54 C9 D0 FA48 FA50 FA50 D1 6E 58 C705",
    "C8 FA54",
    "6FA1 01 6E",
    "6FA5 01 6E 02 6E",
    "F841 6E F862 F842",
    "F894",
];

/// What takes continuations from the stack, and how many.
const CONSUMERS: &[(&str, usize)] = &[
    ("DE", 1),
    ("DF", 1),
    ("E0", 1),
    ("E1", 1),
    ("E2", 2),
    ("E30D", 1),
    ("E30E", 1),
    ("73 01 E4", 1),
    ("E6", 1),
    ("E8", 2),
    ("72 01 E314", 1),
    ("D8", 1),
    ("DA32", 1),
    ("F2FF", 2),
    ("DB34", 1),
];

pub struct Generator {
    pub random: Rng,
    rows: Vec<&'static Instruction>,
    common: Vec<&'static Instruction>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        thread_local! {
            static COMMON_ROWS: Vec<&'static Instruction> =
                isa::instructions().filter(|row| COMMON.split(' ').any(|name| name == row.mnemonic)).collect();
        }
        // Miri cannot call the C library behind the BLS instructions.
        let can_run = |row: &&Instruction| !(cfg!(miri) && row.mnemonic.starts_with("BLS_"));
        let rows = isa::instructions().filter(|row| row.dialect == Dialect::Ton).filter(can_run).collect();
        Self { random: Rng::with_seed(seed), rows, common: COMMON_ROWS.with(Vec::clone) }
    }

    /// A contract of four methods, called on a deep stack of integers.
    pub fn run(&mut self) -> Run {
        let mut methods = Dict::new(None, 19);
        for method in 0..4 {
            let body = self.block(3 - method.min(2) as usize, 900);
            methods.set(&Key::from_i64(method, 19), &body, Mode::Set, &mut Free).unwrap();
        }
        let mut program = code("FF00 F4A413 F4BC F2C80B");
        let mut run = Run::new(program.store_ref(methods.into_root().unwrap()).unwrap().build().unwrap());
        run.stack = (0..self.random.usize(20..260)).map(|_| self.integer()).chain([0.into()]).collect();
        run.data = code("2A").store_ref(Cell::default()).unwrap().build().unwrap();
        run.c7 = Tuple::from(vec![self.parameters().into()]);
        run.version = if self.random.bool() { LATEST_VERSION } else { self.random.u32(..LATEST_VERSION) };
        run.gas_limit = 20_000;
        run
    }

    /// The first item of c7: numbers, an address and the facts of a message, or sometimes only the first few.
    fn parameters(&mut self) -> Tuple {
        let mut parameters: Vec<Value> = (0..17).map(Value::from).collect();
        parameters[8] = Address::default().to_slice().into();
        parameters.push((0..10).map(Value::from).collect::<Tuple>().into());
        parameters.truncate(self.random.usize(..100));
        parameters.into()
    }

    fn integer(&mut self) -> Value {
        match self.random.u8(..20) {
            0 | 8 => (&Int::from(self.random.i64(..)) << self.random.usize(..200)).into(),
            1 => [i64::MIN, i64::MAX, 1 << 62][self.random.usize(..3)].into(),
            2..8 => 0.into(),
            _ => self.random.i64(-2..40).into(),
        }
    }

    fn block(&mut self, depth: usize, max_bits: usize) -> Builder {
        let mut block = Builder::new();
        for _ in 0..self.random.usize(..4 + 6 * depth) {
            let piece = self.piece(depth);
            if block.bit_len() + piece.bit_len() <= max_bits && block.has_room(0, piece.refs().len()) {
                block.store_builder(&piece).unwrap();
            }
        }
        block
    }

    fn piece(&mut self, depth: usize) -> Builder {
        match self.random.u8(..100) {
            0 => {
                let row = self.rows[self.random.usize(..self.rows.len())];
                self.instruction(row, depth)
            }
            1..10 => code(IDIOMS[self.random.usize(..IDIOMS.len())]),
            10..35 if depth > 0 => {
                let (consumer, count) = CONSUMERS[self.random.usize(..CONSUMERS.len())];
                let mut piece = Builder::new();
                for _ in 0..count {
                    piece.store_builder(&push_code(&self.block(depth - 1, 400))).unwrap();
                }
                piece.store_builder(&code(consumer)).unwrap();
                if matches!(consumer, "E30D" | "E30E") {
                    piece.store_ref(self.block(depth - 1, 900).build().unwrap()).unwrap();
                }
                piece
            }
            _ => {
                let row = self.common[self.random.usize(..self.common.len())];
                self.instruction(row, depth)
            }
        }
    }

    /// Stores a value near zero, which is the likeliest to make sense, and returns it.
    fn field(&mut self, field: &Field, spread: i32, out: &mut Builder) -> usize {
        let wanted = self.random.i32(-1..=spread);
        let value = Some(wanted.clamp(field.min, field.max)).filter(|&value| field.encode(value.into()).is_some());
        let value = value.unwrap_or(field.min);
        out.store_uint(field.encode(value.into()).unwrap().into(), field.bits.into()).unwrap();
        value.max(0) as usize
    }

    /// One instruction with random operands.
    pub fn instruction(&mut self, row: &Instruction, depth: usize) -> Builder {
        let mut out = Builder::new();
        out.store_uint(row.prefix.into(), row.prefix_bits.into()).unwrap();
        for operand in row.operands {
            match operand {
                Operand::Number(field) => drop(self.field(field, 3, &mut out)),
                Operand::Stack(field) | Operand::Control(field) => drop(self.field(field, 5, &mut out)),
                Operand::Ref(content) => {
                    let nested = *content == Content::Code && depth > 0;
                    let child = if nested { self.block(depth - 1, 900) } else { Builder::new() };
                    out.store_ref(child.build().unwrap()).unwrap();
                }
                Operand::Inline(inline) => {
                    for _ in 0..self.field(&inline.refs, 1, &mut out) {
                        out.store_ref(Cell::default()).unwrap();
                    }
                    for _ in 0..8 * self.field(&inline.bytes, 8, &mut out) + usize::from(inline.extra_bits) {
                        out.store_bit(self.random.bool()).unwrap();
                    }
                }
            }
        }
        out
    }
}
