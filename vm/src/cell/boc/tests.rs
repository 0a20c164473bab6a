use super::*;
use crate::Builder;

/// A cell of one byte, `AB`, with two references to a cell of the bits `101`.
const SMALL: [u8; 19] = [0xb5, 0xee, 0x9c, 0x72, 1, 1, 2, 1, 0, 8, 0, 2, 2, 0xab, 1, 1, 0, 1, 0xb0];

fn random_cells(random: &mut fastrand::Rng, count: usize) -> Vec<Cell> {
    let mut cells: Vec<Cell> = Vec::new();
    for _ in 0..count {
        let mut builder = Builder::new();
        let bytes: [u8; 128] = std::array::from_fn(|_| random.u8(..));
        builder.store_bits(&bytes, [random.usize(..4), random.usize(..1024)][random.usize(..2)]).unwrap();
        for _ in 0..random.usize(..=cells.len().min(4)) {
            builder.store_ref(cells[random.usize(cells.len().saturating_sub(20)..cells.len())].clone()).unwrap();
        }
        cells.push(builder.build().unwrap());
    }
    cells
}

fn error_with(place: usize, byte: u8) -> String {
    let mut bytes = SMALL;
    bytes[place] = byte;
    decode(&bytes).unwrap_err().to_string()
}

#[test]
fn a_shared_cell_is_written_once() {
    let leaf = || Builder::new().store_uint(0b101, 3).unwrap().build().unwrap();
    let mut root = Builder::new();
    root.store_uint(0xab, 8).unwrap().store_ref(leaf()).unwrap().store_ref(leaf()).unwrap();
    assert_eq!(encode(&root.build().unwrap()), SMALL);
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn random_graphs_come_back_with_every_option() {
    let mut random = fastrand::Rng::with_seed(2);
    for options in (0..32).filter_map(Options::from_flags) {
        let cells = random_cells(&mut random, 300);
        let roots = &cells[cells.len() - random.usize(1..4)..];
        let bytes = encode_roots(roots, options);
        let back = decode_roots(&bytes, 300).unwrap();
        assert_eq!(back, roots);
        assert_eq!(encode_roots(&back, options), bytes);
    }
}

#[test]
fn reads_the_two_older_forms() {
    let body = [&SMALL[4..10], &[5, 8], &SMALL[11..]].concat();
    let indexed = [&[0x68, 0xff, 0x65, 0xf3], &body[..]].concat();
    let mut checked = [&[0xac, 0xc3, 0xa7, 0x28], &body[..]].concat();
    checked.extend(crc32c::crc32c(&checked).to_le_bytes());
    assert_eq!([decode(&indexed), decode(&checked)], [decode(&SMALL), decode(&SMALL)]);
}

#[test]
fn errors_name_the_cause_and_the_place() {
    assert!(error_with(0, 0).contains("magic number"));
    assert_eq!(error_with(9, 200), "the bag of cells is cut off: it needs 211 bytes and has 19 (at byte 19)");
    assert!(error_with(6, 200).contains("more cells than its data can hold (at byte 6)"));
    assert!(error_with(10, 2).contains("the root is cell 2"));
    assert!(error_with(15, 0).contains("cell 0 of the bag is invalid: it refers to cell 0"));
    assert!(error_with(18, 0x80).ends_with("completion tag (at byte 16)"));
    assert!(decode_roots(&SMALL, 1).unwrap_err().to_string().contains("more than the limit of 1"));

    let damaged = |options, place: usize| {
        let mut bytes = encode_roots(&[decode(&SMALL).unwrap()], options);
        bytes[place] ^= 1;
        decode(&bytes).unwrap_err().to_string()
    };
    assert!(damaged(Options::default().with_checksum(), 13).starts_with("bad checksum"));
    assert!(damaged(Options::default().with_index(), 11).starts_with("wrong index: it says that cell 0 ends"));
    assert!(damaged(Options::default().with_cache_bits(), 12).contains("the cache bit of cell 1"));
}

#[test]
fn bytes_may_follow_a_bag_but_not_its_checksum() {
    let cell = decode(&SMALL).unwrap();
    let with_newline = |options| [encode_roots(std::slice::from_ref(&cell), options), b"\n".to_vec()].concat();
    assert_eq!(decode(&with_newline(Options::default())), Ok(cell.clone()));
    let error = decode(&with_newline(Options::default().with_checksum())).unwrap_err();
    assert_eq!(error.to_string(), "the bag of cells must end with its checksum, and 1 more bytes follow (at byte 23)");
}

#[test]
fn every_damaged_byte_of_a_checked_bag_is_noticed() {
    let root = random_cells(&mut fastrand::Rng::with_seed(3), 8).pop().unwrap();
    let bytes = encode_roots(&[root], Options::default().with_cache_bits().with_checksum());
    for place in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[place] ^= 0xff;
        assert!(decode(&damaged).is_err() && decode(&bytes[..place]).is_err(), "byte {place}");
    }
}
