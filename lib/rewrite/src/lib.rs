//! Innermost rewriting modulo a union of theories, and narrowing with convergent rules.
//!
//! This crate is an internal part of the `eqkit` crate, and has no stable interface of its own.

mod code;
mod compile;
mod greedy;
mod machine;
mod narrowing;
mod rule;
mod summands;
mod variants;

pub use code::Program;
pub use machine::Run;
pub use narrowing::Narrowing;
pub use rule::{Condition, Relation, Rule};
pub use variants::Convergent;
