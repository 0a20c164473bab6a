//! An exact and fast TON Virtual Machine, with cells and transactions.
