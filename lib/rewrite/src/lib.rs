//! Innermost rewriting modulo a union of theories, and narrowing with convergent rules.
//!
//! This crate is an internal part of the `eqkit` crate, and has no stable interface of its own.

mod code;
mod collapse;
mod compile;
mod copies;
mod evaluator;
pub mod lint;
mod machine;
mod multiset;
mod narrowing;
mod net;
mod position;
mod redex;
mod rule;
pub mod strategy;
mod stuck;
mod summands;
mod unknowns;
mod variants;

pub use evaluator::{Evaluator, Features, Native, Run, Usage};
pub use narrowing::Narrowing;
pub use net::Net;
pub use position::{Positions, replace_argument};
pub use redex::Searcher;
pub use rule::{Condition, Relation, Rule};
pub use stuck::stuck_text;
pub use variants::{Convergent, Termination};
