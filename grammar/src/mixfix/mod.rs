//! What Maude and CASL share: modules with mixfix operators, their terms, and the statements that they amount to.

pub(crate) mod cursor;
mod emit;
pub(crate) mod grammar;
mod lookahead;
pub(crate) mod module;
mod parser;
mod scope;
mod stage;
pub(crate) mod term;

pub use stage::Batch;
pub(crate) use stage::{Request, Stage};
