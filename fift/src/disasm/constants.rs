//! Which constants hold code.
//!
//! A dictionary, cell or slice is only data until an instruction runs it, and that need not be the next one. Following
//! each value through the stack would take a model of every instruction, so this goes by what comes soon after a
//! constant, and by whether the program runs anything that it cannot be seen to push. In doubt a constant is code:
//! coverage is then too low, and never too high.

use std::collections::BTreeSet;

use fift_vm::internal::isa::{self, Argument, Decoded, Dialect};
use fift_vm::{Cell, Slice};

use super::listing::Listed;
use super::methods::{Dispatch, Methods, pushed_dictionary};

/// How many instructions after a constant are searched for the one that uses it.
const LOOKAHEAD: usize = 32;
/// How many ways to read a cell as a dictionary are tried. Compilers use one or two.
const MAX_SHAPES: usize = 8;
/// The lengths of keys that are tried where a program does not show its own.
const USUAL_KEY_BITS: [usize; 6] = [19, 32, 8, 16, 64, 256];

/// The starts of the mnemonics that may stand between a constant and its use: they move, push or open values.
const PASSING: &str = "PU XC POP ROT ROLL REV BLK SWAP DUP OVER NIP TUCK DROP 2 NOP CTOS NULL THROWIF";
/// The same for those that put a value out of sight, to be used elsewhere.
const HIDING: &str = "SETGLOB CALL JMP RET EXECUTE IF CONDSEL TUPLE TPUSH SETINDEX SETCONT";
/// The same for those that take a reference out of a slice.
const OPENING: &str = "LDREF PLDREF LDDICT PLDDICT LDOPTREF PLDOPTREF";

/// The code in a constant.
pub(super) enum Held {
    Block(Slice),
    Methods(Methods),
    /// The values of a prefix dictionary, or the code behind a constant's references.
    Cases(Vec<Slice>),
}

impl Held {
    /// Each piece of code, with its id if it is a method.
    pub fn code(&self) -> Vec<(Slice, Option<i32>)> {
        match self {
            Self::Block(code) => vec![(code.clone(), None)],
            Self::Methods(methods) => {
                methods.entries.iter().map(|(key, code)| (code.clone(), methods.id(key))).collect()
            }
            Self::Cases(cases) => cases.iter().map(|code| (code.clone(), None)).collect(),
        }
    }

    /// The values of the dictionary under `root`, if it is one that `dispatch` can run.
    pub fn dictionary(root: &Cell, key_bits: usize, dispatch: Dispatch) -> Option<Self> {
        match dispatch {
            Dispatch::Prefix => super::methods::prefix_values(root, key_bits).map(Self::Cases),
            _ => Methods::read(root, key_bits, dispatch == Dispatch::Signed).map(Self::Methods),
        }
    }

    /// The dictionary that `push` pushes, if it or the very next instruction runs one of the values.
    pub fn dispatched_at_once(push: &Decoded, after: &Slice) -> Option<Self> {
        if let ("PFXDICTSWITCH", [Argument::Cell(root), Argument::Number(bits)]) = (mnemonic(push), &push.arguments[..])
        {
            return Self::dictionary(root, *bits as usize, Dispatch::Prefix);
        }
        let (root, key_bits) = pushed_dictionary(push)?;
        let next = isa::decode(after, Dialect::Ton).ok()?;
        Self::dictionary(&root, key_bits, Dispatch::of(mnemonic(&next))?)
    }

    /// Whether each piece is whole instructions, as far as its first cell goes.
    fn looks_like_code(&self, dialect: Dialect) -> bool {
        self.code().into_iter().all(|(mut code, _)| {
            while let Ok(decoded) = isa::decode(&code, dialect) {
                _ = code.skip(decoded.bits, decoded.refs);
            }
            code.bit_len() == 0
        })
    }
}

/// How a program runs values that it has not just pushed.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Runners {
    /// It makes a continuation of a slice, or a child machine.
    blesses: bool,
    /// It runs a value of a dictionary.
    dispatches: BTreeSet<Dispatch>,
    /// The numbers that it pushes just before that, which may be the length of the keys.
    key_bits: BTreeSet<usize>,
}

impl Runners {
    /// Takes note of the instruction at `index`.
    pub fn note(&mut self, listing: &[Listed], index: usize) {
        let name = mnemonic(&listing[index].decoded);
        let before = index.checked_sub(1).map(|before| &listing[before]);
        if blesses(name) {
            let mut earlier = listing[..index].iter().rev().take(LOOKAHEAD);
            let source = earlier.find(|listed| is_constant(&listed.decoded) || !passes(listed));
            let is_constant = source.is_some_and(|listed| is_constant(&listed.decoded));
            // An upgrade installs the code that a message has brought.
            let is_upgrade = listing.get(index + 1).is_some_and(|next| next.text == "c3 POPCTR");
            self.blesses |= !is_constant && !is_upgrade;
        }
        if let Some(dispatch) = Dispatch::of(name)
            && before.is_none_or(|before| before.held.is_none())
        {
            self.dispatches.insert(dispatch);
            if self.key_bits.len() < MAX_SHAPES {
                self.key_bits.extend(before.and_then(pushed_length));
            }
        }
    }

