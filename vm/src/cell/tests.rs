use super::*;
use crate::{Exception, Int};

fn leaf(value: u64, bits: usize) -> Cell {
    Builder::new().store_uint(value, bits).unwrap().build().unwrap()
}

fn parent(child: Cell) -> Result<Cell, CellError> {
    Builder::new().store_ref(child).unwrap().build()
}

fn pruned(original: &Cell) -> Cell {
    let mut content = Builder::new();
    content.store_uint(0x0101, 16).unwrap().store_bytes(original.hash()).unwrap();
    content.store_uint(original.depth().into(), 16).unwrap().build_exotic().unwrap()
}

#[test]
fn the_empty_cell_has_the_known_hash() {
    assert_eq!(format!("{:?}", Cell::default()), "C{96A296D224F285C67BEE93C30F8A309157F0DAA35DC5B87E410B78630A09CFC7}");
}

#[test]
fn integers_return_at_every_offset_and_width() {
    for offset in [0, 1, 37, 63, 64, 700] {
        for bits in [1, 8, 63, 64, 65, 128, 200, 256, 257, 300] {
            let lowest = -&(&Int::from(1) << (bits.min(256) - 1));
            for value in [lowest.clone(), !&lowest, Int::from(-1)] {
                let mut builder = Builder::new();
                builder.store_same(true, offset).unwrap().store_int(&value, bits, true).unwrap();
                let mut slice = builder.store_bit(true).unwrap().to_slice();
                slice.skip(offset, 0).unwrap();
                assert_eq!((slice.load_int(bits, true), slice.bit_len()), (Ok(value), 1));
            }
        }
    }
}

#[test]
fn coins_return_at_every_length() {
    for amount in (0..=120).map(|bits| (1u128 << bits) - 1) {
        let mut slice = Builder::new().store_coins(amount).unwrap().to_slice();
        assert_eq!((slice.load_coins(), slice.is_empty()), (Ok(amount), true));
    }
    assert_eq!(Builder::new().store_coins(1 << 120).unwrap_err(), Exception::RangeCheck);
}

#[test]
fn a_failed_store_or_load_changes_nothing() {
    let mut builder = Builder::new();
    builder.store_same(false, 1020).unwrap();
    assert_eq!(builder.store_uint(0, 4).unwrap_err(), Exception::CellOverflow);
    assert_eq!(builder.store_uint(8, 3).unwrap_err(), Exception::RangeCheck);
    assert_eq!(builder.bit_len(), 1020);
    let mut slice = leaf(1, 1).to_slice();
    assert_eq!((slice.load_maybe_ref(), slice.bit_len()), (Err(Exception::CellUnderflow), 1));
}

#[test]
fn hexadecimal_text_marks_a_partial_digit() {
    assert_eq!(leaf(0b10_1011, 6).to_slice().to_hex(), "AE_");
    assert_eq!(leaf(0xbeef, 16).to_slice().to_hex(), "BEEF");
}

#[test]
fn equal_content_is_equal_across_allocations() {
    assert_eq!(parent(leaf(5, 3)), parent(leaf(5, 3)));
    assert_ne!(parent(leaf(5, 3)), parent(leaf(10, 4)));
}

#[test]
fn a_graph_hashed_at_once_has_the_hashes_that_it_gets_cell_by_cell() {
    let graph = |seed: u64, reach: usize| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut cells = vec![Cell::default()];
        for _ in 0..if cfg!(miri) { 70 } else { 500 } {
            let mut builder = Builder::new();
            builder.store_same(random.bool(), random.usize(..=Cell::MAX_BITS)).unwrap();
            for _ in 0..random.usize(..=Cell::MAX_REFS) {
                let child = random.usize(cells.len().saturating_sub(reach)..cells.len());
                builder.store_ref(cells[child].clone()).unwrap();
            }
            cells.push(builder.build().unwrap());
        }
        cells
    };
    // From long chains with every child shared to wide, shallow graphs.
    for (seed, reach) in [(1, 1), (2, 5), (3, 1000)] {
        let (together, one_by_one) = (graph(seed, reach), graph(seed, reach));
        Cell::hash_together(together.iter().rev());
        for (cell, twin) in together.iter().zip(&one_by_one) {
            assert_eq!(cell.hash(), twin.hash());
        }
    }
}

#[test]
fn depth_is_limited() {
    let deepest = (0..Cell::MAX_DEPTH).try_fold(Cell::default(), |cell, _| parent(cell)).unwrap();
    assert_ne!(deepest.hash(), deepest.refs()[0].hash());
    assert_eq!(parent(deepest), Err(CellError::TooDeep));
}

#[test]
fn pruning_keeps_the_level_zero_hash_and_depth() {
    let original = parent(leaf(7, 8)).unwrap();
    let (whole, cut) = (parent(original.clone()).unwrap(), parent(pruned(&original)).unwrap());
    assert_eq!((cut.level(), cut.hash_at(0), cut.depth_at(0)), (1, whole.hash(), whole.depth()));
    assert_ne!(cut, whole);
}
