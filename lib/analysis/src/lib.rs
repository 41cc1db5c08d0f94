//! The properties of rewrite systems modulo C and AC: orderings, critical pairs, termination,
//! confluence and completion. Superposition shares the orderings and the indexes.
//!
//! Effort is counted in work and not in time, so every run gives the same answer. This crate is an
//! internal part of the `eqkit` crate, and has no stable interface of its own.

mod cap;
pub mod completion;
pub mod confluence;
mod equation;
mod multiset;
mod names;
pub mod order;
pub mod overlap;
mod reducts;
pub mod superposition;
mod system;
pub mod termination;
mod unfolding;
mod unify;
mod walk;
mod workspace;

pub use equation::Equation;
pub use workspace::{NormalForms, Workspace};

/// Whether a property holds, with the reason as lines of text.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It does.
    Yes(Vec<String>),
    /// It does not.
    No(Vec<String>),
    /// No method applies. The lines say how far they came.
    Unknown(Vec<String>),
}
