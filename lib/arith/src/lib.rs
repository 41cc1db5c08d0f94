//! Numbers and linear algebra for eqkit. This crate knows nothing of terms.
//!
//! It is an internal part of the `eqkit` crate, and has no stable interface of its own.

mod boolean;
mod echelon;
mod hilbert;
mod integer;
mod lattice;
mod rational;
pub mod simplex;

pub use boolean::{Boolean, BooleanRing};
pub use echelon::{Echelon, Ring, Sparse};
pub use hilbert::{Column, Vector, hilbert_basis};
pub use integer::Integer;
pub use lattice::{Basis, Direction};
pub use rational::Rational;

#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