    /// The code in the constant that the instruction at `index` pushes, if it is likely to run.
    pub fn code_in(&self, listing: &[Listed], index: usize, dialect: Dialect) -> Option<Held> {
        let push = &listing[index];
        let is_near = |listed: &&Listed| listed.method == push.method && listed.depth >= push.depth;
        let count = listing[index + 1..].iter().take(LOOKAHEAD).take_while(is_near).count();
        let after = &listing[index + 1..][..count];

        if let Some((root, key_bits)) = pushed_dictionary(&push.decoded) {
            return self.code_in_dictionary(&root, key_bits, after, dialect);
        }
        match push.decoded.arguments.first()? {
            Argument::Cell(cell) if !cell.is_exotic() => {
                let own_length = after.first().and_then(pushed_length);
                let mut lengths = own_length.iter().chain(&self.key_bits);
                let methods = lengths.find_map(|&key_bits| self.code_in_dictionary(cell, key_bits, after, dialect));
                methods
                    .or_else(|| self.any_dictionary(cell, dialect).filter(|_| is_put_aside(after)))
                    .or_else(|| self.code_in_slice(cell.to_slice(), after, dialect))
            }
            Argument::Slice(slice) => self.code_in_slice(slice.clone(), after, dialect),
            _ => None,
        }
    }

    /// How the program may run a value of a dictionary that it cannot be seen to push.
    fn unseen_dispatch(&self) -> Option<Dispatch> {
        self.dispatches.first().copied().or(self.blesses.then_some(Dispatch::Unsigned))
    }

    /// The code in a cell that may be such a dictionary, with keys of any likely length.
    fn any_dictionary(&self, root: &Cell, dialect: Dialect) -> Option<Held> {
        let dispatch = self.unseen_dispatch()?;
        let lengths = self.key_bits.iter().chain(&USUAL_KEY_BITS);
        let mut readings = lengths.filter_map(|&key_bits| Held::dictionary(root, key_bits, dispatch));
        readings.find(|held| held.looks_like_code(dialect))
    }

    /// The code that the references of a constant may lead to.
    fn code_in_references(&self, slice: &Slice, dialect: Dialect) -> Option<Held> {
        let code_in = |cell: &Cell| {
            let block =
                || Some(Held::Block(cell.to_slice())).filter(|block| self.blesses && block.looks_like_code(dialect));
            self.any_dictionary(cell, dialect).or_else(block)
        };
        let held = slice.refs().iter().filter(|cell| !cell.is_exotic()).filter_map(code_in);
        let pieces: Vec<Slice> = held.flat_map(|held| held.code()).map(|(code, _)| code).collect();
        (!pieces.is_empty()).then_some(Held::Cases(pieces))
    }

    fn code_in_dictionary(&self, root: &Cell, key_bits: usize, after: &[Listed], dialect: Dialect) -> Option<Held> {
        let user = after.iter().position(|listed| uses_dictionary(mnemonic(&listed.decoded)));
        if let Some(dispatch) = user.and_then(|user| Dispatch::of(mnemonic(&after[user].decoded))) {
            return Held::dictionary(root, key_bits, dispatch);
        }
        let dispatch = match user {
            Some(user) if first_use(&after[user + 1..]).is_some_and(blesses) => Dispatch::Unsigned,
            // It is only read here, though what is read may be made a continuation later.
            Some(user) if after[..user].iter().all(passes) && !self.blesses => return None,
            _ => self.unseen_dispatch()?,
        };
        Held::dictionary(root, key_bits, dispatch).filter(|held| held.looks_like_code(dialect))
    }

    fn code_in_slice(&self, slice: Slice, after: &[Listed], dialect: Dialect) -> Option<Held> {
        let (block, user) = (Held::Block(slice.clone()), first_use(after));
        let may_run = user.is_some_and(blesses) || (self.blesses && is_put_aside(after));
        if may_run && block.looks_like_code(dialect) {
            return Some(block);
        }
        let may_be_opened = is_put_aside(after) || user.is_some_and(|name| starts_with_any(name, OPENING));
        may_be_opened.then(|| self.code_in_references(&slice, dialect)).flatten()
    }
}

/// Whether the constant before these instructions leaves sight unused.
fn is_put_aside(after: &[Listed]) -> bool {
    first_use(after).is_none_or(|name| starts_with_any(name, HIDING))
}

pub(super) fn is_constant(decoded: &Decoded) -> bool {
    matches!(mnemonic(decoded), "DICTPUSHCONST" | "PUSHREF" | "PUSHREFSLICE" | "PUSHSLICE")
}

fn mnemonic(decoded: &Decoded) -> &'static str {
    decoded.instruction.mnemonic
}

fn starts_with_any(name: &str, starts: &str) -> bool {
    starts.split(' ').any(|start| name.starts_with(start))
}

fn passes(listed: &Listed) -> bool {
    starts_with_any(mnemonic(&listed.decoded), PASSING)
}

/// The first instruction that does something with the values before it.
fn first_use(after: &[Listed]) -> Option<&'static str> {
    let user = after.iter().find(|listed| !passes(listed))?;
    Some(mnemonic(&user.decoded))
}

fn blesses(name: &str) -> bool {
    starts_with_any(name, "BLESS RUNVM")
}

fn uses_dictionary(name: &str) -> bool {
    starts_with_any(name, "DICT PFXDICT SUBDICT") && name != "DICTPUSHCONST"
}

/// The number that an instruction pushes, if keys can be that long.
fn pushed_length(listed: &Listed) -> Option<usize> {
    let number = match (mnemonic(&listed.decoded), &listed.decoded.arguments[..]) {
        ("PUSHINT", [Argument::Number(number)]) => usize::try_from(*number).ok()?,
        ("PUSHPOW2", [Argument::Number(power)]) => 1usize.checked_shl(power.cast_unsigned())?,
        _ => return None,
    };
    (number <= Cell::MAX_BITS).then_some(number)
}
