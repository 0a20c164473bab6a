use sha2::{Digest, Sha256};

use super::*;

const MAX_LEN: usize = MAX_BLOCKS * BLOCK - LEAST_PADDING;

/// Random messages of every length, in an order that mixes the lengths.
fn samples() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let lengths = (0..=MAX_LEN).step_by(if cfg!(miri) { 50 } else { 1 });
    let mut samples: Vec<Vec<u8>> = lengths.map(|len| (0..len).map(|_| random.u8(..)).collect()).collect();
    random.shuffle(&mut samples);
    samples
}

/// Leaves ones after the bytes, as an earlier message may.
fn write(bytes: &[u8], message: &mut Message) {
    message.push_with(|room| {
        room.fill(0xff);
        room[..bytes.len()].copy_from_slice(bytes);
        bytes.len()
    });
}

fn expected(bytes: &[u8]) -> Hash {
    Sha256::digest(bytes).into()
}

#[test]
fn every_length_agrees_with_sha2_alone_and_in_company() {
    let samples = samples();
    for bytes in &samples {
        let mut message = Message::new();
        write(bytes, &mut message);
        assert_eq!(message.digest(), expected(bytes), "{} bytes", bytes.len());
    }
    let mut hashes = Vec::new();
    digest_each(samples[1..].iter().map(Vec::as_slice), write, |_, hash| hashes.push(*hash));
    assert_eq!(hashes, samples[1..].iter().map(|bytes| expected(bytes)).collect::<Vec<_>>());
}

#[test]
#[cfg(all(target_arch = "x86_64", not(miri)))]
fn every_method_of_this_processor_agrees_with_sha2_on_groups_of_every_size() {
    let samples = samples();
    let mut hasher = Group::new();
    for method in x86::Method::available() {
        for group in (1..=GROUP).flat_map(|size| samples.chunks(size)) {
            for (message, bytes) in hasher.messages.iter_mut().zip(group) {
                message.len = 0;
                write(bytes, message);
                message.pad();
            }
            method.digest_group(&hasher.messages, group.len(), &mut hasher.hashes);
            for (hash, bytes) in hasher.hashes.iter().zip(group) {
                assert_eq!(*hash, expected(bytes), "{method:?}, {} bytes among {}", bytes.len(), group.len());
            }
            assert_eq!(method.digest_one(&hasher.messages[0]), hasher.hashes[0], "{method:?}");
        }
    }
}
