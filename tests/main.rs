//! Tests of the library through its public interface, against references that share no code with it.

mod builtins;
mod formats;
mod generate;
mod ground;
mod language;
mod limits;
mod lint;
mod reference;
mod rewriting;
mod seeded;
mod session;
mod shostak;
mod solving;
mod sums;
mod support;
