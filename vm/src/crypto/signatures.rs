//! P-256 and secp256k1.

use k256::elliptic_curve::bigint::CheckedAdd;
use k256::elliptic_curve::ops::{LinearCombination, Reduce};
use k256::elliptic_curve::point::{DecompactPoint, DecompressPoint};
use k256::elliptic_curve::sec1::ToSec1Point;
use k256::elliptic_curve::{Curve, PrimeField};
use k256::{AffinePoint, ProjectivePoint, Scalar, Secp256k1, U256};
use p256::ecdsa::signature::Verifier;

/// The first byte of a point written with both coordinates.
pub(crate) const UNCOMPRESSED_TAG: u8 = 4;

/// The coordinates of a secp256k1 point.
pub(crate) type Coordinates = [[u8; 32]; 2];

/// Checks an ECDSA signature over the SHA-256 of `message` with a compressed P-256 key.
pub(crate) fn verify_p256(key: &[u8; 33], message: &[u8], signature: &[u8; 64]) -> bool {
    let is_compressed = matches!(key[0], 2 | 3);
    match (p256::ecdsa::VerifyingKey::from_sec1_bytes(key), p256::ecdsa::Signature::from_slice(signature)) {
        (Ok(key), Ok(signature)) => is_compressed && key.verify(message, &signature).is_ok(),
        _ => false,
    }
}

/// The secp256k1 key that signed `hash`.
///
/// The library's own recovery refuses an `s` in the upper half of its range, which the network accepts.
pub(crate) fn recover_secp256k1(hash: &[u8; 32], recovery_id: u8, r: &[u8; 32], s: &[u8; 32]) -> Option<Coordinates> {
    let id = k256::ecdsa::RecoveryId::from_byte(recovery_id)?;
    let mut x = U256::from_be_slice(r);
    if id.is_x_reduced() {
        x = Option::from(x.checked_add(&Secp256k1::ORDER))?;
    }
    let nonce = AffinePoint::decompress(&x.to_be_bytes().into(), u8::from(id.is_y_odd()).into()).into_option()?;
    let r_inverse = scalar(r)?.invert().into_option()?;
    let s = scalar(s).filter(|s| *s != Scalar::ZERO)?;
    let hash = <Scalar as Reduce<U256>>::reduce(&U256::from_be_slice(hash));
    let generator = ProjectivePoint::GENERATOR;
    coordinates(ProjectivePoint::lincomb(&[(generator, -(hash * r_inverse)), (nonce.into(), s * r_inverse)]))
}

/// The point with abscissa `key` and an even ordinate, plus `tweak` times the generator.
pub(crate) fn tweak_secp256k1(key: &[u8; 32], tweak: &[u8; 32]) -> Option<Coordinates> {
    let point = AffinePoint::decompact(key.into()).into_option()?;
    coordinates(ProjectivePoint::mul_by_generator(&scalar(tweak)?) + point)
}

fn scalar(bytes: &[u8; 32]) -> Option<Scalar> {
    Scalar::from_repr((*bytes).into()).into_option()
}

/// `None` for the point at infinity.
fn coordinates(point: ProjectivePoint) -> Option<Coordinates> {
    let encoded = point.to_affine().to_sec1_point(false);
    Some([(*encoded.x()?).into(), (*encoded.y()?).into()])
}
