//! Integers, beside num-bigint, which tycho-vm uses.

use std::hint::black_box;

use criterion::Criterion;
use fift_vm::Int;
use fift_vm::internal::{Dividend, Rounding};
use num_bigint::BigInt;

use crate::compare;

pub fn bench(c: &mut Criterion) {
    for (width, operands) in
        [("narrow", [1_000_000_007, 997, 1000]), ("wide", [u128::MAX / 3, u128::MAX / 5, 1 << 90 | 7])]
    {
        let (ours, peer) = (operands.map(Int::from), operands.map(BigInt::from));
        let our_quotient = |[x, y, z]: &[Int; 3]| Dividend::product(x, y).divide(z, Rounding::Floor).0;
        let peer_quotient = |[x, y, z]: &[BigInt; 3]| x * y / z;
        assert_eq!(our_quotient(&ours).to_string(), peer_quotient(&peer).to_string());
        let name = |operation| format!("integers/{width}-{operation}");
        compare(c, &name("add"), || black_box(&ours[0]) + &ours[1], || black_box(&peer[0]) + &peer[1]);
        compare(c, &name("muldiv"), || our_quotient(black_box(&ours)), || peer_quotient(black_box(&peer)));
    }
}
