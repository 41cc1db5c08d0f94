//! The [`Theory`] trait, the built-in theories, and [`Terms`], which builds terms modulo their union.
//!
//! This crate is an internal part of the `eqkit` crate, and has no stable interface of its own.

mod bits;
mod boolean;
mod commutative;
mod identify;
mod law;
mod linear;
mod matching;
mod multiset;
mod procedure;
mod sequence;
mod shostak;
mod terms;
mod theory;
mod trace;
mod unification;

pub use bits::{Bit, BitVectors};
pub use boolean::BooleanRing;
pub use commutative::Commutative;
pub use identify::{Attempt, identify};
pub use law::{Axiom, Properties};
pub use linear::{Arithmetic, Group, Module, Summands};
pub use matching::{Branches, Goal, Remainder, breadth};
pub use multiset::{Elements, Multiset};
pub use procedure::{Consequence, Finding, Procedure};
pub use sequence::Sequence;
pub use shostak::{Leaves, Shostak, Solved};
pub use terms::{Terms, Tracer};
pub use theory::{Ground, Permutations, Shape, Theory};
pub use trace::Tracing;
pub use unification::{Constant, Gap, PureProblem, Unifier, Unifiers};
