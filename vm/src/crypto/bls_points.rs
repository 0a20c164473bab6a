//! Safe points of BLS12-381. blst offers its group arithmetic only as C functions.

#![allow(unsafe_code)]

use std::ptr;

use blst::*;

/// The size of a field element, in bytes.
const FIELD_BYTES: usize = 48;

/// A number below the order of the groups, least significant byte first.
type Scalar = [u8; 32];

/// A point of one of the two curves. It need not lie in the subgroup of prime order.
pub(crate) trait Point: Copy + Default {
    /// The size of a compressed point, and of the field element that [`Point::map`] takes.
    const BYTES: usize;
    /// The form that pairings take.
    type Affine;

    fn decompress(bytes: &[u8]) -> Option<Self>;
    fn compress(&self) -> Vec<u8>;
    /// Maps a field element into the subgroup.
    fn map(bytes: &[u8]) -> Self;
    fn affine(&self) -> Self::Affine;
    fn is_infinity(&self) -> bool;
    fn in_group(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn times(&self, scalar: &Scalar) -> Self;
    /// The sum of at least two points, each times its scalar.
    fn combination(terms: &[(Self, Scalar)]) -> Self;
}

fn field(bytes: &[u8]) -> blst_fp {
    assert_eq!(bytes.len(), FIELD_BYTES);
    let mut element = blst_fp::default();
    // SAFETY: the function reads the 48 bytes whose presence was just checked.
    unsafe { blst_fp_from_bendian(&mut element, bytes.as_ptr()) };
    element
}

fn extension_field(bytes: &[u8]) -> blst_fp2 {
    blst_fp2 { fp: [field(&bytes[..FIELD_BYTES]), field(&bytes[FIELD_BYTES..])] }
}

macro_rules! curve {
    (
        $point:ty, $affine:ty, $bytes:expr, $field:ident,
        $uncompress:ident, $compress:ident, $from_affine:ident, $to_affine:ident, $map:ident, $is_infinity:ident,
        $in_group:ident, $add:ident, $negate:ident, $multiply:ident, $scratch_size:ident, $pippenger:ident
    ) => {
        impl Point for $point {
            const BYTES: usize = $bytes;
            type Affine = $affine;

            fn decompress(bytes: &[u8]) -> Option<Self> {
                assert_eq!(bytes.len(), Self::BYTES);
                let (mut affine, mut point) = (<$affine>::default(), Self::default());
                // SAFETY: the input has the length of a compressed point, and the other pointers are references.
                let status = unsafe {
                    let status = $uncompress(&mut affine, bytes.as_ptr());
                    $from_affine(&mut point, &affine);
                    status
                };
                (status == BLST_ERROR::BLST_SUCCESS).then_some(point)
            }

            fn compress(&self) -> Vec<u8> {
                let mut bytes = vec![0; Self::BYTES];
                // SAFETY: the output has the length of a compressed point.
                unsafe { $compress(bytes.as_mut_ptr(), self) };
                bytes
            }

            fn map(bytes: &[u8]) -> Self {
                let mut point = Self::default();
                // SAFETY: the second element is optional, and the other pointers are references.
                unsafe { $map(&mut point, &$field(bytes), ptr::null()) };
                point
            }

            fn affine(&self) -> $affine {
                let mut affine = <$affine>::default();
                // SAFETY: both pointers are references.
                unsafe { $to_affine(&mut affine, self) };
                affine
            }

            fn is_infinity(&self) -> bool {
                // SAFETY: the pointer is a reference.
                unsafe { $is_infinity(self) }
            }

            fn in_group(&self) -> bool {
                // SAFETY: the pointer is a reference.
                unsafe { $in_group(self) }
            }

            fn plus(&self, other: &Self) -> Self {
                let mut sum = Self::default();
                // SAFETY: all pointers are references.
                unsafe { $add(&mut sum, self, other) };
                sum
            }

            fn negated(&self) -> Self {
                let mut point = *self;
                // SAFETY: the pointer is a reference.
                unsafe { $negate(&mut point, true) };
                point
            }

            fn times(&self, scalar: &Scalar) -> Self {
                let mut product = Self::default();
                // SAFETY: the scalar holds the 255 bits that are read.
                unsafe { $multiply(&mut product, self, scalar.as_ptr(), 255) };
                product
            }

            fn combination(terms: &[(Self, Scalar)]) -> Self {
                assert!(terms.len() >= 2);
                let affine: Vec<_> = terms.iter().map(|(point, _)| point.affine()).collect();
                let points: Vec<_> = affine.iter().map(ptr::from_ref).collect();
                let scalars: Vec<_> = terms.iter().map(|(_, scalar)| scalar.as_ptr()).collect();
                let mut sum = Self::default();
                // SAFETY: both lists point to one live item a term, each scalar holds the 256 bits that are read,
                // and the scratch space has the size that blst asks for.
                unsafe {
                    let mut scratch: Vec<limb_t> = vec![0; $scratch_size(terms.len()).div_ceil(size_of::<limb_t>())];
                    $pippenger(&mut sum, points.as_ptr(), terms.len(), scalars.as_ptr(), 256, scratch.as_mut_ptr());
                }
                sum
            }
        }
    };
}

curve! {
    blst_p1, blst_p1_affine, FIELD_BYTES, field,
    blst_p1_uncompress, blst_p1_compress, blst_p1_from_affine, blst_p1_to_affine, blst_map_to_g1, blst_p1_is_inf,
    blst_p1_in_g1, blst_p1_add_or_double, blst_p1_cneg, blst_p1_mult,
    blst_p1s_mult_pippenger_scratch_sizeof, blst_p1s_mult_pippenger
}

curve! {
    blst_p2, blst_p2_affine, 2 * FIELD_BYTES, extension_field,
    blst_p2_uncompress, blst_p2_compress, blst_p2_from_affine, blst_p2_to_affine, blst_map_to_g2, blst_p2_is_inf,
    blst_p2_in_g2, blst_p2_add_or_double, blst_p2_cneg, blst_p2_mult,
    blst_p2s_mult_pippenger_scratch_sizeof, blst_p2s_mult_pippenger
}
