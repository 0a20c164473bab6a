//! GOSH's instructions on documents: unified diffs and Zstandard. A document is a chain of cells of whole bytes.

use std::io::Read;

use diffy::Patch;
use ruzstd::decoding::StreamingDecoder;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use similar::TextDiff;

use self::Packing::{Plain, Zipped};
use crate::dict::Meter;
use crate::exec::ops::prelude::*;

pub(in crate::exec::ops) const ROWS: &[Instruction] = &[
    op("C714", "DIFF", &[], |vm, _| diff(vm, Plain)).everscale(),
    op("C715", "DIFF_PATCH", &[], |vm, _| patch(vm, Plain)).everscale(),
    op("C716", "ZIP", &[], zip).everscale(),
    op("C717", "UNZIP", &[], unzip).everscale(),
    op("C718", "DIFF_ZIP", &[], |vm, _| diff(vm, Zipped)).everscale(),
    op("C719", "DIFF_PATCH_ZIP", &[], |vm, _| patch(vm, Zipped)).everscale(),
    op("C720", "DIFF_PATCHQ", &[], |vm, _| quietly(vm, patch, Plain)).everscale(),
    op("C721", "DIFF_PATCH_ZIPQ", &[], |vm, _| quietly(vm, patch, Zipped)).everscale(),
    op("C722", "DIFF_PATCH_BINARY", &[], |vm, _| patch_binary(vm, Plain)).everscale(),
    op("C723", "DIFF_PATCH_BINARY_ZIP", &[], |vm, _| patch_binary(vm, Zipped)).everscale(),
    op("C724", "DIFF_PATCH_BINARYQ", &[], |vm, _| quietly(vm, patch_binary, Plain)).everscale(),
    op("C725", "DIFF_PATCH_BINARY_ZIPQ", &[], |vm, _| quietly(vm, patch_binary, Zipped)).everscale(),
];

const BYTES_PER_CELL: usize = Cell::MAX_BITS / 8;
const MAX_UNZIPPED_BYTES: usize = 64 << 20;
const UNZIP_CHUNK_BYTES: u64 = 10_000;

/// GOSH prices work in thirtieths of a unit of gas.
mod work {
    pub const PER_GAS: usize = 30;
    pub const ZIP_BYTE: usize = 4;
    pub const UNZIP_BYTE: usize = 1;
    /// Times the logarithm of the total.
    pub const DIFF_LINE: usize = 60;
    /// The total is squared.
    pub const DIFF_HUNK: usize = 80;
    pub const PATCH_LINE: usize = 40;
    pub const PATCH_BYTE: usize = 1;
    pub const PATCH_HUNK: usize = 1200;
}

#[derive(Clone, Copy, PartialEq)]
enum Packing {
    Plain,
    Zipped,
}

/// Stops at once in every version, because the work ahead is not bounded otherwise.
fn pay(vm: &mut Machine, work: usize) -> Step {
    vm.charge((work / work::PER_GAS) as i64)?;
    vm.gas.check()
}

impl Packing {
    /// The first cell is read for nothing.
    fn read(self, vm: &mut Machine, root: Cell) -> Step<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut slice = Slice::new(root);
        loop {
            ensure(slice.bit_len().is_multiple_of(8), Unknown)?;
            bytes.extend(slice.to_bytes());
            slice = match slice.refs() {
                [] => break,
                [next] => vm.load_slice(next.clone())?,
                _ => return Err(TypeCheck),
            };
        }
        if self == Zipped { decompress(vm, &bytes) } else { Ok(bytes) }
    }

    fn push(self, vm: &mut Machine, mut bytes: Vec<u8>) -> Step {
        if self == Zipped && !bytes.is_empty() {
            pay(vm, work::ZIP_BYTE * bytes.len())?;
            bytes = compress_to_vec(&bytes[..], CompressionLevel::Fastest);
            pay(vm, work::ZIP_BYTE * bytes.len())?;
        }
        let mut chunks = bytes.chunks(BYTES_PER_CELL).rev();
        let mut chain = vm.build(Builder::new().store_bytes(chunks.next().unwrap_or_default())?)?;
        for chunk in chunks {
            chain = vm.build(Builder::new().store_bytes(chunk)?.store_ref(chain)?)?;
        }
        vm.stack.give(chain)
    }

    fn pop_two(self, vm: &mut Machine) -> Step<(Vec<u8>, Vec<u8>)> {
        vm.stack.require(2)?;
        let (second, first) = (vm.stack.pop_cell()?, vm.stack.pop_cell()?);
        Ok((self.read(vm, first)?, self.read(vm, second)?))
    }
}

