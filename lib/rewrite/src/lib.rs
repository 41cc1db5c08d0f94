//! Innermost rewriting modulo a union of theories, and narrowing with convergent rules.
//!
//! This crate is an internal part of the `eqkit` crate, and has no stable interface of its own.

mod code;
mod compile;
mod evaluator;
pub mod lint;
mod machine;
mod multiset;
mod narrowing;
mod net;
mod redex;
mod rule;
mod summands;
mod variants;

pub use evaluator::{Evaluator, Features, Native, Run, Usage};
pub use narrowing::Narrowing;
pub use net::Net;
pub use rule::{Condition, Relation, Rule};
pub use variants::Convergent;
