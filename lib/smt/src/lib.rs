//! Satisfiability of terms of sort `Bool`, modulo a union of theories.
//!
//! Congruence and the simplex run inside the search for a propositional model. Each model that they accept is
//! then shown to the other theories in turn, which refute it by lemmas or ask for case splits. This crate is an
//! internal part of the `eqkit` crate, and has no stable interface of its own.

mod arithmetic;
mod arrays;
mod axioms;
mod conversions;
mod data;
mod disjunctions;
mod encode;
mod graph;
mod kinds;
mod model;
mod procedures;
mod products;
mod sharing;
mod sizes;
mod solver;
mod values;

pub use axioms::refinement::Refinement;
pub use model::Model;
pub use procedures::Component;
pub use solver::{Outcome, Solver};
