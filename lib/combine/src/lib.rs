//! Matching and unification in a union of disjoint theories. No particular theory is named here.
//!
//! The source is section 4 of Ringeissen, *Raisonnement équationnel et méthodes de combinaison*. This crate
//! is an internal part of the `eqkit` crate, and has no stable interface of its own.

mod baader_schulz;
mod boudet;
mod graph;
mod matcher;
mod minimal;
mod peel;
mod purify;
mod snapshot;
mod solution;
mod unification;
mod walk;

use eqkit_term::{Stop, Term};
use eqkit_theory::{Gap, Terms};

pub use matcher::{Matcher, Matching};
pub use minimal::{MinimalSet, subsumes};
pub use unification::{Method, Problem, Settings, Unification};

/// A lazy set of solutions, each the values of the unknowns in order.
pub trait Solutions {
    /// The next solution.
    fn next(&mut self, terms: &mut Terms) -> Result<Option<&[Term]>, Stop>;

    /// Why the search so far may have missed solutions.
    fn gap(&self) -> Option<Gap>;

    /// Whether it is known that nothing is left to search.
    fn is_exhausted(&self) -> bool;

    /// Whether it is known that no solution so far is an instance of another.
    fn is_minimal(&self) -> bool;
}

/// Of two gaps, one that a deeper search can close comes first, so that the search is made.
fn worse(first: Option<Gap>, second: Option<Gap>) -> Option<Gap> {
    if second == Some(Gap::Depth) { second } else { first.or(second) }
}
