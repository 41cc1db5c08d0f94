//! Propositional satisfiability by conflict-driven clause learning, and circuits on top of it.
//!
//! This crate is an internal part of the `eqkit` crate, and has no stable interface of its own.

mod activity;
mod circuit;
mod solver;

pub use circuit::{Circuit, Number};
pub use solver::{Literal, Solver};
