//! Propositional satisfiability by conflict-driven clause learning, and circuits on top of it.
//!
//! This crate is an internal part of the `eqkit` crate, and has no stable interface of its own.

mod activity;
mod circuit;
mod literal;
mod solver;
#[cfg(test)]
mod tests;
mod theory;

pub use circuit::{Circuit, Number};
pub use literal::Literal;
pub use solver::Solver;
pub use theory::Theory;
