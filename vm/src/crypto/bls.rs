//! BLS12-381 on compressed points. `None` stands for an operand that the network refuses.

use blst::{Pairing, blst_fp12};
pub(crate) use blst::{blst_p1 as G1, blst_p2 as G2};

pub(crate) use super::bls_points::Point;

/// The cipher suite: keys in G1, signatures in G2, proofs of possession.
const DOMAIN: &[u8] = b"BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_";

/// Adds `addend` to `sum`. Only the addend has to lie in the subgroup.
pub(crate) fn accumulate<P: Point>(sum: P, addend: P) -> Option<P> {
    addend.in_group().then(|| sum.plus(&addend))
}

/// The sum of one or more points, of which all but the first must lie in the subgroup.
pub(crate) fn sum<P: Point>(points: &[Vec<u8>]) -> Option<P> {
    let (first, rest) = points.split_first()?;
    rest.iter().try_fold(P::decompress(first)?, |sum, point| accumulate(sum, P::decompress(point)?))
}

/// Whether all `keys` together signed one message.
pub(crate) fn verify_common_message(keys: &[Vec<u8>], message: &[u8], signature: &[u8]) -> bool {
    keys.iter().all(|key| G1::decompress(key).is_some_and(|key| !key.is_infinity()))
        && sum(keys).is_some_and(|key| verify([(Some(key), message)], signature))
}

/// Whether each key signed its own message.
pub(crate) fn verify_own_messages(signed: &[(Vec<u8>, Vec<u8>)], signature: &[u8]) -> bool {
    !signed.is_empty() && verify(signed.iter().map(|(key, message)| (G1::decompress(key), &message[..])), signature)
}

fn verify<'a>(signed: impl IntoIterator<Item = (Option<G1>, &'a [u8])>, signature: &[u8]) -> bool {
    let Some(signature) = G2::decompress(signature).filter(G2::in_group) else { return false };
    let mut pairing = Pairing::new(true, DOMAIN);
    for (key, message) in signed {
        let Some(key) = key.filter(|key| key.in_group() && !key.is_infinity()) else { return false };
        pairing.aggregate(&key.affine(), false, &(), false, message, &[]);
    }
    pairing.commit();
    let mut expected = blst_fp12::default();
    Pairing::aggregated(&mut expected, &signature.affine());
    pairing.finalverify(Some(&expected))
}

/// Whether the product of the pairings is one.
pub(crate) fn pairings_cancel(pairs: &[(Vec<u8>, Vec<u8>)]) -> Option<bool> {
    let mut pairing = Pairing::new(true, DOMAIN);
    for (first, second) in pairs {
        pairing.raw_aggregate(&G2::decompress(second)?.affine(), &G1::decompress(first)?.affine());
    }
    pairing.commit();
    Some(pairing.finalverify(None))
}