/// Pays as the output grows, so that a small input cannot claim much memory for free.
fn decompress(vm: &mut Machine, mut frames: &[u8]) -> Step<Vec<u8>> {
    pay(vm, work::UNZIP_BYTE * frames.len())?;
    let mut bytes = Vec::new();
    while !frames.is_empty() {
        let mut frame = StreamingDecoder::new(&mut frames).or(Err(Unknown))?;
        while let added @ 1.. = frame.by_ref().take(UNZIP_CHUNK_BYTES).read_to_end(&mut bytes).or(Err(Unknown))? {
            pay(vm, work::UNZIP_BYTE * added)?;
            ensure(bytes.len() <= MAX_UNZIPPED_BYTES, CellOverflow)?;
        }
    }
    Ok(bytes)
}

fn repack(vm: &mut Machine, from: Packing, to: Packing) -> Step {
    let root = vm.stack.pop_cell()?;
    let bytes = from.read(vm, root)?;
    to.push(vm, bytes)
}

fn zip(vm: &mut Machine, _: &Op) -> Step {
    repack(vm, Plain, Zipped)
}

fn unzip(vm: &mut Machine, _: &Op) -> Step {
    repack(vm, Zipped, Plain)
}

fn text(bytes: &[u8]) -> Step<&str> {
    str::from_utf8(bytes).or(Err(TypeCheck))
}

/// Gives the hunks of a unified diff with no context and no header. A carriage return alone also ends a line.
fn diff(vm: &mut Machine, packing: Packing) -> Step {
    let (old, new) = packing.pop_two(vm)?;
    let (old, new) = (text(&old)?, text(&new)?);
    let lines = work::DIFF_LINE * old.lines().count().max(new.lines().count());
    pay(vm, lines * lines.max(1).ilog2() as usize)?;
    let mut config = TextDiff::configure();
    if let Some(deadline) = vm.deadline {
        config.deadline(deadline);
    }
    let difference = config.diff_lines(old, new);
    pay(vm, (work::DIFF_HUNK * difference.grouped_ops(0).len()).saturating_pow(2))?;
    let patch = difference.unified_diff().context_radius(0).to_string();
    packing.push(vm, patch.into_bytes())
}

fn patch(vm: &mut Machine, packing: Packing) -> Step {
    let (document, patch) = packing.pop_two(vm)?;
    text(&patch)?;
    pay(vm, work::PATCH_LINE * text(&document)?.lines().count())?;
    apply(vm, &document, &patch, packing)
}

fn patch_binary(vm: &mut Machine, packing: Packing) -> Step {
    let (document, patch) = packing.pop_two(vm)?;
    pay(vm, work::PATCH_BYTE * document.len())?;
    apply(vm, &document, &patch, packing)
}

fn apply(vm: &mut Machine, document: &[u8], patch: &[u8], packing: Packing) -> Step {
    let patch = parse_whole(patch)?;
    pay(vm, work::PATCH_HUNK * patch.hunks().len())?;
    let patched = diffy::apply_bytes(document, &patch).or(Err(TypeCheck))?;
    packing.push(vm, patched)
}

/// The library ignores what follows a hunk that has all its lines. For ever-vm that is an error.
fn parse_whole(text: &[u8]) -> Step<Patch<'_, [u8]>> {
    let patch = Patch::from_bytes(text).or(Err(TypeCheck))?;
    let hunks = text.split_inclusive(|&byte| byte == b'\n').skip_while(|line| !line.starts_with(b"@@ "));
    let written = hunks.filter(|line| !line.starts_with(b"\\ No newline")).count();
    let parsed: usize = patch.hunks().iter().map(|hunk| 1 + hunk.lines().len()).sum();
    ensure(written == parsed, TypeCheck)?;
    Ok(patch)
}

/// Gives null if two cells cannot be patched.
fn quietly(vm: &mut Machine, patch: fn(&mut Machine, Packing) -> Step, packing: Packing) -> Step {
    ensure(vm.stack.top_n(2)?.iter().all(|operand| operand.as_cell().is_some()), TypeCheck)?;
    match patch(vm, packing) {
        Err(exception) if exception != OutOfGas => vm.stack.give(Value::NULL),
        done => done,
    }
}
