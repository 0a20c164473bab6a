//! Hashes of cells and values that leave out only what an edit to a contract moves by itself: the hash of loaded
//! code, and the addresses of named accounts. Both count by their names.

use fift_lang::value as fift_value;
use fift_vm::internal::dict::Meter;
use fift_vm::internal::{ValueInternals, continuation_builder};
use fift_vm::{Address, Builder, Cell, Continuation, Exception, Hash, Slice, Value, View};
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::Names;
use super::cells::{Piece, pieces};
use super::hashing::{Walk, add_part};

/// The table of known cells is emptied when it has this many times what one storage needs, and at least the minimum.
const KNOWN_GROWTH: usize = 4;
const MIN_KNOWN: usize = 1 << 16;
/// A continuation that takes more cells than this to write counts by its own code alone.
const MAX_CONTINUATION_CELLS: usize = 1000;

/// The hashes of the cells seen so far, since the next storage shares most of its cells with the last.
#[derive(Clone, Default)]
pub(super) struct KnownCells {
    hashes: FxHashMap<Cell, Hash>,
    /// How many it held after its first use since it was last emptied.
    needed: usize,
}

impl KnownCells {
    /// Keeps the memory of a long test bounded. Call it between uses.
    pub fn trim(&mut self) {
        if self.needed == 0 {
            self.needed = self.hashes.len();
        } else if self.hashes.len() > MIN_KNOWN.max(KNOWN_GROWTH * self.needed) {
            *self = Self::default();
        }
    }
}

pub(super) struct Essence<'a> {
    pub names: &'a Names,
    pub known: &'a mut KnownCells,
}

impl Essence<'_> {
    /// Cells are at most 1024 deep, which bounds the recursion.
    pub fn of_cell(&mut self, cell: &Cell) -> Hash {
        if let Some(hash) = self.known.hashes.get(cell) {
            return *hash;
        }
        let mut hasher = Sha256::new();
        match self.names.code_label(cell) {
            Some((kind, name)) => add_part(&mut hasher, kind, name),
            None => {
                hasher.update([u8::from(cell.is_exotic())]);
                self.add_slice(&mut hasher, &cell.to_slice());
            }
        }
        let hash = hasher.finalize().into();
        self.known.hashes.insert(cell.clone(), hash);
        hash
    }

    pub fn add_slice(&mut self, hasher: &mut Sha256, slice: &Slice) {
        for piece in pieces(slice, self.names) {
            match piece {
                Piece::Bits(bits) => {
                    hasher.update(b"b");
                    hasher.update((bits.bit_len() as u16).to_be_bytes());
                    hasher.update(bits.to_bytes());
                }
                Piece::Account(address, _) => self.add_address(hasher, &address),
            }
        }
        hasher.update([b'r', slice.ref_count() as u8]);
        for child in slice.refs() {
            hasher.update(self.of_cell(child));
        }
    }

    pub fn add_address(&self, hasher: &mut Sha256, address: &Address) {
        match self.names.known_account(address) {
            Some(name) => add_part(hasher, "@", name),
            None => add_part(hasher, ":", address.account),
        }
        hasher.update(address.workchain.to_be_bytes());
    }

    /// Without `integers`, each counts only as being one.
    pub fn of_values(&mut self, values: &[Value], integers: bool, walk: &mut Walk) -> Hash {
        // A long text may lie in many places.
        let mut texts = FxHashMap::default();
        walk.hash(values, &mut |hasher, value| match value.view() {
            View::Int(int) => add_part(hasher, "integer", if integers { int.to_string() } else { String::new() }),
            View::Cell(cell) => add_part(hasher, "cell", self.of_cell(cell)),
            View::Slice(slice) => self.add_kind_of_slice(hasher, "slice", slice),
            View::Builder(builder) => self.add_kind_of_slice(hasher, "builder", &builder.to_slice()),
            View::Continuation(continuation) => self.add_continuation(hasher, continuation),
            _ if let Some(record) = value.as_host() => add_part(hasher, "record", self.names.describe_record(record)),
            _ => {
                let content: Hash = match fift_value::as_string(value).or(fift_value::as_bytes(value)) {
                    Some(text) => *texts.entry(value.identity()).or_insert_with(|| Sha256::digest(text).into()),
                    None => Sha256::digest(fift_value::as_atom_name(value).unwrap_or_default()).into(),
                };
                add_part(hasher, fift_value::type_name(value), content);
            }
        })
    }

    fn add_kind_of_slice(&mut self, hasher: &mut Sha256, kind: &str, slice: &Slice) {
        hasher.update(kind);
        self.add_slice(hasher, slice);
    }

    /// With the stack and the registers that it holds.
    fn add_continuation(&mut self, hasher: &mut Sha256, continuation: &Continuation) {
        match continuation_builder(continuation, &mut CellBudget(MAX_CONTINUATION_CELLS)) {
            Ok(whole) => self.add_kind_of_slice(hasher, "continuation", &whole.to_slice()),
            Err(_) => {
                let code = continuation.code().unwrap_or_else(|| Cell::default().into());
                self.add_kind_of_slice(hasher, continuation.kind_name(), &code);
            }
        }
    }
}

/// Makes so many cells, and then fails.
struct CellBudget(usize);

impl Meter for CellBudget {
    fn load(&mut self, cell: &Cell) -> Result<Cell, Exception> {
        Ok(cell.clone())
    }

    fn build(&mut self, builder: &Builder) -> Result<Cell, Exception> {
        self.0 = self.0.checked_sub(1).ok_or(Exception::OutOfGas)?;
        Ok(builder.build()?)
    }
}
